"""Curves with limits on the intensity, as OpenQuake has them: lognormal, or linear between tabulated points."""

from dataclasses import dataclass

import numpy as np
import scipy

from spanwise.arrays import Floats, Value
from spanwise.fragility.lognormal import uncrossed

_NORMALS = np.linspace(-6, 6, 121)


@dataclass(frozen=True)
class Bounded:
    harmless: float  # no damage up to this
    limits: tuple[float, float] = (0.0, np.inf)  # the intensity is first held within these
    lognormal: tuple[Floats, Floats] | None = None  # medians and dispersions, by state
    table: tuple[Floats, Floats] | None = None  # intensities, and states × intensities of chances

    def exceedance(self, intensity: Floats, scatter: Value = 0.0) -> Floats:
        """The last axis runs over states, or is 1. `scatter` is the standard deviation of ln intensity."""
        if np.any(scatter):
            weights = np.exp(-(_NORMALS**2) / 2)
            each = (
                weight * self.exceedance(intensity * np.exp(scatter * z))
                for z, weight in zip(_NORMALS, weights, strict=True)
            )
            return sum(each, np.zeros(1)) / weights.sum()
        held = np.clip(intensity, *self.limits)
        if self.lognormal:
            chances = scipy.special.ndtr(np.log(np.maximum(held, 1e-300) / self.lognormal[0]) / self.lognormal[1])
        else:
            assert self.table
            levels, rows = self.table
            if 0 < self.harmless < levels[0]:
                levels, rows = np.append(self.harmless, levels), np.pad(rows, ((0, 0), (1, 0)))
            each_state = [
                np.interp(held[..., min(k, held.shape[-1] - 1)], levels, row, left=0) for k, row in enumerate(rows)
            ]
            chances = np.stack(each_state, axis=-1)
        return uncrossed(chances * (held > self.harmless))
