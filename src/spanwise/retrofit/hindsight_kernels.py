"""The value open to a planner who may see each part's fate before paying for the next.

Every real plan is open to that planner too, so it is a lower bound. Within a box of plans, the planner must pay
for each part's cheapest and may spend only what is then left, rounded in the planner's favour to a grid.
"""

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.network.diagram_kernels import Nodes
from spanwise.retrofit.search_kernels import Menu

_SPLIT = 0.6  # a range is split at this share of what the planner spends on it


@kernel
def _offers(
    menu: Menu, level: int, low: Ints, high: Ints, unit: float, steps: float, spent: Ints, chances: Floats
) -> Ints:
    """For each part, the improvements on offer, each with its cost in units. Returns how many."""
    counts = np.zeros(len(low), np.int64)
    for part in range(len(low)):
        count = 0
        for plan in range(low[part], high[part] + 1):
            units, chance = (menu.cost[plan] - menu.cost[low[part]]) / unit, menu.chances[plan, level]
            if units > steps:
                break
            if count == 0 or chance < chances[part, count - 1]:
                count += count == 0 or int(units) > spent[part, count - 1]
                spent[part, count - 1], chances[part, count - 1] = int(units), chance
        counts[part] = count
    return counts


@kernel
def _fill(nodes: Nodes, counts: Ints, spent: Ints, chances: Floats, table: Floats) -> None:
    """table[n, b]: the least mean below node n with b units to spend."""
    for n in range(len(table)):
        row, part = table[n], nodes.tested[n]
        for b in range(len(row)):
            row[b] = nodes.outcomes[n] if part < 0 else np.inf
        if part < 0:
            continue
        failed, standing = table[nodes.failed[n]], table[nodes.standing[n]]
        for offer in range(counts[part]):
            q, rest = chances[part, offer], row[spent[part, offer] :]
            for b in range(len(rest)):
                value = q * failed[b] + (1 - q) * standing[b]
                rest[b] = value if value < rest[b] else rest[b]


@kernel
def _follow(
    nodes: Nodes, counts: Ints, spent: Ints, chances: Floats, table: Floats, reach: Floats, use: Floats
) -> None:
    """Adds to `use`, for each part, what the planner gains by paying for it, and that times the units paid."""
    for n in range(len(table) - 1, len(nodes.outcomes) - 1, -1):
        part, failed, standing = nodes.tested[n], nodes.failed[n], nodes.standing[n]
        for b in range(table.shape[1]):
            if reach[n, b] == 0:
                continue
            chosen, least = 0, np.inf
            for offer in range(counts[part]):
                left, q = b - spent[part, offer], chances[part, offer]
                if left >= 0 and q * table[failed, left] + (1 - q) * table[standing, left] < least:
                    chosen, least = offer, q * table[failed, left] + (1 - q) * table[standing, left]
            left, q = b - spent[part, chosen], chances[part, chosen]
            reach[failed, left] += q * reach[n, b]
            reach[standing, left] += (1 - q) * reach[n, b]
            gain = reach[n, b] * (chances[part, 0] - q) * (table[failed, left] - table[standing, left])
            use[0, part] += gain
            use[1, part] += gain * spent[part, chosen]


@kernel
def box_bound(
    nodes: Nodes, menu: Menu, box: Ints, budget: float, ceiling: float, table: Floats, reach: Floats
) -> tuple[float, int, int]:
    """The bound; and, if it is under the ceiling, the part to split and the last plan of its lower half."""
    low, high, steps = box[0], box[1], table.shape[1] - 1
    slack = budget
    for part in range(len(low)):
        slack -= menu.cost[low[part]]
    if slack < 0:
        return np.inf, -1, -1
    unit = max(slack, 1e-300) / (steps + 0.999)
    spent, chances = np.zeros((len(low), steps + 1), np.int64), np.zeros((len(low), steps + 1))
    bound, use = 0.0, np.zeros((2, len(low)))
    for level in range(len(menu.weights)):
        counts = _offers(menu, level, low, high, unit, steps + 0.9995, spent, chances)
        _fill(nodes, counts, spent, chances, table)
        for k in range(len(nodes.roots)):
            bound += menu.weights[level] * nodes.weights[k] * table[nodes.roots[k], steps]
        if bound > ceiling:
            return bound, -1, -1
        reach[:] = 0.0
        for k in range(len(nodes.roots)):
            reach[nodes.roots[k], steps] += menu.weights[level] * nodes.weights[k]
        _follow(nodes, counts, spent, chances, table, reach, use)
    chosen, best, middle = -1, -1.0, -1
    for part in range(len(low)):
        while menu.cost[high[part]] - menu.cost[low[part]] > slack:
            high[part] -= 1
        if low[part] < high[part] and use[0, part] > best:
            chosen, best = part, use[0, part]
    if chosen >= 0:
        middle, aim = low[chosen], menu.cost[low[chosen]] + _SPLIT * unit * use[1, chosen] / max(best, 1e-300)
        while middle + 1 < high[chosen] and menu.cost[middle + 1] < aim:
            middle += 1
    return bound, chosen, middle
