"""A hazard's events: their shares, and the intensity that each brings to each site."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from spanwise.arrays import Floats, Ints


class Source(Protocol):
    """Median intensities."""

    @property
    def measures(self) -> Sequence[str]: ...

    def at(self, measure: str, events: Ints, sites: Ints) -> Floats:
        """The shape of `events`, × sites; or × 1 where all sites are alike."""


@dataclass(frozen=True)
class Tabled:
    fields: Mapping[str, Floats] = field(default_factory=dict)  # by measure: events × (sites or 1)
    site_of: Ints | None = None  # where several assets share a column

    @property
    def measures(self) -> Sequence[str]:
        return list(self.fields)

    def at(self, measure: str, events: Ints, sites: Ints) -> Floats:
        table, sites = self.fields[measure], sites if self.site_of is None else self.site_of[sites]
        return table[events] if table.shape[1] == 1 else table[events[..., None], sites]


def no_scatter(measure: str, sites: Ints) -> Floats:
    return np.zeros(1)


@dataclass(frozen=True)
class Events:
    shares: Floats  # of the hazard's events; samples × events where the events were drawn
    levels: tuple[str | None, ...]  # each event's name, where it has one
    source: Source
    numbers: Ints  # in the source; shaped like the shares
    scatter: Callable[[str, Ints], Floats] = no_scatter  # by measure and site: the deviation of ln intensity not drawn
    residuals: Callable[[str], Floats] | None = None  # by measure, samples × (sites or 1): the part that is

    def __len__(self) -> int:
        return len(self.levels)

    def median(self, measure: str, sites: Ints) -> Floats:
        return self.source.at(measure, self.numbers, sites)

    def at(self, measure: str, sites: Ints) -> Floats:
        if self.residuals is None:
            return self.median(measure, sites)
        drawn = self.residuals(measure)
        return self.median(measure, sites) * np.exp(drawn if drawn.shape[1] == 1 else drawn[:, sites])[:, None]

    def part(self, start: int, stop: int) -> "Events":
        some = slice(start, stop)
        return replace(self, shares=self.shares[some], levels=self.levels[some], numbers=self.numbers[some])

    def given(self, event: int) -> "Events":
        """That event alone, taken as certain."""
        return replace(self.part(event, event + 1), shares=np.ones(1))

    def drawn(self, chances: Floats, rng: np.random.Generator, samples: int) -> "Events":
        """One event for each sample, picked with these chances and weighted to suit."""
        picked = rng.choice(len(chances), (samples, 1), p=chances)
        return replace(self, shares=self.shares[picked] / chances[picked], levels=(None,), numbers=self.numbers[picked])


def measure_name(written: str) -> str:
    """One spelling for an intensity measure: 'Sa(1)' and 'SA(1.00)' are 'SA(1.0)'."""
    text = written.strip()
    if period := re.fullmatch(r"P?SA\s*\(\s*(\d+\.?\d*|\.\d+)\s*s?\s*\)", text, re.IGNORECASE):
        return f"SA({float(period[1])})"
    return text.upper() if text.upper() in ("PGA", "PGV", "MMI") else text.casefold()
