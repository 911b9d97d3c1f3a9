"""Collapse by vessel collision: AASHTO LRFD 3.14, Method II, in its own units (feet, seconds, kips, knots, tonnes).

The equations follow a public calculator that cites the 9th edition, not the standard's own text.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from spanwise.arrays import Flags, Floats

LIMITS = {"critical": 1e-4, "typical": 1e-3}
DENSITY_FACTORS = {"low": 1.0, "average": 1.3, "high": 1.6}
_TURN_DIVISORS = {"straight": np.inf, "transition": 90.0, "bend": 45.0}


@dataclass(frozen=True)
class Waterway:
    edge: float  # from the transit path to the channel's edge
    least_speed: float
    region: str
    angle: float
    current: float
    cross_current: float
    density: str


@dataclass(frozen=True)
class Vessels:
    barge: Flags
    count: Floats
    tonnes: Floats  # deadweight for a ship, displacement for a barge tow
    length: Floats
    beam: Floats
    speed: Floats
    clearance: Floats  # under the keel, as a share of the draft


class Collisions(NamedTuple):
    """Each is piers × vessel classes."""

    aberrancy: Floats
    geometric: Floats
    speed: Floats
    force: Floats
    collapse: Floats
    impact_rate: Floats
    collapse_rate: Floats


def barge_force(tonnes: Floats, speed: Floats, clearance: Floats) -> Floats:
    """For a barge 35 feet wide."""
    energy = np.interp(clearance, [0.1, 0.5], [1.25, 1.05]) * tonnes * speed**2 / 29.2
    crush = 10.2 * (np.sqrt(1 + energy / 5672) - 1)
    return np.where(crush < 0.34, 4112 * crush, 1349 + 110 * crush)


def collisions(
    water: Waterway, vessels: Vessels, offset: Floats, width: Floats, resistance: Floats, protection: Floats
) -> Collisions:
    offset, width, resistance, protection = (
        column[:, None] for column in (np.abs(offset), width, resistance, protection)
    )
    site = (1 + water.angle / _TURN_DIVISORS[water.region]) * (1 + water.current / 10) * (1 + water.cross_current)
    aberrancy = np.where(vessels.barge, 1.2e-4, 0.6e-4) * site * DENSITY_FACTORS[water.density]
    reach, farthest = (width + vessels.beam) / 2, 3 * vessels.length
    geometric = scipy.special.ndtr((reach - offset) / vessels.length) - scipy.special.ndtr(
        -(reach + offset) / vessels.length
    )
    geometric = np.where(offset > farthest, 0.0, geometric)
    slowed = np.clip((offset - water.edge) / np.maximum(farthest - water.edge, 1e-9), 0, 1)
    speed = vessels.speed + slowed * (water.least_speed - vessels.speed)
    ship_force = 8.15 * speed * np.sqrt(vessels.tonnes)
    force = np.where(vessels.barge, barge_force(vessels.tonnes, speed, vessels.clearance), ship_force)
    ratio = resistance / np.maximum(force, 1e-300)
    collapse = np.where(ratio < 0.1, 0.1 + 9 * (0.1 - np.minimum(ratio, 1)), 0.111 * (1 - np.minimum(ratio, 1)))
    impacts = vessels.count * aberrancy * geometric * (1 - protection)
    return Collisions(aberrancy + 0 * geometric, geometric, speed, force, collapse, impacts, impacts * collapse)
