"""Lognormal fragility curves. The last axis runs over damage states, mildest first."""

import numpy as np
import scipy

from spanwise.arrays import Floats


def exceedance(intensity: Floats, median: Floats, dispersion: Floats) -> Floats:
    """The chance of reaching at least each state. With no dispersion, it is reached at its median."""
    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.log(intensity[..., None] / median) / dispersion
    z[np.isnan(z)] = np.inf
    return uncrossed(scipy.special.ndtr(z, out=z))


def uncrossed(chances: Floats) -> Floats:
    """Where curves cross, the milder state's exceedance is raised to the severer one's."""
    raised = np.array(chances)
    for state in range(chances.shape[-1] - 2, -1, -1):  # far quicker than accumulating along a short axis
        np.maximum(raised[..., state], raised[..., state + 1], out=raised[..., state])
    return raised
