# Ships and barges against two piers by AASHTO's Method II, and whether a fender is worth its cost.
format: 1
title: Is a fender worth it?
made_up: true
economics: {currency: USD, value_of_life: 12e6, discount_rate: 0.03, horizon: 50}

hazards:
  collision: {rate: vessels.impact_rate}
assets:
  - {id: the river bridge, fragility: vessels.pf, adt: 32000, detour_km: 24}
losses:
  rebuilding: {cost: 400e6}
  closure:
    closure: {traffic: adt, detour: detour_km, days: 900, unit_cost: 0.9}
  lives: {people: 40, probability: 0.3}
measures:
  - {name: fender, group: piers, cost: 4e6, risk_reduction: 0.7}
  - {name: island, group: piers, cost: 14e6, risk_reduction: 0.98}
  - name: warning gates
    group: traffic
    annual_cost: 20000
    risk_reduction: {by_loss: {rebuilding: 0, closure: 0, lives: 0.8}}

analyses:
  risk: {kind: risk, target_pf: 1e-4}
  vessels:
    kind: vessel
    units: si
    waterway: {edge: 90, least_speed: 1, region: transition, angle: 20, current: 2, cross_current: 0.5, density: average}
    piers:
      - {id: east, offset: 150, width: 15, resistance: 55}
      - {id: west, offset: 190, width: 15, resistance: 55}
    vessels:
      - {id: bulk carriers, type: ship, count: 400, tonnes: 40000, length: 210, beam: 30, speed: 5}
      - {id: tows, type: barge, count: 2500, tonnes: 5000, length: 120, beam: 11, speed: 2, clearance: 0.5}
