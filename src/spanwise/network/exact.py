"""A metric's exact means over independent damage: by decision diagrams, or by trying every combination.

Chances are cases × assets × conditions. An asset's effect in a condition is the mean with it so, less the mean
with it intact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.network.conditions import Conditions
from spanwise.network.connectivity import Connectivity
from spanwise.network.metrics import Total
from spanwise.sampling.chunks import Sampler

MOST_COMBINATIONS = 1_700_000
_MOST_WORK = 2e11  # nanoseconds, by a metric's own guess


def condition_chances(reaching: Floats) -> Floats:
    """From the chance of reaching each condition past the intact one, along the last axis."""
    return -np.diff(reaching, prepend=1.0, append=0.0)


@dataclass(frozen=True)
class Diagrams:
    """Disconnection, with a diagram for each class of trips."""

    each: Sequence[Connectivity]
    trips: Sequence[Ints]
    shares: Sequence[float]  # of the demand
    closed: Flags  # classes × assets × conditions
    method = "decision diagram"

    @property
    def cost(self) -> float:
        """Roughly, nanoseconds for a case."""
        return sum(5.0 * len(own.diagram or ()) + 30 * own.reduced.parts.assets + 3000 for own in self.each)

    def means(self, chances: Floats) -> tuple[Floats, Floats]:
        """The mean in each case, and the effects."""
        values, effects = np.zeros(len(chances)), np.zeros(chances.shape)
        for own, share, closed in zip(self.each, self.shares, self.closed, strict=True):
            value, slopes = own.exact((chances * closed).sum(axis=2).T)
            values += share * value
            effects += share * slopes.T[..., None] * closed
        return values, effects

    def by_trip(self, chances: Floats, weights: Floats) -> Floats | None:
        found = np.zeros(sum(map(len, self.trips)))
        for own, trips, closed in zip(self.each, self.trips, self.closed, strict=True):
            if (values := own.by_trip((chances * closed).sum(axis=2).T, weights)) is None:
                return None
            found[trips] = values
        return found


def can_enumerate(conditions: Conditions, metric: Total) -> bool:
    combinations = math.prod(conditions.count.tolist())
    return combinations <= MOST_COMBINATIONS and combinations * metric.cost <= _MOST_WORK


@dataclass(frozen=True)
class Enumeration:
    assets: Ints  # those with more than one condition
    table: Floats  # the metric, with an axis for each of them
    trip_means: Floats | None = None
    method = "every combination of damage"

    @classmethod
    def of(
        cls, conditions: Conditions, metric: Total, sampler: Sampler, weights: Floats | None = None
    ) -> "Enumeration":
        """With `weights` for the combinations, also each trip's mean."""
        assets = np.flatnonzero(conditions.count > 1)
        shape = tuple(conditions.count[assets].tolist())
        combinations = math.prod(shape)
        size = int(np.clip(min(2e8 / metric.cost, 2**22 / len(conditions.count)), 1, 2**15))

        def block(start: int) -> tuple[Floats, Floats]:
            numbers = np.arange(start, min(start + size, combinations))
            scenarios = np.zeros((len(numbers), len(conditions.count)), np.int8)
            scenarios[:, assets] = np.transpose(np.unravel_index(numbers, shape)) if shape else 0
            return (
                (metric.values(scenarios), np.zeros(1))
                if weights is None
                else metric.values_by_trip(scenarios, weights[numbers])
            )

        values, by_trip = [], np.zeros(1)
        with sampler.progress.task("Solving every combination") as update:
            for own, own_by_trip in sampler.map(block, range(0, combinations, size)):
                values.append(own)
                by_trip = by_trip + own_by_trip
                update(len(values) * size / combinations, "")
        return cls(assets, np.concatenate(values).reshape(shape), None if weights is None else by_trip)

    @property
    def cost(self) -> float:
        return 3.0 * self.table.size + 10_000 * self.table.ndim

    def means(self, chances: Floats) -> tuple[Floats, Floats]:
        values, effects = np.zeros(len(chances)), np.zeros(chances.shape)
        step = max(1, 2**20 // self.table.size)
        for cases in (slice(start, start + step) for start in range(0, len(chances), step)):
            own = [
                chances[cases, asset, :size, None] for asset, size in zip(self.assets, self.table.shape, strict=True)
            ]
            later = [self.table.reshape(1, -1)]
            for axis in reversed(own):
                later.append((later[-1].reshape(len(later[-1]), -1, axis.shape[1]) @ axis)[..., 0])
            values[cases], earlier = later.pop()[:, 0], np.ones((len(chances[cases]), 1, 1))
            for asset, axis in zip(self.assets, own, strict=True):
                given = (earlier @ later.pop().reshape(-1, earlier.shape[2], axis.shape[1]))[:, 0]
                effects[cases, asset, : axis.shape[1]] = given - given[:, :1]
                earlier = (earlier.transpose(0, 2, 1) * axis.transpose(0, 2, 1)).reshape(len(earlier), 1, -1)
        return values, effects


def combination_chances(conditions: Conditions, chances: Floats, weights: Floats) -> Floats:
    """Of each combination, summed over the cases with these weights."""

    def joint(own: Floats, weight: float) -> Floats:
        axes = (own[asset, :count] for asset, count in enumerate(conditions.count) if count > 1)
        return reduce(lambda so_far, axis: np.outer(so_far, axis).ravel(), axes, np.full(1, weight))

    return reduce(np.add, map(joint, chances, weights))


def importance(conditions: Conditions, chances: Floats, effects: Floats) -> Floats:
    """Cases × assets: the mean with the asset failed, less the mean with it standing."""
    rank = np.arange(chances.shape[2])
    return _mean_given(chances, effects, conditions.failed, rank == conditions.first_failed[:, None]) - _mean_given(
        chances, effects, ~conditions.failed, rank == 0
    )


def _mean_given(chances: Floats, values: Floats, among: Flags, otherwise: Flags) -> Floats:
    """Over the conditions `among`; where they have no chance, in the condition `otherwise`."""
    total = (chances * among).sum(axis=-1, keepdims=True)
    return (np.where(total > 0, chances * among / np.where(total > 0, total, 1), otherwise) * values).sum(axis=-1)
