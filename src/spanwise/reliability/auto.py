"""The default method: explore, sample without bias, and check the result another way."""

import math

from spanwise.reliability import exploration, form
from spanwise.reliability.answer import Answer, Check
from spanwise.reliability.exploration import Survey
from spanwise.reliability.importance import importance_sampling, posterior_of
from spanwise.reliability.monte_carlo import monte_carlo
from spanwise.reliability.space import Space
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.means import Z95

_PLAIN_SAMPLES = 30_000  # where so few will do, plain sampling is used, which can miss no region
_MISLEADING = 1.25


def surveyed(space: Space, sampler: Sampler, effort: int = 1) -> Survey:
    rng = sampler.rng(f"survey {effort}")
    survey = exploration.descend(space, rng, effort)
    exploration.widen(space, survey, rng)
    exploration.find_modes(space, survey)
    return survey


def explored(space: Space, sampler: Sampler, precision: float, samples: int | None, checked: bool = True) -> Answer:
    """Without `checked`, this is importance sampling alone."""
    survey = surveyed(space, sampler)
    answer = _refined(space, survey, sampler, precision, samples, checked)
    if checked and not answer.upper_bound:
        check = _cross_check(answer, survey)
        if (not answer.converged and precision) or (check and not check.agrees):
            with space.spending(1.0):
                more = surveyed(space, sampler, effort=5)
                more.strays += [*survey.strays, *([] if survey.failing is None else [survey.failing])]
                answer = _refined(space, more, sampler.branch("again"), precision, samples, checked)
                survey, check = more, _cross_check(answer, more)
        _judge(answer, survey, check)
    facing = [mode for mode in survey.modes if not space.has_evidence]
    return form.locate(answer, space, facing[0]) if facing else answer


def _refined(
    space: Space, survey: Survey, sampler: Sampler, precision: float, samples: int | None, plain: bool
) -> Answer:
    if plain and survey.subset_pf and not space.has_evidence:
        needed = (1 - survey.subset_pf) / survey.subset_pf / max(precision, 0.02) ** 2
        if needed <= min(_PLAIN_SAMPLES, space.left):
            return monte_carlo(space, sampler, precision, samples or space.most_samples)
    if survey.found_failure:
        answer = importance_sampling(
            space, survey, posterior_of(space, survey, sampler, precision), sampler, precision, samples
        )
        if answer.pf > 0:
            return answer
    if survey.posterior is not None:  # the survey's own points are then the only draws of the posterior
        bound = 3 / (len(survey.posterior) / exploration.CHAIN)
        return Answer(bound, "subset", (0.0, bound), upper_bound=True, converged=False)
    return monte_carlo(space, sampler, precision, samples or space.most_samples / max(10, space.dimension))


def _cross_check(answer: Answer, survey: Survey) -> Check | None:
    if not survey.subset_pf or not answer.interval or answer.upper_bound:
        return None
    cov = (answer.interval[1] - answer.interval[0]) / (2 * Z95 * answer.pf)
    agrees = abs(math.log(survey.subset_pf / answer.pf)) <= 3.5 * math.hypot(cov, survey.subset_cov) + 1e-9
    return Check("subset", survey.subset_pf, agrees)


def _judge(answer: Answer, survey: Survey, check: Check | None) -> None:
    assert answer.interval
    if check is None:
        answer.warnings.append("no second method could check this answer")
    elif check.pf > answer.pf and not check.agrees:
        # An unbiased sampler can be far too low by missing a region, but is seldom far too high.
        answer.interval = answer.interval[0], min(1.0, check.pf * math.exp(Z95 * survey.subset_cov))
        answer.warnings.append(f"subset simulation gave {check.pf:.3g}, so the interval is widened to hold both")
    elif not check.agrees:
        answer.warnings.append(f"subset simulation gave only {check.pf:.3g}, as it does when it misses a region")
    answer.checks += filter(None, [check])
    if survey.form_pf is not None:
        low, high = answer.interval
        agrees = low / _MISLEADING <= survey.form_pf <= high * _MISLEADING
        answer.checks.append(Check("form", survey.form_pf, agrees))
        if not agrees:
            answer.warnings.append(f"FORM alone would have misled: it gives {survey.form_pf:.3g}, not {answer.pf:.3g}")
