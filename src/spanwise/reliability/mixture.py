"""Mixtures of normal laws, fitted to a region so that importance sampling can draw from it."""

from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats


@dataclass(frozen=True)
class Bell:
    mean: Floats
    axes: Floats | None = None  # in columns; None for the standard normal's own shape
    scales: Floats | None = None

    def log_ratio(self, points: Floats, half_square: Floats) -> Floats:
        if self.axes is None or self.scales is None:
            return points @ self.mean - self.mean @ self.mean / 2
        whitened = (points - self.mean) @ (self.axes / self.scales)
        return half_square - np.einsum("ij,ij->i", whitened, whitened) / 2 - np.log(self.scales).sum()


@dataclass(frozen=True)
class Mixture:
    bells: list[Bell]
    shares: Floats

    @classmethod
    def of_units(cls, centres: Floats, weights: Floats | None = None) -> "Mixture":
        weights = np.ones(len(centres)) if weights is None else weights + 1e-300
        return cls([Bell(centre) for centre in centres], weights / weights.sum())

    @classmethod
    def blend(cls, *parts: tuple[float, "Mixture"]) -> "Mixture":
        shares = np.concatenate([share * part.shares for share, part in parts])
        return cls([bell for _, part in parts for bell in part.bells], shares / shares.sum())

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        points = rng.standard_normal((size, len(self.bells[0].mean)))
        for bell, own in zip(
            self.bells, np.split(points, np.cumsum(rng.multinomial(size, self.shares))[:-1]), strict=True
        ):
            if bell.axes is not None and bell.scales is not None:
                own[:] = own * bell.scales @ bell.axes.T
            own += bell.mean
        return points

    def _memberships(self, points: Floats) -> tuple[Floats, Floats]:
        half_square = np.einsum("ij,ij->i", points, points) / 2
        terms = np.array([bell.log_ratio(points, half_square) for bell in self.bells]) + np.log(self.shares)[:, None]
        top = terms.max(axis=0)
        terms = np.exp(terms - top)
        total = terms.sum(axis=0)
        return terms / total, top + np.log(total)

    def log_ratio(self, points: Floats) -> Floats:
        """The logarithm of its density over the standard normal's."""
        return self._memberships(points)[1]

    def refitted(self, points: Floats, weights: Floats, independence: float = 1.0) -> "Mixture":
        """One step of expectation-maximisation. `independence` is the worth of a point of a Markov chain."""
        members = self._memberships(points)[0] * (weights / weights.sum())
        shares = members.sum(axis=1)
        kept = np.flatnonzero(shares > 2e-4)
        bells = [_fitted(self.bells[k], points, members[k] / shares[k], independence) for k in kept]
        return Mixture(bells, shares[kept] / shares[kept].sum())

    def widened(self, most: float) -> "Mixture":
        """With narrow axes stretched up to this many times, but not past the standard normal's."""
        bells = [
            bell if bell.scales is None else Bell(bell.mean, bell.axes, np.clip(1.0, bell.scales, most * bell.scales))
            for bell in self.bells
        ]
        return Mixture(bells, self.shares)


def _fitted(old: Bell, points: Floats, weights: Floats, independence: float) -> Bell:
    worth, dimension = independence / (weights @ weights), points.shape[1]
    mean = weights @ points
    if worth < 10 + dimension / 2:  # too few to tell the shape; move only as far as they warrant
        return Bell(old.mean + (mean - old.mean) * worth / (worth + dimension), old.axes, old.scales)
    centred = points - mean
    variances, axes = np.linalg.eigh(centred.T * weights @ centred)
    # In many dimensions, variances within the Marchenko-Pastur band differ only by chance.
    if dimension > 6:
        noise, typical = np.sqrt(dimension / worth), np.median(variances)
        alike = (variances > typical * max(1 - 1.3 * noise, 0) ** 2) & (variances < typical * (1 + 1.5 * noise) ** 3)
        variances[alike] = variances[alike].mean() if alike.any() else 0
    return Bell(mean, axes, np.sqrt(np.maximum(variances, 1e-24)) * (1 + 0.3 / dimension))
