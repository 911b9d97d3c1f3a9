"""Random small networks, and their figures by brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from spanwise.network.graph import Network, Trips

seeds = st.integers(0, 2**32)


def has_route(network, failed):
    """By Warshall's closure, which shares nothing with the engine."""
    reach = np.zeros((network.nodes, network.nodes), bool)
    for u, v, oneway, own in zip(network.tail, network.head, network.oneway, network.link_assets, strict=True):
        if not any(failed[a] for a in (*own, *network.node_assets.get(u, ()), *network.node_assets.get(v, ()))):
            reach[u, v] = True
            reach[v, u] |= not oneway
    for k in range(network.nodes):
        reach |= reach[:, [k]] & reach[k]
    return reach[network.trips.origin, network.trips.destination]


def random_network(rng, most_assets=9):
    """With loops, parallel and one-way links, and assets that are shared or on nodes, to a random degree."""
    nodes, assets = int(rng.integers(2, 8)), int(rng.integers(1, most_assets + 1))
    links = int(rng.integers(nodes - 1, 2 * nodes + 2))
    tail, head = rng.integers(nodes, size=(2, links))
    if rng.random() < 0.5:
        link_assets = [tuple(np.flatnonzero(np.arange(assets) % links == link).tolist()) for link in range(links)]
    else:
        link_assets = [tuple(set(rng.integers(assets, size=rng.choice([0, 1, 1, 1, 2])).tolist())) for _ in tail]
    on_nodes = {node: (int(rng.integers(assets)),) for node in range(nodes) if rng.random() < 0.08}
    count = rng.choice([1, 2, 5])
    trips = Trips(*rng.integers(nodes, size=(2, count)), rng.integers(1, 9, count).astype(float))
    oneway = rng.random(links) < rng.choice([0, 0.3, 1])
    network = Network(nodes, assets, tail, head, oneway, tuple(link_assets), trips, on_nodes)
    kept = has_route(network, [False] * assets) & (trips.origin != trips.destination)
    assume(kept.any())
    return replace(network, trips=trips.take(np.flatnonzero(kept)))


def random_chances(rng, shape):
    return np.choose(
        rng.choice(4, shape, p=[0.1, 0.1, 0.2, 0.6]), [0.0, 1.0, 1e-6 * rng.random(shape), rng.random(shape)]
    )


def outcomes(network, any_trip):
    """Every combination of failures, and the figure in each."""
    combinations = np.array(list(product([False, True], repeat=network.assets)))
    cut = ~np.array([has_route(network, failed) for failed in combinations])
    demand = network.trips.demand
    return combinations, cut.any(axis=1) * 1.0 if any_trip else cut @ demand / demand.sum()


def mean(combinations, figures, chances):
    return np.where(combinations, chances, 1 - chances).prod(axis=1) @ figures


def grid(rows, columns):
    """An asset on every link, and one trip from corner to corner."""
    at = np.arange(rows * columns).reshape(rows, columns)
    tail = np.concatenate([at[:, :-1].ravel(), at[:-1].ravel()])
    head = np.concatenate([at[:, 1:].ravel(), at[1:].ravel()])
    trips = Trips(np.array([0]), np.array([at.size - 1]), np.ones(1))
    return Network(
        at.size, len(tail), tail, head, np.zeros(len(tail), bool), tuple((k,) for k in range(len(tail))), trips
    )
