# Network SP2 of Augusti, Borri and Ciampoli (1994): ten bridges on six routes.
# Fragilities are their Table 3 and costs their Table 4. The hazard's rate and shares are made up.
# The bridges' schemes are those that reproduce the optima that the paper quotes.
format: 1
title: Augusti's network SP2
made_up: true
economics: {currency: units}

hazards:
  earthquake:
    rate: 0.01
    intensity: PGA
    levels: {0.15: 0.7, 0.25: 0.22, 0.35: 0.08}

fragilities:
  a: {by_level: {0.15: 0.00705, 0.25: 0.315, 0.35: 1}}
  b: {by_level: {0.15: 0.00138, 0.25: 0.282, 0.35: 1}}
  c: {by_level: {0.15: 0.0138, 0.25: 0.56, 0.35: 1}}
  d: {by_level: {0.15: 0.0143, 0.25: 0.629, 0.35: 1}}
  e: {by_level: {0.15: 2.09e-06, 0.25: 0.00443, 0.35: 0.242}}

assets:
  - {id: 1, scheme: c, fragility: c}
  - {id: 2, scheme: c, fragility: c}
  - {id: 3, scheme: d, fragility: d}
  - {id: 4, scheme: e, fragility: e}
  - {id: 5, scheme: d, fragility: d}
  - {id: 6, scheme: a, fragility: a}
  - {id: 7, scheme: a, fragility: a}
  - {id: 8, scheme: b, fragility: b}
  - {id: 9, scheme: b, fragility: b}
  - {id: 10, scheme: e, fragility: e}

measures:  # I and II jacket the piers; III isolates the deck
  - {name: I, where: scheme == "a", cost: 3, fragility: {by_level: {0.15: 0.0046, 0.25: 0.277, 0.35: 1}}}
  - {name: II, where: scheme == "a", cost: 4, fragility: {by_level: {0.15: 0.00209, 0.25: 0.194, 0.35: 1}}}
  - {name: III, where: scheme == "a", cost: 7, fragility: {by_level: {0.15: 0.000204, 0.25: 0.00729, 0.35: 0.0302}}}
  - {name: I, where: scheme == "b", cost: 6, fragility: {by_level: {0.15: 7.68e-05, 0.25: 0.0962, 0.35: 0.872}}}
  - {name: II, where: scheme == "b", cost: 8, fragility: {by_level: {0.15: 1.6e-05, 0.25: 0.0271, 0.35: 0.494}}}
  - {name: III, where: scheme == "b", cost: 9, fragility: {by_level: {0.15: 8.86e-05, 0.25: 0.00233, 0.35: 0.0154}}}
  - {name: I, where: scheme == "c", cost: 3, fragility: {by_level: {0.15: 0.00917, 0.25: 0.471, 0.35: 1}}}
  - {name: II, where: scheme == "c", cost: 4, fragility: {by_level: {0.15: 0.00418, 0.25: 0.349, 0.35: 1}}}
  - {name: III, where: scheme == "c", cost: 9, fragility: {by_level: {0.15: 0.000158, 0.25: 0.00266, 0.35: 0.0114}}}
  - {name: I, where: scheme == "d", cost: 7, fragility: {by_level: {0.15: 0.00932, 0.25: 0.496, 0.35: 1}}}
  - {name: II, where: scheme == "d", cost: 9, fragility: {by_level: {0.15: 0.00422, 0.25: 0.359, 0.35: 1}}}
  - {name: III, where: scheme == "d", cost: 14, fragility: {by_level: {0.15: 1.39e-05, 0.25: 0.0031, 0.35: 0.025}}}
  - {name: I, where: scheme == "e", cost: 5, fragility: {by_level: {0.15: 3.56e-06, 0.25: 0.0023, 0.35: 0.115}}}
  - {name: II, where: scheme == "e", cost: 6, fragility: {by_level: {0.15: 9.69e-06, 0.25: 0.00369, 0.35: 0.122}}}
  - {name: III, where: scheme == "e", cost: 7, fragility: {by_level: {0.15: 4.93e-10, 0.25: 0.00034, 0.35: 0.00757}}}

network:
  links:
    - {from: S, to: p, assets: [1]}
    - {from: p, to: q, assets: [2]}
    - {from: q, to: r, assets: [3]}
    - {from: p, to: r, assets: [4]}
    - {from: r, to: m, assets: [5]}
    - {from: S, to: u, assets: [6]}
    - {from: u, to: v, assets: [7]}
    - {from: v, to: m, assets: [8]}
    - {from: m, to: D, assets: [9]}
    - {from: m, to: D, assets: [10]}
  trips:
    - {from: S, to: D}

analyses:
  today: {kind: network}
  all_intensities: {kind: retrofit, budget: 48}
  at_15: {kind: retrofit, level: 0.15, budgets: all}
  at_25: {kind: retrofit, level: 0.25, budgets: all}
  at_35: {kind: retrofit, level: 0.35, budgets: all}
