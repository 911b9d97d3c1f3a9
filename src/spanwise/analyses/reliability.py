"""`reliability`: the chance that a limit state is reached."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from pydantic import Field

from spanwise.analyses import each_asset, each_year
from spanwise.analyses.base import Context, Job, Preparation
from spanwise.analyses.evidence import EvidenceSpec, read_evidence
from spanwise.analyses.limit_state import SolvedAnalysis, answering
from spanwise.analyses.reliability_result import Question, ReliabilityResult, result_of
from spanwise.errors import refusal
from spanwise.quantity.quantity import Range
from spanwise.reliability.answer import NoAnswerError
from spanwise.reliability.evidence import Evidence
from spanwise.reliability.expression import ExpressionSpace, LimitState
from spanwise.reliability.solve import solve
from spanwise.study.spec import Amount, Id


class Analysis(SolvedAnalysis):
    """The chance that a limit state is reached, and whether that meets a target."""

    evidence: list[EvidenceSpec] = Field([], description="What has been observed.")
    for_each: Literal["assets"] | None = Field(None, description="Solves it for every asset, with its columns.")
    years: Amount = Field(None, description="Solves it for each `year` from 1 to this, given survival so far.")
    each_year: list[Id] = Field([], description="With `years`: the variables drawn anew each year, such as loads.")

    def prepare(self, preparation: Preparation) -> Job:
        study, extent = preparation.study, self.one_of("for_each", "years", needed=False)
        assets = study.need(study.assets, "assets", self.place) if extent == "for_each" else None
        request, target = self.read_request(preparation), self.read_target(preparation)
        evidence = read_evidence(self.evidence, preparation, per_asset=bool(assets))
        margin = self.read_limit_state(preparation, per_asset=bool(assets), chosen=["year"] * (extent == "years"))
        if self.evidence and self.method in ("form", "sorm", "directional"):
            raise refusal(self.place_of("method"), f"`{self.method}` cannot take evidence", "Use the method `auto`.")
        if self.each_year and extent != "years":
            raise refusal(self.place_of("each_year"), "each_year needs `years`", "Add it.")
        question = Question(margin, LimitState(margin.node, study.correlations, evidence), request, target)
        if assets:
            each_asset.check_cells(question.state, assets)
            return partial(each_asset.run, question, assets)
        if extent == "years":
            each_year.check(self, question, self.each_year, preparation)
            years = preparation.number(self.years, "number of years", Range(1, 500))
            return partial(each_year.run, question, years, self.each_year)
        return partial(_run, question)


def _run(question: Question, context: Context) -> ReliabilityResult:
    request, state = question.request(context.setting), question.state
    with answering(question.margin.place):
        answer = solve(ExpressionSpace(state, context.setting), request, context.sampler)
    result = result_of(answer, question, context)
    if state.evidence.nodes:
        before = ExpressionSpace(replace(state, evidence=Evidence()), context.setting)
        with suppress(NoAnswerError):  # the evidence may rule out just where the limit state is undefined
            prior = solve(before, request, context.sampler.branch("prior"))
            result.prior = {key: getattr(prior, key) for key in ("pf", "beta", "interval", "upper_bound")}
    return result
