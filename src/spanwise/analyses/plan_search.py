"""Answers one `retrofit` analysis: the search for what was asked, then what explains it."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from spanwise.analyses.base import MOST_ASSETS_IN_JSON, Context, Result
from spanwise.analyses.plan_judging import Found, Judge, cost_of
from spanwise.analyses.plan_limits import Limits
from spanwise.analyses.plan_menus import Menus
from spanwise.analyses.plan_models import PlanModel
from spanwise.analyses.plan_pareto import pareto
from spanwise.analyses.plan_value import PlanValue
from spanwise.analyses.road_question import RoadQuestion
from spanwise.arrays import Floats, Ints
from spanwise.errors import InputError, refusal
from spanwise.interrupts import deferred_interrupt
from spanwise.quantity.quantity import Quantity
from spanwise.retrofit.goals import BRIEF, knee
from spanwise.retrofit.solver import Allowance, Solution, meets
from spanwise.sampling.chunks import Chunk
from spanwise.study.measures import Option

_AROUND = (0, 0.25, 0.5, 0.75, 1.25, 1.5, 2)  # times a single budget, for the report's curve


@dataclass(frozen=True)
class Request:
    goal: str  # the key that was given; or `all`, or `best`
    asked: list[Quantity]
    questions: list[RoadQuestion]
    options: list[Option]
    limits: Limits
    time_limit: Quantity
    discounted: bool


@dataclass(kw_only=True)
class RetrofitResult(Result, Found):
    """The plan for the budget, the target, or the largest of the budgets."""

    metric: str
    basis: str
    scope: dict[str, object]
    goal: str
    method: str
    statistical: bool
    stopped_by: str | None
    target: float | None
    frontier: list[Found]
    knee: dict[str, float] | None
    reasons: dict[str, dict[str, float]] | None
    rules: dict[str, dict[str, Any]]
    all_levels: dict[str, Any] | None
    years: list[dict[str, Any]] | None = None
    metrics: list[dict[str, str]] | None = None
    pareto: list[dict[str, Any]] | None = None
    pareto_proved: bool | None = None


@dataclass
class _Answer:
    """Solutions by their budgets, the chosen one last."""

    points: list[tuple[Solution, float]]
    extra: dict[str, Any] = field(default_factory=dict)
    years: dict[tuple[str, str], int] = field(default_factory=dict)


@contextmanager
def _searching(context: Context, seconds: float) -> Iterator[Allowance]:
    start = time.monotonic()
    with (
        deferred_interrupt() as interrupt,
        context.sampler.progress.task("Searching plans (Ctrl-C keeps the best)") as update,
    ):

        def watch(best: float, bound: float) -> None:
            gap = f", gap {(best - bound) / abs(best):.2%}" if best and bound > -math.inf else ""
            update((time.monotonic() - start) / seconds, f"best {best:.4g}{gap}")

        yield Allowance(start + seconds, interrupt=interrupt, watch=watch)


def run(request: Request, context: Context) -> RetrofitResult:
    question, setting, goal = request.questions[0], context.setting, request.goal
    asked, seconds = [own.number(setting) for own in request.asked], request.time_limit.number(setting)
    budgets = {"budget": asked, "budgets": asked, "yearly_budgets": [sum(asked)]}.get(goal, [math.inf])
    menus = Menus.of(question.exposure.assets, request.options, question.economics, context)
    allowed = request.limits.allowed(menus, context)
    cost = request.limits.cost_within(allowed, menus, min(budgets))
    annuity = (
        float(question.economics.annuity(context.drawn(Chunk(context.sampler.seed, -4, 2**16))).mean())
        if request.discounted
        else None
    )
    models = [PlanModel(own, menus, context, seconds) for own in request.questions]
    judges = [
        Judge(own, own.planner(cost, max(budgets) * (_AROUND[-1] if goal == "budget" else 1)), annuity)
        for own in models
    ]
    judge = judges[0]
    rules = judge.rule_plans(max(budgets)) if max(budgets) < math.inf else {}
    with _searching(context, seconds) as allowance:
        answer = _search(request, judges, asked, np.where(allowed.get("must_not", True), menus.cost, np.inf), allowance)
        stopped_by = (
            "interrupt" if allowance.interrupt.is_set() else "time_limit" if allowance.ran_out.is_set() else None
        )
    solution, budget = max(answer.points, key=lambda point: point[1])
    frontier = [judge.found(*point) for point in answer.points]
    plans = {budget: own.choices for own, budget in answer.points}
    chosen = max(frontier, key=lambda found: found.budget)
    if goal not in ("budgets", "all") or answer.extra.pop("coarse", False):
        others = (
            [share * budget for share in _AROUND]
            if goal != "all"
            else np.linspace(0, answer.points[0][1], 10)[:-1].tolist()
        )
        others = sorted({max(own, cost.min(axis=1).sum()) for own in others} - {point[1] for point in answer.points})
        others = others[:1] if stopped_by == "interrupt" else others
        around = judge.planner.for_budgets(others, Allowance(turns=BRIEF))
        frontier += [judge.found(*point, (chosen, solution.choices)) for point in zip(around, others, strict=True)]
        plans |= {budget: own.choices for own, budget in zip(around, others, strict=True)}
        frontier.sort(key=lambda found: found.budget)
    for step in chosen.plan if answer.years else ():
        step["year"] = answer.years[step["asset"], step["measure"]]
    proved = all(own.optimal for own, _ in answer.points) and answer.extra.get("pareto_proved", True)
    if stopped_by and (not proved or goal == "all"):
        reason = "was interrupted" if stopped_by == "interrupt" else f"reached its time limit of {seconds:g} s"
        context.warn(f"the search {reason}, so a better plan may exist; see `bound`")
    if goal == "target" and not meets(chosen.value, asked[0]):
        context.warn("on fresh samples the plan just misses the target; ask for a little more")
    reasons, bend = (
        judge.reasons(solution.choices),
        knee([own.cost for own in frontier], [own.value for own in frontier]),
    )
    plan = pd.DataFrame(chosen.plan, columns=["asset", "measure", "cost", *["year"] * (goal == "yearly_budgets")])
    tables = {
        "plan": plan,
        "frontier": pd.DataFrame([vars(own) for own in frontier])[["budget", "cost", "value", "bound", "optimal"]],
        "reasons": pd.DataFrame(
            [{"asset": name, **own} for name, own in reasons.items()],
            columns=["asset", "if_dropped", "pf_before", "pf_after"],
        ),
    }
    return RetrofitResult(
        **vars(chosen),
        **answer.extra,
        unit=question.unit,
        exact=not (judge.statistical or question.congested),
        metric=question.metric,
        basis=question.exposure.basis,
        scope=question.scope,
        goal=goal,
        method=judge.planner.solver.method,
        statistical=judge.statistical,
        stopped_by=None if proved and goal != "all" else stopped_by,
        target=asked[0] if goal == "target" else None,
        frontier=frontier,
        knee=None if bend is None else {"cost": frontier[bend].cost, "value": frontier[bend].value},
        reasons=reasons if len(reasons) <= MOST_ASSETS_IN_JSON else None,
        rules=judge.compared(rules or judge.rule_plans(budget), chosen, solution.choices),
        all_levels=_all_levels(judge, solution.choices),
        tables=tables | question.placements,
        drawing=judge.drawing([plans[own] for own in sorted(plans)], solution.choices, reasons),
    )


def _search(request: Request, judges: list[Judge], asked: list[float], early: Floats, allowance: Allowance) -> _Answer:
    judge, goal, planner, menus = judges[0], request.goal, judges[0].planner, judges[0].model.menus
    if len(judges) == 2:
        ends = [own.planner.solve(asked[0], allowance.share(4)) for own in judges]
        kept, proved = pareto(judges, asked[0], allowance, [end.choices for end in ends])
        listed = [
            {"values": values, "cost": cost_of(menus.steps(own)), "plan": menus.steps(own)} for own, values in kept
        ]
        metrics = [{"metric": own.metric, "unit": own.unit} for own in request.questions]
        return _Answer(
            [(replace(ends[0], choices=kept[0][0]), asked[0])],
            {"metrics": metrics, "pareto": listed, "pareto_proved": proved},
        )
    if goal == "all":
        found, whole = planner.whole_frontier(allowance)
        if not whole:
            judge.model.context.warn("the search ended before the whole frontier; its cheaper part is coarse")
        return _Answer([(own, cost_of(menus.steps(own.choices))) for own in found], {} if whole else {"coarse": True})
    if goal == "yearly_budgets":
        return _by_years(judge, list(accumulate(asked)), early, allowance)
    if goal == "best":
        assert judge.annuity
        best = judge.model.planner(planner.cost, math.inf, 1 / judge.annuity).solve(math.inf, allowance)
        best = replace(best, bound=best.bound - best.cost / judge.annuity)
    elif goal == "target":
        best = planner.for_target(asked[0], allowance)
        if not meets(best.value, asked[0]):
            cause = (
                f"no plan {'was found that reaches' if meets(best.bound, asked[0]) else 'reaches'} the target "
                f"{asked[0]:g}"
            )
            cause += f": the best gives {best.value:.4g}, at a cost of {best.cost:,.10g}"
            raise refusal(request.limits.spec.place_of("target"), cause, "Raise the target, or add stronger measures.")
    else:
        return _Answer(list(zip(planner.for_budgets(asked, allowance), asked, strict=True)))
    return _Answer([(best, cost_of(menus.steps(best.choices)))])


def _by_years(judge: Judge, budgets: list[float], early: Floats, allowance: Allowance) -> _Answer:
    plans, menus = judge.planner.by_years(budgets, judge.model.menus.includes, early, allowance), judge.model.menus
    year_of, years, spent = dict[tuple[str, str], int](), [], 0.0
    for year, (plan, budget) in enumerate(zip(plans, budgets, strict=True), 1):
        found = judge.found(plan, budget)
        year_of = {(step["asset"], step["measure"]): year for step in menus.steps(plan.choices)} | year_of
        years.append({"year": year, "cost": found.cost - spent, "value": found.value, "bound": found.bound})
        spent = found.cost
    return _Answer(
        [(replace(plans[-1], optimal=all(plan.optimal for plan in plans)), budgets[-1])], {"years": years}, year_of
    )


def _all_levels(judge: Judge, choices: Ints) -> dict[str, Any] | None:
    """How a plan made for one level fares under the whole hazard (Augusti's Eq. 5)."""
    question = judge.model.question
    if question.exposure.level is None:
        return None
    whole = replace(question, exposure=replace(question.exposure, level=None))
    try:
        before, after = (
            PlanValue.of(whole, judge.model.menus.plan(own), judge.model.context, False)
            for own in (judge.nothing, choices)
        )
    except InputError:  # the study need not give values for the other levels
        return None
    levels = {name: {"baseline": before.by_level[name], "value": value} for name, value in after.by_level.items()}
    values = {
        "baseline": before.estimate.value,
        "value": after.estimate.value,
        "gain": before.estimate.value - after.estimate.value,
    }
    return values | {"basis": whole.exposure.basis, "exact": after.exact, "by_level": levels}
