# Stewart (2010), section 3.1: a bridge struck by ships, and three ways to protect it.
# The fender's cost is the paper's. It gives none for the other two, so theirs are made up.
format: 1
title: Protecting a bridge from ship impact
made_up: true
economics: {currency: USD, value_of_life: 6.3e6, discount_rate: 0.04, horizon: 25}

hazards:
  ship: {rate: 0.016}
assets:
  - {id: the bridge, fragility: 0.3137}
losses:
  damage and delay: {cost: 80e6}
  lives: {people: 50, probability: 0.2}
measures:
  - {name: fender, annual_cost: 250000, risk_reduction: 0.995}
  - {name: larger pier, cost: 6e6, risk_reduction: 0.962}
  - {name: stronger pier, cost: 11e6, risk_reduction: 0.862}

analyses:
  risk: {kind: risk, target: drd-warning-reserve}
