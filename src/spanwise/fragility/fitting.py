"""Lognormal curves through computed chances, and through counts of observed damage."""

from typing import NamedTuple

import numpy as np
import scipy

from spanwise.arrays import Floats
from spanwise.reliability.answer import NoAnswerError
from spanwise.sampling.means import Z95

_LEAST_ERROR = 0.03  # in standard deviations; no point is trusted more, since the true curve is not quite lognormal


class Fit(NamedTuple):
    median: float
    dispersion: float
    median_interval: tuple[float, float] | None = None
    dispersion_interval: tuple[float, float] | None = None


def through_points(intensities: Floats, chances: Floats, intervals: Floats) -> Fit | None:
    """By weighted least squares on probit paper. None without two rising points between 0 and 1."""
    usable = (intervals[:, 0] > 0) & (chances < 1)
    if usable.sum() < 2:
        return None
    probits = scipy.special.ndtri(chances[usable])
    errors = (probits - scipy.special.ndtri(intervals[usable, 0])) / Z95
    slope, intercept = np.polyfit(np.log(intensities[usable]), probits, 1, w=1 / np.hypot(errors, _LEAST_ERROR))
    return Fit(float(np.exp(-intercept / slope)), float(1 / slope)) if slope > 0.05 else None


def most_likely(intensities: Floats, counts: Floats, damaged: Floats) -> Fit:
    """By Fisher's scoring, with 95% intervals from the information matrix."""
    hit, spared = intensities[damaged > 0], intensities[damaged < counts]
    if not len(hit) or not len(spared) or hit.min() >= spared.max():
        raise NoAnswerError(
            "the counts fix no curve: damaged and undamaged cases do not overlap in intensity", "Add cases."
        )
    middle = np.average(np.log(intensities), weights=counts)
    terms, line = np.column_stack([np.ones(len(counts)), np.log(intensities) - middle]), np.zeros(2)
    for _ in range(200):
        z = terms @ line
        up, down = (np.exp(-(z**2) / 2 - scipy.special.log_ndtr(side * z)) / np.sqrt(2 * np.pi) for side in (1, -1))
        covariance = np.linalg.pinv(terms.T * (counts * up * down) @ terms)
        line += (step := covariance @ terms.T @ (damaged * up - (counts - damaged) * down))
        if np.abs(step).max() < 1e-10:
            break
    if not np.abs(step).max() < 1e-6 or line[1] <= 1e-3:
        raise NoAnswerError("in these counts, damage does not rise with intensity", "Check the columns.")
    logs = np.array([middle - line[0] / line[1], -np.log(line[1])])
    slopes = np.array([[-1, line[0] / line[1]], [0, -1]]) / line[1]
    margins = Z95 * np.sqrt(np.diag(slopes @ covariance @ slopes.T))
    with np.errstate(over="ignore"):
        (median, dispersion), low, high = (np.exp(logs + side * margins).tolist() for side in (0, -1, 1))
    return Fit(median, dispersion, (low[0], high[0]), (low[1], high[1]))
