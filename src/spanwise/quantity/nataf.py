"""Nataf's model: the correlation of normal variables that gives the variables themselves theirs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Place, refusal
from spanwise.quantity.evaluation import Setting, evaluate
from spanwise.quantity.tree import Constant, Random

_TERMS = 40


@dataclass(frozen=True)
class Pair:
    first: Random
    second: Random
    correlation: float
    place: Place


@dataclass(frozen=True)
class Correlations:
    pairs: Sequence[Pair] = ()
    _solved: dict[Pair, Floats] = field(default_factory=dict)

    @property
    def variables(self) -> list[Random]:
        """Those drawn once for the whole study first, so that their draws never depend on an asset's."""
        named = dict.fromkeys(variable for pair in self.pairs for variable in (pair.first, pair.second))
        return sorted(named, key=lambda variable: variable.per_asset)

    def mixing(self, variables: Sequence[Random], setting: Setting) -> Floats | None:
        """Assets (or 1) × n × n: the lower triangles that turn independent normals into these variables'."""
        position = {variable: k for k, variable in enumerate(variables)}
        pairs = [pair for pair in self.pairs if pair.first in position and pair.second in position]
        if not pairs:
            return None
        equivalents = np.broadcast_arrays(*(self._equivalent(pair, setting) for pair in pairs))
        matrix = np.tile(np.eye(len(variables)), (len(equivalents[0]), 1, 1))
        for pair, equivalent in zip(pairs, equivalents, strict=True):
            i, j = position[pair.first], position[pair.second]
            matrix[:, i, j] = matrix[:, j, i] = equivalent
        if np.linalg.eigvalsh(matrix).min() < -1e-9:
            cause = "no joint distribution has all these correlations (their matrix is not positive definite)"
            raise refusal(pairs[0].place, cause, "Weaken some; a pair that is not listed counts as 0.")
        # A correlation of exactly 1 is allowed, and would otherwise leave no factor.
        return np.linalg.cholesky(matrix * (1 - 2e-9) + 2e-9 * np.eye(len(variables)))

    def _equivalent(self, pair: Pair, setting: Setting) -> Floats:
        if pair in self._solved:
            return self._solved[pair]
        series = _hermite_terms(pair.first, pair, setting) * _hermite_terms(pair.second, pair, setting)

        def correlation(normal: Floats) -> Floats:
            return normal * np.polynomial.polynomial.polyval(normal, series, tensor=False)

        low, high = -np.ones(series.shape[1]), np.ones(series.shape[1])
        least, most = correlation(low).max(), correlation(high).min()
        if not least - 1e-6 <= pair.correlation <= most + 1e-6:
            cause = f"no {pair.first.name} and {pair.second.name} have a correlation of {pair.correlation:g}"
            raise refusal(pair.place, cause, f"Their distributions allow {least:.3f} to {most:.3f}.")
        for _ in range(45):
            middle = (low + high) / 2
            above = correlation(middle) > pair.correlation
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        if isinstance(pair.first.law, Constant) and isinstance(pair.second.law, Constant):
            self._solved[pair] = low
        return low


@cache
def _quadrature() -> tuple[Floats, Floats, Floats]:
    points, weights = np.polynomial.hermite_e.hermegauss(96)
    norms = np.sqrt([float(math.factorial(k)) for k in range(1, _TERMS + 1)])
    weights = weights / weights.sum()
    return points, weights, (np.polynomial.hermite_e.hermevander(points, _TERMS)[:, 1:] / norms).T * weights


def _hermite_terms(variable: Random, pair: Pair, setting: Setting) -> Floats:
    """Terms × assets: the standardised variable as a series in its normal. Correlation is then a power series."""
    points, weights, basis = _quadrature()
    law = evaluate(variable.law, setting)
    with np.errstate(all="ignore"):
        values = law.from_normal(points[:, None])
        values = values - weights @ values
        terms = basis @ values / np.sqrt(weights @ values**2)
    if not law.continuous or not np.isfinite(terms).all():
        cause = f"a correlation needs '{variable.name}' to be continuous, with a finite spread above 0"
        raise refusal(pair.place, cause, "Remove the correlation.")
    return terms
