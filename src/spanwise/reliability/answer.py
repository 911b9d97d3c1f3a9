"""What a method of reliability returns."""

import math
from dataclasses import dataclass, field

import scipy

from spanwise.sampling.means import Estimate


class NoAnswerError(RuntimeError):
    """The method cannot answer this problem."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}"


def index_of(pf: float) -> float:
    """The reliability index."""
    return float(-scipy.special.ndtri(pf))


def chance_of(beta: float) -> float:
    return float(scipy.special.ndtr(-beta))


@dataclass(frozen=True)
class Check:
    """Another method's figure for the same problem."""

    method: str
    pf: float
    agrees: bool


@dataclass
class Answer:
    pf: float
    method: str
    interval: tuple[float, float] | None = None  # 95%; None for an approximation, whose error is unknown
    beta: float = math.nan
    exact: bool = False
    upper_bound: bool = False  # no failure was seen, and `pf` is the top of the interval
    converged: bool = True
    evaluations: int = 0
    design_point: dict[str, float] | None = None
    alpha: dict[str, float] | None = None
    checks: list[Check] = field(default_factory=list)
    convergence: list[tuple[int, float, float]] = field(default_factory=list)  # samples, pf, standard error
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if math.isnan(self.beta):
            self.beta = index_of(self.pf)

    @classmethod
    def sampled(cls, estimate: Estimate, method: str, convergence: list[tuple[int, float, float]]) -> "Answer":
        low, high = estimate.interval
        return cls(
            min(estimate.value, 1.0),
            method,
            (min(low, 1.0), min(high, 1.0)),
            upper_bound=estimate.upper_bound,
            converged=estimate.converged,
            convergence=convergence,
        )
