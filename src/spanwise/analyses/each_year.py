"""`reliability` with `years`."""

import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from spanwise.analyses.base import Context, Preparation
from spanwise.analyses.limit_state import SolvedAnalysis, answering
from spanwise.analyses.reliability_result import Question, ReliabilityResult, meets
from spanwise.errors import refusal
from spanwise.quantity import tree
from spanwise.quantity.quantity import Quantity
from spanwise.reliability.ageing import check_renewal, first_failures
from spanwise.reliability.answer import index_of
from spanwise.reliability.expression import ExpressionSpace
from spanwise.study.correlations import random_variable

_FEW_SURVIVE = 0.05  # below this, the chance of survival is too rough to divide by


@dataclass(kw_only=True)
class AgeingResult(ReliabilityResult):
    by_year: list[dict[str, Any]]
    first_year_missed: int | None


def check(spec: SolvedAnalysis, question: Question, renewed: list[str], preparation: Preparation) -> None:
    scope, state = preparation.study.scope, question.state
    if spec.method not in ("auto", "importance") or spec.reference_period is not None:
        remedy = "Remove `method` and `reference_period`; the target is then for one year."
        raise refusal(spec.place_of("years"), "`years` is solved by importance sampling, a year at a time", remedy)
    if scope.meanings("year"):
        raise refusal(spec.place_of("years"), f"'year' is already {scope.meanings('year')[0]}", "Rename that one.")
    if not renewed and not tree.contains(state.node, tree.Parameter) and not scope.findings.problems:
        cause = "nothing changes from year to year, so it could fail only in the first"
        raise refusal(spec.place_of("years"), cause, "Use `year` in the limit state, or list loads in `each_year`.")
    for name in renewed:
        if random_variable(name, spec.place_of("each_year"), scope) in tree.randoms(*state.evidence.nodes):
            cause = f"'{name}' is drawn anew each year, so evidence cannot be about it"
            raise refusal(spec.place_of("each_year"), cause, "Give the past load a variable of its own.")


def run(question: Question, years: Quantity, renewed: list[str], context: Context) -> AgeingResult:
    setting, count = context.setting, int(years.number(context.setting))
    target = question.target(setting) if question.target else None

    def space_in(year: int) -> ExpressionSpace:
        return ExpressionSpace(question.state, replace(setting, parameters={"year": float(year)}))

    rows: list[dict[str, Any]] = []
    failed = unseen = variance = 0.0
    evaluations, rough = 0, []
    with answering(question.margin.place), context.sampler.progress.task("Year by year") as update:
        check_renewal(space_in(1), renewed)
        answers = first_failures(space_in, count, renewed, question.request(setting), context.sampler.quiet())
        for year, answer in enumerate(answers, 1):
            update(year / count, f"year {year}")
            assert answer.interval
            alive, earlier = 1 - failed, math.sqrt(variance) / (1 - failed)
            pf = min(answer.pf / alive, 1.0)
            low, high = (math.hypot(end / alive - pf, pf * earlier) for end in answer.interval)
            if answer.upper_bound:
                unseen += answer.pf
            else:
                failed, variance = min(failed + answer.pf, 1.0), variance + (answer.interval[1] - answer.pf) ** 2
            row = {"year": year, "pf": pf, "beta": index_of(pf), "low": max(pf - low, 0.0), "high": min(pf + high, 1.0)}
            verdict = meets(pf, answer.upper_bound, target)
            rows.append(row | {"cumulative_pf": failed, "upper_bound": answer.upper_bound, "meets_target": verdict})
            evaluations += answer.evaluations
            rough += [str(year)] * (not answer.converged)
            if 1 - failed < _FEW_SURVIVE and year < count:
                context.warn(f"it has almost surely failed by year {year}, so later years are not given")
                unseen += 1 - failed
                break
    if rough:
        context.warn(
            f"the precision was not reached in {len(rough)} of the years, from year {rough[0]}; see their intervals"
        )
    verdicts, margin, pf = [row["meets_target"] for row in rows], math.sqrt(variance), failed or min(unseen, 1.0)
    return AgeingResult(
        exact=not (variance or unseen),
        method="importance",
        evaluations=evaluations,
        pf=pf,
        beta=index_of(pf),
        interval=(max(failed - margin, 0.0), min(failed + margin + unseen, 1.0)),
        upper_bound=bool(unseen and not failed),
        converged=not rough,
        target=target,
        meets_target=False if False in verdicts else None if None in verdicts else True,
        by_year=rows,
        first_year_missed=verdicts.index(False) + 1 if False in verdicts else None,
        tables={"years": pd.DataFrame(rows)},
    )
