"""Plans for a sum over the assets, and for the largest of their terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.retrofit.objectives import Linear, Worst, picked
from spanwise.retrofit.solver import TIE, Allowance, Solution, affordable, ceiling, meets, price

_MOST_OPEN = 30_000  # choices left to HiGHS; with more, the relaxation's gap is already negligible
_NODES_A_TURN = 50


def relaxed(terms: Floats, cost: Floats, budget: float) -> tuple[Ints, float, float]:
    """A good plan from the linear relaxation, the relaxation's bound, and the worth of one more unit of budget."""
    choices, rows = np.lexsort((terms, cost))[:, 0], np.arange(len(cost))
    at, steps = choices.copy(), []
    for _ in range(cost.shape[1] - 1):  # up each asset's convex hull
        gain, extra = terms[rows, at, None] - terms, cost - cost[rows, at, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where((gain > 0) & (extra > 0) & (extra < np.inf), gain / extra, 0.0)
        onward = ratio.argmax(axis=1)
        moving = np.flatnonzero(ratio[rows, onward] > 0)
        steps.append(
            (-ratio[moving, onward[moving]], moving, at[moving], onward[moving], extra[moving, onward[moving]])
        )
        at[moving] = onward[moving]
    spare, worth = ceiling(budget) - price(cost, choices), 0.0
    table = [np.concatenate(column) for column in zip(*steps, strict=True)]
    order = np.argsort(table[0], kind="stable") if table else np.zeros(0, int)
    for ratio, asset, start, end, more in zip(*(column[order].tolist() for column in table), strict=True):
        if more <= spare and choices[asset] == start:
            choices[asset], spare = end, spare - more
        elif not worth and more > spare:
            worth = -ratio
    priced = np.where(np.isfinite(cost), terms + worth * np.where(np.isfinite(cost), cost, 0), np.inf)
    return choices, float(priced.min(axis=1).sum() - (worth * ceiling(budget) if worth else 0)), worth


@dataclass(frozen=True)
class Knapsack:
    objective: Linear
    method = "knapsack"

    def solve(self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints] = ()) -> Solution:
        terms, cost = self.objective.terms, affordable(cost, budget)
        choices, bound, worth = relaxed(terms, cost, budget)
        value = self.objective.value(choices)
        if not worth:
            return Solution(choices, value, price(cost, choices), value, True)
        # A choice whose reduced cost exceeds the gap is in no plan as good as this one.
        priced = terms + worth * cost
        is_open = priced - priced.min(axis=1, keepdims=True) <= value - bound + 1e3 * TIE * np.abs(terms).max()
        core = np.flatnonzero(is_open.sum(axis=1) > 1)
        proved = not len(core)
        if len(core) and is_open[core].sum() <= _MOST_OPEN and not allowance.over(0, value, bound):
            spare = ceiling(budget) - price(cost, choices)
            gains, extras = (own[core] - picked(own, choices)[core, None] for own in (terms, cost))
            found, least, proved = _by_highs(gains, extras, is_open[core], spare, allowance)
            bound = max(bound, value + least)
            if proved:
                cheapest = _by_highs(
                    extras, gains, is_open[core], picked(gains, found).sum() + TIE * abs(value), allowance
                )[0]
                found = (
                    cheapest
                    if (cheapest >= 0).all() and picked(extras, cheapest).sum() < picked(extras, found).sum()
                    else found
                )
            if (found >= 0).all() and picked(gains, found).sum() <= TIE * abs(value):
                choices[core] = found
            value = self.objective.value(choices)
        return Solution(choices, value, price(cost, choices), value if proved else min(bound, value), proved)


def _by_highs(
    aim: Floats, use: Floats, is_open: Floats, limit: float, allowance: Allowance
) -> tuple[Ints, float, bool]:
    """Least `aim` with `use` within the limit: a choice for each row (−1 if none), a bound, and whether proved."""
    import highspy

    row, choice = np.nonzero(is_open)
    count, aims, uses = len(row), aim[row, choice], use[row, choice]
    aim_scale, use_scale = (1e4 / max(np.abs(own).max(), 1e-300) for own in (aims, uses))
    solver, columns = highspy.Highs(), np.arange(count, dtype=np.int32)
    options = {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": 1e-9,
        "threads": 1,
    }
    for name, setting in (options | {"mip_max_nodes": int(min(_NODES_A_TURN * allowance.turns, 2**31 - 1))}).items():
        solver.setOptionValue(name, setting)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, columns, aims * aim_scale)
    solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    ones = np.ones(len(aim))
    solver.addRows(
        len(aim), ones, ones, count, np.searchsorted(row, np.arange(len(aim))).astype(np.int32), columns, np.ones(count)
    )
    solver.addRow(-np.inf, limit * use_scale, count, columns, uses * use_scale)
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(allowance.expired()))
    solver.run()
    found, taken = np.full(len(aim), -1), np.array(solver.getSolution().col_value) > 0.5
    # Its tolerances may let a plan pass the limit by a hair, and such a plan is not taken.
    usable = len(taken) == count and taken.sum() == len(aim) and uses[taken].sum() <= limit
    if usable:
        found[row[taken]] = choice[taken]
    proved = usable and solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return found, solver.getInfo().mip_dual_bound / aim_scale, bool(proved)


@dataclass(frozen=True)
class Threshold:
    """The least level to which every asset can be brought."""

    objective: Worst
    method = "threshold search"

    def solve(self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints] = ()) -> Solution:
        terms = self.objective.terms
        levels = np.unique(terms[np.isfinite(cost)])
        low, high = 0, len(levels) - 1
        while low < high:
            middle = (low + high) // 2
            least = np.where(terms <= levels[middle], cost, np.inf).min(axis=1).sum()
            low, high = (low, middle) if least < np.inf and meets(least, budget) else (middle + 1, high)
        choices = np.lexsort((terms, np.where(terms <= levels[low], cost, np.inf)))[:, 0]
        value = self.objective.value(choices)
        return Solution(choices, value, price(cost, choices), value, True)
