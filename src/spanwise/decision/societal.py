"""Societal risk: how often N or more people die at once, against published limits."""

import numpy as np

from spanwise.arrays import Flags, Floats


def frequency_of(deaths: Floats, rates: Floats, at_least: float) -> Floats:
    """From assets × outcomes."""
    return np.where(deaths >= at_least * (1 - 1e-12), rates, 0.0).sum(axis=1)


def within_limits(deaths: Floats, rates: Floats) -> dict[str, Flags]:
    """Larsen's limits as Stewart quotes them, the Dutch guide line F ≤ 1e-3 / N² from 10, and the HSE's point."""
    order = np.argsort(-deaths, axis=1)
    falling = np.take_along_axis(deaths, order, 1)
    exceeding = np.cumsum(np.take_along_axis(rates, order, 1), axis=1)
    many = frequency_of(deaths, rates, 20)
    return {
        "larsen": (frequency_of(deaths, rates, 1e-9) - many <= 3e-3) & (many <= 5e-6),
        "dutch": ~((falling >= 10 - 1e-9) & (exceeding * falling**2 > 1e-3 * (1 + 1e-9))).any(axis=1),
        "hse": frequency_of(deaths, rates, 50) <= 2e-4,
    }


def curve(deaths: Floats, rates: Floats, most: int = 60) -> dict[str, list[float]]:
    """For one asset: at each N where it steps, or at `most` of them, the rate of N or more."""
    steps = np.unique(deaths[(deaths > 0) & (rates > 0)])
    steps = steps if len(steps) <= most else np.geomspace(max(steps[0], steps[-1] / 1e3), steps[-1], most)
    return {"deaths": steps.tolist(), "rate": [float(frequency_of(deaths[None], rates[None], n)[0]) for n in steps]}
