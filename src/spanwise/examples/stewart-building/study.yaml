# Stewart (2010), section 3.2: protection against a deliberate threat, with uncertain inputs.
# Nobody knows such a threat's rate. The one here is for the pictures; the break-even rate is the answer.
format: 1
title: Is it worth hardening a building?
made_up: true
economics: {currency: USD, value_of_life: 6.3e6}

hazards:
  threat:
    rate: 0.002
    levels: {low: 0.6, medium: 0.3, high: 0.1}
assets:
  - id: the building
    fragility:
      by_level:
        low: clip(lognormal(mean=0.25, cov=0.1), 0, 1)
        medium: clip(lognormal(mean=0.8, cov=0.1), 0, 1)
        high: 1
losses:
  damage:
    cost: normal(mean=35e6, cov=0.05)
  lives:
    people: normal(mean=250, cov=0.17)
    given: event
    probability:
      by_level:
        low: clip(lognormal(mean=0.1, cov=0.25), 0, 1)
        medium: clip(lognormal(mean=0.25, cov=0.25), 0, 1)
        high: clip(lognormal(mean=0.5, cov=0.25), 0, 1)
measures:
  - name: hardening
    annual_cost: 450000
    risk_reduction:
      by_level:
        low: uniform(low=0.8, high=1)
        medium: uniform(low=0.55, high=0.75)
        high: uniform(low=0.4, high=0.6)

analyses:
  risk: {kind: risk, target_pf: 1e-5}
