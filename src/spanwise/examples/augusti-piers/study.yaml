# The whole of Augusti, Borri and Ciampoli (1994): piers, accelerograms, fragilities, a network and a plan.
# The first run takes some minutes; later ones into the same folder reuse its fragilities.
# Moments, curvatures, soil springs, scatter and costs are their Tables 1, 2 and 4. Their figures are lost, so these
# are assumed, and were not tuned: which piers each bridge has, the sections, the spans, the isolators, the hazard,
# and Eurocode 8's present spectrum for ground B. Their deck weights (1600 and 2000 kN) are read as tonnes and their
# E (3000 MPa) as 30,000, as a design for 0.10 g implies.
format: 1
title: From piers to a plan, after Augusti
made_up: true
economics: {currency: units}

hazards:
  earthquake: {rate: 0.01, intensity: PGA, levels: {0.15: 0.7, 0.25: 0.22, 0.35: 0.08}}

assets:  # `a.table` is the chance that the analysis `a` finds at each level; `a.curve` would be its fitted curve
  - {id: a, fragility: a.table}
  - {id: b, fragility: b.table}
  - {id: c, fragility: c.table}
  - {id: d, fragility: d.table}
  - {id: e, fragility: e.table}

measures:
  - {name: I, assets: [a], cost: 3, fragility: a_I.table}
  - {name: II, assets: [a], cost: 4, fragility: a_II.table}
  - {name: III, assets: [a], cost: 7, fragility: a_III.table}
  - {name: I, assets: [b], cost: 6, fragility: b_I.table}
  - {name: II, assets: [b], cost: 8, fragility: b_II.table}
  - {name: III, assets: [b], cost: 9, fragility: b_III.table}
  - {name: I, assets: [c], cost: 3, fragility: c_I.table}
  - {name: II, assets: [c], cost: 4, fragility: c_II.table}
  - {name: III, assets: [c], cost: 9, fragility: c_III.table}
  - {name: I, assets: [d], cost: 7, fragility: d_I.table}
  - {name: II, assets: [d], cost: 9, fragility: d_II.table}
  - {name: III, assets: [d], cost: 14, fragility: d_III.table}
  - {name: I, assets: [e], cost: 5, fragility: e_I.table}
  - {name: II, assets: [e], cost: 6, fragility: e_II.table}
  - {name: III, assets: [e], cost: 7, fragility: e_III.table}

network:  # their SP1
  links:
    - {from: S, to: p, assets: [a]}
    - {from: p, to: q, assets: [b]}
    - {from: q, to: r, assets: [c]}
    - {from: p, to: r, assets: [d]}
    - {from: r, to: D, assets: [e]}
  trips:
    - {from: S, to: D}

analyses:
  plan: {kind: retrofit, budget: 28}
  one_pier:
    kind: response
    record: {ground: B}
    pga: 0.25
    oscillator: {model: takeda, period: 1.0, damping: 0.05, yield: 0.07}

  a: &a
    kind: fragility
    records: {ground: B, count: 3, duration: 27, stationary: 20}
    intensities: [0.15, 0.25, 0.35]
    precision: 0.15
    uncertainty: {like: augusti, isolator_stiffness: {cov: 0.1}, isolator_yield: {cov: 0.1}}
    piers:
      - &A20 {height: 20, pier_mass: 240, yield_moment: 22.9, ultimate_curvature: 0.0259,
              deck_mass: 1600, rigidity: 30000 * 18, sway_stiffness: 12000, rocking_stiffness: 520000}
      - *A20
  a_I: {<<: *a, jacket: I}
  a_II: {<<: *a, jacket: II}
  a_III: {<<: *a, isolation: &deck {span: 40, rigidity: 30000 * 80, yield_displacement: 0.01, hardening: 0.02}}

  b: &b
    <<: *a
    piers:
      - &A10 {<<: *A20, height: 10, pier_mass: 120, yield_moment: 22.3, ultimate_curvature: 0.0267}
      - *A20
      - *A10
  b_I: {<<: *b, jacket: I}
  b_II: {<<: *b, jacket: II}
  b_III: {<<: *b, isolation: *deck}

  c: &c
    <<: *a
    piers:
      - *A20
      - &A30 {<<: *A20, height: 30, pier_mass: 360, yield_moment: 23.6, ultimate_curvature: 0.0251}
      - *A20
  c_I: {<<: *c, jacket: I}
  c_II: {<<: *c, jacket: II}
  c_III: {<<: *c, isolation: *deck}

  d: &d
    <<: *a
    piers:
      - &B20 {<<: *A20, height: 20, pier_mass: 320, yield_moment: 34.0, ultimate_curvature: 0.022,
              deck_mass: 2000, rigidity: 30000 * 36}
      - &B40 {<<: *B20, height: 40, pier_mass: 640, yield_moment: 36.5, ultimate_curvature: 0.0207}
      - *B40
      - *B20
  d_I: {<<: *d, jacket: I}
  d_II: {<<: *d, jacket: II}
  d_III: {<<: *d, isolation: *deck}

  e: &e
    <<: *a
    piers:
      - &B10 {<<: *B20, height: 10, pier_mass: 160, yield_moment: 32.7, ultimate_curvature: 0.023}
      - *B10
  e_I: {<<: *e, jacket: I}
  e_II: {<<: *e, jacket: II}
  e_III: {<<: *e, isolation: *deck}
