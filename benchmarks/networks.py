"""The network engines beside Graphillion, SciPy and igraph, on one thread."""

import sys

import igraph
import numpy as np
from graphillion import GraphSet
from scipy.sparse import csgraph, csr_array

from benchmarks.made_up import standing_or_failed, thinned_grid
from benchmarks.measure import process, timed
from spanwise.network.connectivity import Connectivity
from spanwise.network.graph import Trips
from spanwise.network.metrics import Delay, Disconnection
from tests.networks import grid


def exact(side: int) -> float:
    network = grid(side, side)
    return float(Connectivity.of(network, memory=3.5 * 2**30).exact(np.full((network.assets, 1), 0.1))[0][0])


def by_graphillion(side: int) -> float:
    network = grid(side, side)
    edges = list(zip((network.tail + 1).tolist(), (network.head + 1).tolist(), strict=True))
    GraphSet.set_universe(edges, traversal="bfs", source=1)
    return 1 - GraphSet.reliability(dict.fromkeys(edges, 0.9), [1, side * side])


def compare(work: str, peer: str, ours: tuple[float, object], theirs: tuple[float, object], count: int = 1) -> None:
    np.testing.assert_allclose(ours[1], theirs[1], rtol=1e-9, atol=1e-12)
    print(f"{work}: {count / ours[0]:,.4g} a second, {theirs[0] / ours[0]:.1f} times {peer} ({count / theirs[0]:,.4g})")


def connectivity() -> None:
    network = thinned_grid(20, 630, Trips(np.array([0]), np.array([399]), np.ones(1)))
    failed, metric = (
        np.random.default_rng(1).random((20_000, 630)) < 0.1,
        Disconnection(network, standing_or_failed(630)),
    )

    def by_scipy(block: np.ndarray) -> np.ndarray:
        scenario, link = np.nonzero(~block)
        ends = (400 * scenario + network.tail[link], 400 * scenario + network.head[link])
        labels = csgraph.connected_components(
            csr_array((np.ones(len(link)), ends), shape=(400 * len(block),) * 2), False
        )[1]
        return labels[::400] != labels[399::400]

    blocks = np.split(failed, 20)
    ours = timed(lambda: np.concatenate([metric.values(block.view(np.int8)) for block in blocks]))
    compare(
        "One trip's connectivity", "SciPy", ours, timed(lambda: np.concatenate([by_scipy(b) for b in blocks])), 20_000
    )


def shortest_paths() -> None:
    origin, destination = np.nonzero(~np.eye(400, dtype=bool))
    network, rng = thinned_grid(20, 630, Trips(origin, destination, np.ones(len(origin)))), np.random.default_rng(2)
    time, failed = rng.uniform(1, 5, 630), rng.random((60, 630)) < 0.1
    metric = Delay(network, standing_or_failed(630), time, 100.0)

    def by_scipy(up: np.ndarray) -> np.ndarray:
        return csgraph.dijkstra(csr_array((time[up], (network.tail[up], network.head[up])), shape=(400, 400)), False)

    def by_igraph(up: np.ndarray) -> np.ndarray:
        return np.array(
            igraph.Graph(400, np.column_stack([network.tail[up], network.head[up]])).distances(weights=time[up])
        )

    intact = by_scipy(np.ones(630, bool))
    peers = {
        name: timed(lambda f=f: [np.where(np.isinf(d := f(~own)), 100, d - intact).sum() for own in failed], 2)
        for name, f in (("SciPy", by_scipy), ("igraph", by_igraph))
    }
    fastest = min(peers, key=lambda name: peers[name][0])
    ours = timed(lambda: metric._remembered.clear() or metric.values(failed.view(np.int8)))
    compare("All-origins shortest paths", fastest, ours, peers[fastest], 60)


if len(sys.argv) > 1:
    exact(int(sys.argv[1]))
else:
    exact(3)
    compare("Exact 10 × 10 grid", "Graphillion", timed(lambda: exact(10)), timed(lambda: by_graphillion(10), 1))
    print("Exact 12 × 12 grid: {:.1f} s, {:.0f} MB".format(*process(sys.executable, "-m", "benchmarks.networks", 12)))
    connectivity()
    shortest_paths()
