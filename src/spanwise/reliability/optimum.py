"""The best values of a few design variables within their ranges, under floors."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
import scipy

from spanwise.arrays import Floats

Judge = Callable[[Floats], tuple[float, Floats]]  # a cost, and slacks that must be 0 or more


@dataclass(frozen=True)
class Box:
    low: Floats
    high: Floats

    def at(self, unit: Floats) -> Floats:
        return self.low + np.clip(unit, 0, 1) * (self.high - self.low)

    def on_edge(self, point: Floats) -> Floats:
        return np.minimum(point - self.low, self.high - point) <= 1e-4 * (self.high - self.low)

    def around(self, point: Floats, share: float) -> "Box":
        """A part of this box about the point, this share of it wide."""
        width = share * (self.high - self.low)
        low = np.clip(point - width / 2, self.low, self.high - width)
        return Box(low, low + width)

    def scan(self, most: int) -> Floats:
        """Points of the unit box: a grid, or, in many dimensions, its extreme corners and points at random."""
        dimension = len(self.low)
        if 3**dimension <= most:
            return np.array(list(product(np.linspace(0, 1, int(most ** (1 / dimension) + 1e-9)), repeat=dimension)))
        return np.vstack([np.zeros(dimension), np.ones(dimension), np.random.default_rng(0).random((most, dimension))])


def minimise(judge: Judge, box: Box) -> Floats | None:
    """The best of a scan, refined locally; None if no point was found that meets the floors."""

    @cache
    def judged(*unit: float) -> tuple[float, Floats]:
        cost, slacks = judge(box.at(np.array(unit)))
        return cost, np.append(slacks, 1.0)

    def rank(unit: Floats) -> tuple[float, float]:
        cost, slacks = judged(*unit)
        return max(-slacks.min() - 1e-9, 0.0), cost

    scan = box.scan(25 if len(box.low) == 1 else 81)
    best = min(scan, key=rank)
    if len(box.low) == 1:
        reach = scan[1, 0]
        for _ in range(22):  # halving about the best needs no derivative, and finds a floor's edge too
            reach /= 2
            best = min([best, np.clip(best - reach, 0, 1), np.clip(best + reach, 0, 1)], key=rank)
    else:
        start, costs = judged(*best)[0], sorted(judged(*unit)[0] for unit in scan)
        scale = costs[len(costs) // 4] - costs[0] or abs(start) or 1.0
        refined = scipy.optimize.minimize(
            lambda unit: (judged(*unit)[0] - start) / scale,
            best,
            method="SLSQP",
            bounds=[(0, 1)] * len(best),
            constraints={"type": "ineq", "fun": lambda unit: judged(*unit)[1] - 1e-7},
            options={"eps": 1e-5, "ftol": 1e-10, "maxiter": 200},
        )
        best = min([best, refined.x], key=rank)
    return None if rank(best)[0] else box.at(best)


def smoothed(noisy: Callable[[Floats], float], box: Box) -> Callable[[Floats], float]:
    """A quadratic through a sampled figure's values across the box."""
    dimension = len(box.low)
    pairs = list(combinations_with_replacement(range(dimension + 1), 2))

    def terms(unit: Floats) -> Floats:
        padded = np.append(unit, 1.0)
        return np.array([padded[i] * padded[j] for i, j in pairs])

    scan = box.scan(7 if dimension == 1 else 3 * len(pairs))
    fit = np.linalg.lstsq([terms(unit) for unit in scan], [noisy(box.at(unit)) for unit in scan], rcond=None)[0]
    return lambda point: float(terms((point - box.low) / (box.high - box.low)) @ fit)
