"""Disconnection of a network's trips: exact by a decision diagram, or scenario by scenario."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanwise.arrays import Flags, Floats, Ints, Words
from spanwise.network.diagram import Diagram, from_table
from spanwise.network.frontier import TooLargeError, disconnection_diagram
from spanwise.network.graph import Network
from spanwise.network.reach_kernels import Wiring, cut_demand
from spanwise.network.reduction import Reduced, reduce_network

DEFAULT_MEMORY = 2 * 2**30
MOST_ENUMERATED = 20  # assets: about a million combinations


@dataclass(frozen=True)
class Connectivity:
    """Arrays of chances run over assets first, and then over any number of cases."""

    reduced: Reduced
    any_trip: bool
    memory: float

    @classmethod
    def of(cls, network: Network, any_trip: bool = False, memory: float = DEFAULT_MEMORY) -> "Connectivity":
        return cls(reduce_network(network), any_trip, memory)

    @cached_property
    def diagram(self) -> Diagram | None:
        """Its variables are the reduced network's assets. None where it would outgrow the memory."""
        network = self.reduced.network
        try:
            return disconnection_diagram(network, self.any_trip, self.memory)
        except TooLargeError:
            if network.assets > MOST_ENUMERATED:
                return None
        combinations = np.arange(2**network.assets)
        failed = np.array([combinations & (1 << asset) > 0 for asset in range(network.assets)], bool)
        return from_table(self._outcomes(pack(failed.reshape(-1, len(combinations))))[: len(combinations)])

    @property
    def scenario_cost(self) -> float:
        """Roughly, the steps that one scenario takes."""
        network = self.reduced.network
        spreading = len(set(network.trips.origin.tolist())) * len(network.tail) / 8
        return 1 + spreading + len(network.trips) / 4

    def exact(self, chances: Floats) -> tuple[Floats, Floats]:
        """The mean in each case, and each asset's importance in it."""
        assert self.diagram is not None
        parts, tops = self.reduced.parts, self.reduced.tops
        every = parts.failure(chances)
        values, slopes = self.diagram.values_and_slopes(every[tops])
        return np.minimum(values, 1.0), parts.asset_slopes(every, tops, np.maximum(slopes, 0.0))

    def sampled(self, chances: Floats, rng: np.random.Generator, samples: int) -> Floats:
        """The figure in each of `samples` scenarios. `chances` has one case, or one for each."""
        return self._outcomes(pack(self._draw(self.reduced.parts.failure(chances), rng, samples)))[:samples]

    def sampled_importance(self, chances: Floats, rng: np.random.Generator, samples: int) -> Floats:
        """Assets × scenarios, whose mean is each asset's importance: each part is flipped in turn."""
        parts, tops = self.reduced.parts, self.reduced.tops
        every = parts.failure(chances)
        words = pack(self._draw(every, rng, samples))
        outcomes, slopes = self._outcomes(words), np.empty((len(tops), samples))
        for top in range(len(tops)):
            words[:, top] ^= -1
            slopes[top] = np.abs(self._outcomes(words) - outcomes)[:samples]
            words[:, top] ^= -1
        return parts.asset_slopes(every, tops, slopes)

    def _draw(self, every: Floats, rng: np.random.Generator, samples: int) -> Flags:
        return rng.random((len(self.reduced.tops), samples)) < every[self.reduced.tops]

    def _outcomes(self, failed: Words) -> Floats:
        lost = cut_demand(self._wiring, failed)
        return (lost > 0).astype(float) if self.any_trip else lost

    @cached_property
    def _wiring(self) -> Wiring:
        network = self.reduced.network
        tail, head, link = np.array(sorted(network.arcs()), np.int64).reshape(-1, 3).T.copy()
        needs = network.link_assets
        trips = network.trips.take(np.argsort(network.trips.origin, kind="stable"))
        return Wiring(
            _row_starts(tail, network.nodes),
            head,
            link,
            np.cumsum([0, *map(len, needs)]),
            np.array([asset for assets in needs for asset in assets], np.int64),
            _row_starts(trips.origin, network.nodes),
            trips.destination,
            trips.demand,
        )


def _row_starts(sorted_rows: Ints, rows: int) -> Ints:
    return np.searchsorted(sorted_rows, np.arange(rows + 1))


def pack(failed: Flags) -> Words:
    """Assets × scenarios of flags, as words × assets of bits."""
    padded = np.pad(failed, ((0, 0), (0, -failed.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little").view("<i8").T)
