"""Acceptable risk for a convoy on a bridge (MacDonald and others, 2016)."""

import math

# The upper end of each Acceptable Risk Level: the yearly chance of death in the operation as a whole (Table 3).
LEVELS = {"negligible": 0.0004, "low": 0.01, "moderate": 0.1, "high": 0.7, "extreme": 0.9999}
BEYOND = "beyond"
BRIDGE_SHARE = 1 / 400
CIVILIAN_LIMIT = 1e-6


def _repeated(chance: float, times: float) -> float:
    return -math.expm1(times * math.log1p(-chance)) if chance < 1 else 1.0


def yearly_risk(deaths: float, people: float, years: float) -> float:
    """Eq. 1."""
    return _repeated(deaths / people, 1 / years)


def annual_limit(operation_risk: float) -> float:
    """Eq. 2, with its floor: the acceptable yearly chance of death by a bridge's failure."""
    return max(operation_risk * BRIDGE_SHARE, CIVILIAN_LIMIT)


def daily_risk(operation_risk: float) -> float:
    """Eq. 4."""
    return _repeated(operation_risk, 1 / 365)


def needed(vehicles: int, share: float) -> int:
    return max(1, math.ceil(round(share * vehicles, 9)))


def vehicle_limit(operation_risk: float, must_cross: int) -> float:
    """Eq. 3b: the acceptable chance that one vehicle breaks the bridge."""
    return _repeated(annual_limit(operation_risk), 1 / must_cross)


def convoy_risk(pf: float, must_cross: int) -> float:
    """Eq. 3a, as the chance that the bridge fails before enough have crossed."""
    return _repeated(pf, must_cross)
