"""What is left to search once series and parallel parts have become frontiers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.diagram import Diagram
from spanwise.network.reduction import Reduced
from spanwise.retrofit import frontiers
from spanwise.retrofit.frontiers import Choices, Frontier
from spanwise.retrofit.search_kernels import Menu


@dataclass(frozen=True)
class Problem:
    """Pick one plan from each frontier. A pick is a row of the menu; the diagram's variable k is frontier k."""

    diagram: Diagram
    frontiers: list[Frontier]
    weights: Floats  # of the levels

    @cached_property
    def menu(self) -> Menu:
        cost = np.concatenate([np.zeros(0), *(part.cost for part in self.frontiers)])
        chances = np.concatenate([np.zeros((0, len(self.weights))), *(part.chances for part in self.frontiers)])
        return Menu(np.cumsum([0, *map(len, self.frontiers)]), cost, chances, self.weights)

    @property
    def cheapest(self) -> Ints:
        return self.menu.first[:-1].copy()

    @property
    def dearest(self) -> Ints:
        return self.menu.first[1:] - 1

    def cost(self, picks: Ints) -> float:
        return float(self.menu.cost[picks].sum())

    def value(self, picks: Ints) -> float:
        return float(self.diagram.values(self.menu.chances[picks]) @ self.weights)

    def choices(self, picks: Ints, otherwise: Ints) -> Ints:
        """Each asset's choice; `otherwise` is for those that make no difference."""
        choices = otherwise.copy()
        for part, plan in zip(self.frontiers, picks - self.cheapest, strict=True):
            part.write_plan(int(plan), choices)
        return choices


def collapse(reduced: Reduced, diagram: Diagram, choices: Sequence[Choices], weights: Floats, budget: float) -> Problem:
    """`weights` must be positive; plans that cost more than `budget` are dropped."""
    parts = reduced.parts
    diagram = diagram.relabelled(reduced.tops)
    tops = np.unique(diagram.nodes.tested[diagram.nodes.tested >= 0]).tolist()
    needed = set(tops)
    for part in range(parts.assets + len(parts.gates) - 1, parts.assets - 1, -1):
        if part in needed:
            needed.update(parts.gates[part - parts.assets][1:])

    solved: dict[int, Frontier] = {}
    for part in sorted(needed):
        gate = parts.gate(part)
        if gate is None:
            solved[part] = frontiers.of_asset(part, choices[part], budget)
        elif gate.left in solved and gate.right in solved:
            both = frontiers.joined(gate.series, solved[gate.left], solved[gate.right], budget)
            if both is not None:
                solved[part] = both

    variables: list[int] = []
    while tops:
        part = tops.pop()
        if part in solved:
            variables.append(part)
        else:
            gate = parts.gates[part - parts.assets]
            diagram = diagram.split(part, *gate)
            tops += gate[1:]
    number = np.zeros(parts.assets + len(parts.gates), np.int32)
    number[variables] = np.arange(len(variables))
    return Problem(diagram.relabelled(number), [solved[part] for part in variables], weights)
