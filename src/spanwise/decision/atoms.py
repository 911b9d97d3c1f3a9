"""A random quantity as weighted values, dense enough to carry its far tails."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from spanwise.arrays import Floats
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.nataf import Correlations
from spanwise.quantity.quantity import ANY, Quantity

_REACH = 9.5  # standard deviations
_WIDE = 2.2


@dataclass(frozen=True)
class Atoms:
    values: Floats
    weights: Floats

    def fractile(self, share: float) -> float:
        order = np.argsort(self.values)
        return float(self.values[order[np.searchsorted(np.cumsum(self.weights[order])[:-1], share)]])


@cache
def _normals(dimension: int, fineness: int) -> tuple[Floats, Floats]:
    """Variables × points, and their weights: a grid for up to two variables, else weighted draws."""
    if dimension <= 2:
        line = np.linspace(-_REACH, _REACH, fineness if dimension == 1 else 4 * int(fineness**0.5))
        points = np.array(np.meshgrid(*[line] * dimension)).reshape(dimension, -1) if dimension else np.zeros((0, 1))
        weights = np.exp(-(points**2).sum(axis=0) / 2)
    else:
        points = np.random.default_rng(fineness).standard_normal((dimension, 16 * fineness))
        points[:, 1::2] *= (wide := 1 + (_WIDE - 1) * (3 / dimension) ** 0.5)
        weights = 1 / (1 + np.exp((points**2).sum(axis=0) * (1 - wide**-2) / 2) / wide**dimension)
    return points, weights / weights.sum()


def atoms(quantity: Quantity, setting: Setting, correlations: Correlations, fineness: int) -> Atoms:
    variables = tree.randoms(quantity.node)
    points, weights = _normals(len(variables), fineness)
    if (mixing := correlations.mixing(variables, setting)) is not None:
        points = mixing[0] @ points
    drawn = replace(setting, normals=lambda variable, _: points[variables.index(variable), :, None])
    return Atoms(replace(quantity, allowed=ANY).values(drawn)[:, 0], weights)
