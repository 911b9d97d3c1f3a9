# Load and combination factors that give a family of designs one reliability.
format: 1
title: Calibrating a design code
made_up: true

assets:  # the design cases: the shares of permanent load, traffic and wind
  - {id: long span, g: 0.8, q: 0.15, w: 0.05, share: 2}
  - {id: medium span, g: 0.6, q: 0.3, w: 0.1, share: 4}
  - {id: short span, g: 0.3, q: 0.65, w: 0.05, share: 3}
  - {id: tall pier, g: 0.5, q: 0.15, w: 0.35, share: 1}
  - {id: footbridge, g: 0.3, q: 0.35, w: 0.35, share: 1}

variables:
  R: lognormal(fractile=0.05, value=1, cov=0.1)  # each characteristic value is 1
  G: normal(mean=1, cov=0.1)
  Q: gumbel(fractile=0.98, value=1, cov=0.25)    # a year's largest
  W: gumbel(fractile=0.98, value=1, cov=0.35)
  Q_life: maximum(Q, n=50)
  W_life: maximum(W, n=50)
  # The design equation, with a resistance factor of 1.1:
  z: 1.1 * (gamma_G * g + gamma_Q * max(q + psi * w, psi * q + w))

analyses:
  factors:
    kind: calibration
    limit_state: min(z * R - g * G - q * Q_life - w * W, z * R - g * G - q * Q - w * W_life)
    choose: {gamma_G: [0.9, 1.6], gamma_Q: [1, 2.5], psi: [0.1, 1]}
    current: {gamma_G: 1.35, gamma_Q: 1.5, psi: 0.6}
    weight: share
    target_beta: 3.8
