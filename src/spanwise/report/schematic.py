"""Positions for a network that has no coordinates."""

from collections import deque

import numpy as np

from spanwise.arrays import Floats
from spanwise.network.graph import adjacency

_PIVOTS = 300


def schematic(nodes: int, links: list[tuple[int, int]], origin: int) -> Floats:
    """Nodes × (x, y), with distances close to the number of links between them and the origin on the left."""
    around = adjacency(links + [(v, u) for u, v in links])
    pivots = np.unique(np.linspace(0, nodes - 1, _PIVOTS if nodes <= _PIVOTS else 30).round().astype(int))
    hops = np.array([_hops(around, int(pivot), nodes) for pivot in pivots]).T
    hops[hops < 0] = hops.max() + 1
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    left, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    at = left[:, :2] * np.sqrt(sizes[:2] / 2)
    if len(pivots) == nodes:
        at = _relaxed(at + np.random.default_rng(0).normal(0, 0.01, at.shape), hops)
    at -= at.mean(axis=0)
    at = at @ np.linalg.svd(at, full_matrices=False)[2].T
    return at * (-1 if at[origin, 0] > 0 else 1)


def _hops(around: dict[int, list[int]], start: int, nodes: int) -> list[float]:
    hops, queue = [-1.0] * nodes, deque([start])
    hops[start] = 0.0
    while queue:
        node = queue.popleft()
        for other in around.get(node, ()):
            if hops[other] < 0:
                hops[other] = hops[node] + 1
                queue.append(other)
    return hops


def _relaxed(at: Floats, hops: Floats) -> Floats:
    """Stress majorisation."""
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    place = at[:, 0] + 1j * at[:, 1]
    for _ in range(60):
        apart = place[:, None] - place
        wanted = place + hops * apart / np.maximum(np.abs(apart), 1e-9)
        place = (place + (weights * wanted).sum(axis=1) / weights.sum(axis=1)) / 2
    return np.column_stack([place.real, place.imag])
