"""Depth-first branch and bound, and the moves of the local search.

The figure must not rise when a part's chance of failure falls. It is linear in each part's chance, so
a slope gives the exact effect of changing one part.
"""

from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.network.diagram_kernels import Nodes, add_slopes, mean_value
from spanwise.retrofit.solver import TIE


class Menu(NamedTuple):
    """Part k's plans are rows first[k] to first[k + 1] − 1, by rising cost."""

    first: Ints
    cost: Floats
    chances: Floats  # plans × levels
    weights: Floats


class Scratch(NamedTuple):
    chances: Floats  # levels × parts
    slopes: Floats  # levels × parts, weighted
    values: Floats
    reach: Floats


@kernel
def _measure(nodes: Nodes, menu: Menu, scratch: Scratch) -> float:
    """The figure at `scratch.chances`; leaves its slopes there too."""
    total = 0.0
    for level in range(len(menu.weights)):
        chances, slopes = scratch.chances[level], scratch.slopes[level]
        total += menu.weights[level] * mean_value(nodes, chances, scratch.values)
        for part in range(len(slopes)):
            slopes[part] = 0.0
        add_slopes(nodes, chances, scratch.values, scratch.reach, slopes)
        for part in range(len(slopes)):
            slopes[part] *= menu.weights[level]
    return total


@kernel
def _change(menu: Menu, scratch: Scratch, part: int, plan: int) -> float:
    """What the figure gains if the part alone takes this plan."""
    change = 0.0
    for level in range(len(menu.weights)):
        change += scratch.slopes[level, part] * (menu.chances[plan, level] - scratch.chances[level, part])
    return change


@kernel
def _last_within(cost: Floats, low: int, high: int, most: float) -> int:
    """The last of rows low to high that costs `most` or less; low if none does."""
    while low < high:
        middle = (low + high + 1) >> 1
        if cost[middle] <= most:
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def _fit_to_budget(menu: Menu, low: Ints, high: Ints, budget: float, corner: Floats) -> float:
    """Trims each range to what the others leave, and sets its best chances. Returns the least cost."""
    least = 0.0
    for part in range(len(low)):
        least += menu.cost[low[part]]
    for part in range(len(low)):
        high[part] = _last_within(menu.cost, low[part], high[part], budget - least + menu.cost[low[part]])
        for level in range(len(corner)):
            best = menu.chances[high[part], level]
            if len(corner) > 1:
                for plan in range(low[part], high[part]):
                    best = min(best, menu.chances[plan, level])
            corner[level, part] = best
    return least


@kernel
def branch_and_bound(
    nodes: Nodes,
    menu: Menu,
    scratch: Scratch,
    boxes: Ints,
    bounds: Floats,
    depth: int,
    goal: Floats,
    picks: Ints,
    steps: int,
) -> int:
    """Works on a stack of boxes (a range of plans for each part) for some steps; returns its new depth.

    `goal` holds the budget, the best value so far, and its cost.
    """
    while 0 < depth < len(boxes) and steps > 0:
        steps -= 1
        low, high = boxes[depth - 1, 0], boxes[depth - 1, 1]
        ceiling = goal[1] * (1 + TIE)
        # A box that cannot beat the best value matters only for its cheaper plans.
        no_better = bounds[depth - 1] >= goal[1] * (1 - TIE)
        budget = goal[2] * (1 - TIE) - 1e-300 if no_better else goal[0] * (1 + TIE)
        least = _fit_to_budget(menu, low, high, budget, scratch.chances)
        if least > budget or bounds[depth - 1] > ceiling:
            depth -= 1
            continue
        bound = bounds[depth - 1] = _measure(nodes, menu, scratch)
        if bound > ceiling or (bound >= goal[1] * (1 - TIE) and not no_better):
            continue

        chosen, widest, trimmed = -1, -1.0, False
        for part in range(len(low)):
            while low[part] < high[part] and bound + _change(menu, scratch, part, low[part]) > ceiling * (1 + TIE):
                low[part] += 1
                trimmed = True
            if low[part] < high[part]:
                width = max(_change(menu, scratch, part, low[part]), 0.0)
                if width > widest:
                    chosen, widest = part, width
        if trimmed:
            continue
        if chosen < 0:
            goal[1], goal[2] = bound, least
            for part in range(len(low)):
                picks[part] = low[part]
            depth -= 1
            continue
        halfway = (menu.cost[low[chosen]] + menu.cost[high[chosen]]) / 2
        middle = _last_within(menu.cost, low[chosen], high[chosen] - 1, halfway)
        for part in range(len(low)):
            boxes[depth, 0, part], boxes[depth, 1, part] = low[part], high[part]
        boxes[depth, 0, chosen], high[chosen], bounds[depth] = middle + 1, middle, bound
        depth += 1
    return depth


