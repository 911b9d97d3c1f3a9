# A made-up region of 100 bridges: an inventory, a ShakeMap, a budget and a plan.
# Every file here is invented, and the place is in the open ocean.
format: 1
title: Keeping the road from Harbour to Hospital open
made_up: true
economics: {currency: USD}

hazards:
  earthquake: {shakemap: grid.xml}  # no rate, so results are for this one event

assets:
  file: bridges.csv
  set: {fragility: hazus, state: CA}

measures:
  - {name: jacket, cost: 350 * deck_area, median_factor: 1.5}
  - {name: isolate, where: spans > 1, cost: 800 * deck_area, median_factor: 2.5}

network:
  nodes: nodes.csv
  links: links.csv
  trips:
    - {from: Harbour, to: Hospital}

analyses:
  today: {kind: network}
  plan: {kind: retrofit, budget: 3000000}
