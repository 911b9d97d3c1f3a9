"""Hysteretic springs and the time stepping, for LANES samples at once.

A spring's or a mass's figures are rows of LANES values in one flat array, at constant offsets, and the loops have no
branches. That lets the compiler use vector instructions, which is most of the speed.
"""

import numpy as np

from spanwise.arrays import Floats, Ints, Value
from spanwise.jit import inlined, kernel

LANES = 32
ELASTIC, BILINEAR, TAKEDA, MENEGOTTO_PINTO = range(4)
# A spring: what is given, what is found, and six rows that each model uses in its own way.
(
    STIFFNESS,
    STRENGTH,
    HARDENING,
    SHAPE,
    NEXT,
    AT,
    FORCE,
    WORK,
    PEAK,
    PEAK_FORCE,
    _A,
    _B,
    _C,
    _D,
    _E,
    _F,
    _G,
    _NEW,
    SPRING,
) = range(0, 19 * LANES, LANES)
# A mass: v ← KEPT × v + GAIN × (SHAKEN × ground + LOAD).
KEPT, GAIN, SHAKEN, LOAD, SPEED, PLACE, MASS = range(0, 7 * LANES, LANES)


@inlined
def _power(x: float, y: float) -> float:
    """x to the y, for x ≥ 0, to about nine digits. Unlike the library's, it can be vectorised."""
    bits = np.float64(x + 1e-300).view(np.int64)
    whole = (bits - 0x3FE6A09E667F3BCD) >> 52
    mantissa = np.int64(bits - (whole << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    t = s * s
    exponent: Value = y * (
        np.int32(whole) + 2.8853900817779268 * s * (1 + t * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9 + t / 11)))))
    )
    exponent = _least(_most(exponent, -1000.0), 1000.0)
    rounded = np.floor(exponent + 0.5)
    r = (exponent - rounded) * 0.6931471805599453
    series = 1 + r * (
        1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320)))))))
    )
    return float(series * np.int64((np.int64(np.int32(rounded)) + 1023) << 52).view(np.float64))


@inlined
def _least(a: float, b: float) -> float:
    return a if a < b else b


@inlined
def _most(a: float, b: float) -> float:
    return a if a > b else b


@kernel
def _bilinear(s: Floats) -> None:
    for i in range(LANES):
        k, b, u = s[STIFFNESS + i], s[HARDENING + i], s[NEXT + i]
        middle, room = b * k * u, (1 - b) * s[STRENGTH + i]
        s[_NEW + i] = _least(_most(s[FORCE + i] + k * (u - s[AT + i]), middle - room), middle + room)


@kernel
def _takeda(s: Floats) -> None:
    """_A, _B: the peaks either way. _C, _D: the unloading stiffness from each. _E, _F: where reloading began."""
    for i in range(LANES):
        k, strength, b = s[STIFFNESS + i], s[STRENGTH + i], s[HARDENING + i]
        up = s[NEXT + i] >= s[AT + i]
        sign = 1.0 if up else -1.0
        u, at, force = sign * s[NEXT + i], sign * s[AT + i], sign * s[FORCE + i]
        a, bb, c, d, e, f = s[_A + i], s[_B + i], s[_C + i], s[_D + i], s[_E + i], s[_F + i]
        peak, own, other, start = a if up else bb, c if up else d, d if up else c, e if up else f
        unloaded = force + other * (u - at)
        start = at - force / other if (force <= 0) & (unloaded > 0) else start
        reached = _most(peak, u)
        top = (1 - b) * strength + b * k * reached
        aimed = top * (u - start) / _most(reached - start, 1e-300)
        loaded = _least(aimed, force + own * (u - at) if force > 0 else own * (u - start))
        s[_NEW + i] = sign * (unloaded if (force < 0) & (unloaded <= 0) else loaded)
        own = _most(k * _power(strength / (k * reached), s[SHAPE + i]), top / reached)
        s[_A + i], s[_C + i], s[_E + i] = reached if up else a, own if up else c, start if up else e
        s[_B + i], s[_D + i], s[_F + i] = bb if up else reached, d if up else own, f if up else start


