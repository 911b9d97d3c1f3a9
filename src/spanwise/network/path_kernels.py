"""Shortest paths, and their repair after some arcs have got longer."""

from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.network.chains import Arcs, Demands


class Trees(NamedTuple):
    """Origins × nodes, for the intact network."""

    distance: Floats
    parent_arc: Ints
    order: Ints  # the nodes reached, nearest first, and then −1


@kernel
def dijkstra(arcs: Arcs, lengths: Floats, origin: int, distance: Floats, parent_arc: Ints, order: Ints) -> None:
    """`lengths` are by arc."""
    for node in range(len(distance)):
        distance[node], parent_arc[node], order[node] = np.inf, -1, -1
    keys, nodes = np.empty(len(lengths) + 1), np.empty(len(lengths) + 1, np.int32)
    distance[origin], keys[0], nodes[0] = 0.0, 0.0, origin
    size, settled = 1, 0
    while size:
        here, node = keys[0], nodes[0]
        size -= 1
        slot = 0
        while 2 * slot + 1 < size:
            child = 2 * slot + 1
            child += child + 1 < size and keys[child + 1] < keys[child]
            if keys[child] >= keys[size]:
                break
            keys[slot], nodes[slot], slot = keys[child], nodes[child], child
        keys[slot], nodes[slot] = keys[size], nodes[size]
        if here > distance[node]:
            continue
        order[settled] = node
        settled += 1
        for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
            head, there = arcs.head[arc], here + lengths[arc]
            if there < distance[head]:
                distance[head], parent_arc[head], slot = there, arc, size
                size += 1
                while slot and keys[(slot - 1) >> 1] > there:
                    keys[slot], nodes[slot], slot = keys[(slot - 1) >> 1], nodes[(slot - 1) >> 1], (slot - 1) >> 1
                keys[slot], nodes[slot] = there, head


@kernel
def repaired_extras(
    arcs: Arcs,
    demands: Demands,
    trees: Trees,
    intact: Floats,
    scenarios: Floats,
    bottleneck: bool,
    penalty: float,
    most: float,
    weights: Floats,
    by_trip: Floats,
) -> Floats:
    """Each scenario's extra length, summed over demand; adds each trip's, times the weights, to `by_trip`.

    `scenarios` are lengths by arc, none less than `intact`. With `bottleneck`, a path is as long as its longest
    arc. Only nodes below a changed arc of a tree are solved again. They are taken in their old order, which is
    nearly the new one, so that a short queue of corrections does the work of a heap.
    """
    size = trees.distance.shape[1]
    distance, stage = np.empty(size), np.zeros(size, np.uint8)  # 1: to be solved; 2: solved; 3: queued
    affected, queue, changed = (
        np.empty(size, np.uint32),
        np.empty(size + 1, np.uint32),
        np.empty(len(intact), np.uint32),
    )
    first_in, first_out = arcs.first_in.astype(np.uint32), arcs.first_out.astype(np.uint32)
    tails, heads, inward = arcs.tail.astype(np.uint32), arcs.head.astype(np.uint32), arcs.inward.astype(np.uint32)
    totals = np.zeros(len(scenarios))
    for scenario in range(len(scenarios)):
        lengths, changes = scenarios[scenario], 0
        for arc in range(len(intact)):
            changed[changes] = arc
            changes += lengths[arc] != intact[arc]
        for source in range(len(demands.origins)):
            before, parent_arc, order = trees.distance[source], trees.parent_arc[source], trees.order[source]
            roots = 0
            for k in range(changes):
                in_tree = parent_arc[heads[changed[k]]] == changed[k]
                stage[heads[changed[k]]] |= in_tree
                roots += in_tree
            if not roots:
                continue
            count = 0
            for k in range(size):
                distance[k] = before[k]
            for k in range(1, size):
                if order[k] < 0:
                    break
                node = np.uint32(order[k])
                stage[node] |= stage[tails[np.uint32(parent_arc[node])]]
                affected[count] = node
                count += stage[node]
            for k in range(count):
                distance[affected[k]] = np.inf
            for k in range(count):
                node, best = affected[k], np.inf
                for position in range(first_in[node], first_in[node + 1]):
                    through, length = distance[tails[inward[position]]], lengths[inward[position]]
                    best = min(best, max(through, length) if bottleneck else through + length)
                distance[node], stage[node], queue[0] = best, 2, node
                front, back = 0, 1 if best < np.inf else 0
                while front != back:
                    node = queue[front]
                    front = front + 1 if front < size else 0
                    stage[node], through = 2, distance[node]
                    for out in range(first_out[node], first_out[node + 1]):
                        head = heads[out]
                        there = max(through, lengths[out]) if bottleneck else through + lengths[out]
                        if (there < distance[head]) & (stage[head] >= 2):
                            distance[head] = there
                            if stage[head] == 2:
                                stage[head], queue[back] = 3, head
                                back = back + 1 if back < size else 0
            total = 0.0
            for trip in range(demands.first[source], demands.first[source + 1]):
                end = np.uint64(demands.destination[trip])
                extra = penalty if distance[end] == np.inf else min(distance[end] - before[end], most)
                total += demands.demand[trip] * extra
                if len(by_trip):
                    by_trip[demands.trip[trip]] += weights[scenario] * extra
            totals[scenario] += total
            for k in range(count):
                stage[affected[k]] = 0
    return totals


@kernel
def add_flows(arcs: Arcs, parent_arc: Ints, order: Ints, arriving: Floats, flows: Floats) -> None:
    """Adds to each arc of a tree the demand that arrives at the nodes beyond it."""
    for k in range(len(order) - 1, 0, -1):
        if order[k] >= 0:
            flows[parent_arc[order[k]]] += arriving[order[k]]
            arriving[arcs.tail[parent_arc[order[k]]]] += arriving[order[k]]
