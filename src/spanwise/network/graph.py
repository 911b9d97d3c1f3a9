"""A road network with its trips. Nodes and assets are numbers from 0."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from spanwise.arrays import Flags, Floats, Ints, groups


@dataclass(frozen=True)
class Trips:
    origin: Ints
    destination: Ints
    demand: Floats

    def __len__(self) -> int:
        return len(self.demand)

    def take(self, which: Ints) -> "Trips":
        return Trips(self.origin[which], self.destination[which], self.demand[which])

    def renumbered(self, new: Ints) -> "Trips":
        return replace(self, origin=new[self.origin], destination=new[self.destination])


@dataclass(frozen=True)
class Network:
    nodes: int
    assets: int
    tail: Ints
    head: Ints
    oneway: Flags
    link_assets: tuple[tuple[int, ...], ...]
    trips: Trips
    node_assets: Mapping[int, tuple[int, ...]] = field(default_factory=dict)

    @cached_property
    def needs(self) -> list[frozenset[int]]:
        """The assets that must stand for each link to be of use: its own, and those of its ends."""
        at = self.node_assets
        ends = zip(self.link_assets, self.tail.tolist(), self.head.tolist(), strict=True)
        return [frozenset((*own, *at.get(u, ()), *at.get(v, ()))) for own, u, v in ends]

    def arcs(self) -> Iterator[tuple[int, int, int]]:
        """From, to and link, once for each direction that a link allows."""
        for link, (u, v) in enumerate(zip(self.tail.tolist(), self.head.tolist(), strict=True)):
            yield u, v, link
            if not self.oneway[link]:
                yield v, u, link

    def routed(self, failed: frozenset[int] = frozenset()) -> Flags:
        """Whether each trip has a route while these assets are down."""
        onward = adjacency((u, v) for u, v, link in self.arcs() if failed.isdisjoint(self.needs[link]))
        found = np.zeros(len(self.trips), bool)
        for origin, trips in groups(self.trips.origin):
            found[trips] = np.isin(self.trips.destination[trips], list(reachable(onward, [origin])))
        return found


def adjacency(arcs: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    onward: dict[int, list[int]] = {}
    for u, v in arcs:
        onward.setdefault(u, []).append(v)
    return onward


def reachable(onward: Mapping[int, list[int]], starts: Iterable[int]) -> set[int]:
    seen = set(starts)
    stack = list(seen)
    while stack:
        for node in onward.get(stack.pop(), ()):
            if node not in seen:
                seen.add(node)
                stack.append(node)
    return seen


class Clusters:
    """Disjoint sets of nodes."""

    def __init__(self, nodes: int) -> None:
        self.parent = list(range(nodes))

    def find(self, node: int) -> int:
        while self.parent[node] != node:
            self.parent[node] = self.parent[self.parent[node]]
            node = self.parent[node]
        return node

    def join(self, a: int, b: int) -> bool:
        """False if they were in one set already."""
        a, b = self.find(a), self.find(b)
        self.parent[max(a, b)] = min(a, b)
        return a != b
