"""Searches for design points, many at once: sequential quadratic programming with a line search.

The first step is that of Hasofer, Lind, Rackwitz and Fiessler; later ones learn the surface's curvature (BFGS).
"""

from typing import NamedTuple

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.reliability.space import Gradient

_MOST_STEPS = 120


class Found(NamedTuple):
    points: Floats
    direction: Floats  # the unit normal, towards failure
    converged: Flags

    @property
    def beta(self) -> Floats:
        return _dot(self.points, self.direction)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.vecdot(a, b)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.vecdot(matrices, vectors[:, None, :])


def search(gradient: Gradient, starts: Floats, tolerance: float, which: Ints | None = None) -> Found:
    """From each start, a point of the surface whose normal passes through the origin."""
    count, dimension = starts.shape
    found = Found(starts.copy(), np.zeros(starts.shape), np.zeros(count, bool))
    live, which = np.arange(count), np.zeros(count, int) if which is None else which
    u, length = starts, np.ones(count)
    inverse = np.broadcast_to(np.eye(dimension), (count, dimension, dimension))
    g, slope = gradient(u, which)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            steepness, radius2 = np.sqrt(_dot(slope, slope)), _dot(u, u)
            aside2 = radius2 - (_dot(u, slope) / steepness) ** 2
            away = np.abs(g) / steepness
            done = (away <= tolerance**1.5) & (aside2 <= tolerance**2 * (1 + radius2))
            going = ~done & (length > 1e-7) & (radius2 + 0 * away < 1e4)  # false, too, where `away` is not finite
            if not going.all():
                ended, towards = live[done], -slope[done] / steepness[done, None]
                found.points[ended] = u[done] + towards * (g / steepness)[done, None]
                found.direction[ended], found.converged[ended] = towards, True
                if not going.any():
                    break
                state = (live, which, u, g, slope, inverse, length, steepness, radius2)
                live, which, u, g, slope, inverse, length, steepness, radius2 = (array[going] for array in state)

            bent_u, bent_slope = _times(inverse, u), _times(inverse, slope)
            multiplier = (g - _dot(slope, bent_u)) / _dot(slope, bent_slope)
            step = -bent_u - multiplier[:, None] * bent_slope
            size2 = _dot(step, step)
            step *= (length * np.minimum(1, np.sqrt((16 + 2 * radius2) / size2)))[:, None]
            trial = u + step
            trial_g, trial_slope = gradient(trial, which)

            penalty = 1.5 * np.abs(multiplier) + 1e-3 / steepness
            gain = (radius2 - _dot(trial, trial)) / 2 + penalty * (np.abs(g) - np.abs(trial_g))
            # Near the answer a full step may raise the merit a little (the Maratos effect), and is still right.
            taken = gain > -2 * size2 * (size2 < 0.01)
            inverse = _updated(inverse, step, step + multiplier[:, None] * (trial_slope - slope), taken)
            if taken.all():
                u, g, slope, length = trial, trial_g, trial_slope, np.minimum(1.0, 4 * length)
            else:
                u, slope = np.where(taken[:, None], trial, u), np.where(taken[:, None], trial_slope, slope)
                g, length = np.where(taken, trial_g, g), np.where(taken, np.minimum(1.0, 4 * length), length / 3)
    return found


def _updated(inverse: Floats, step: Floats, change: Floats, taken: Flags) -> Floats:
    """BFGS on the inverse Hessian of the Lagrangian, wherever the step showed it to curve upwards."""
    curvature = _dot(step, change)
    usable = taken & (curvature > 0.02 * np.maximum(_dot(step, step), 0.05 * _dot(change, change)))
    scaled = step / curvature[:, None]
    if not usable.all():
        scaled, change = np.where(usable[:, None], scaled, 0.0), np.where(usable[:, None], change, 0.0)
    bent = _times(inverse, change)
    half = scaled[:, :, None] * (0.5 * (step + _dot(change, bent)[:, None] * scaled) - bent)[:, None, :]
    return inverse + half + half.transpose(0, 2, 1)


def distinct(points: Floats, apart: float = 0.1) -> Ints:
    """The points that are not near an earlier one."""
    kept, left = [], np.arange(len(points))
    while len(left):
        kept.append(left[0])
        left = left[np.linalg.norm(points[left] - points[left[0]], axis=1) > apart]
    return np.array(kept, int)
