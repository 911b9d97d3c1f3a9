# Lee, Tong and Dong: whether to add security, when an opponent will see it. Only the payoffs' order matters.
format: 1
title: The defender moves first

analyses:
  security:
    kind: game
    outcomes:
      - {defender: more security, attacker: attack, payoffs: [2, 1]}
      - {defender: more security, attacker: giving up, payoffs: [3, 2]}
      - {defender: no change, attacker: attack, payoffs: [1, 4]}
      - {defender: no change, attacker: giving up, payoffs: [4, 3]}
