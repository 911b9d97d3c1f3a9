"""`design`: size to a target, or to the economic optimum (Faber's Eqs. 6 to 11)."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import scipy
from pydantic import Field

from spanwise.analyses.base import Context, Job, Preparation
from spanwise.analyses.limit_state import Choice, SolvedAnalysis, answering
from spanwise.analyses.reliability_result import Question, ReliabilityResult, result_of
from spanwise.analyses.targets import Target
from spanwise.arrays import Floats
from spanwise.errors import refusal
from spanwise.quantity import tree
from spanwise.quantity.evaluation import evaluate
from spanwise.quantity.quantity import OPEN_SHARE, Quantity
from spanwise.reliability.answer import Answer, chance_of
from spanwise.reliability.expression import ExpressionSpace, LimitState
from spanwise.reliability.optimum import Box, minimise, smoothed
from spanwise.reliability.solve import APPROXIMATIONS, solve
from spanwise.study.correlations import random_variable
from spanwise.study.spec import Amount, Unread

_PRECISION = 0.01
_EXTREME = 12.0  # an index past which a search need not tell designs apart


class Analysis(SolvedAnalysis):
    """The design that meets a target, or that maximises an objective."""

    choose: dict[str, Unread] = Field(description="The design variables, each with its range: `{z: [low, high]}`.")
    maximize: Amount = Field(None, description="The expected benefit, which may use `pf` and `beta`.")
    characteristic: dict[str, Amount] = Field({}, description="Variables' fractiles, for their partial factors.")

    def chosen_names(self) -> Collection[str]:
        return self.choose

    def prepare(self, preparation: Preparation) -> Job:
        scope = preparation.study.scope
        choice = Choice.read(self.choose, self.place_of("choose"), preparation)
        target, objective = self.read_target(preparation, needed=self.maximize is None), None
        margin = self.read_limit_state(preparation, chosen=self.choose)
        if self.maximize is not None:
            objective = preparation.quantity(
                self.maximize, "objective", fixed=True, chosen=[*self.choose, "pf", "beta"]
            )
        elif len(self.choose) > 1:
            cause = "many designs meet a target when several variables are chosen"
            raise refusal(self.place_of("choose"), cause, "Say which is best, with `maximize: -cost`.")
        choice.check_used(preparation, self.place_of("choose"))
        fractiles, place = {}, self.place_of("characteristic")
        for name, written in self.characteristic.items():
            variable = random_variable(name, place, scope)
            if (
                variable not in tree.randoms(margin.node) or tree.randoms(variable.law)
            ) and not scope.findings.problems:
                cause = f"'{name}' is not in the limit state, or has a random parameter"
                raise refusal(place, cause, "Remove it from `characteristic`.")
            fractiles[variable] = preparation.number(written, f"fractile of {name}", OPEN_SHARE)
        state = LimitState(margin.node, preparation.study.correlations)
        question = Question(margin, state, self.read_request(preparation, _PRECISION), target)
        return partial(_run, question, choice, objective, fractiles)


@dataclass(kw_only=True)
class DesignResult(ReliabilityResult):
    choice: dict[str, float]
    objective: float | None
    feasible: bool | None
    on_edge: list[str]
    characteristic: dict[str, float]
    partial_factors: dict[str, float | None]
    curve: list[dict[str, Any]]


class _Designer:
    def __init__(self, question: Question, choice: Choice, objective: Quantity | None, context: Context) -> None:
        self.question, self.choice, self.objective, self.context = question, choice, objective, context
        self.request, self.box = question.request(context.setting), choice.box(context.setting)
        self.target: Target | None = question.target(context.setting) if question.target else None
        self.evaluations = 0
        self._index = cache(self._solved_index)

    def answer(self, point: Floats, final: bool = False) -> Answer:
        """The search shares its random streams between designs; the final one is judged on fresh ones."""
        space = ExpressionSpace(self.question.state, self.choice.at(self.context.setting, point))
        if not final:
            space.most_samples = 10**7
        with answering(self.question.margin.place, f"at {self.choice.describe(point)}, "):
            answer = solve(space, self.request, self.context.sampler.branch(final), probe=final)
        self.evaluations += answer.evaluations
        return answer

    def _solved_index(self, *point: float) -> float:
        return float(np.clip(self.answer(np.array(point)).beta, -_EXTREME, _EXTREME))

    def index(self, point: Floats) -> float:
        return self._index(*point.tolist())

    def worth(self, point: Floats, beta: float) -> float | None:
        setting = self.choice.at(self.context.setting, point, pf=chance_of(beta), beta=beta)
        return self.objective.number(setting) if self.objective else None

    def sized(self) -> Floats:
        """Where the index crosses the target."""
        assert self.target
        wanted, points = self.target.beta, [self.box.at(unit) for unit in self.box.scan(9)]
        gaps = np.array([self.index(point) - wanted for point in points])
        crossings = np.flatnonzero((gaps[1:] >= 0) != (gaps[:-1] >= 0))
        if not len(crossings):
            cause = f"{'every' if gaps[0] >= 0 else 'no'} design in the range meets the target index of {wanted:.3g}"
            cause += f": the index runs from {gaps.min() + wanted:.3g} to {gaps.max() + wanted:.3g}"
            raise refusal(next(iter(self.choice.ranges.values()))[0].place, cause, "Widen the range.")
        if len(crossings) > 1:
            self.context.warn("the index crosses the target more than once in the range; the first crossing is given")
        low, high = points[crossings[0]][0], points[crossings[0] + 1][0]
        tolerance = (high - low) * (1e-11 if self.request.method in APPROXIMATIONS else 1e-4)
        return np.array(
            [scipy.optimize.brentq(lambda z: self.index(np.array([z])) - wanted, low, high, xtol=tolerance)]
        )

    def best(self) -> Floats:
        point: Floats | None
        if self.request.method in APPROXIMATIONS:
            point = self._best_by(self.index, self.box)
        else:  # sampled indices are smoothed, in ever smaller boxes about the best so far
            single = len(self.box.low) == 1
            point = min((self.box.at(unit) for unit in self.box.scan(13 if single else 25)), key=self._rank)
            for share in (0.2, 0.08) if single else (0.6, 0.35, 0.2, 0.1):
                if point is not None:
                    near = self.box.around(point, share)
                    point = self._best_by(smoothed(self.index, near), near)
        if point is None:
            raise refusal(self.question.margin.place, "no design in the ranges meets the target", "Widen the ranges.")
        return point

    def _rank(self, point: Floats) -> tuple[float, float]:
        cost, slacks = self._judge(self.index, point)
        return -slacks.min(initial=0.0), cost

    def _judge(self, index: Callable[[Floats], float], point: Floats) -> tuple[float, Floats]:
        beta = index(point)
        return -(self.worth(point, beta) or 0.0), np.array([beta - self.target.beta] if self.target else [])

    def _best_by(self, index: Callable[[Floats], float], box: Box) -> Floats | None:
        return minimise(partial(self._judge, index), box)

    def curve(self, best: Floats) -> list[dict[str, Any]]:
        """Along the first variable, with the others at their best."""
        points = [np.append(self.box.at(np.full(len(best), unit))[0], best[1:]) for unit in np.linspace(0, 1, 25)]
        points = points[:: 1 if self.request.method in APPROXIMATIONS else 3]
        return [{"x": p[0], "beta": self.index(p), "objective": self.worth(p, self.index(p))} for p in points]


def _run(
    question: Question,
    choice: Choice,
    objective: Quantity | None,
    fractiles: dict[tree.Random, Quantity],
    context: Context,
) -> DesignResult:
    designer = _Designer(question, choice, objective, context)
    point = designer.best() if objective else designer.sized()
    answer, curve = designer.answer(point, final=True), designer.curve(point)
    result = result_of(answer, replace(question, target=None), context)
    result.target, result.evaluations, result.exact = designer.target, designer.evaluations, False
    if designer.target:
        low, high = answer.interval or (answer.pf, answer.pf)
        result.meets_target = bool(low - (high - low) <= designer.target.pf * (1 + 1e-6))
    setting = choice.at(context.setting, point)
    characteristic = {
        variable.name: float(evaluate(variable.law, setting).from_normal(scipy.special.ndtri(p.number(setting))))
        for variable, p in fractiles.items()
    }
    if fractiles and answer.design_point is None:
        context.warn("no design point was found, so there are no partial factors")
    worth = designer.worth(point, answer.beta)
    return DesignResult(
        **vars(result),
        choice=choice.named(point),
        objective=worth,
        feasible=worth > 0 if worth is not None and _weighs_failure(objective) else None,
        on_edge=choice.edges(designer.box, point, context.warn) if objective else [],
        characteristic=characteristic,
        partial_factors={name: _factor(name, value, answer) for name, value in characteristic.items()},
        curve=curve,
    )


def _weighs_failure(objective: Quantity | None) -> bool:
    """Only then is it an expected benefit, which must be above 0 (Faber's Eq. 10)."""
    nodes = tree.walk(objective.node) if objective else ()
    return any(isinstance(node, tree.Parameter) and node.name in ("pf", "beta") for node in nodes)


def _factor(name: str, characteristic: float, answer: Answer) -> float | None:
    """Faber's Eq. 9 for a load, whose growth in size harms; his Eq. 8 for a resistance."""
    if not answer.design_point or not answer.alpha or not characteristic * answer.design_point.get(name, 0):
        return None
    ratio = answer.design_point[name] / characteristic
    return ratio if answer.alpha[name] * characteristic > 0 else 1 / ratio
