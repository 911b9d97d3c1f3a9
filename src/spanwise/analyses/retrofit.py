"""`retrofit`: where the budget should go."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field

from spanwise.analyses.base import Context, Job, Preparation, Result
from spanwise.analyses.plan_search import Found, PlanSearch
from spanwise.analyses.road_question import CONNECTIVITY, RoadAnalysis, RoadQuestion
from spanwise.errors import refusal
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, Quantity
from spanwise.study.economics import Economics
from spanwise.study.measures import Option, options
from spanwise.study.schema import Shown
from spanwise.study.spec import Amount

DEFAULT_TIME_LIMIT = 60.0
_AROUND = (0, 0.25, 0.5, 0.75, 1.25, 1.5, 2)  # times a single budget, for the report's curve


class Analysis(RoadAnalysis):
    """The best plan for a budget, for several, or for a target."""

    budget: Amount = Field(None, description="The most that the plan may cost.")
    budgets: Annotated[Any, Shown(list[Amount], Literal["all"])] = Field(
        None, description="Several budgets, or `all` for every point of the frontier."
    )
    target: Amount = Field(None, description="The value to reach at the least cost.")
    time_limit: Amount = Field(None, description="Seconds of search, after which the best plan so far stands: 60.")

    def prepare(self, preparation: Preparation) -> Job:
        study, goal = preparation.study, self.one_of("budget", "budgets", "target")
        amounts = [getattr(self, str(goal))]
        if goal == "budgets":
            amounts = [] if self.budgets == "all" else self.budgets
            if self.budgets != "all" and not (isinstance(amounts, list) and amounts and all(amounts)):
                raise refusal(self.place_of(goal), "budgets must be a list", "Write [10, 20, 30], or all.")
        name = "target" if goal == "target" else "budget"
        asked = [preparation.number(amount, name, NOT_NEGATIVE) for amount in amounts]
        time_limit = preparation.number(self.time_limit, "time limit", POSITIVE, DEFAULT_TIME_LIMIT)
        every = options(study.need(study.measures, "measures", self.place), self.exposure(preparation).assets)
        question = self.question(preparation, self.metric, every)
        if self.metric not in CONNECTIVITY or question.must_draw or len(question.conditions.conditions.closed) > 1:
            raise refusal(
                self.place, "`retrofit` plans for disconnection with independent damage", "Change the metric."
            )
        quantities = question.exposure.checked_quantities(every)
        for measure in study.measures:
            quantities += measure.costs
            if measure.annual_cost and "economics" not in study.broken:
                quantities += study.economics.discounting(measure.place, "charging an annual_cost to a budget")
        for quantity in (quantity for quantity in quantities if quantity.is_random):
            cause = f"the {quantity.name} is random, and `retrofit` plans with fixed inputs"
            raise refusal(quantity.place, cause, "Give its mean; `network` can then judge the plan with it random.")
        preparation.uses(quantities)
        return partial(_run, _Request(self, question, every, study.economics, asked, time_limit))


@dataclass(frozen=True)
class _Request:
    spec: Analysis
    question: RoadQuestion
    options: list[Option]
    economics: Economics
    asked: list[Quantity]
    time_limit: Quantity


@dataclass(kw_only=True)
class RetrofitResult(Result, Found):
    """The plan for the budget, the target, or the largest of the budgets."""

    metric: str
    basis: str
    scope: dict[str, object]
    target: float | None
    frontier: list[Found]


def _run(request: _Request, context: Context) -> RetrofitResult:
    spec, question = request.spec, request.question
    asked = [quantity.number(context.setting) for quantity in request.asked]
    reach = math.inf if spec.target is not None or not asked else max(asked) * (1 if spec.budgets else _AROUND[-1])
    search = PlanSearch(question, request.options, request.economics, context, reach)
    seconds = request.time_limit.number(context.setting)
    if spec.budgets is not None:
        frontier = search.for_budgets(asked, seconds) if asked else search.whole_frontier(seconds)
        chosen = max(frontier, key=lambda found: found.budget)
    else:
        chosen = search.for_target(asked[0], seconds) if spec.target else search.for_budgets(asked, seconds)[0]
        frontier = search.around(chosen, [share * chosen.budget for share in _AROUND if chosen.budget])
    for found in [chosen] if spec.budgets is None else frontier:
        if not found.optimal:
            context.warn(f"the search reached its time limit of {seconds:g} s, so a better plan may exist; see `bound`")
    points = pd.DataFrame([vars(found) for found in frontier])[["budget", "cost", "value", "bound", "optimal"]]
    return RetrofitResult(
        **vars(chosen),
        unit=question.unit,
        exact=True,
        metric=spec.metric,
        basis=question.exposure.basis,
        scope=question.scope,
        target=asked[0] if spec.target else None,
        frontier=frontier,
        tables={"plan": pd.DataFrame(chosen.plan, columns=["asset", "measure", "cost"]), "frontier": points},
    )
