"""`estimate`: the mean, spread and fractiles of a quantity."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.analyses.evidence import EvidenceSpec, read_evidence
from spanwise.analyses.limit_state import answering
from spanwise.quantity.quantity import Quantity, Range
from spanwise.reliability.answer import NoAnswerError
from spanwise.reliability.evidence import Evidence
from spanwise.reliability.expression import ExpressionSpace, LimitState
from spanwise.reliability.summary import THREE_DIGITS, Summary, summarise
from spanwise.study.spec import Amount


class Analysis(AnalysisSpec):
    """The mean, spread and fractiles of a quantity, before and after evidence."""

    of: Amount = Field(description="The quantity.")
    evidence: list[EvidenceSpec] = Field([], description="What has been observed.")
    precision: Amount = Field(None, description="The mean's coefficient of variation; by default for three digits.")
    samples: Amount = Field(None, description="A fixed number of samples, in place of a precision.")

    def prepare(self, preparation: Preparation) -> Job:
        quantity = preparation.quantity(self.of, "quantity")
        state = LimitState(quantity.node, preparation.study.correlations, read_evidence(self.evidence, preparation))
        precision = preparation.precision(self.precision, THREE_DIGITS)
        samples = preparation.number(self.samples, "number of samples", Range(100, 2e7), 0.0)
        return partial(_run, self, state, precision, samples)


@dataclass(kw_only=True)
class EstimateResult(Result):
    unit: str = "that of the quantity"
    of: str
    mean: float
    std: float
    p05: float
    p50: float
    p95: float
    interval: tuple[float, float]
    samples: int
    density: dict[str, Any] | None
    prior: Summary | None


def _run(spec: Analysis, state: LimitState, precision: Quantity, samples: Quantity, context: Context) -> EstimateResult:
    setting = context.setting
    wanted, count = precision.number(setting), int(samples.number(setting)) or None
    with answering(spec.place):
        summary = summarise(ExpressionSpace(state, setting), context.sampler, wanted, count)
    prior = None
    if state.evidence.nodes:
        with suppress(NoAnswerError):  # the evidence may rule out just where the quantity is undefined
            before = ExpressionSpace(replace(state, evidence=Evidence()), setting)
            prior = summarise(before, context.sampler.branch("prior"), wanted, count)
    if summary.undefined:
        context.warn(f"the quantity is undefined with a chance of about {summary.undefined:.1g}, which is left out")
    if not count and not summary.precise_to(2 * wanted):
        context.warn("the mean did not reach the precision asked for; the quantity may have a very heavy tail")
    figures = {key: value for key, value in vars(summary).items() if key != "undefined"}
    return EstimateResult(**figures, exact=not summary.samples, of=str(spec.of), prior=prior)
