"""Local search for any objective: knapsacks on its gradient, and moves that treat a whole route at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.retrofit.knapsack import relaxed
from spanwise.retrofit.objectives import picked
from spanwise.retrofit.solver import TIE, Allowance, Objective, affordable, meets, price

_PATIENCE, _ROUTES_A_ROUND = 8, 6
_INERTIAS = (0.0, 0.15, 0.5, 1.5)  # how much better than the plan's own use of money a change must look


@dataclass
class Moves:
    objective: Objective
    harm: Floats  # assets × choices: how likely damage is
    routes: Sequence[Ints]  # assets that are only of use together
    rng: np.random.Generator
    _known: dict[bytes, float] = field(default_factory=dict)

    def value(self, choices: Ints) -> float:
        if (key := choices.astype(np.int16).tobytes()) not in self._known:
            self._known[key] = self.objective.value(choices)
        return self._known[key]

    def search(
        self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints], bound: float = -np.inf
    ) -> tuple[Ints, bool]:
        """The best plan found, and whether the search ended by itself."""
        cost = affordable(cost, budget)
        cheapest, strongest = cost.argmin(axis=1), np.where(np.isfinite(cost), self.harm, np.inf).argmin(axis=1)
        starts = [cheapest, *(own for own in hints if price(cost, own) < np.inf and meets(price(cost, own), budget))]
        # Shedding from the strongest plan gets past a route on which no single measure helps.
        for around in () if allowance.expired() else (cheapest, strongest):
            starts.append(relaxed(self.objective.changes(around), cost, budget)[0])
        best = min(starts, key=lambda own: (self.value(own), price(cost, own)))
        changes, rounds, idle = np.zeros(cost.shape), 0, 0
        while idle < _PATIENCE:
            if allowance.over(10 * rounds, self.value(best), bound):
                return best, False
            # Sampled gradients are rough, and are averaged for as long as the plan changes little.
            changes += (self.objective.changes(best) - changes) * max(1 / (rounds + 1), 1 / (idle + 2))
            before, rounds = self.value(best), rounds + 1
            for trial in self._trials(changes, cost, budget, best):
                if not allowance.expired() and (self.value(trial), price(cost, trial)) < (
                    self.value(best),
                    price(cost, best),
                ):
                    best = trial
            changes -= picked(changes, best)[:, None]
            idle = 0 if self.value(best) < before - 1e-4 * abs(before) - TIE else idle + 1
        return best, True

    def _trials(self, changes: Floats, cost: Floats, budget: float, plan: Ints) -> list[Ints]:
        worth, paid = relaxed(changes, cost, budget)[2], np.nan_to_num(cost, posinf=0.0)
        moved = np.abs(paid - picked(paid, plan)[:, None]) * worth
        trials = [
            relaxed(changes + inertia * moved * self.rng.uniform(0.5, 1.5, (len(cost), 1)), cost, budget)[0]
            for inertia in _INERTIAS
        ]
        for number in self.rng.integers(len(self.routes), size=_ROUTES_A_ROUND) if self.routes else ():
            route, fixed = self.routes[number], cost.copy()
            held = price(cost[route], plan[route])
            spare = min(budget, paid.max(axis=1).sum()) - cost.min(axis=1).sum() + cost[route].min(axis=1).sum()
            share = (
                held + (spare - held) * self.rng.random() ** 3
                if self.rng.random() < 0.75
                else cost[route].min(axis=1).sum()
            )
            treated = relaxed(-np.log1p(-np.minimum(self.harm[route], 1 - 1e-9)), cost[route], share)[0]
            fixed[route] = np.where(np.arange(cost.shape[1]) == treated[:, None], cost[route], np.inf)
            trials.append(relaxed(changes + _INERTIAS[2] * moved, fixed, budget)[0])
        return [own for own in trials if meets(price(cost, own), budget)]
