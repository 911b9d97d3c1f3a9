"""Connectivity in 64 scenarios at a time, one to each bit of a word."""

from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints, Words
from spanwise.jit import kernel


class Wiring(NamedTuple):
    """A network in compressed rows: arcs by node, assets by link, trips by origin."""

    first_arc: Ints
    arc_head: Ints
    arc_link: Ints
    first_need: Ints
    needs: Ints
    first_trip: Ints
    destination: Ints
    demand: Floats


@kernel
def _spread(wiring: Wiring, origin: int, open_links: Words, reached: Words, queue: Ints, queued: Ints) -> None:
    """Sets, for each node, the bits of the scenarios in which the origin reaches it."""
    size = len(reached)
    for node in range(size):
        reached[node] = 0
    reached[origin], queue[0] = -1, origin
    front, back, waiting = 0, 1 % size, 1
    while waiting:
        node = queue[front]
        front = front + 1 if front + 1 < size else 0
        waiting -= 1
        queued[node] = 0
        for arc in range(wiring.first_arc[node], wiring.first_arc[node + 1]):
            head = wiring.arc_head[arc]
            new = reached[node] & open_links[wiring.arc_link[arc]] & ~reached[head]
            if new:
                reached[head] |= new
                if not queued[head]:
                    queued[head], queue[back] = 1, head
                    back = back + 1 if back + 1 < size else 0
                    waiting += 1


@kernel
def cut_demand(wiring: Wiring, failed: Words) -> Floats:
    """The demand with no route in each scenario, from words × assets of failure bits."""
    nodes, links = len(wiring.first_arc) - 1, len(wiring.first_need) - 1
    open_links, reached = np.empty(links, np.int64), np.empty(nodes, np.int64)
    queue, queued = np.empty(nodes, np.int64), np.zeros(nodes, np.int64)
    lost = np.zeros(64 * len(failed))
    for word in range(len(failed)):
        for link in range(links):
            open_links[link] = -1
            for need in range(wiring.first_need[link], wiring.first_need[link + 1]):
                open_links[link] &= ~failed[word, wiring.needs[need]]
        here = lost[64 * word : 64 * word + 64]
        for origin in range(nodes):
            if wiring.first_trip[origin] < wiring.first_trip[origin + 1]:
                _spread(wiring, origin, open_links, reached, queue, queued)
            for trip in range(wiring.first_trip[origin], wiring.first_trip[origin + 1]):
                cut, demand = ~reached[wiring.destination[trip]], wiring.demand[trip]
                if cut:
                    for bit in range(64):
                        here[bit] += demand * ((cut >> bit) & 1)
    return lost
