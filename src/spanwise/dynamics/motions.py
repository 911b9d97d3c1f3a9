"""Response spectra, Eurocode 8's, and accelerograms made to match one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spanwise.arrays import Floats
from spanwise.coefficients import published
from spanwise.dynamics.system import GRAVITY, Record, oscillators

Spectrum = Callable[[Floats], Floats]  # pseudo-acceleration in g at 5% damping, by period
PERIODS = np.geomspace(0.05, 4.0, 96)
_STEP, _ROUNDS = 0.01, 30


def spectrum_of(record: Record, periods: Floats = PERIODS, damping: float = 0.05) -> Floats:
    # Most periods then share a number of parts, and so a call of the kernel.
    system = oscillators("elastic", periods, damping)
    followed = np.where(periods < 0.4, min(periods.min(), 0.4), 0.4)
    return replace(system, period=followed).respond(record).peak_force[0] / GRAVITY


def eurocode(ground: str, kind: int) -> Spectrum:
    """EN 1998-1's elastic spectrum, for a peak acceleration of 1 g at the surface."""
    row = next(
        row
        for row in published("spanwise.dynamics", "eurocode8.csv")
        if (row["ground"], int(row["type"])) == (ground, kind)
    )
    b, c, d = (float(row[name]) for name in ("t_b", "t_c", "t_d"))
    return lambda t: np.minimum(1 + 1.5 * t / b, 2.5 * c / np.maximum(t, c) * d / np.maximum(t, d))


def tabled(periods: Floats, values: Floats) -> Spectrum:
    """Linear between its points, and falling as 1/T² past the last."""
    return lambda t: np.interp(t, periods, values) * (periods[-1] / np.maximum(t, periods[-1])) ** 2


def matched(target: Spectrum, duration: float, stationary: float, rng: np.random.Generator) -> Record:
    """Random phases under an envelope, with their amplitudes scaled in turn towards the target."""
    times = np.arange(round(duration / _STEP) + 1) * _STEP
    rise = max((duration - stationary) * 0.3, _STEP)
    envelope = np.minimum(
        np.minimum(times / rise, 1) ** 2, (times[-1] - times) / max(duration - stationary - rise, _STEP)
    )
    size = 2 ** int(np.ceil(np.log2(len(times))) + 1)
    periods = 1 / np.maximum(np.fft.rfftfreq(size, _STEP), 1e-9)
    wanted, phases = target(PERIODS), np.exp(2j * np.pi * rng.random(len(periods)))
    amplitudes = phases * target(periods) * periods**0.5 * (periods > 0.035) / (1 + (periods / 6) ** 4)
    signal, tried = envelope * np.fft.irfft(amplitudes)[: len(times)], []
    for _ in range(_ROUNDS):
        record = Record(_STEP, _at_rest(signal, times, envelope))
        ratio = wanted / spectrum_of(record)
        tried.append((float(np.mean(np.log(ratio) ** 4)), record))
        amplitudes *= np.interp(np.log(periods), np.log(PERIODS), ratio)
        signal = envelope * np.fft.irfft(amplitudes)[: len(times)]
    return min(tried, key=lambda pair: pair[0])[1]


def _at_rest(signal: Floats, times: Floats, envelope: Floats) -> Floats:
    """Less a slow drift, so that the ground ends with no speed and where it began."""
    drifts, ends = np.array([envelope, envelope * times]), np.array([np.ones(len(times)), times[-1] - times])
    return signal - np.linalg.solve(ends @ drifts.T, ends @ signal) @ drifts
