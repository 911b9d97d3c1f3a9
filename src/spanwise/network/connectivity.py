"""Disconnection of a network's trips, exactly, by a decision diagram."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanwise.arrays import Flags, Floats, Words
from spanwise.network.chains import row_starts
from spanwise.network.diagram import Diagram, from_table
from spanwise.network.frontier import TooLargeError, disconnection_diagram
from spanwise.network.graph import Network
from spanwise.network.reach_kernels import Wiring, cut_demand, packed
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
        failed, none = combinations[:, None] & (1 << np.arange(network.assets)) > 0, np.zeros(0)
        lost = cut_demand(wiring_of(network), pack(failed), none, none)[: len(combinations)]
        return from_table((lost > 0) * 1.0 if self.any_trip else lost)

    def exact(self, chances: Floats) -> tuple[Floats, Floats]:
        """The mean in each case, and each asset's importance in it."""
        assert self.diagram is not None
        parts, tops = self.reduced.parts, self.reduced.tops
        every = parts.failure(chances)
        values, slopes = self.diagram.values_and_slopes(every[tops])
        return np.minimum(values, 1.0), parts.asset_slopes(every, tops, np.maximum(slopes, 0.0))

    def by_trip(self, chances: Floats, weights: Floats) -> Floats | None:
        """The weighted sum, over cases, of each trip's chance of no route. None if the diagram does not tell."""
        reduced, diagram = self.reduced, self.diagram
        if diagram is None or self.any_trip or len(diagram.nodes.roots) != len(reduced.network.trips):
            return None
        return np.append(diagram.root_sums(reduced.parts.failure(chances)[reduced.tops], weights), 0.0)[reduced.trip_of]


def wiring_of(network: Network) -> Wiring:
    tail, head, link = np.array(sorted(network.arcs()), np.int64).reshape(-1, 3).T.copy()
    order, needs = np.argsort(network.trips.origin, kind="stable"), network.needs
    trips = network.trips.take(order)
    return Wiring(
        row_starts(tail, network.nodes).astype(np.uint32),
        head.astype(np.uint32),
        link,
        np.cumsum([0, *map(len, needs)]),
        np.array([asset for assets in needs for asset in assets], np.int64),
        row_starts(trips.origin, network.nodes),
        trips.destination,
        trips.demand,
        order,
    )


def pack(failed: Flags) -> Words:
    """Scenarios × assets of flags, as words × assets of bits."""
    return packed(np.ascontiguousarray(failed).view(np.uint8))
