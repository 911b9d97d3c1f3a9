"""Prunes what no trip can use and collapses series and parallel parts, without changing any trip's fate."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spanwise.arrays import Ints
from spanwise.network.graph import Clusters, Network, Trips, adjacency, reachable
from spanwise.network.parts import Parts


class _Link(NamedTuple):
    tail: int
    head: int
    oneway: bool
    needs: frozenset[int]

    def leads_from(self, node: int) -> bool:
        return self.tail == node or not self.oneway

    def other_end(self, node: int) -> int:
        return self.head if self.tail == node else self.tail


@dataclass(frozen=True)
class Reduced:
    """A smaller network whose asset k is the part `tops[k]`. Its trips hold shares of the whole demand."""

    network: Network
    parts: Parts
    tops: Ints
    trip_of: Ints  # for each of the whole network's trips; −1 if it cannot be cut


def reduce_network(network: Network) -> Reduced:
    """Every trip must have a route while nothing has failed."""
    ends = zip(network.tail.tolist(), network.head.tolist(), network.oneway.tolist(), network.needs, strict=True)
    links = [_Link(*link) for link in ends]
    parts, trips = Parts(network.assets), network.trips
    before, numbers = len(links) + 1, np.arange(len(trips))
    while len(links) < before:
        before = len(links)
        links, trips = _contracted(links, trips, network.nodes)
        apart = trips.origin != trips.destination
        trips, numbers = trips.take(apart), numbers[apart]
        terminals = set(np.union1d(trips.origin, trips.destination).tolist())
        links = _without_dead_ends(_on_some_walk(links, trips), terminals)
        links = _Collapser(links, terminals, parts).collapsed()
    reduced, trip_of = (
        _renumbered(links, trips, float(network.trips.demand.sum()), parts),
        np.full(len(network.trips), -1),
    )
    trip_of[numbers] = reduced.trip_of
    return replace(reduced, trip_of=trip_of)


def _contracted(links: list[_Link], trips: Trips, nodes: int) -> tuple[list[_Link], Trips]:
    """Nodes joined by a two-way link that cannot fail are one node."""
    clusters = Clusters(nodes)
    for link in links:
        if not link.needs and not link.oneway:
            clusters.join(link.tail, link.head)
    new = [clusters.find(node) for node in range(nodes)]
    kept = [link._replace(tail=new[link.tail], head=new[link.head]) for link in links]
    return [link for link in kept if link.tail != link.head], trips.renumbered(np.array(new))


def _on_some_walk(links: list[_Link], trips: Trips) -> list[_Link]:
    arcs = [link[:2] for link in links] + [(link.head, link.tail) for link in links if not link.oneway]
    useful = reachable(adjacency(arcs), trips.origin.tolist())
    useful &= reachable(adjacency((v, u) for u, v in arcs), trips.destination.tolist())
    return [link for link in links if link.tail in useful and link.head in useful]


def _without_dead_ends(links: list[_Link], terminals: set[int]) -> list[_Link]:
    """Drops each region that hangs from a single node and holds no trip's end (Tarjan's low points)."""
    around = adjacency([link[:2] for link in links] + [(link.head, link.tail) for link in links])
    found: dict[int, int] = {}
    low: dict[int, int] = {}
    wanted = set(terminals)
    kept: list[int] = []
    for root in sorted(terminals):
        if root in found:
            continue
        found[root] = low[root] = len(found)
        stack = [(root, iter(around[root]), len(kept))]
        kept.append(root)
        while stack:
            node, neighbours, start = stack[-1]
            neighbour = next(neighbours, None)
            if neighbour in found:
                low[node] = min(low[node], found[neighbour])
            elif neighbour is not None:
                found[neighbour] = low[neighbour] = len(found)
                stack.append((neighbour, iter(around[neighbour]), len(kept)))
                kept.append(neighbour)
            elif stack.pop() and stack:
                parent = stack[-1][0]
                low[parent] = min(low[parent], low[node])
                if node in wanted:
                    wanted.add(parent)
                elif low[node] >= found[parent]:
                    del kept[start:]
    useful = set(kept)
    return [link for link in links if link.tail in useful and link.head in useful]


class _Collapser:
    """Merges links two at a time. A part may enter a gate only if no other link needs it."""

    def __init__(self, links: list[_Link], terminals: set[int], parts: Parts) -> None:
        self.terminals, self.parts = terminals, parts
        self.links: dict[int, _Link] = {}
        self.at: dict[int, set[int]] = {}
        self.uses: Counter[int] = Counter()
        self.waiting: set[int] = set()
        self.added = 0
        self.swap([], links)

    def swap(self, old: list[int], new: list[_Link]) -> None:
        for number in old:
            link = self.links.pop(number)
            self.uses.subtract(link.needs)
            for node in link[:2]:
                self.at[node].discard(number)
                self.waiting.add(node)
        for link in new:
            self.added += 1
            self.links[self.added] = link
            self.uses.update(link.needs)
            for node in link[:2]:
                self.at.setdefault(node, set()).add(self.added)
                self.waiting.add(node)

    def collapsed(self) -> list[_Link]:
        while self.waiting:
            node = self.waiting.pop()
            if not self.merge_parallel(node) and node not in self.terminals:
                self.merge_series(node)
        return list(self.links.values())

    def merge_parallel(self, node: int) -> bool:
        earlier: dict[int, list[int]] = {}
        for number in sorted(self.at[node]):
            beside = earlier.setdefault(self.links[number].other_end(node), [])
            for other in beside:
                if merged := self.side_by_side(self.links[other], self.links[number]):
                    self.swap([other, number], [merged])
                    return True
            beside.append(number)
        return False

    def side_by_side(self, a: _Link, b: _Link) -> _Link | None:
        for better, worse in ((a, b), (b, a)):
            covers = not better.oneway or (worse.oneway and better.tail == worse.tail)
            if covers and better.needs <= worse.needs:
                return better
        if a.oneway and b.oneway and a.tail != b.tail:
            return a._replace(oneway=False) if a.needs == b.needs else None
        if a.oneway != b.oneway or any(self.uses[part] > 1 for part in a.needs ^ b.needs):
            return None
        sides = [self.parts.join(True, own) for own in (a.needs - b.needs, b.needs - a.needs)]
        return a._replace(needs=(a.needs & b.needs) | {self.parts.join(False, sides)})

    def merge_series(self, node: int) -> None:
        numbers = sorted(self.at[node])
        ends = [self.links[number].other_end(node) for number in numbers]
        if len(set(ends)) == 1:
            self.swap(numbers, [])
        elif len(numbers) == 2:
            (a, b), (u, v) = (self.links[number] for number in numbers), ends
            onward, back = a.leads_from(u) and b.leads_from(node), b.leads_from(v) and a.leads_from(node)
            tail, head = (u, v) if onward else (v, u)
            self.swap(numbers, [_Link(tail, head, onward != back, a.needs | b.needs)] if onward or back else [])


def _renumbered(links: list[_Link], trips: Trips, total_demand: float, parts: Parts) -> Reduced:
    """Parts that sit on just the same links are in series."""
    sits_on: dict[int, list[int]] = {}
    for number, link in enumerate(links):
        for part in link.needs:
            sits_on.setdefault(part, []).append(number)
    alike: dict[tuple[int, ...], list[int]] = {}
    for part, numbers in sorted(sits_on.items()):
        alike.setdefault(tuple(numbers), []).append(part)
    needs: list[list[int]] = [[] for _ in links]
    for top, shared in enumerate(alike):
        for number in shared:
            needs[number].append(top)
    tops = np.array([parts.join(True, members) for members in alike.values()], int)

    nodes, ends = np.unique(np.array([link[:2] for link in links], int), return_inverse=True)
    tail, head = ends.reshape(-1, 2).T
    oneway = np.array([link.oneway for link in links], bool)
    pairs = np.searchsorted(nodes, np.column_stack([trips.origin, trips.destination]))
    pairs = pairs if oneway.any() else np.sort(pairs, axis=1)
    codes, which = np.unique(pairs[:, 0] * len(nodes) + pairs[:, 1], return_inverse=True)
    shares = np.bincount(which, trips.demand) / total_demand
    merged = Trips(*np.divmod(codes, max(len(nodes), 1)), shares)
    network = Network(len(nodes), len(tops), tail, head, oneway, tuple(map(tuple, needs)), merged)
    return Reduced(network, parts, tops, which)
