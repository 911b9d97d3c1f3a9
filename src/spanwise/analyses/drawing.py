"""Per-asset figures for the report's map, kept short."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.quantity.evaluation import Setting
from spanwise.study.exposure import Exposure
from spanwise.study.measures import Option

MOST_DRAWN = 100_000


def short(values: Floats, digits: int = 3) -> list[Any] | None:
    """None where there are too many to draw."""
    if len(values) > MOST_DRAWN:
        return None
    return (
        np.array([float(f"{value:.{digits}g}") for value in np.ravel(values).tolist()])
        .reshape(np.shape(values))
        .tolist()
    )


def failure_curves(exposure: Exposure, plan: Sequence[Option], setting: Setting) -> Floats:
    """Assets × (median, dispersion, ceiling) under the first hazard, with random inputs at their medians."""
    found = np.full((len(exposure.assets), 3), np.nan)
    strike = next(exposure.strikes(replace(setting, normals=lambda variable, rows: np.zeros((1, 1)))))
    strike = replace(strike, events=strike.events.part(0, 1))
    for option in plan if len(found) <= MOST_DRAWN else ():
        for rows, curves in exposure.failure_curves(strike, option):
            found[rows] = curves
    return found
