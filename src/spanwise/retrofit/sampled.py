"""Plans for a metric that can only be sampled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.retrofit.knapsack import relaxed
from spanwise.retrofit.moves import Moves
from spanwise.retrofit.objectives import Pool
from spanwise.retrofit.solver import Allowance, Solution, affordable, price

_Z = 3.09


@dataclass(frozen=True)
class SampledSearch:
    objective: Pool
    moves: Moves
    least: float  # what the roads' metric cannot fall below
    method = "local search on sampled scenarios"

    def solve(self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints] = ()) -> Solution:
        bound = self.bound(affordable(cost, budget), budget)
        choices = self.moves.search(cost, budget, allowance, hints, bound)[0]
        value = self.moves.value(choices)
        return Solution(choices, value, price(cost, choices), min(bound, value), False)

    def bound(self, cost: Floats, budget: float) -> float:
        """With 99.9% confidence: in each scenario, every asset has the luck of its best affordable choice."""
        pool, floor = self.objective, self.objective.metric.floor
        linear = relaxed(pool.terms, cost, budget)[1]
        if floor is None:
            return linear + self.least
        is_open = np.isfinite(cost)[..., None]
        mildest, severest = (
            np.where(is_open, pool.conditions, 127).min(axis=1),
            np.where(is_open, pool.conditions, 0).max(axis=1),
        )
        samples = pool.samples(mildest * (pool.metric.ordered[:, None] | (mildest == severest)), floor)
        return linear + max(float(samples.mean() - _Z * samples.std(ddof=1) / len(samples) ** 0.5), 0.0)
