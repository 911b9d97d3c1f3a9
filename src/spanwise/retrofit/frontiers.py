"""Augusti's dynamic programming: each series-parallel part's efficient plans, from its halves'."""

from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.parts import joint_failure
from spanwise.retrofit.frontier_kernels import undominated

# Past these sizes a part is left in two for branch and bound. Vectors are far dearer to compare.
_MOST_PAIRS = {True: 2_000_000, False: 40_000}
_MOST_PLANS = {True: 60_000, False: 2_500}


@dataclass(frozen=True)
class Choices:
    """What can be done to one asset. Some choice is free."""

    cost: Floats
    chances: Floats  # choices × levels, of failure


@dataclass(frozen=True)
class Frontier:
    """A part's plans by rising cost. None is as dear as another and as bad at every level."""

    cost: Floats
    chances: Floats  # plans × levels
    made_of: Ints  # plans × 2: a plan of each half; for an asset, its choice first
    halves: tuple["Frontier", "Frontier"] | None = None
    asset: int = -1

    def __len__(self) -> int:
        return len(self.cost)

    def write_plan(self, plan: int, choices: Ints) -> None:
        """Sets the choice of each asset of the part."""
        stack = [(self, plan)]
        while stack:
            part, plan = stack.pop()
            if part.halves:
                stack.extend(zip(part.halves, part.made_of[plan].tolist(), strict=True))
            else:
                choices[part.asset] = part.made_of[plan, 0]


def _efficient(cost: Floats, chances: Floats, budget: float) -> Ints:
    affordable = np.flatnonzero((cost <= budget) & (cost < np.inf))
    order = affordable[np.lexsort((chances[affordable].sum(axis=1), cost[affordable]))]
    if chances.shape[1] > 1:
        return order[undominated(chances[order])]
    sorted_chances = chances[order, 0]
    return order[np.append(True, sorted_chances[1:] < np.minimum.accumulate(sorted_chances)[:-1])]


def of_asset(asset: int, choices: Choices, budget: float) -> Frontier:
    kept = _efficient(choices.cost, choices.chances, budget)
    return Frontier(choices.cost[kept], choices.chances[kept], kept[:, None], asset=asset)


def joined(series: bool, left: Frontier, right: Frontier, budget: float) -> Frontier | None:
    """None where the frontier would be too large to be of use."""
    one_level = left.chances.shape[1] == 1
    if len(left) * len(right) > _MOST_PAIRS[one_level]:
        return None
    cost = (left.cost[:, None] + right.cost).ravel()
    chances = joint_failure(series, left.chances[:, None], right.chances).reshape(len(cost), -1)
    kept = _efficient(cost, chances, budget)
    if len(kept) > _MOST_PLANS[one_level]:
        return None
    return Frontier(cost[kept], chances[kept], np.column_stack(np.divmod(kept, len(right))), (left, right))
