# Faber's Eqs. 6 to 11: a member sized to a target, its partial factors, and the economic optimum.
format: 1
title: Sizing a member
made_up: true

variables:
  R: lognormal(mean=1, cov=0.1)
  G: normal(mean=1, cov=0.1)
  Q: gumbel(mean=1, cov=0.4)

analyses:
  to_a_target:
    kind: design
    limit_state: z * R - (G + Q)
    choose: {z: [3, 8]}
    target: en1990-rc2
    reference_period: 50
    characteristic: {R: 0.05, G: 0.5, Q: 0.98}
  best_practice:
    kind: reliability
    limit_state: 5 * R - (G + Q)
  like_best_practice:  # a material with more scatter, made as safe as the usual design
    kind: design
    limit_state: z * lognormal(mean=1, cov=0.2) - (G + Q)
    choose: {z: [3, 10]}
    target_beta: best_practice.beta
  optimum:
    kind: design
    limit_state: z * R - (G + Q)
    choose: {z: [3, 8]}
    maximize: 100 - 2 * z - (100 + 2000) * pf
