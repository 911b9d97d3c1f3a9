"""Puts a study's options to the optimiser, and its answers back into the study's terms."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spanwise.analyses.base import Context
from spanwise.analyses.road_question import RoadQuestion, event_weights, named
from spanwise.arrays import Floats, Ints
from spanwise.errors import refusal
from spanwise.network.connectivity import Connectivity
from spanwise.retrofit.frontiers import Choices
from spanwise.retrofit.problem import collapse
from spanwise.retrofit.search import Allowance, Solution, best_for_budget, cheapest_for_target
from spanwise.retrofit.search_kernels import TIE
from spanwise.study.economics import Economics
from spanwise.study.measures import Measure, Option

_TURNS_FOR_CONTEXT = 10


@dataclass(kw_only=True)
class Found:
    budget: float
    value: float
    baseline: float
    cost: float
    plan: list[dict[str, Any]]
    bound: float
    optimal: bool
    by_level: dict[str, float]
    cost_bound: float | None = None


class PlanSearch:
    def __init__(
        self, question: RoadQuestion, options: list[Option], economics: Economics, context: Context, reach: float
    ) -> None:
        """`reach` is the largest budget that will be asked for."""
        self.question, self.context = question, context
        exposure, setting = question.exposure, context.setting
        self.connectivity = Connectivity.of(question.roads.network, question.metric == "any_disconnection")
        if self.connectivity.diagram is None:
            cause = "`retrofit` needs the exact method, which would outgrow its `memory` on this network"
            raise refusal(question.spec.place, cause, "Raise `memory`, or study fewer trips or a smaller area.")
        self.strikes = list(exposure.strikes(setting))
        self.weights = event_weights(self.strikes)[0]
        self.charges = {m: self._charge(m, economics) for option in options for m in option.measures[-1:]}
        self.open_to: list[list[tuple[Option, float, Floats]]] = [[] for _ in range(len(exposure.assets))]
        for option in options:
            chances = exposure.failure(self.strikes, [option])[:, 0]
            cost = sum((self.charges[measure] for measure in option.measures), np.zeros(len(chances)))
            for row in option.rows.tolist():
                self.open_to[row].append((option, cost[row], chances[row]))
        self.counted = self.weights > 0 if self.weights.any() else np.arange(len(self.weights)) == 0
        choices = [
            Choices(np.array([cost for _, cost, _ in own]), np.array([q[self.counted] for _, _, q in own]))
            for own in self.open_to
        ]
        reduced, diagram = self.connectivity.reduced, self.connectivity.diagram
        self.problem = collapse(reduced, diagram, choices, self.weights[self.counted], reach * (1 + TIE))
        self.baseline = float(self._given_event(np.zeros(len(choices), int)) @ self.weights)
        self.solved: list[Solution] = []

    def _charge(self, measure: Measure, economics: Economics) -> Floats:
        """What a budget pays for the measure on each asset."""
        setting, charge = self.context.setting, np.zeros(len(self.question.exposure.assets))
        if measure.cost:
            charge[measure.rows] += measure.cost.values(setting.at(measure.rows))[0]
        if measure.annual_cost:
            annual = measure.annual_cost.values(setting.at(measure.rows)) * economics.annuity(setting)
            charge[measure.rows] += annual[0]
        return charge

    def _given_event(self, choices: Ints) -> Floats:
        chances = np.array([own[choice][2] for own, choice in zip(self.open_to, choices, strict=True)])
        return self.connectivity.exact(chances)[0]

    def _found(self, solution: Solution, budget: float) -> Found:
        choices, ids = self.problem.choices(solution.picks), self.question.exposure.assets.scope.ids
        plan = [
            {"asset": ids[row], "measure": measure.name, "cost": float(self.charges[measure][row])}
            for row in np.flatnonzero(choices).tolist()
            for measure in self.open_to[row][choices[row]][0].measures
        ]
        given = self._given_event(choices)
        value = float(given @ self.weights)
        return Found(
            budget=budget,
            value=value,
            baseline=self.baseline,
            cost=float(f"{math.fsum(step['cost'] for step in plan):.15g}"),  # 0.1 and 0.2 fit a budget of 0.3
            plan=plan,
            bound=value if solution.optimal else min(solution.bound, value),
            optimal=solution.optimal,
            by_level=dict(zip(self.question.level_names, given[named(self.strikes)].tolist(), strict=True)),
        )

    def _solve(self, budget: float, seconds: float = math.inf, turns: float = math.inf) -> Solution:
        start = time.monotonic()
        nearest = sorted(self.solved, key=lambda solution: (abs(solution.cost - budget), solution.value))[:2]
        with self.context.sampler.progress.task(f"Searching plans for {budget:,.6g}") as update:

            def watch(best: float, bound: float) -> None:
                update((time.monotonic() - start) / seconds, f"best {best:.4g}, bound {bound:.4g}")

            allowance, rng = (Allowance(start + seconds, turns, watch), self.context.sampler.rng(f"search {budget}"))
            self.solved.append(best_for_budget(self.problem, budget, rng, allowance, [s.picks for s in nearest]))
        return self.solved[-1]

    def for_budgets(self, budgets: list[float], seconds: float) -> list[Found]:
        """In the order given. The time is shared, and what one budget leaves goes to the others."""
        deadline, rising = time.monotonic() + seconds, sorted(set(budgets))
        solutions: dict[float, Solution] = {}
        for turns in (_TURNS_FOR_CONTEXT, math.inf) if len(rising) > 1 else (math.inf,):
            open_ones = [budget for budget in rising if budget not in solutions or not solutions[budget].optimal]
            for position, budget in enumerate(open_ones):
                share = max(deadline - time.monotonic(), 1e-3) / (len(open_ones) - position)
                solutions[budget] = self._solve(budget, share, turns)
        return [self._found(self._best_known(solutions[budget], budget), budget) for budget in budgets]

    def _best_known(self, solution: Solution, budget: float) -> Solution:
        """A plan found for another budget may beat one that was not proved."""
        if solution.optimal:
            return solution
        affordable = (other for other in self.solved if other.cost <= budget * (1 + TIE))
        best = min(affordable, key=lambda other: (other.value, other.cost), default=solution)
        return replace(solution, picks=best.picks, value=best.value, cost=best.cost)

    def whole_frontier(self, seconds: float) -> list[Found]:
        """Every efficient plan, from the dearest down: each budget is just under the last plan's cost."""
        deadline, budget = time.monotonic() + seconds, self.problem.cost(self.problem.dearest)
        found: list[Found] = []
        while not found or found[-1].cost > 0:
            left = deadline - time.monotonic()
            if left <= 0 and found:
                self.context.warn("the time limit came before the whole frontier; its cheaper part is coarse")
                return self.around(found[-1], list(np.linspace(0, budget, 10)[:-1]))[:-1] + found[::-1]
            solution = self._solve(budget, max(left, 1e-3))
            point = self._found(solution, budget)
            found.append(replace(point, budget=point.cost))
            self.solved, budget = self.solved[-2:], solution.cost * (1 - 1000 * TIE)
        return found[::-1]

    def for_target(self, target: float, seconds: float) -> Found:
        deadline = time.monotonic() + seconds
        best = self._solve(self.problem.cost(self.problem.dearest), seconds / 2)
        if best.value > target * (1 + TIE):
            proved = best.bound > target * (1 + TIE)
            cause = f"no plan {'reaches' if proved else 'was found in time that reaches'} the target {target:g}"
            cause += f": the best gives {best.value:.4g}, at a cost of {best.cost:,.10g}"
            raise refusal(self.question.spec.place_of("target"), cause, "Raise the target, or add stronger measures.")
        with self.context.sampler.progress.task("Searching for the cheapest plan") as update:

            def watch(cost: float, _: float) -> None:
                update(1 - (deadline - time.monotonic()) / seconds, f"cost {cost:,.6g}")

            allowance, rng = Allowance(deadline, watch=watch), self.context.sampler.rng("target")
            solution = cheapest_for_target(self.problem, target, best.picks, rng, allowance)
        self.solved.append(solution)
        found = self._found(solution, solution.cost)
        return replace(found, budget=found.cost, cost_bound=min(solution.cost_bound, found.cost))

    def around(self, chosen: Found, budgets: list[float]) -> list[Found]:
        """A coarse frontier through the chosen plan, from short searches that end alike on every run."""
        solutions = {budget: self._solve(budget, turns=_TURNS_FOR_CONTEXT) for budget in budgets}
        others = [self._found(self._best_known(found, budget), budget) for budget, found in solutions.items()]
        return sorted([chosen, *others], key=lambda found: found.budget)
