"""Means of sampled figures, drawn until they are precise enough, with their 95% intervals."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from spanwise.arrays import Floats, Ints
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.store import storable

Z95 = 1.959963984540054
# With fewer non-zero samples than this, their variance is too rough to stop on.
ENOUGH_HITS = 50


@storable
@dataclass(frozen=True)
class Tally:
    """Running moments of several figures. The first figure is the one whose precision counts."""

    count: int
    mean: Floats
    squares: Floats  # sums of squared deviations from the mean
    hits: Ints  # samples that were not zero
    history: list[tuple[int, float, float]] = field(default_factory=list)  # of the first: count, mean, error
    batches: "Tally | None" = None  # of further figures, of which each chunk gives only its means

    @classmethod
    def of(cls, samples: Floats, besides: Floats | None = None) -> "Tally":
        """From an array of samples × figures, or of one figure's samples. `besides` needs chunks of one size."""
        table = samples.reshape(len(samples), -1)
        mean = table.mean(axis=0)
        batches = None if besides is None else cls.of(besides.reshape(1, -1))
        return cls(len(table), mean, ((table - mean) ** 2).sum(axis=0), np.count_nonzero(table, axis=0), [], batches)

    @classmethod
    def of_count(cls, hits: int, count: int) -> "Tally":
        """From the number of ones among ones and zeros."""
        return cls(count, np.array([hits / count]), np.array([hits * (1 - hits / count)]), np.array([hits]))

    def __add__(self, other: "Tally") -> "Tally":
        count = self.count + other.count
        step = other.mean - self.mean
        squares = self.squares + other.squares + step**2 * (self.count * other.count / count)
        batches = self.batches and other.batches and self.batches + other.batches
        return Tally(count, self.mean + step * (other.count / count), squares, self.hits + other.hits, [], batches)

    def besides(self) -> tuple[Floats, Floats]:
        """The further figures' means, and their 95% margins by Student's t on the chunks."""
        assert self.batches
        return self.batches.mean, scipy.special.stdtrit(self.batches.count - 1, 0.975) * self.batches.error

    @property
    def error(self) -> Floats:
        """The standard error of each mean."""
        return np.sqrt(self.squares / (max(self.count - 1, 1) * self.count))

    @property
    def cov(self) -> float:
        return float(self.error[0] / abs(self.mean[0])) if self.mean[0] else math.inf

    def reached(self, precision: float) -> bool:
        return bool(precision and self.hits[0] >= ENOUGH_HITS and self.cov <= precision)


@dataclass(frozen=True)
class Estimate:
    """A figure and how well it is known."""

    value: float
    interval: tuple[float, float]
    samples: int = 0
    converged: bool = True
    upper_bound: bool = False  # nothing was seen, so `value` is the top of the interval

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        return cls(value, (value, value))

    def __add__(self, other: "Estimate") -> "Estimate":
        """With an independent estimate."""
        value = self.value + other.value
        below, above = (
            math.hypot(a - self.value, b - other.value) for a, b in zip(self.interval, other.interval, strict=True)
        )
        converged, upper_bound = self.converged and other.converged, self.upper_bound or other.upper_bound
        return Estimate(value, (value - below, value + above), max(self.samples, other.samples), converged, upper_bound)

    def over(self, divisor: float, error: float) -> "Estimate":
        """Divided by an independent estimate that has this standard error."""
        value, extra = self.value / divisor, Z95 * error / divisor
        below, above = (math.hypot(end / divisor - value, value * extra) for end in self.interval)
        return replace(self, value=value, interval=(max(value - below, 0.0), value + above))


def estimate_of(tally: Tally, precision: float, ceiling: float = math.inf, floor: float = 0.0) -> Estimate:
    """The first figure's mean and interval, where each sample lies between `floor` and `ceiling`."""
    mean, error, hits = float(tally.mean[0]), float(tally.error[0]), int(tally.hits[0])
    unseen = -math.expm1(math.log(0.05) / tally.count)  # the largest chance that could go unseen, at 95%
    if hits == 0 and math.isfinite(ceiling):
        return Estimate(ceiling * unseen, (0.0, ceiling * unseen), tally.count, False, upper_bound=True)
    low, high = mean - Z95 * error, mean + Z95 * error
    if 0 < hits < ENOUGH_HITS and mean > 0:
        low, high = min(low, mean * _poisson_limit(hits, -1)), max(high, mean * _poisson_limit(hits, 1))
    if error == 0 and math.isfinite(ceiling - floor):
        low, high = mean - unseen * (mean - floor), mean + unseen * (ceiling - mean)
    return Estimate(mean, (max(low, floor), min(high, ceiling)), tally.count, tally.reached(precision))


def _poisson_limit(hits: int, side: int) -> float:
    """Byar's 95% limit on a count, as a multiple of it."""
    n = hits + (side > 0)
    return n * (1 - 1 / (9 * n) + side * Z95 / (3 * math.sqrt(n))) ** 3 / hits


def sample_until(
    sampler: Sampler,
    work: Callable[[Chunk], Tally],
    *,
    size: int,
    precision: float,
    most: int,
    least: int = 0,
    patience: float = math.inf,
    label: str = "Sampling",
) -> Tally:
    """Add up chunks until the first figure's coefficient of variation is `precision`, or `most` are drawn.

    It gives up where the first `patience` samples are all zero.
    """
    with sampler.progress.task(label) as update, closing(sampler.chunks(work, size, most)) as chunks:
        total, history = next(chunks), list[tuple[int, float, float]]()
        while True:
            settled = total.reached(precision) or (total.count >= patience and not total.hits[0])
            done = total.count >= most or (total.count >= least and settled)
            if done or not history or total.count > 1.15 * history[-1][0]:
                history.append((total.count, float(total.mean[0]), float(total.error[0])))
            if done:
                return replace(total, history=history)
            update(
                max(total.count / most, min(1.0, precision / max(total.cov, 1e-300)) ** 2), f"{total.count:,} samples"
            )
            total += next(chunks)
