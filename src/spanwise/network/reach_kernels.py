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
    trip: Ints  # each one's number in the network


@kernel
def _spread(wiring: Wiring, origin: int, open_arcs: Words, reached: Words, queue: Ints, queued: Ints) -> None:
    """Sets, for each node, the bits of the scenarios in which the origin reaches it."""
    first_arc, arc_head, mask = wiring.first_arc, wiring.arc_head, np.uint64(len(queue) - 1)
    for node in range(len(reached)):
        reached[node] = 0
    reached[origin], queue[0] = -1, origin
    front, back = np.uint64(0), np.uint64(1)
    while front != back:
        node = queue[front & mask]
        front += np.uint64(1)
        queued[node], here = 0, reached[node]
        for arc in range(first_arc[node], first_arc[node + 1]):
            head = arc_head[arc]
            new = here & open_arcs[arc] & ~reached[head]
            reached[head] |= new
            # Without a branch, which the processor could not predict.
            joins, queue[back & mask] = (new != 0) & (queued[head] == 0), head
            queued[head] |= joins
            back += np.uint64(joins)


@kernel
def cut_demand(wiring: Wiring, failed: Words, weights: Floats, by_trip: Floats) -> Floats:
    """The demand with no route in each scenario, from words × assets of failure bits.

    Unless `by_trip` is empty, adds to it the weights of the scenarios that cut each trip.
    """
    nodes, links = len(wiring.first_arc) - 1, len(wiring.first_need) - 1
    open_links, reached = np.empty(links, np.int64), np.empty(nodes, np.int64)
    queue, queued = np.empty(2 << int(np.log2(nodes + 1)), np.uint32), np.zeros(nodes, np.uint8)
    open_arcs = np.empty(len(wiring.arc_link), np.int64)
    lost = np.zeros(64 * len(failed))
    for word in range(len(failed)):
        for link in range(links):
            open_links[link] = -1
            for need in range(wiring.first_need[link], wiring.first_need[link + 1]):
                open_links[link] &= ~failed[word, wiring.needs[need]]
        for arc in range(len(open_arcs)):
            open_arcs[arc] = open_links[wiring.arc_link[arc]]
        here = lost[64 * word : 64 * word + 64]
        for origin in range(nodes):
            if wiring.first_trip[origin] < wiring.first_trip[origin + 1]:
                _spread(wiring, origin, open_arcs, reached, queue, queued)
            for trip in range(wiring.first_trip[origin], wiring.first_trip[origin + 1]):
                cut, demand = ~reached[wiring.destination[trip]], wiring.demand[trip]
                if cut:
                    for bit in range(64):
                        here[bit] += demand * ((cut >> bit) & 1)
                    if len(by_trip):
                        own, weight = weights[64 * word : 64 * word + 64], 0.0
                        for bit in range(64):
                            weight += own[bit] * ((cut >> bit) & 1)
                        by_trip[wiring.trip[trip]] += weight
    return lost


@kernel
def packed(flags: Ints) -> Words:
    words = np.zeros(((len(flags) + 63) // 64, flags.shape[1]), np.int64)
    for scenario in range(len(flags)):
        word, own, bit = words[scenario >> 6], flags[scenario], scenario & 63
        for asset in range(len(own)):
            word[asset] |= np.int64(own[asset]) << bit
    return words
