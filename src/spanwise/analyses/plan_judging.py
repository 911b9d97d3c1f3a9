"""Puts the optimiser's plans into the study's terms, on samples that the search never saw."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spanwise.analyses.asset_means import asset_means
from spanwise.analyses.drawing import MOST_DRAWN, failure_curves, short
from spanwise.analyses.plan_models import PlanModel
from spanwise.analyses.plan_value import PlanValue
from spanwise.arrays import Floats, Ints
from spanwise.network.exact import importance
from spanwise.network.traffic import asset_traffic
from spanwise.retrofit.goals import Planner
from spanwise.retrofit.objectives import Exact, Pool, picked
from spanwise.retrofit.rules import ranked_plans
from spanwise.retrofit.solver import Objective, Solution, price

_PASSES = 4  # over fresh scenarios, for what each asset adds


@dataclass(kw_only=True)
class Found:
    budget: float
    value: float
    interval: tuple[float, float] | None
    baseline: float
    cost: float
    plan: list[dict[str, Any]]
    bound: float
    optimal: bool
    by_level: dict[str, float]
    cost_bound: float | None = None
    net_benefit: float | None = None


def cost_of(steps: list[dict[str, Any]]) -> float:
    return float(f"{math.fsum(step['cost'] for step in steps):.15g}")  # 0.1 and 0.2 fit a budget of 0.3


@dataclass(frozen=True)
class Judge:
    model: PlanModel
    planner: Planner
    annuity: float | None  # where the metric is money a year

    @property
    def statistical(self) -> bool:
        question = self.model.question
        return not self.planner.provable or bool(
            question.losses and (question.random_damage or question.random_amounts)
        )

    @cached_property
    def nothing(self) -> Ints:
        return np.zeros(len(self.model.menus.assets), int)

    @cached_property
    def fresh(self) -> Objective:
        return self.planner.objective if self.planner.provable else self.model.pool("judging")

    def in_full(self, choices: Ints, detailed: bool = False) -> PlanValue:
        """As `network` would find it, to the precision asked for."""
        context = self.model.context
        return PlanValue.of(
            self.model.question,
            self.model.menus.plan(choices),
            replace(context, sampler=context.sampler.branch("fresh")),
            detailed,
        )

    @cached_property
    def _today(self) -> PlanValue:
        return self.in_full(self.nothing, detailed=not self.planner.provable)

    @cached_property
    def baseline(self) -> float:
        return self._today.estimate.value if self.statistical else self.fresh.value(self.nothing)

    def found(self, solution: Solution, budget: float, beside: tuple[Found, Ints] | None = None) -> Found:
        """A sampled plan that only gives context is judged by its difference from the one `beside` it."""
        choices, interval, by_level = solution.choices, None, {}
        if not self.statistical:
            value, by_level = self.fresh.value(choices), self.model.by_level(self.fresh, choices)
            interval = None if self.model.question.congested else (value, value)
        elif beside:
            value = beside[0].value + self.fresh.value(choices) - self.fresh.value(beside[1])
        else:
            full = self.in_full(choices)
            value, interval, by_level = full.estimate.value, full.estimate.interval, full.by_level
        steps, optimal = self.model.menus.steps(choices), solution.optimal and not self.statistical
        return Found(
            budget=budget,
            value=value,
            interval=interval,
            baseline=self.baseline,
            cost=cost_of(steps),
            plan=steps,
            bound=value if optimal else min(solution.bound - self.model.slack, value),
            optimal=optimal,
            by_level=by_level,
            cost_bound=None if solution.cost_bound is None else min(solution.cost_bound, cost_of(steps)),
            net_benefit=self.annuity and (self.baseline - value) * self.annuity - cost_of(steps),
        )

    @cached_property
    def traffic(self) -> Floats | None:
        assets, roads = self.model.menus.assets, self.model.question.roads
        if "adt" in assets.table:
            return np.nan_to_num(assets.table["adt"].numbers)
        if roads is None:
            return None
        timed = not np.isnan(roads.numbers["time"]).any()
        return asset_traffic(roads.network, roads.column("time", "") if timed else np.ones(len(roads.network.tail)))

    @cached_property
    def _first_changes(self) -> Floats:
        return _changes(self.planner.objective, self.nothing)

    def rule_plans(self, budget: float) -> dict[str, Ints]:
        """The search is told of them, and so never does worse."""
        planner = self.planner
        each = ranked_plans(self.model.pf, self.traffic, self._first_changes, planner.cost, budget)
        best = {
            name: min(((own, planner.objective.value(own)) for own in plans), key=lambda pair: pair[1])
            for name, plans in each.items()
        }
        planner.known += best.values()
        return {name: choices for name, (choices, _) in best.items()}

    def compared(self, rules: dict[str, Ints], chosen: Found, choices: Ints) -> dict[str, dict[str, Any]]:
        offset = chosen.value - self.fresh.value(choices)
        return {
            name: {
                "value": self.fresh.value(own) + offset,
                "margin": self.fresh.margin(own, choices) if isinstance(self.fresh, Pool) else None,
                "cost": price(self.model.menus.cost, own),
                "treated": int(np.count_nonzero(own)),
            }
            for name, own in rules.items()
        }

    def _importance(self) -> Floats:
        question, objective = self.model.question, self.fresh
        if not (isinstance(objective, Exact) and question.conditions):
            return self._today.importance
        chances, own = (
            objective.chances[:, :, 0],
            asset_means(question, self.model.menus.plan(self.nothing), self.model.context),
        )
        return (
            objective.weights @ importance(question.conditions.conditions, chances, objective.method.means(chances)[1])
            + own.if_failed
            - own.if_standing
        )

    def drawing(self, plans: list[Ints], chosen: Ints, reasons: dict[str, dict[str, float]]) -> dict[str, Any] | None:
        """Each plan as rows of an asset, its choice, its option, and what dropping it would add where that is known."""
        menus, exposure, listed = self.model.menus, self.model.question.exposure, []
        if len(chosen) > MOST_DRAWN:
            return None
        for choices in plans:
            rows = np.flatnonzero(choices)
            if (choices == chosen).all():
                dropped = np.array([own["if_dropped"] for own in reasons.values()])
            else:
                dropped = self.fresh.changes(choices)[rows, 0] if self.planner.provable else np.full(len(rows), np.nan)
            columns = (
                rows.tolist(),
                choices[rows].tolist(),
                menus.option_of[rows, choices[rows]].tolist(),
                short(dropped) or [],
            )
            listed.append(list(zip(*columns, strict=True)))
        return {
            "pf": short(self.model.pf),
            "importance": short(self._importance()),
            "curves": short(
                menus.each_choice(lambda plan: failure_curves(exposure, plan, self.model.context.setting), 1)
            ),
            "measure": exposure.measure,
            "options": [option.name for option in menus.options],
            "plans": listed,
        }

    def reasons(self, choices: Ints) -> dict[str, dict[str, float]]:
        changes, pf, ids = _changes(self.fresh, choices), self.model.pf, self.model.menus.assets.scope.ids
        after = picked(pf, choices)
        return {
            ids[row]: {"if_dropped": changes[row, 0], "pf_before": pf[row, 0], "pf_after": after[row]}
            for row in np.flatnonzero(choices).tolist()
        }


def _changes(objective: Objective, choices: Ints) -> Floats:
    return np.mean([objective.changes(choices) for _ in range(_PASSES if isinstance(objective, Pool) else 1)], axis=0)