@kernel
def _menegotto_pinto(s: Floats) -> None:
    """_A, _B: the peaks either way. _E, _F: the last reversal. _G: the direction since."""
    for i in range(LANES):
        k, strength, b, u, at = s[STIFFNESS + i], s[STRENGTH + i], s[HARDENING + i], s[NEXT + i], s[AT + i]
        before, old_at, old_force, force = s[_G + i], s[_E + i], s[_F + i], s[FORCE + i]
        sign = 1.0 if u > at else -1.0 if u < at else before
        turn_at, turn_force = at if sign != before else old_at, force if sign != before else old_force
        high, low = s[_A + i], s[_B + i]
        high, low = _most(high, turn_at), _most(low, -turn_at)
        corner = (sign * (1 - b) * strength - turn_force + k * turn_at) / (k * (1 - b))
        excursion = abs((high if sign > 0 else -low) - corner) * k / strength
        sharpness = s[SHAPE + i] * (1 - 0.925 * excursion / (0.15 + excursion))
        ratio = _least(abs(u - turn_at) / _most(abs(corner - turn_at), 1e-300), 1e9)
        s[_NEW + i] = turn_force + k * (u - turn_at) * (
            b + (1 - b) * _power(1 + _power(ratio, sharpness), -1 / sharpness)
        )
        s[_A + i], s[_B + i], s[_E + i], s[_F + i], s[_G + i] = high, low, turn_at, turn_force, sign


@kernel
def _advance(model: int, s: Floats) -> None:
    """Takes the spring to NEXT."""
    if model == TAKEDA:
        _takeda(s)
    elif model == MENEGOTTO_PINTO:
        _menegotto_pinto(s)
    elif model == BILINEAR:
        _bilinear(s)
    else:
        for i in range(LANES):
            s[_NEW + i] = s[STIFFNESS + i] * s[NEXT + i]
    for i in range(LANES):
        u, force = s[NEXT + i], s[_NEW + i]
        s[WORK + i] += 0.5 * (force + s[FORCE + i]) * (u - s[AT + i])
        s[AT + i], s[FORCE + i] = u, force
        s[PEAK + i], s[PEAK_FORCE + i] = _most(s[PEAK + i], abs(u)), _most(s[PEAK_FORCE + i], abs(force))


@kernel
def shake(
    ground: Floats, parts: int, step: float, links: Ints, springs: Floats, masses: Floats, deck: Floats, history: Floats
) -> None:
    """Central differences, with each of the record's steps in `parts`.

    `links` has each spring's model and two masses; the last mass is the ground. `deck` is a linear stiffness
    between the first masses. Unless `history` is empty, it gets the first spring's path in the first lane.
    """
    for s in springs:
        for i in range(LANES):
            s[_A + i] = s[_B + i] = s[STRENGTH + i] / s[STIFFNESS + i]
            s[_C + i] = s[_D + i] = s[STIFFNESS + i]
    for n in range((len(ground) - 1) * parts):
        sample = n // parts
        acceleration = (ground[sample] + (ground[sample + 1] - ground[sample]) * (n - sample * parts) / parts) * (
            1.0 if n else 0.5
        )
        for j in range(len(masses) - 1):
            m = masses[j]
            for i in range(LANES):
                m[SPEED + i] = m[KEPT + i] * m[SPEED + i] + m[GAIN + i] * (m[SHAKEN + i] * acceleration + m[LOAD + i])
                m[PLACE + i] += step * m[SPEED + i]
                m[LOAD + i] = 0.0
        for j in range(len(deck)):
            for other in range(len(deck)):
                stiffness, m, source = deck[j, other], masses[j], masses[other]
                for i in range(LANES):
                    m[LOAD + i] -= stiffness * source[PLACE + i]
        for j in range(len(links)):
            s, top, foot = springs[j], masses[links[j, 1]], masses[links[j, 2]]
            for i in range(LANES):
                s[NEXT + i] = top[PLACE + i] - foot[PLACE + i]
            _advance(links[j, 0], s)
            for i in range(LANES):
                top[LOAD + i] -= s[FORCE + i]
            for i in range(LANES):
                foot[LOAD + i] += s[FORCE + i]
        if len(history):
            history[n + 1, 0], history[n + 1, 1] = springs[0, AT], springs[0, FORCE]
    for j in range(len(links)):  # what would come back on unloading is not lost
        s = springs[j]
        for i in range(LANES):
            s[WORK + i] -= 0.5 * s[FORCE + i] ** 2 / (s[_C + i] if s[FORCE + i] > 0 else s[_D + i])
