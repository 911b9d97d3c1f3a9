"""Three rules for loads that come and go (Lee, Tong and Dong). Effects add, and are independent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from spanwise.arrays import Floats
from spanwise.decision.lattice import Lattice


@dataclass(frozen=True)
class Load:
    rate: float  # a year
    duration: float  # in years
    effect: Floats  # masses on the lattice

    @property
    def presence(self) -> float:
        return self.rate * self.duration


def coincidence_rate(loads: Sequence[Load]) -> float:
    """How often all these meet: one arrives while each of the others is present."""
    return sum(load.rate * math.prod(other.presence for other in loads if other is not load) for load in loads)


def wen(lattice: Lattice, loads: Sequence[Load]) -> Floats:
    """The yearly rate of each total effect, summed over every load and every coincidence of loads.

    The sum over all subsets factorises, so it takes two convolutions a load.
    """
    present, arriving = lattice.nothing(), 0 * lattice.nothing()
    for load in loads:
        joined = lattice.added(load.presence * arriving + load.rate * present, load.effect)
        present, arriving = present + load.presence * lattice.added(present, load.effect), arriving + joined
    return arriving


def _at_an_instant(lattice: Lattice, load: Load) -> Floats:
    presence = min(load.presence, 1.0)
    return presence * load.effect + (1 - presence) * lattice.nothing()


def ferry_borges(lattice: Lattice, loads: Sequence[Load], years: float) -> Floats:
    """The largest total effect in the years, where each load is constant through intervals of its duration."""
    largest, span = lattice.nothing(), math.inf
    for load in sorted(loads, key=lambda load: load.duration):
        duration = min(load.duration, years)
        largest = lattice.added(lattice.largest(largest, max(duration / span, 1.0)), _at_an_instant(lattice, load))
        span = duration
    return lattice.largest(largest, years / span)


def turkstra(lattice: Lattice, loads: Sequence[Load], years: float) -> list[Floats]:
    """For each load in turn, its largest in the years with the others at an arbitrary instant."""
    instants = [_at_an_instant(lattice, load) for load in loads]
    return [
        reduce(
            lattice.added, instants[:k] + instants[k + 1 :], lattice.largest(instants[k], max(years / load.duration, 1))
        )
        for k, load in enumerate(loads)
    ]
