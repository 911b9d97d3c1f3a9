"""Where the trips go in the intact network."""

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.chains import chains_of
from spanwise.network.graph import Network
from spanwise.network.path_kernels import add_flows, dijkstra


def asset_traffic(network: Network, lengths: Floats) -> Floats:
    """The demand over each asset, by shortest paths."""
    chains = chains_of(network)
    arcs, demands, flows = chains.arcs, chains.demands, np.zeros(len(chains.arcs.tail))
    by_arc, tree = (
        chains.combined(np.add, lengths)[arcs.chain],
        (np.empty(chains.nodes), *np.empty((2, chains.nodes), np.int32)),
    )
    for source, origin in enumerate(demands.origins):
        dijkstra(arcs, by_arc, origin, *tree)
        own = slice(*demands.first[source : source + 2])
        add_flows(
            arcs, tree[1], tree[2], np.bincount(demands.destination[own], demands.demand[own], chains.nodes), flows
        )
    traffic = np.zeros(network.assets)
    for links, flow in zip(chains.links, np.bincount(arcs.chain, flows), strict=True):
        traffic[list(set().union(*(network.needs[link] for link in links)))] += flow
    return traffic


def routes_of(network: Network, risk: Floats, rng: np.random.Generator, count: int) -> list[Ints]:
    """The assets of each run of links between junctions, and of safe routes for trips picked by demand."""
    chains = chains_of(network)
    arcs, trips = chains.arcs, chains.trips
    needs = [set().union(*(network.needs[link] for link in links)) for links in chains.links]
    weights, found = (
        np.array([risk[list(own)].sum() + 1e-9 for own in needs]),
        {frozenset(own) for own in needs if len(own) > 1},
    )
    distance, (parent, order) = np.empty(chains.nodes), np.empty((2, chains.nodes), np.int32)
    for trip in rng.choice(len(trips), count, p=trips.demand / trips.demand.sum()):
        dijkstra(
            arcs,
            (weights * rng.lognormal(0, 0.7, len(weights)))[arcs.chain],
            trips.origin[trip],
            distance,
            parent,
            order,
        )
        node, route = trips.destination[trip], set[int]()
        while parent[node] >= 0:
            route, node = route | needs[arcs.chain[parent[node]]], arcs.tail[parent[node]]
        found.add(frozenset(route))
    return [np.array(own) for own in sorted(map(sorted, found)) if own]
