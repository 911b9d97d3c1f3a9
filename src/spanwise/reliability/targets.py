"""Target reliabilities by name, and their conversion between reference periods."""

import math

from spanwise.coefficients import published
from spanwise.reliability.answer import chance_of

LQI = "lqi"


def names() -> list[str]:
    return [*dict.fromkeys(row["name"] for row in _rows()), LQI]


def _rows() -> list[dict[str, str]]:
    return published("spanwise.reliability", "targets.csv")


def is_for_life(name: str) -> bool:
    return any(row["name"] == name and not row["years"] for row in _rows())


def converted(pf: float, years: float, to_years: float) -> float:
    """Φ(βₙ) = Φ(β₁)ⁿ, which takes the years to be independent."""
    return pf if years == to_years else -math.expm1(math.log1p(-pf) * to_years / years)


def target_pf(name: str, period: float, life: float = math.nan) -> float:
    """For a reference period in years. Where the source gives that period itself, its figure is used."""
    rows = [row for row in _rows() if row["name"] == name]
    row = next((row for row in rows if float(row["years"] or life) == period), rows[0])
    pf = float(row["pf"]) if row["pf"] else chance_of(float(row["beta"]))
    return converted(pf, float(row["years"] or life), period)


def lqi_pf(safety_cost: float, discount_rate: float, obsolescence: float, willingness: float, deaths: float) -> float:
    """The Life Quality Index's minimum for one year, as ISO 2394:2015 classes it by K₁."""
    k1 = safety_cost * (discount_rate + obsolescence) / (willingness * deaths)
    if not 1e-5 <= k1 <= 1e-2:
        raise ValueError(f"K1 is {k1:.2g}, and the table runs from 1e-5 to 1e-2")
    return chance_of(3.1 if k1 > 1e-3 else 3.7 if k1 > 1e-4 else 4.2)
