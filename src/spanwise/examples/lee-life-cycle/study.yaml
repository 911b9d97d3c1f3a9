# Lee, Tong and Dong: loads that come and go, and the design of least cost over its life.
# The paper gives no inputs for its figures, so these are made up.
format: 1
title: A bridge under wind, earthquake and flood
made_up: true
economics: {discount_rate: 0.04, horizon: 75, compounding: continuous}

hazards:
  wind: {rate: 4, duration: 6 h, effect: "gumbel(mean=0.8, cov=0.25)"}
  earthquake: {rate: 0.1, duration: 60 s, effect: "lognormal(mean=1, cov=0.5)"}
  flood: {rate: 0.5, duration: 4 d, effect: "normal(mean=0.7, std=0.2)"}

analyses:
  design:
    kind: lifecycle
    choose: {strength: [2, 9]}
    initial_cost: 1 + 0.08 * (strength - 1)
    maintenance: 0.003
    limit_states:
      damage: {resistance: "lognormal(mean=0.6 * strength, cov=0.1)", cost: 0.3}
      collapse: {resistance: "lognormal(mean=strength, cov=0.1)", cost: 25, min_beta: 3.5}
  wen: &rule
    kind: combination
    rule: wen
    resistance: lognormal(mean=design.choice.strength, cov=0.1)
    years: 75
  ferry_borges: {<<: *rule, rule: ferry_borges}
  turkstra: {<<: *rule, rule: turkstra}
