"""What `reliability` asks and gives, for one structure, an inventory or a run of years."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from spanwise.analyses.base import Context, Result
from spanwise.analyses.targets import Target, TargetOf
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import Quantity
from spanwise.reliability.answer import Answer, Check
from spanwise.reliability.expression import LimitState
from spanwise.reliability.solve import Request


@dataclass(frozen=True)
class Question:
    margin: Quantity
    state: LimitState
    request: Callable[[Setting], Request]
    target: TargetOf | None


@dataclass(kw_only=True)
class ReliabilityResult(Result):
    unit: str = "probability"
    method: str
    evaluations: int
    pf: float | None = None
    beta: float | None = None
    interval: tuple[float, float] | None = None
    upper_bound: bool = False
    converged: bool = True
    design_point: dict[str, float] | None = None
    alpha: dict[str, float] | None = None
    target: Target | None = None
    meets_target: bool | None = None
    checks: list[Check] = field(default_factory=list)
    convergence: list[tuple[int, float, float]] = field(default_factory=list)
    prior: dict[str, Any] | None = None


def meets(pf: float, upper_bound: bool, target: Target | None) -> bool | None:
    """None where there is no target, or where all that is known is a bound above it."""
    if target is None or (upper_bound and pf > target.pf):
        return None
    return bool(pf <= target.pf * (1 + 1e-9))


def result_of(answer: Answer, question: Question, context: Context) -> ReliabilityResult:
    target = question.target(context.setting) if question.target else None
    for warning in answer.warnings:
        context.warn(warning)
    if target and answer.interval and not answer.upper_bound and answer.interval[0] < target.pf < answer.interval[1]:
        context.warn("the target lies within the interval, so the verdict is not sure; ask for a finer `precision`")
    figures = {key: value for key, value in vars(answer).items() if key != "warnings"}
    return ReliabilityResult(**figures, target=target, meets_target=meets(answer.pf, answer.upper_bound, target))
