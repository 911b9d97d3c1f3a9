# MacDonald and others (2016): a convoy's crossing, and the heaviest vehicle that a bridge admits at each level.
# The first analysis is the paper's example. The bridge that is rated below it is made up.
format: 1
title: Ten vehicles and one bridge
made_up: true

variables:  # moments in kNm
  resistance: lognormal(mean=4200, cov=0.12)
  dead: normal(mean=1300, cov=0.08)
  per_tonne: lognormal(mean=38, cov=0.15)

analyses:
  convoy: {kind: crossing, vehicles: 10, pf: 6e-5, allowed: moderate}
  negligible: &rating
    kind: design
    limit_state: resistance - dead - tonnes * per_tonne
    choose: {tonnes: [10, 70]}
    target_pf: convoy.limits.negligible
  low: {<<: *rating, target_pf: convoy.limits.low}
  moderate: {<<: *rating, target_pf: convoy.limits.moderate}
  high: {<<: *rating, target_pf: convoy.limits.high}
  extreme: {<<: *rating, target_pf: convoy.limits.extreme}
