"""The owner's questions, each as a series of searches for a budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.retrofit.objectives import Worst, picked
from spanwise.retrofit.solver import TIE, Allowance, Objective, Solution, Solver, meets, price

BRIEF = 10  # turns, for a first look
_MOST_HALVINGS, _MOST_PARETO = 60, 200


@dataclass
class Planner:
    solver: Solver
    objective: Objective
    cost: Floats
    provable: bool
    known: list[tuple[Ints, float]] = field(default_factory=list)  # plans met so far, with their values

    def solve(self, budget: float, allowance: Allowance, cost: Floats | None = None) -> Solution:
        cost = self.cost if cost is None else cost
        within = [
            (own, value) for own, value in self.known if (paid := price(cost, own)) < math.inf and meets(paid, budget)
        ]
        within = sorted(within, key=lambda known: known[1])[:3]
        found = self.solver.solve(cost, budget, allowance, [own for own, _ in within])
        if not found.optimal and within and within[0][1] < found.value:
            choices, value = within[0]
            found = Solution(choices, value, price(cost, choices), min(found.bound, value), False)
        self.known = [*self.known[-40:], (found.choices, found.value)]
        return found

    def for_budgets(self, budgets: Sequence[float], allowance: Allowance) -> list[Solution]:
        """In the order given. The time is shared, and what one budget leaves goes to the others."""
        rising, found = sorted(set(budgets)), dict[float, Solution]()
        for turns in (BRIEF, allowance.turns) if len(rising) > 1 and allowance.turns > BRIEF else (allowance.turns,):
            unproved = [budget for budget in rising if budget not in found or not found[budget].optimal]
            for position, budget in enumerate(unproved):
                before = found[budget].bound if budget in found else -math.inf
                own = self.solve(budget, replace(allowance.share(len(unproved) - position), turns=turns))
                found[budget] = replace(own, bound=min(max(own.bound, before), own.value))
        return [found[budget] for budget in budgets]

    def whole_frontier(self, allowance: Allowance) -> tuple[list[Solution], bool]:
        """Every efficient plan, from the dearest down, and whether the cheapest was reached."""
        found, least = [self.solve(math.inf, allowance)], self.cost.min(axis=1).sum()
        while not meets(found[-1].cost, least):
            if allowance.expired():
                return found[::-1], False
            found.append(self.solve(max(found[-1].cost * (1 - 1000 * TIE), least), allowance))
        return found[::-1], True

    def for_target(self, target: float, allowance: Allowance) -> Solution:
        """The cheapest plan that meets the target; or the best there is, if none does."""
        least, seeking = float(self.cost.min(axis=1).sum()), replace(allowance, target=target)
        best = self.solve(least, seeking)
        if meets(best.value, target):
            return replace(best, cost_bound=best.cost)
        best, too_little, proved = self.solve(math.inf, seeking.share(3)), least, least
        if not meets(best.value, target):
            return best if best.optimal else self.solve(math.inf, allowance.share(2))
        for step in range(_MOST_HALVINGS):
            just_under = best.cost * (1 - 1000 * TIE)
            if allowance.expired() or too_little >= (just_under if self.provable else 0.99 * best.cost):
                break
            last = self.provable and step > 5 and step % 2 == 0
            budget = just_under if last else min((too_little + best.cost) / 2, just_under)
            found = self.solve(budget, seeking.share(2 if last else 4))
            if meets(found.value, target):
                best = found
            else:
                too_little, proved = budget, budget if not meets(found.bound, target) else proved
        final = self.solve(best.cost, allowance)
        final = final if meets(final.value, target) else replace(best, optimal=False)
        is_least = proved >= final.cost * (1 - 1001 * TIE)
        return replace(final, optimal=final.optimal and is_least, cost_bound=final.cost if is_least else proved)

    def by_years(
        self, budgets: Sequence[float], includes: Flags, early: Floats, allowance: Allowance
    ) -> list[Solution]:
        """A plan for each of the rising budgets, each holding the work of the one before, of least summed value.

        `includes[asset, j, k]` says that choice j holds the work of choice k; `early` are the costs before the last
        year. Each solution's bound is that year's own, had no other year to be minded.
        """
        costs, count = [*[early] * (len(budgets) - 1), self.cost], len(budgets)
        alone = [self.solve(budgets[year], allowance.share(2 * (count - year)), costs[year]) for year in range(count)]
        rows, schedules = np.arange(len(early)), []
        for anchor in reversed(range(count)):  # the year that has its way
            plans, own = {anchor: alone[anchor]}, allowance.share(anchor + 1)
            for year in (*range(anchor + 1, count), *reversed(range(anchor))):
                next_to = plans[year - 1 if year > anchor else year + 1].choices
                cost = np.where(
                    includes[rows, :, next_to] if year > anchor else includes[rows, next_to], costs[year], np.inf
                )
                if not meets(cost.min(axis=1).sum(), budgets[year]):
                    break
                fits = picked(cost, alone[year].choices).max() < np.inf
                plans[year] = alone[year] if fits else self.solve(budgets[year], own.share(count - len(plans)), cost)
            else:
                schedules.append([plans[year] for year in range(count)])
                if allowance.expired() or all(
                    meets(a.value, b.value) for a, b in zip(schedules[-1], alone, strict=True)
                ):
                    break
        best = min(schedules, key=lambda plans: sum(plan.value for plan in plans))
        return [
            replace(own, bound=min(free.bound, own.value), optimal=free.optimal and meets(own.value, free.value))
            for own, free in zip(best, alone, strict=True)
        ]

    def against_worst(self, worst: Worst, budget: float, allowance: Allowance) -> tuple[list[Ints], bool]:
        """The Pareto set of this goal and the largest term, by lowering a ceiling on that; and whether it is proved."""
        plans, cost, proved = list[Ints](), self.cost, True
        while meets(cost.min(axis=1).sum(), budget):
            if len(plans) >= _MOST_PARETO or (plans and allowance.expired()):
                return plans, False
            found = self.solve(budget, allowance.share(3), cost)
            plans, proved = [*plans, found.choices], proved and found.optimal
            cost = np.where(worst.terms < worst.value(found.choices), cost, np.inf)
        return plans, proved


def knee(costs: Sequence[float], values: Sequence[float]) -> int | None:
    """The point farthest below the chord from the cheapest to the dearest: past it, money buys less than on average."""
    first, last = int(np.argmin(costs)), int(np.argmax(costs))
    if costs[first] == costs[last]:
        return None
    below = np.interp(costs, [costs[first], costs[last]], [values[first], values[last]]) - values
    return int(below.argmax()) if below.max() > 0.05 * (values[first] - values[last]) > 0 else None
