"""User equilibrium with BPR curves, by moving each trip's flow between its paths (gradient projection)."""

from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.network.chains import Arcs, Demands
from spanwise.network.path_kernels import dijkstra


class Curves(NamedTuple):
    """By arc: time = free × (1 + b × (flow / capacity) ** power). A closed arc's free time is infinite."""

    free: Floats
    capacity: Floats
    b: Floats
    power: Floats


class Paths(NamedTuple):
    """Trip k has paths first[k] to first[k + 1] − 1; path p has arcs[start[p] : start[p + 1]]."""

    first: Ints
    start: Ints
    arcs: Ints
    flow: Floats


@kernel
def _load(curves: Curves, state: Floats, arc: int, more: float) -> None:
    """`state` holds each arc's flow, time, and the time's slope."""
    flow = state[0, arc] = max(state[0, arc] + more, 0.0)
    free, power = curves.free[arc], curves.power[arc]
    if curves.b[arc] == 0 or free == np.inf:
        state[1, arc], state[2, arc] = free, 0.0
        return
    ratio = max(flow / curves.capacity[arc], 1e-12)
    rise = free * curves.b[arc] * (ratio * ratio * ratio if power == 4 else ratio ** (power - 1))
    state[1, arc], state[2, arc] = free + rise * ratio, rise * power / curves.capacity[arc]


@kernel
def _time(start: Ints, arcs: Ints, path: int, times: Floats) -> float:
    total = 0.0
    for k in range(start[path], start[path + 1]):
        total += times[arcs[k]]
    return total


@kernel
def _balance(curves: Curves, state: Floats, paths: Paths, low: int, high: int, marks: Ints) -> None:
    """Newton steps from each of a trip's paths to its quickest, over the arcs that they do not share."""
    start, arcs, flow = paths.start, paths.arcs, paths.flow
    best, least = low, np.inf
    for path in range(low, high):
        time = _time(start, arcs, path, state[1])
        if time < least:
            best, least = path, time
    for path in range(low, high):
        if path == best or flow[path] == 0:
            continue
        for k in range(start[path], start[path + 1]):
            marks[arcs[k]] -= 1
        for k in range(start[best], start[best + 1]):
            marks[arcs[k]] += 1
        excess = slope = 0.0
        for side in range(2):
            own = best if side else path
            for k in range(start[own], start[own + 1]):
                excess -= marks[arcs[k]] * state[1, arcs[k]]
                slope += abs(marks[arcs[k]]) * state[2, arcs[k]]
        moved = min(flow[path], excess / slope) if excess > 0 else 0.0
        flow[path] -= moved
        flow[best] += moved
        for side in range(2):
            own = best if side else path
            for k in range(start[own], start[own + 1]):
                if marks[arcs[k]] and moved:
                    _load(curves, state, arcs[k], marks[arcs[k]] * moved)
                marks[arcs[k]] = 0


@kernel
def _with_room(paths: Paths, more_paths: int, more_arcs: int) -> Paths:
    if more_paths + 2 < len(paths.flow) and more_arcs < len(paths.arcs):
        return paths
    start, flow = np.empty(2 * more_paths + 5, np.int64), np.empty(2 * more_paths + 4)
    arcs = np.empty(2 * more_arcs + 1, np.int32)
    for k in range(min(len(paths.flow), len(flow))):
        start[k], flow[k] = paths.start[k], paths.flow[k]
    for k in range(min(len(paths.arcs), len(arcs))):
        arcs[k] = paths.arcs[k]
    return Paths(paths.first, start, arcs, flow)


@kernel
def equilibrium(
    network: Arcs, demands: Demands, curves: Curves, old: Paths, gap: float, most: int
) -> tuple[Paths, Floats, float]:
    """From some paths, perhaps none. Returns the paths, each trip's mean time (infinite with no route), and the gap."""
    nodes, trips = len(network.first_out) - 1, len(demands.demand)
    state, marks = np.zeros((3, len(curves.free))), np.zeros(len(curves.free), np.int64)
    distance, parent, order = np.empty(nodes), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    for path in range(old.first[trips]):
        if _time(old.start, old.arcs, path, curves.free) < np.inf:
            for k in range(old.start[path], old.start[path + 1]):
                state[0, old.arcs[k]] += old.flow[path]
    for arc in range(len(curves.free)):
        _load(curves, state, arc, 0.0)
    times, reached, moving = np.empty(trips), np.inf, True
    for sweep in range(most):
        new = Paths(
            np.zeros(trips + 1, np.int64),
            np.zeros(len(old.start), np.int64),
            np.empty_like(old.arcs),
            np.empty_like(old.flow),
        )
        count, spent, least = 0, 0.0, 0.0
        for source in range(len(demands.origins)):
            dijkstra(network, state[1], demands.origins[source], distance, parent, order)
            for trip in range(demands.first[source], demands.first[source + 1]):
                own = old.first[trip + 1] - old.first[trip]
                arcs_needed = old.start[old.first[trip + 1]] - old.start[old.first[trip]] + nodes
                new = _with_room(new, count + own + 1, new.start[count] + arcs_needed)
                low, node, unplaced, total, quickest = (
                    count,
                    demands.destination[trip],
                    demands.demand[trip],
                    0.0,
                    np.inf,
                )
                for path in range(old.first[trip], old.first[trip + 1]):
                    time = _time(old.start, old.arcs, path, state[1])
                    if old.flow[path] > 0 and time < np.inf:
                        end = new.start[count]
                        for k in range(old.start[path], old.start[path + 1]):
                            new.arcs[end] = old.arcs[k]
                            end += 1
                        new.start[count + 1], new.flow[count] = end, old.flow[path]
                        count, unplaced = count + 1, unplaced - old.flow[path]
                        total, quickest = total + old.flow[path] * time, min(quickest, time)
                times[trip] = np.inf
                if distance[node] < np.inf:
                    end = new.start[count]
                    while parent[node] >= 0:
                        new.arcs[end], node = parent[node], network.tail[parent[node]]
                        end += 1
                    new.start[count + 1], new.flow[count] = end, 0.0
                    time = _time(new.start, new.arcs, count, state[1])
                    if unplaced > 1e-9 * demands.demand[trip]:
                        new.flow[count], total = unplaced, total + unplaced * time
                        for k in range(new.start[count], end):
                            _load(curves, state, new.arcs[k], unplaced)
                    count += new.flow[count] > 0 or time < quickest * (1 - 1e-12)
                    times[trip] = total / demands.demand[trip]
                    spent, least = spent + total, least + demands.demand[trip] * min(time, quickest)
                    if moving and count > low + 1:
                        _balance(curves, state, new, low, count, marks)
                new.first[trip + 1] = count
        old, reached = new, (spent - least) / spent if spent else 0.0
        # A sweep that moves flow only estimates the gap; one that moves none measures it.
        if not moving and reached <= gap:
            break
        moving = (reached > gap or sweep == 0) and sweep < most - 2
        for _ in range(4 if moving else 0):
            for trip in range(trips):
                if old.first[trip + 1] > old.first[trip] + 1:
                    _balance(curves, state, old, old.first[trip], old.first[trip + 1], marks)
    return old, times, reached
