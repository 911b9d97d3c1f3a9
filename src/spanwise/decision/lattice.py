"""Load effects as masses on equal steps. Only positive terms are added, so that small tails keep their digits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats
from spanwise.decision.atoms import Atoms


@dataclass(frozen=True)
class Lattice:
    """Mass k stands at (k − zero) × step. What lies beyond an end is held at that end."""

    step: float
    zero: int
    size: int

    @classmethod
    def spanning(cls, effects: Sequence[Atoms], strongest: float, size: int) -> "Lattice":
        """Wide enough for any sum of the effects, up to where it surely passes the strongest resistance."""
        low = sum(min(effect.fractile(1e-9), 0.0) for effect in effects)
        high = min(sum(max(effect.values.max(), 0.0) for effect in effects), max(strongest, 0.0) - low)
        step = (high - low or 1.0) / (size - 8)
        return cls(step, int(-low / step) + 2, size)

    def nothing(self) -> Floats:
        return (np.arange(self.size) == self.zero) * 1.0

    def masses(self, effect: Atoms) -> Floats:
        """Each value is shared between its two neighbours, which keeps the mean."""
        at = np.clip(effect.values / self.step + self.zero, 0, self.size - 1)
        below = np.minimum(at.astype(int), self.size - 2)
        upper = effect.weights * (at - below)
        return np.bincount(below, effect.weights - upper, self.size) + np.bincount(below + 1, upper, self.size)

    def added(self, first: Floats, second: Floats) -> Floats:
        whole = np.convolve(first, second)
        masses = whole[self.zero : self.zero + self.size].copy()
        masses[0] += whole[: self.zero].sum()
        masses[-1] += whole[self.zero + self.size :].sum()
        return masses

    def largest(self, masses: Floats, repeats: float) -> Floats:
        with np.errstate(divide="ignore"):
            reached = -np.expm1(repeats * np.log1p(-np.minimum(_from_above(masses), 1.0)))
        reached[0] = 1.0
        return -np.diff(reached, append=0.0)

    def exceeding(self, masses: Floats, resistance: Atoms) -> float:
        """The mass that reaches the resistance."""
        edges = (np.arange(self.size + 1) - self.zero - 0.5) * self.step
        return float(resistance.weights @ np.interp(resistance.values, edges, np.append(_from_above(masses), 0.0)))


def _from_above(masses: Floats) -> Floats:
    return np.cumsum(masses[::-1])[::-1]
