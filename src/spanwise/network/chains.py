"""The network without its dead ends, and with each run of links between junctions as one chain."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.graph import Network, Trips


class Arcs(NamedTuple):
    """Directed arcs by tail, with an index by head. Each is one direction of a chain."""

    first_out: Ints
    tail: Ints
    head: Ints
    chain: Ints
    first_in: Ints
    inward: Ints  # arcs, by head


class Demands(NamedTuple):
    """Trips by origin."""

    origins: Ints
    first: Ints
    destination: Ints
    demand: Floats
    trip: Ints  # each one's number in the network


@dataclass(frozen=True)
class Chains:
    nodes: int
    ends: Ints  # chains × (tail, head, one-way)
    links: list[list[int]]
    trips: Trips

    @cached_property
    def arcs(self) -> Arcs:
        tail, head, oneway = self.ends.T
        back = np.flatnonzero(oneway == 0)
        table = np.array(
            [np.append(tail, head[back]), np.append(head, tail[back]), np.append(np.arange(len(tail)), back)]
        )
        tail, head, chain = np.ascontiguousarray(table[:, np.argsort(table[0], kind="stable")], np.int32)
        inward = np.argsort(head, kind="stable").astype(np.int32)
        return Arcs(row_starts(tail, self.nodes), tail, head, chain, row_starts(head[inward], self.nodes), inward)

    @cached_property
    def demands(self) -> Demands:
        order = np.argsort(self.trips.origin, kind="stable")
        trips = self.trips.take(order)
        origins, first = np.unique(trips.origin, return_index=True)
        return Demands(origins, np.append(first, len(order)), trips.destination, trips.demand, order)

    def combined(self, operation: np.ufunc, by_link: Floats) -> Floats:
        """One value for each chain, from its links' along the last axis."""
        members, starts = self._members
        return (
            operation.reduceat(by_link[..., members], starts, axis=-1)
            if len(members) > len(starts)
            else by_link[..., members]
        )

    @cached_property
    def _members(self) -> tuple[Ints, Ints]:
        return np.concatenate(self.links), np.cumsum([0, *map(len, self.links[:-1])])


def row_starts(sorted_rows: Ints, rows: int) -> Ints:
    return np.searchsorted(sorted_rows, np.arange(rows + 1)).astype(np.int32)


def chains_of(network: Network, contract: bool = True) -> Chains:
    """Without `contract`, each link is a chain."""
    ends = zip(network.tail.tolist(), network.head.tolist(), network.oneway.tolist(), strict=True)
    chains = {link: (u, v, oneway, [link]) for link, (u, v, oneway) in enumerate(ends) if u != v}
    at: dict[int, set[int]] = {}
    for number, (u, v, _, _) in chains.items():
        at.setdefault(u, set()).add(number)
        at.setdefault(v, set()).add(number)
    terminals = set(np.union1d(network.trips.origin, network.trips.destination).tolist())
    waiting = sorted(set(at) - terminals) if contract else []
    while waiting:
        node = waiting.pop()
        numbers = sorted(at[node])
        others = [sum(chains[number][:2]) - node for number in numbers]
        if node in terminals or not numbers or (len(numbers) > 2 and len(set(others)) > 1):
            continue
        removed = [chains.pop(number) for number in numbers]
        for other in (node, *others):
            at[other] -= set(numbers)
        waiting += others
        if len(set(others)) == 2:
            enters, leaves = (
                [not oneway or (v == node) == inward for _, v, oneway, _ in removed] for inward in (True, False)
            )
            onward, back = enters[0] and leaves[1], enters[1] and leaves[0]
            if onward or back:
                u, v = others if onward else others[::-1]
                chains[numbers[0]] = u, v, onward != back, removed[0][3] + removed[1][3]
                at[u].add(numbers[0])
                at[v].add(numbers[0])
    table = np.array([chain[:3] for chain in chains.values()], int)
    nodes, table[:, :2] = np.unique(table[:, :2], return_inverse=True)
    number_of = np.searchsorted(nodes, np.arange(network.nodes))
    return Chains(len(nodes), table, [chain[3] for chain in chains.values()], network.trips.renumbered(number_of))
