"""A lower bound that respects the budget, for searches that are cut short."""

import numpy as np

from spanwise.retrofit.bound_kernels import fill_hindsight_table
from spanwise.retrofit.problem import Problem

_MOST_STEPS = 1024
_MOST_WORK = 1e9
_MOST_CELLS = 2e7


def hindsight_bound(problem: Problem, budget: float) -> float:
    """The value open to a planner who may see each part's fate before paying for the next.

    Every real plan is open to that planner too. Costs are rounded down to a grid, which only helps.
    """
    menu, nodes = problem.menu, problem.diagram.nodes
    sizes = np.diff(menu.first)[nodes.tested[nodes.tested >= 0]]
    steps = min(_MOST_STEPS, int(_MOST_CELLS / len(problem.diagram)))
    while steps * np.minimum(sizes, steps).sum() * len(menu.weights) > _MOST_WORK:
        steps = steps * 3 // 4
    if steps < 1 or budget <= 0:
        return 0.0
    units = np.floor(menu.cost * (steps / budget) * (1 - 1e-9))
    part = np.repeat(np.arange(len(problem.frontiers)), np.diff(menu.first))
    starts = np.flatnonzero((np.diff(units, prepend=-1) != 0) | (np.diff(part, prepend=-1) != 0))
    best = np.minimum.reduceat(menu.chances, starts).T.copy()
    first, spent = np.searchsorted(starts, menu.first), np.minimum(units[starts], steps + 1).astype(np.int64)
    table = np.empty((len(problem.diagram), steps + 1))
    for_levels = []
    for chances in best:
        fill_hindsight_table(nodes, first, spent, chances, table)
        for_levels.append(nodes.weights @ table[nodes.roots, -1])
    return float(menu.weights @ for_levels)
