"""Depth-first branch and bound on tables of a metric over every combination of conditions.

Fixing an asset's choice sums out its axis, so the tables shrink on the way down. The bound lets each later asset
pick its choice knowing the fates of those before it, and charges for money instead of rationing it. It does not
need repair to help.
"""

from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.retrofit.solver import TIE


class Tables(NamedTuple):
    """Each case belongs to one of two goals. Assets are in the order of the axes."""

    sizes: Ints  # conditions, by asset
    start: Ints  # of each depth's table in a row of `values`, and the end of the last
    values: Floats  # cases × cells; depth 0 holds the weighted metric
    chances: Floats  # cases × assets × choices × conditions
    goal: Ints
    share: Floats  # of its goal's terms and charges, that a case bears
    terms: Floats  # goals × assets × choices
    cost: Floats  # above each asset's cheapest


class Archive(NamedTuple):
    """The plans that none found so far beats."""

    figures: Floats  # plans × (two values, cost)
    choices: Ints
    size: Ints


@kernel
def bound_below(tables: Tables, depth: int, goal: int, left: float, worth: float, work: Floats) -> float:
    total = -worth * left if worth else 0.0
    for case in range(len(tables.goal)):
        if tables.goal[case] != goal:
            continue
        source = tables.values[case, tables.start[depth] : tables.start[depth + 1]]
        for asset in range(len(tables.sizes) - 1, depth - 1, -1):
            size = tables.sizes[asset]
            target = work[asset & 1, : len(source) // size]
            target[:] = np.inf
            for choice in range(tables.cost.shape[1]):
                if tables.cost[asset, choice] <= left:
                    charge = tables.share[case] * (
                        tables.terms[goal, asset, choice] + worth * tables.cost[asset, choice]
                    )
                    for cell in range(len(target)):
                        mean = charge
                        for condition in range(size):
                            mean += tables.chances[case, asset, choice, condition] * source[cell * size + condition]
                        target[cell] = min(target[cell], mean)
            source = target
        total += source[0]
    return total


@kernel
def _beats(
    first: float, second: float, cost: float, other_first: float, other_second: float, other_cost: float
) -> bool:
    near_first, near_second = TIE * abs(first), TIE * abs(second)
    if first > other_first + near_first or second > other_second + near_second:
        return False
    return first < other_first - near_first or second < other_second - near_second or cost <= other_cost * (1 + TIE)


@kernel
def _is_beaten(archive: Archive, first: float, second: float, cost: float) -> bool:
    for k in range(archive.size[0]):
        if _beats(archive.figures[k, 0], archive.figures[k, 1], archive.figures[k, 2], first, second, cost):
            return True
    return False


@kernel
def offer(archive: Archive, first: float, second: float, cost: float, choices: Ints) -> None:
    if _is_beaten(archive, first, second, cost):
        return
    kept, figures = 0, archive.figures
    for k in range(archive.size[0]):
        if not _beats(first, second, cost, figures[k, 0], figures[k, 1], figures[k, 2]):
            for column in range(3):
                figures[kept, column] = figures[k, column]
            for asset in range(len(choices)):
                archive.choices[kept, asset] = archive.choices[k, asset]
            kept += 1
    figures[kept, 0], figures[kept, 1], figures[kept, 2], archive.size[0] = first, second, cost, kept + 1
    for asset in range(len(choices)):
        archive.choices[kept, asset] = choices[asset]


@kernel
def explore(
    tables: Tables,
    archive: Archive,
    path: Ints,
    sums: Floats,
    depth: int,
    budget: float,
    worths: Floats,
    work: Floats,
    cells: int,
) -> int:
    """Goes on for about so many cells of work; returns the depth reached, or −1 at the end.

    `sums` holds for each depth the two goals' terms so far, the money spent, and the first goal's bound.
    """
    assets, figures = len(tables.sizes), np.zeros(2)
    while depth >= 0 and cells > 0 and archive.size[0] < len(archive.figures):
        path[depth] += 1
        choice = path[depth]
        if choice == tables.cost.shape[1]:
            depth -= 1
            continue
        spent = sums[depth, 2] + tables.cost[depth, choice]
        if spent > budget:
            continue
        start, middle, end = tables.start[depth], tables.start[depth + 1], tables.start[depth + 2]
        cells -= len(tables.goal) * (middle - start + 4 * (assets - depth))
        for case in range(len(tables.goal)):
            row = tables.values[case]
            row[middle:end] = 0.0
            for condition in range(tables.sizes[depth]):
                chance, source = (
                    tables.chances[case, depth, choice, condition],
                    row[start + condition * (end - middle) :],
                )
                for cell in range(end - middle):
                    row[middle + cell] += chance * source[cell]
        for goal in range(len(worths)):
            sums[depth + 1, goal] = sums[depth, goal] + tables.terms[goal, depth, choice]
            figures[goal] = sums[depth + 1, goal] + bound_below(tables, depth + 1, goal, budget - spent, 0.0, work)
            if worths[goal] and depth + 1 < assets:
                charged = sums[depth + 1, goal] + bound_below(
                    tables, depth + 1, goal, budget - spent, worths[goal], work
                )
                figures[goal] = max(figures[goal], charged - 10 * TIE * (abs(charged) + worths[goal] * budget))
        if depth + 1 == assets:
            offer(archive, figures[0], figures[1], spent, path)
        elif not _is_beaten(archive, figures[0], figures[1], spent):
            depth += 1
            path[depth], sums[depth, 2], sums[depth, 3] = -1, spent, max(figures[0], sums[depth - 1, 3])
    return depth
