"""A reliability problem in the space of independent standard normal variables."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.means import Tally, sample_until

Gradient = Callable[[Floats, Ints], tuple[Floats, Floats]]  # points, and which search each is of → values, slopes


class SpentError(Exception):
    """The budget of evaluations would be passed."""


class Reading(NamedTuple):
    """What holds at each of some points."""

    margin: Floats  # failure is at 0 or less; NaN where undefined
    log_likelihood: Floats
    violation: Floats  # 0 or less where the evidence holds

    @classmethod
    def of(cls, margin: Floats) -> "Reading":
        """Where there is no evidence."""
        nothing = np.zeros(len(margin), np.int8)
        return cls(margin, nothing, nothing)

    def log_weight(self, failing: bool) -> Floats:
        """Of the posterior against the prior, up to a constant; with `failing`, only where it fails."""
        inside = (self.violation <= 0) & (self.margin <= 0) if failing else self.violation <= 0
        return np.where(inside, self.log_likelihood, -np.inf)


class Space:
    """Subclasses give `margin`. Points are the rows of an array."""

    has_evidence = False
    continuous = True
    tolerance = 1e-3  # to which a design point can be found
    most_samples = 10**8
    thrift = 1.0  # scales the least effort, where each evaluation is dear

    def __init__(self, names: list[str], budget: float = math.inf) -> None:
        self.names, self.dimension = names, len(names)
        self.budget, self.evaluations = budget, 0

    def margin(self, points: Floats) -> Floats:
        raise NotImplementedError

    def physical(self, point: Floats) -> dict[str, float]:
        """The variables' own values at a point."""
        return dict(zip(self.names, point.tolist(), strict=True))

    def influence(self, direction: Floats) -> Floats:
        """A direction in this space, as each variable's own part in it."""
        return direction

    def unmetered(self, points: Floats) -> Reading:
        """For chunks, which are counted once their results are used."""
        return Reading.of(self.margin(points))

    def draw(self, rng: np.random.Generator, size: int) -> Reading:
        """At points from the prior."""
        return self.unmetered(rng.standard_normal((size, self.dimension)))

    def read(self, points: Floats) -> Reading:
        self.spend(len(points))
        return self.unmetered(points)

    def gradient(self, points: Floats, which: Ints) -> tuple[Floats, Floats]:
        """By forward differences, which cost one evaluation for each variable."""
        step = 1e-4
        shifted = points[:, None, :] + step * np.eye(self.dimension + 1, self.dimension, -1)
        values = self.read(shifted.reshape(-1, self.dimension)).margin.reshape(len(points), -1)
        with np.errstate(invalid="ignore"):
            return values[:, 0], (values[:, 1:] - values[:, :1]) / step

    def cut_sets(self) -> list[list[Gradient]]:
        """It fails where every component of some set does."""
        return [[self.gradient]]

    def certainty(self) -> float | None:
        """0 or 1, where that can be proved without sampling."""
        return None

    @property
    def left(self) -> float:
        return self.budget - self.evaluations

    def spend(self, evaluations: int) -> None:
        if evaluations > self.left:
            raise SpentError
        self.evaluations += evaluations

    @contextmanager
    def spending(self, share: float) -> Iterator[None]:
        """Ends the block quietly once it has used this share of what is left of the budget."""
        whole, self.budget = self.budget, self.evaluations + share * self.left
        try:
            with suppress(SpentError):
                yield
        finally:
            self.budget = whole

    def sample(
        self, sampler: Sampler, work: Callable[[Chunk], Tally], size: int, precision: float, most: float, least: int = 0
    ) -> Tally:
        """Chunks of one evaluation a sample, until the precision is reached or the budget spent."""
        most = int(min(most, self.left))
        if most < 2:
            raise SpentError
        size = max(1, min(size, 2**21 // self.dimension, most // 10))
        tally = sample_until(sampler, work, size=size, precision=precision, most=most, least=least)
        self.evaluations += tally.count
        return tally
