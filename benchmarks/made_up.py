"""Made-up networks that several benchmarks share."""

import numpy as np

from spanwise.network.conditions import Conditions
from spanwise.network.graph import Clusters, Network, Trips
from tests.networks import grid


def thinned_grid(side: int, links: int, trips: Trips) -> Network:
    """A connected part of a square grid, with an asset on each link."""
    whole, clusters = grid(side, side), Clusters(side * side)
    order = np.random.default_rng(0).permutation(len(whole.tail))
    spanning = np.array([clusters.join(whole.tail[k], whole.head[k]) for k in order])
    kept = np.sort(np.append(order[spanning], order[~spanning])[:links])
    return Network(
        side * side,
        links,
        whole.tail[kept],
        whole.head[kept],
        np.zeros(links, bool),
        tuple((k,) for k in range(links)),
        trips,
    )


def standing_or_failed(assets: int) -> Conditions:
    failed, whole = np.tile([False, True], (assets, 1)), np.ones((assets, 2))
    return Conditions(np.full(assets, 2), failed, failed[None], whole, whole, 0 * whole)
