# Faber, section IV: two ways to remove an old span, in a Bayesian network.
format: 1
title: Taking out an old span
made_up: true
economics: {currency: EUR}

variables:
  lift_load: normal(mean=100, cov=0.1)

analyses:
  removal:
    kind: operation
    nodes:
      weather: {states: [fair, windy], table: [0.85, 0.15]}
      steel: {states: [sound, corroded], table: [0.8, 0.2]}
      inspection:
        states: [clean, doubtful]
        parents: [steel]
        table: [[0.9, 0.1], [0.25, 0.75]]
      lift:
        states: [holds, fails]
        parents: [steel]
        table:
          - [1 - sound_lift.pf, sound_lift.pf]
          - [1 - corroded_lift.pf, corroded_lift.pf]
      float:
        states: [arrives, lost]
        parents: [weather]
        table: [[0.999, 0.001], [0.97, 0.03]]
      cutting:
        states: [safe, collapse]
        parents: [steel, weather]
        table: [[0.998, 0.002], [0.996, 0.004], [0.99, 0.01], [0.98, 0.02]]
    observed: {inspection: clean}
    options:
      lift out whole:
        - {name: lift, fails_when: {lift: fails}, cost: 300000, failure_cost: 9e6}
        - {name: float away, fails_when: {float: lost}, cost: 120000, failure_cost: 4e6}
      cut up in place:
        - {name: cut, fails_when: {cutting: collapse}, cost: 560000, failure_cost: 6e6}
  sound_lift:
    kind: reliability
    limit_state: lognormal(mean=190, cov=0.12) - lift_load
  corroded_lift:
    kind: reliability
    limit_state: lognormal(mean=150, cov=0.18) - lift_load
