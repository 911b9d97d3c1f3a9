"""The likeliest cuts of a trip: sets of assets whose joint failure leaves it no route."""

import heapq
import math
from collections import Counter, deque
from dataclasses import replace

import numpy as np

from spanwise.arrays import Floats
from spanwise.network.graph import Network

_SEARCHES = 40


def likeliest_cuts(network: Network, trip: int, chances: Floats, count: int) -> list[frozenset[int]]:
    """Minimal cuts, found as minimum cuts under the weights −ln(chance), each sparing an asset of the last.

    They are the likeliest for these chances unless an asset sits on several links; then they are
    merely likely.
    """
    alone = replace(network, trips=network.trips.take(np.array([trip])))
    with np.errstate(divide="ignore"):
        weights = 1e-9 - np.log(chances)
    uses = Counter(asset for needs in network.needs for asset in needs)
    found = _best_first(alone, weights, count)
    if max(uses.values(), default=1) > 1:  # count a shared asset's weight once over all its links, too
        shares = np.array([uses.get(asset, 1) for asset in range(network.assets)])
        found |= _best_first(alone, weights / shares, count)
    minimal = {_minimal(alone, cut, weights) for cut in found}
    return sorted(minimal, key=lambda cut: (weights[list(cut)].sum(), sorted(cut)))[:count]


def _best_first(network: Network, weights: Floats, count: int) -> set[frozenset[int]]:
    found: set[frozenset[int]] = set()
    tried: set[tuple[int, ...]] = set()
    waiting: list[tuple[float, tuple[int, ...], tuple[int, ...]]] = []
    sparings: list[tuple[int, ...]] = [()]
    while len(found) < count:
        for spared in sparings:
            if spared not in tried and len(tried) < _SEARCHES:
                tried.add(spared)
                allowed = weights.copy()
                allowed[list(spared)] = math.inf
                if cut := _minimum_cut(network, allowed.tolist()):
                    heapq.heappush(waiting, (weights[list(cut)].sum(), cut, spared))
        if not waiting:
            break
        _, cut, spared = heapq.heappop(waiting)
        found.add(frozenset(cut))
        sparings = [tuple(sorted((*spared, asset))) for asset in cut]
    return found


def _minimum_cut(network: Network, weights: list[float]) -> tuple[int, ...]:
    """By augmenting paths; a link costs its weakest asset. Empty if the trip cannot be cut."""
    weakest = [min(needs, key=weights.__getitem__, default=-1) for needs in network.needs]
    spare: list[dict[int, float]] = [{} for _ in range(network.nodes)]
    for u, v, link in network.arcs():
        spare[u][v] = spare[u].get(v, 0.0) + (weights[weakest[link]] if weakest[link] >= 0 else math.inf)
        spare[v].setdefault(u, 0.0)
    origin, destination = int(network.trips.origin[0]), int(network.trips.destination[0])
    while True:
        came_from, queue = {origin: origin}, deque([origin])
        while queue and destination not in came_from:
            u = queue.popleft()
            onward = [v for v, room in spare[u].items() if room > 1e-12 and v not in came_from]
            came_from.update(dict.fromkeys(onward, u))
            queue.extend(onward)
        if destination not in came_from:
            crossing = (link for u, v, link in network.arcs() if u in came_from and v not in came_from)
            return tuple(sorted({weakest[link] for link in crossing}))
        path = [(came_from[destination], destination)]
        while path[-1][0] != origin:
            path.append((came_from[path[-1][0]], path[-1][0]))
        flow = min(spare[u][v] for u, v in path)
        if flow == math.inf:
            return ()
        for u, v in path:
            spare[u][v] -= flow
            spare[v][u] += flow


def _minimal(network: Network, cut: frozenset[int], weights: Floats) -> frozenset[int]:
    for asset in sorted(cut, key=lambda asset: -weights[asset]):
        if not network.routed(cut - {asset})[0]:
            cut -= {asset}
    return cut