@kernel
def _place(menu: Menu, scratch: Scratch, picks: Ints) -> float:
    """Sets the chances to those of the picks; returns their cost."""
    cost = 0.0
    for part in range(len(picks)):
        cost += menu.cost[picks[part]]
        for level in range(len(menu.weights)):
            scratch.chances[level, part] = menu.chances[picks[part], level]
    return cost


@kernel
def settle(nodes: Nodes, menu: Menu, scratch: Scratch, picks: Ints, budget: float, kept: int) -> int:
    """Sheds what buys least until the budget holds, sparing part `kept`; then buys what gains most.

    Returns the number of passes over the diagram.
    """
    passes = 0
    while True:
        spare = budget - _place(menu, scratch, picks)
        value = _measure(nodes, menu, scratch)
        passes += 1
        best, best_part, best_plan = np.inf, -1, -1
        for part in range(len(picks)):
            now = picks[part]
            # A shed of one step at a time would take a pass for each of thousands of plans.
            shed = _last_within(menu.cost, menu.first[part], now - 1, menu.cost[now] + spare / 8)
            start, stop = (menu.first[part], min(shed + 1, now)) if spare < 0 else (now + 1, menu.first[part + 1])
            for plan in range(start, stop):
                extra, change = menu.cost[plan] - menu.cost[now], _change(menu, scratch, part, plan)
                if spare < 0:
                    score = 1e300 if part == kept else change / max(min(-extra, -spare), 1e-300)
                elif extra > spare:
                    break
                else:
                    score = change / max(extra, 1e-300) if change < -TIE * value else np.inf
                if score < best:
                    best, best_part, best_plan = score, part, plan
        if best_part < 0:
            return passes
        picks[best_part] = best_plan


@kernel
def exchange(nodes: Nodes, menu: Menu, scratch: Scratch, picks: Ints, budget: float, giver: int) -> bool:
    """Makes the best move of money from one part to any other, if it gains."""
    now = picks[giver]
    if now == menu.first[giver]:
        return False
    levels, parts = scratch.slopes.shape
    spare = budget - _place(menu, scratch, picks)
    # The other slopes are linear in the giver's chance, so two passes give them for each of its plans.
    when_failed = np.empty((levels, parts))
    for state in (1.0, 0.0):
        for level in range(levels):
            scratch.chances[level, giver] = state
        standing = _measure(nodes, menu, scratch)
        if state:
            for level in range(levels):
                for part in range(parts):
                    when_failed[level, part] = scratch.slopes[level, part]
    best = (standing + _change(menu, scratch, giver, now)) * (1 - 1e-9)
    move = (-1, -1, -1)
    for given in range(menu.first[giver], now):
        before, freed = (standing + _change(menu, scratch, giver, given), spare + menu.cost[now] - menu.cost[given])
        for taker in range(parts):
            if taker == giver:
                continue
            last = _last_within(menu.cost, picks[taker], menu.first[taker + 1] - 1, menu.cost[picks[taker]] + freed)
            for taken in range(max(picks[taker], last if levels == 1 else last - 16), last + 1):
                value = before
                for level in range(levels):
                    q = menu.chances[given, level]
                    slope = q * when_failed[level, taker] + (1 - q) * scratch.slopes[level, taker]
                    value += slope * (menu.chances[taken, level] - scratch.chances[level, taker])
                if value < best:
                    best, move = value, (given, taker, taken)
    if move[0] < 0:
        return False
    picks[giver], picks[move[1]] = move[0], move[2]
    return True
