"""Proved plans, for one goal or two, where every combination of damage has been solved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.exact import Enumeration
from spanwise.retrofit.knapsack import relaxed
from spanwise.retrofit.moves import Moves
from spanwise.retrofit.objectives import Exact
from spanwise.retrofit.solver import Allowance, Solution, affordable, ceiling, meets, price
from spanwise.retrofit.table_kernels import Archive, Tables, bound_below, explore, offer

MOST_CELLS = 4e7  # cases × combinations
_CELLS_A_TURN, _FEW_PLANS = 2_000_000, 5000
_BATCHES, _T = 8, 4.785  # Student's t for 99.9% on one side


class _Tree:
    def __init__(self, goals: Sequence[Exact], cost: Floats, budget: float, hints: Sequence[Ints]) -> None:
        """The goals share their conditions."""
        cost, cheapest = affordable(cost, budget), cost.argmin(axis=1)
        changes = [goal.changes(cheapest) for goal in goals]
        swing = np.sum([np.abs(own).max(axis=1) / max(np.abs(own).max(), 1e-300) for own in changes], axis=0)
        self.order = order = np.argsort(-swing, kind="stable")
        extra = (cost - cost.min(axis=1, keepdims=True))[order]
        self.budget = min(
            max(ceiling(budget) - cost.min(axis=1).sum(), 0.0),
            ceiling(np.nan_to_num(extra, posinf=0).max(axis=1).sum()),
        )
        self.tables = tables = _tables(goals, order, extra, cheapest)
        self.work = np.empty((2, tables.start[1]))
        self.archive = Archive(np.zeros((64, 3)), np.zeros((64, len(cost)), np.int64), np.zeros(1, np.int64))
        for hint in [
            cheapest,
            *(own for own in hints if meets(price(cost, own), budget) and price(cost, own) < np.inf),
        ][-60:]:
            first, second = (*(goal.value(hint) for goal in goals), 0.0)[:2]
            offer(self.archive, first, second, price(extra, hint[order]), hint[order])
        bounds = [
            max(
                (bound_below(tables, 0, goal, self.budget, worth, self.work), worth)
                for worth in relaxed(own, cost, budget)[2] * np.array([0, 0.3, 0.6, 1, 1.6])
            )
            for goal, own in enumerate(changes)
        ]
        self.worths, self.sums = np.array([worth for _, worth in bounds]), np.zeros((len(cost) + 1, 4))
        self.path, self.depth, self.sums[0, 3] = np.full(len(cost), -1), 0, bounds[0][0]

    def run(self, allowance: Allowance) -> bool:
        """Whether it came to the end."""
        turns = 0
        while self.depth >= 0 and not (turns and allowance.over(turns, self.best, self.bound)):
            if self.archive.size[0] == len(self.archive.figures):
                self.archive = Archive(
                    np.tile(self.archive.figures, (2, 1)), np.tile(self.archive.choices, (2, 1)), self.archive.size
                )
            state = (self.path, self.sums, self.depth, self.budget, self.worths, self.work)
            self.depth, turns = explore(self.tables, self.archive, *state, _CELLS_A_TURN), turns + 1
        return self.depth < 0

    @property
    def best(self) -> float:
        return float(self.archive.figures[: self.archive.size[0], 0].min())

    @property
    def bound(self) -> float:
        unfinished = np.flatnonzero(self.path[: self.depth + 1] < self.tables.cost.shape[1] - 1)
        return (
            float(min(self.sums[np.append(unfinished, self.depth)[0], 3], self.best)) if self.depth >= 0 else self.best
        )

    @property
    def plans(self) -> list[Ints]:
        return list(self.archive.choices[: self.archive.size[0], np.argsort(self.order)])


def _tables(goals: Sequence[Exact], order: Ints, cost: Floats, cheapest: Ints) -> Tables:
    rows, shares, sizes = [], [], np.ones(len(order), np.int64)
    for goal in goals:
        assert isinstance(goal.method, Enumeration)
        table, assets = goal.method.table, goal.method.assets
        sizes[assets] = table.shape
        rows.append(goal.weights[:, None] * table.transpose(np.argsort(np.argsort(order)[assets])).ravel())
        at_stake = np.abs(goal.weights * goal.given_case(cheapest)) + 1e-300
        shares.append(at_stake / at_stake.sum())
    start = np.cumsum([0, *np.cumprod(sizes[order][::-1])[::-1], 1])
    values = np.pad(np.concatenate(rows), ((0, 0), (0, start[-1] - start[1])))
    chances = np.ascontiguousarray(np.concatenate([goal.chances[:, order] for goal in goals]))
    goal_of = np.repeat(np.arange(len(goals)), [len(own) for own in shares])
    return Tables(
        sizes[order],
        start,
        values,
        chances,
        goal_of,
        np.concatenate(shares),
        np.array([goal.terms[order] for goal in goals]),
        cost,
    )


@dataclass(frozen=True)
class TableSearch:
    objective: Exact
    moves: Moves
    samples: int = 0  # where the cases are random draws, in this many samples one after another
    method = "branch and bound on every combination of damage"

    def solve(self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints] = ()) -> Solution:
        if np.log(np.isfinite(cost).sum(axis=1)).sum() > np.log(_FEW_PLANS):
            hints = [*hints, self.moves.search(cost, budget, replace(allowance.share(4), target=np.nan), hints)[0]]
        tree = _Tree([self.objective], cost, budget, hints)
        proved = tree.run(allowance.share(2) if self.samples else allowance)
        choices = tree.plans[0]
        value = self.objective.value(choices)
        bound = (
            self._statistical_bound(cost, budget, allowance, choices)
            if self.samples
            else value
            if proved
            else tree.bound
        )
        return Solution(choices, value, price(cost, choices), min(bound, value), proved and not self.samples)

    def _statistical_bound(self, cost: Floats, budget: float, allowance: Allowance, hint: Ints) -> float:
        """A batch's own optimum flatters on average, so a lower limit on their mean is one on the true optimum."""
        bounds, whole = [], self.objective
        for k, cases in enumerate(np.split(np.arange(len(whole.weights)), _BATCHES)):
            batch = replace(whole, chances=whole.chances[cases], weights=_BATCHES * whole.weights[cases])
            tree = _Tree([batch], cost, budget, [hint])
            tree.run(replace(allowance.share(_BATCHES - k), target=np.nan, watch=lambda best, bound: None))
            bounds.append(tree.bound)
        return float(np.mean(bounds) - _T * np.std(bounds, ddof=1) / _BATCHES**0.5)


def pareto_plans(
    goals: Sequence[Exact], cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints]
) -> tuple[list[Ints], bool]:
    """The plans that no other beats on both goals, and whether that is proved."""
    tree = _Tree(goals, cost, budget, hints)
    proved = tree.run(allowance)
    return tree.plans, proved
