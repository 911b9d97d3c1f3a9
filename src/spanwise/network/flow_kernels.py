"""Maximum flows, by augmenting paths."""

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.network.chains import Arcs


@kernel
def maximum_flow(arcs: Arcs, capacity: Floats, origin: int, destination: int, flow: Floats) -> float:
    """Leaves each arc's flow in `flow`."""
    nodes = len(arcs.first_out) - 1
    came_by, queue = np.empty(nodes, np.int64), np.empty(nodes, np.int64)  # an arc, or its complement if run backwards
    unseen, total = len(flow), 0.0
    flow[:] = 0.0
    while True:
        came_by[:] = unseen
        came_by[origin], queue[0] = 0, origin
        front, back = 0, 1
        while front < back and came_by[destination] == unseen:
            node = queue[front]
            front += 1
            for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
                if came_by[arcs.head[arc]] == unseen and capacity[arc] - flow[arc] > 1e-12 * total:
                    came_by[arcs.head[arc]], queue[back] = arc, arcs.head[arc]
                    back += 1
            for position in range(arcs.first_in[node], arcs.first_in[node + 1]):
                arc = arcs.inward[position]
                if came_by[arcs.tail[arc]] == unseen and flow[arc] > 1e-12 * total:
                    came_by[arcs.tail[arc]], queue[back] = ~arc, arcs.tail[arc]
                    back += 1
        if came_by[destination] == unseen:
            return total
        more, node = np.inf, destination
        while node != origin:
            arc = came_by[node]
            more = min(more, capacity[arc] - flow[arc] if arc >= 0 else flow[~arc])
            node = arcs.tail[arc] if arc >= 0 else arcs.head[~arc]
        node, total = destination, total + more
        while node != origin:
            arc = came_by[node]
            flow[arc if arc >= 0 else ~arc] += more if arc >= 0 else -more
            node = arcs.tail[arc] if arc >= 0 else arcs.head[~arc]


@kernel
def lost_flows(
    arcs: Arcs, ends: Ints, demand: Floats, intact: Floats, scenarios: Floats, weights: Floats, by_trip: Floats
) -> Floats:
    """Each scenario's fall in maximum flow, summed over demand; adds each trip's, times the weights, to `by_trip`."""
    totals, before, flow = np.zeros(len(scenarios)), np.empty(len(intact)), np.empty(len(intact))
    for trip in range(len(demand)):
        whole = maximum_flow(arcs, intact, ends[trip, 0], ends[trip, 1], before)
        used = np.flatnonzero(before)
        for scenario in range(len(scenarios)):
            still_fits = True
            for arc in used:
                still_fits &= before[arc] <= scenarios[scenario, arc]
            if still_fits:
                continue
            lost = whole - maximum_flow(arcs, scenarios[scenario], ends[trip, 0], ends[trip, 1], flow)
            if lost > 1e-10 * whole:
                totals[scenario] += demand[trip] * lost
                if len(by_trip):
                    by_trip[trip] += weights[scenario] * lost
    return totals
