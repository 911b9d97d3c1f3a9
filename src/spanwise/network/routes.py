"""The safest routes of a trip."""

import heapq
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats
from spanwise.network.graph import Network


@dataclass(frozen=True, order=True)
class Route:
    weight: float
    nodes: tuple[int, ...]
    links: tuple[int, ...]


def safest_routes(network: Network, trip: int, chances: Floats, count: int) -> list[Route]:
    """Yen's shortest routes under the weights −ln(1 − chance). An asset counts on each link that it is on."""
    risks = (-np.log1p(-np.minimum(chances, 1 - 1e-16))).tolist()
    onward: dict[int, list[tuple[int, int, float]]] = {}
    for u, v, link in network.arcs():
        assets = {*network.link_assets[link], *network.node_assets.get(v, ())}
        onward.setdefault(u, []).append((v, link, sum(risks[asset] for asset in assets)))
    destination = int(network.trips.destination[trip])
    weight_of = {(v, link): weight for arcs in onward.values() for v, link, weight in arcs}

    def completed(start: Route, banned_links: set[int]) -> Route | None:
        done, waiting = set(start.nodes[:-1]), [(start.weight, 0, start.nodes[-1], -1, -1)]
        came_by: dict[int, tuple[int, int]] = {}
        while waiting and destination not in done:
            weight, hops, node, previous, link = heapq.heappop(waiting)
            if node not in done:
                done.add(node)
                came_by[node] = previous, link
                for v, next_link, more in onward.get(node, ()):
                    if v not in done and next_link not in banned_links:
                        heapq.heappush(waiting, (weight + more, hops + 1, v, node, next_link))
        if destination not in done:
            return None
        nodes, links, node = [], [], destination
        while node != start.nodes[-1]:
            nodes.append(node)
            node, link = came_by[node]
            links.append(link)
        return Route(weight, start.nodes + tuple(nodes[::-1]), start.links + tuple(links[::-1]))

    found: list[Route] = []
    candidates = {completed(Route(0.0, (int(network.trips.origin[trip]),), ()), set())}
    while fresh := [route for route in candidates if route and all(route.links != old.links for old in found)]:
        found.append(last := min(fresh))
        if len(found) == count:
            break
        weight = 0.0
        for k, link in enumerate(last.links):
            taken = {route.links[k] for route in found if route.links[:k] == last.links[:k]}
            candidates.add(completed(Route(weight, last.nodes[: k + 1], last.links[:k]), taken))
            weight += weight_of[last.nodes[k + 1], link]
    return found
