"""Orders links so that few nodes are on the frontier, between decided and undecided links, at once."""

from dataclasses import dataclass

import numpy as np

from spanwise.network.graph import Network, adjacency

MOST_SLOTS = 14  # a frontier node's label takes four bits, and two labels mark the trip's ends
_GROWTH = 3.5  # roughly, the factor on the number of states for each node on the frontier


@dataclass(frozen=True)
class Step:
    """One link's turn. Its two ends hold a slot each from their first link to their last."""

    link: int
    slots: tuple[int, int]
    entering: tuple[int, int]  # the node, where this is its first link; else −1
    leaving: tuple[bool, bool]


def link_order(network: Network) -> list[Step] | None:
    """The best of several orders, or None if each needs more than MOST_SLOTS."""
    ends = list(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    around = {u: sorted(set(vs)) for u, vs in adjacency(ends + [(v, u) for u, v in ends]).items()}
    if not around:
        return []
    first = int(network.trips.origin[0])
    starts = [first, int(network.trips.destination[0]), _breadth_first(around, first)[-1]]
    starts += np.linspace(0, network.nodes - 1, min(24, 2000 // network.nodes)).astype(int).tolist()
    best: tuple[float, list[Step] | None] = (np.inf, None)
    for start in dict.fromkeys(starts):
        for nodes in (_breadth_first(around, start), _narrowest_first(around, start)):
            if len(nodes) == len(around):
                best = min(best, _scheduled(network, ends, nodes), key=lambda found: found[0])
    return best[1]


def _breadth_first(around: dict[int, list[int]], start: int) -> list[int]:
    """Within a layer, nodes follow their earlier neighbours, so that the frontier sweeps across."""
    rank: dict[int, int] = {}
    for root in (start, *around):
        layer = [] if root in rank else [root]
        while layer:
            rank.update({node: position for position, node in enumerate(layer, len(rank))})
            reached = {v for u in layer for v in around[u] if v not in rank}
            layer = sorted(reached, key=lambda v: (_mean([rank[u] for u in around[v] if u in rank]), v))
    return list(rank)


def _mean(values: list[int]) -> float:
    return sum(values) / len(values)


def _narrowest_first(around: dict[int, list[int]], start: int) -> list[int]:
    """Takes next the node that widens the frontier least. Gives up, short, once it is too wide."""
    unplaced = {node: len(neighbours) for node, neighbours in around.items()}
    rank: dict[int, int] = {}
    frontier: set[int] = set()

    def widening(node: int) -> tuple[int, int, int]:
        placed = [other for other in around[node] if other in rank]
        closed = sum(unplaced[other] == 1 for other in placed)
        return ((unplaced[node] > 0) - closed, unplaced[node] - len(placed), min(rank[other] for other in placed))

    while len(rank) < len(around) and len(frontier) <= MOST_SLOTS:
        candidates = sorted({v for u in frontier for v in around[u] if v not in rank})
        node = min(candidates, key=widening) if candidates else next(u for u in (start, *around) if u not in rank)
        rank[node] = len(rank)
        for other in around[node]:
            unplaced[other] -= 1
        frontier = {other for other in (*frontier, node) if unplaced[other]}
    return list(rank)


def _scheduled(network: Network, ends: list[tuple[int, int]], nodes: list[int]) -> tuple[float, list[Step] | None]:
    """The steps for this order of nodes, and a guess at their cost."""
    rank = {node: position for position, node in enumerate(nodes)}
    order = sorted(range(len(ends)), key=lambda link: sorted((rank[end] for end in ends[link]), reverse=True))
    last = {end: link for link in order for end in ends[link]}
    last_use = {asset: link for link in order for asset in network.link_assets[link]}
    slots: dict[int, int] = {}
    remembered: set[int] = set()
    steps, cost = [], 0.0
    for link in order:
        u, v = ends[link]
        entering = (-1 if u in slots else u, -1 if v in slots else v)
        for end in (u, v):
            if end not in slots:
                slots[end] = min(set(range(MOST_SLOTS + 1)) - set(slots.values()))
        if len(slots) > MOST_SLOTS:
            return np.inf, None
        steps.append(Step(link, (slots[u], slots[v]), entering, (last[u] == link, last[v] == link)))
        slots = {node: slot for node, slot in slots.items() if last[node] != link}
        remembered = {asset for asset in (*remembered, *network.link_assets[link]) if last_use[asset] != link}
        cost += _GROWTH ** len(slots) * 2.0 ** min(len(remembered), 200)
    return cost, steps
