"""`retrofit`: where the budget should go."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import Field

from spanwise.analyses.base import Job, Preparation
from spanwise.analyses.plan_limits import Limited
from spanwise.analyses.plan_search import Request, run
from spanwise.analyses.road_question import MetricName, RoadQuestion, conditions_on
from spanwise.errors import refusal
from spanwise.quantity.quantity import ANY, NOT_NEGATIVE, POSITIVE
from spanwise.study.measures import Option, options
from spanwise.study.schema import Shown
from spanwise.study.spec import Amount

DEFAULT_TIME_LIMIT = 60.0


class Analysis(Limited):
    """The best plan for a budget, for several, for a target, or year by year."""

    budget: Amount = Field(
        None, description="The most that the plan may cost; or `best`, for the greatest net benefit."
    )
    budgets: Annotated[Any, Shown(list[Amount], Literal["all"])] = Field(
        None, description="Several budgets, or `all` for every point of the frontier."
    )
    yearly_budgets: Annotated[Any, Shown(list[Amount])] = Field(
        None, description="Each year's money; what is left carries over."
    )
    target: Amount = Field(None, description="The value to reach at the least cost.")
    metrics: list[MetricName] | None = Field(None, description="Two metrics, for their Pareto set within the `budget`.")
    time_limit: Amount = Field(None, description="Seconds of search, after which the best plan so far stands: 60.")

    def prepare(self, preparation: Preparation) -> Job:
        study, goal = preparation.study, str(self.one_of("budget", "budgets", "target", "yearly_budgets"))
        amounts = getattr(self, goal)
        if (goal, amounts) in (("budgets", "all"), ("budget", "best")) and amounts not in study.scope.variables:
            goal, amounts = amounts, []
        elif not goal.endswith("budgets"):
            amounts = [amounts]
        elif not (isinstance(amounts, list) and amounts and all(amounts)):
            raise refusal(self.place_of(goal), f"{goal} must be a list", "Write [10, 20, 30].")
        asked = [
            preparation.number(amount, *(("target", ANY) if goal == "target" else ("budget", NOT_NEGATIVE)))
            for amount in amounts
        ]
        time_limit = preparation.number(self.time_limit, "time limit", POSITIVE, DEFAULT_TIME_LIMIT)
        every = options(study.need(study.measures, "measures", self.place), self.exposure(preparation).assets)
        questions, economics = self._questions(preparation, goal, every), study.economics
        costs = [quantity for measure in study.measures for quantity in measure.costs]
        for measure in (measure for measure in study.measures if measure.annual_cost):
            costs += economics.discounting(measure.place, "charging an annual_cost to a budget")
        if any(quantity.is_random for quantity in costs):
            preparation.findings.warn("costs are random, and the budget is charged their sampled means", self.place)
        yearly_money = questions[0].metric == "loss" and questions[0].exposure.basis == "per_year"
        if goal == "best":
            if not yearly_money:
                raise refusal(
                    self.place_of("budget"),
                    "a net benefit needs a loss a year",
                    "Use `metric: loss`, and a hazard with a rate.",
                )
            economics.discounting(self.place, "a net benefit")
        discounted = yearly_money and economics.discount_rate and economics.horizon
        preparation.uses([*costs, *(economics.discounting(self.place, "") if discounted else [])])
        request = Request(goal, asked, questions, every, self.limits(preparation, every), time_limit, bool(discounted))
        return partial(run, request)

    def _questions(self, preparation: Preparation, goal: str, every: list[Option]) -> list[RoadQuestion]:
        if self.metrics is None:
            return [self.question(preparation, self.metric, every)]
        if len(set(self.metrics)) != 2 or len(self.metrics) != 2 or goal != "budget" or self.written("metric"):
            raise refusal(
                self.place_of("metrics"),
                "a Pareto set needs two metrics and one budget",
                "Write metrics: [a, b] and a `budget`, and no `metric`.",
            )
        questions = [self.question(preparation, metric, every) for metric in self.metrics]
        roads = next((question.roads for question in questions if question.roads), None)
        effects = list(dict.fromkeys(effect for question in questions for effect in question.effects))
        shared = conditions_on(roads, questions[0].exposure, every, effects) if roads else None
        return [replace(question, conditions=shared) if question.roads else question for question in questions]
