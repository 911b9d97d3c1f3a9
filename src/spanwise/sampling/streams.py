"""Normal draws: addressed by sample and column, so that any block can be drawn alone; or simply fast."""

import numpy as np
import scipy

from spanwise.arrays import Floats, Ints, Words


def addressed_normals(key: int, samples: int, columns: Ints) -> Floats:
    """Standard normals, samples × columns. A column's draws do not depend on which others are asked for."""
    starts = _mix(np.uint64(key) + _GOLDEN * (columns.astype(np.uint64) + np.uint64(1)))
    bits = _mix(starts + _GOLDEN * np.arange(1, samples + 1, dtype=np.uint64)[:, None])
    return scipy.special.ndtri(((bits >> np.uint64(12)) + 0.5) * 2.0**-52)


_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def _mix(state: Words) -> Words:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


def quick_normals(rng: np.random.Generator, size: int) -> Floats:
    """Standard normals by Box and Muller, to about seven digits, in under half the time of NumPy's own.

    The radius comes from 53 random bits, so the tails reach past 8 standard deviations.
    """
    pairs, single = (size + 1) // 2, np.float32
    radius = np.sqrt(single(-2) * np.log((rng.random(pairs) + 2.0**-54).astype(single)))
    bits = rng.bit_generator.random_raw((pairs + 1) // 2).view(np.int32)[:pairs]
    angle = bits.astype(single) * single(np.pi / 2**31)
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)], dtype=float)[:size]
