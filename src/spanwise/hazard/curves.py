"""Hazard curves as events: quadrature over the rate of exceedance, which all sites share."""

from collections.abc import Sequence

import numpy as np

from spanwise.arrays import Floats

_STEP, _RATE_STEP = 0.3, 1.0  # the widest panel, in ln intensity and in ln rate
_MOST_KNOTS = 80
Curve = tuple[Floats, Floats]  # rising intensities, and their falling, positive rates of exceedance


def as_events(curves: Sequence[Curve]) -> tuple[Floats, Floats]:
    """Each event's rate, and events × curves of intensities.

    A curve is log-log between its points. It has nothing below its first, and its last point's rate is
    taken at that intensity.
    """
    logs = [(np.log(rates[::-1]), np.log(intensities[::-1])) for intensities, rates in curves]
    knots = np.unique(np.concatenate([rates for rates, _ in logs]))
    if len(knots) > _MOST_KNOTS:
        knots = np.linspace(knots[0], knots[-1], int(np.ceil((knots[-1] - knots[0]) / 0.5)) + 1)
    rise = np.max([np.abs(np.diff(np.interp(knots, *own))) for own in logs], axis=0)
    panels = np.ceil(np.maximum(np.minimum(rise / _STEP, 60), np.diff(knots) / _RATE_STEP)).astype(int)
    edges = np.concatenate(
        [*(np.linspace(a, b, n + 1)[:-1] for a, b, n in zip(knots, knots[1:], panels, strict=False)), knots[-1:]]
    )
    points, weights = np.polynomial.legendre.leggauss(3)
    at = edges[:-1, None] + np.diff(edges)[:, None] * (points + 1) / 2
    masses = weights * np.exp(at)
    masses *= (np.diff(np.exp(edges)) / masses.sum(axis=1))[:, None]
    at, rates = np.append(knots[0] - 1, at), np.append(np.exp(knots[0]), masses)
    return rates, np.exp([np.interp(at, *own, right=-np.inf) for own in logs]).T
