"""A hazard's events: their shares, and the intensity that each brings to each site."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from spanwise.arrays import Floats, Ints


@dataclass(frozen=True)
class Events:
    shares: Floats  # sum to 1
    levels: tuple[str | None, ...]  # each event's name, where it has one
    intensities: Mapping[str, Floats]  # by measure: events × sites, or events × 1 where all sites are alike

    def at(self, measure: str, sites: Ints) -> Floats:
        field = self.intensities[measure]
        return field if field.shape[1] == 1 else field[:, sites]

    def given(self, event: int) -> "Events":
        """That event alone, taken as certain."""
        one = slice(event, event + 1)
        fields = {measure: field[one] for measure, field in self.intensities.items()}
        return replace(self, shares=self.shares[one] * 0 + 1, levels=self.levels[one], intensities=fields)


def measure_name(written: str) -> str:
    """One spelling for an intensity measure: 'Sa(1)' and 'SA(1.00)' are 'SA(1.0)'."""
    text = written.strip()
    if period := re.fullmatch(r"P?SA\s*\(\s*(\d+\.?\d*|\.\d+)\s*s?\s*\)", text, re.IGNORECASE):
        return f"SA({float(period[1])})"
    return text.upper() if text.upper() in ("PGA", "PGV", "MMI") else text.casefold()
