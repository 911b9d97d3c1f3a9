"""Subset simulation: a population is led to the evidence, and then to failure, through ever smaller sets."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Flags, Floats
from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.space import Reading, Space, SpentError
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.means import Tally, estimate_of, sample_until

CHAIN = 10  # steps; each level keeps one part in this many
_MOST_LEVELS = 60
_LEAST_EVIDENCE = 1e-13  # below this, an equality would seem to hold through rounding
LogTarget = Callable[[Reading], Floats]


@dataclass(frozen=True)
class Population:
    points: Floats
    reading: Reading

    def take(self, which: Flags) -> "Population":
        return Population(self.points[which], Reading(*(column[which] for column in self.reading)))


def moved(
    read: Callable[[Floats], Reading],
    now: Population,
    target: LogTarget,
    axes: Floats,
    steps: Floats,
    rng: np.random.Generator,
) -> tuple[Population, Flags]:
    """One Metropolis step, by a proposal that leaves the standard normal law unchanged."""
    trial = (now.points @ axes * np.sqrt(1 - steps**2) + steps * rng.standard_normal(now.points.shape)) @ axes.T
    reading = read(trial)
    with np.errstate(invalid="ignore"):
        taken = target(reading) - target(now.reading) > -rng.standard_exponential(len(trial))
    kept = Reading(*(np.where(taken, new, old) for new, old in zip(reading, now.reading, strict=True)))
    return Population(np.where(taken[:, None], trial, now.points), kept), taken


class Descent:
    """One run."""

    def __init__(self, space: Space, rng: np.random.Generator, size: int, metered: bool = True) -> None:
        self.space, self.rng, self.size, self.metered = space, rng, size, metered
        self.evaluations, self.stride, self.variance = 0, 0.8, 0.0
        points = rng.standard_normal((size, space.dimension))
        self.now = Population(points, self._read(points))

    def _read(self, points: Floats) -> Reading:
        self.evaluations += len(points)
        return self.space.read(points) if self.metered else self.space.unmetered(points)

    def to_posterior(self) -> None:
        held = self._descend(lambda reading: reading.violation, lambda reading: np.zeros(len(reading.margin)))
        power = 0.0
        while held > _LEAST_EVIDENCE and power < 1 and np.isfinite(self.now.reading.log_likelihood).any():
            relative = self.now.reading.log_likelihood - self.now.reading.log_likelihood.max()
            relative = np.where(self.now.reading.violation <= 0, relative, -np.inf)
            step = _tempering_step(relative, 1 - power)
            power = 1.0 if step == 1 - power else power + step
            self._regrow(np.exp(step * relative), lambda reading: power * reading.log_weight(False))  # noqa: B023
        if power < 1:
            cause = "the evidence is impossible under the variables' distributions, or too unlikely to be found"
            raise NoAnswerError(cause, "Check it and its units; give an equality as `measured`, with an `error`.")
        self.variance = 0.0

    def to_failure(self) -> float:
        """The chance of failure given the evidence; 0 if none was found."""
        return self._descend(lambda reading: reading.margin, lambda reading: reading.log_weight(False))

    def _descend(self, height: LogTarget, base: LogTarget) -> float:
        chance = 1.0
        for level in range(_MOST_LEVELS):
            heights = np.nan_to_num(height(self.now.reading), nan=np.inf, posinf=np.inf)
            threshold = np.partition(heights, self.size // CHAIN)[self.size // CHAIN]
            inside = heights <= 0 if threshold <= 0 else heights < threshold
            if not inside.any():  # a plateau: go on within it, unless it is all there is
                inside, threshold = heights <= threshold, np.nextafter(threshold, np.inf)
                if inside.all():
                    return 0.0
            share = inside.mean()
            chance *= share
            self.variance += (1 - share) / (share * self.size) * (5 if level else 1)
            if threshold <= 0:
                self.now = self.now.take(inside)
                return chance
            self._regrow(1.0 * inside, lambda r: np.where(height(r) < threshold, base(r), -np.inf))  # noqa: B023
        return 0.0

    def _regrow(self, weights: Floats, target: LogTarget) -> None:
        """Chains from points picked by weight, with steps shaped like the set and tuned as they go."""
        chains, weights = self.size // CHAIN, weights / weights.sum()
        centred = self.now.points - weights @ self.now.points
        if 1 / (weights @ weights) > 20 * self.space.dimension:
            variances, axes = np.linalg.eigh(centred.T * weights @ centred)
        else:
            variances, axes = weights @ centred**2, np.eye(self.space.dimension)
        scales = np.sqrt(np.maximum(variances, 1e-30)) if variances.max() > 1e-28 else np.ones(len(axes))
        picks = np.searchsorted(np.cumsum(weights), (np.arange(chains) + self.rng.random()) / chains * (1 - 1e-12))
        now, visited = self.now.take(picks), []
        for _ in range(CHAIN):
            now, taken = moved(self._read, now, target, axes, np.minimum(self.stride * scales, 1.0), self.rng)
            self.stride = min(self.stride * math.exp(1.2 * (taken.mean() - 0.4)), 5.0)
            visited.append(now)
        columns = zip(*(population.reading for population in visited), strict=True)
        self.now = Population(np.vstack([p.points for p in visited]), Reading(*map(np.concatenate, columns)))


def _tempering_step(relative: Floats, most: float) -> float:
    """The largest power of the likelihood that leaves the weights worth a third of the possible points."""
    wanted, step = np.isfinite(relative).sum() / 3, most
    while (weights := np.exp(step * relative)).sum() ** 2 < wanted * (weights @ weights):
        step *= 0.8
    return step


def subset_simulation(space: Space, sampler: Sampler, precision: float, samples: int | None) -> Answer:
    """The mean of independent runs, whose scatter gives the interval. `samples` is the size of a level."""
    size = CHAIN * max(10, (samples or int(min(4000, space.left / 400))) // CHAIN)

    def run(chunk: Chunk, metered: bool = False) -> Tally:
        descent = Descent(space, chunk.rng(), size, metered)
        if space.has_evidence:
            descent.to_posterior()
        return Tally.of(np.array([[descent.to_failure(), descent.evaluations]]))

    pilot = run(Chunk(sampler.seed, -1, 1), metered=True)
    runs = int(min(space.left / 1.5, max(space.most_samples / 5, 50 * pilot.mean[1])) / pilot.mean[1])
    if runs < 5:
        raise SpentError
    if pilot.mean[0]:
        tally = sample_until(sampler, run, size=1, precision=precision, most=runs)
        space.evaluations += round(tally.mean[1] * tally.count)
        if tally.hits[0]:
            return Answer.sampled(estimate_of(tally, precision), "subset", tally.history)
    raise NoAnswerError("subset simulation found no way towards failure", "Use the method `auto`.")
