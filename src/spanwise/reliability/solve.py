"""Runs a method, with the checks that every method shares."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from spanwise.reliability import auto, exploration, form
from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.directional import directional_simulation
from spanwise.reliability.monte_carlo import monte_carlo
from spanwise.reliability.space import Reading, Space, SpentError
from spanwise.reliability.subset import subset_simulation
from spanwise.sampling.chunks import Sampler

Method = Literal["auto", "form", "sorm", "monte_carlo", "importance", "subset", "directional"]
METHODS = get_args(Method)
APPROXIMATIONS = ("form", "sorm")
_NEGLIGIBLE = 0.05  # the share of pf up to which an undefined limit state is only warned of


@dataclass(frozen=True)
class Request:
    method: Method = "auto"
    precision: float = 0.02  # 0 draws all the samples
    samples: int | None = None


def solve(space: Space, request: Request, sampler: Sampler, probe: bool = True) -> Answer:
    """`probe` looks for where the limit state is undefined, at a cost of some thousands of evaluations."""
    try:
        answer = _certain(space, sampler) or _by_method(space, request, sampler)
    except SpentError:
        raise NoAnswerError(f"the budget of evaluations is too small for `{request.method}`", "Raise it.") from None
    if answer.upper_bound:
        answer.warnings.append(f"no failure was found, so {answer.pf:.2g} is only an upper bound")
    elif not answer.converged and request.precision:
        answer.warnings.append("sampling stopped short of the precision asked for; see the interval")
    answer.evaluations = space.evaluations
    if probe and not answer.exact:
        weigh_undefined(space, answer, sampler.branch("undefined"))
    return answer


def _certain(space: Space, sampler: Sampler) -> Answer | None:
    pf = space.certainty()
    if pf is None and not space.dimension:
        raise NoAnswerError("the limit state is undefined", "Look for a root or logarithm of a negative number.")
    if pf is not None and space.has_evidence and space.dimension:
        exploration.descend(space, sampler.rng("evidence"), to_failure=False)  # impossible evidence is still refused
    return None if pf is None else Answer(pf, "interval arithmetic", (pf, pf), exact=True)


def _by_method(space: Space, request: Request, sampler: Sampler) -> Answer:
    precision, samples = request.precision, request.samples
    match request.method:
        case "form" | "sorm":
            return form.approximate(space, request.method == "sorm", 6 if space.tolerance < 1e-4 else 2)
        case "monte_carlo":
            return monte_carlo(space, sampler, precision, samples or space.most_samples)
        case "subset":
            return subset_simulation(space, sampler, precision or Request.precision, samples)
        case "directional":
            return directional_simulation(space, sampler, precision, samples)
    return auto.explored(space, sampler, precision, samples, checked=request.method == "auto")


class _Undefined(Space):
    """Fails where another limit state is undefined."""

    continuous = False
    most_samples = 10**6

    def __init__(self, of: Space) -> None:
        super().__init__(of.names)
        self.of, self.has_evidence = of, of.has_evidence

    def unmetered(self, points: np.ndarray) -> Reading:
        reading = self.of.unmetered(points)
        return reading._replace(margin=np.where(np.isnan(reading.margin), -1.0, 1.0))


def weigh_undefined(space: Space, answer: Answer, sampler: Sampler) -> None:
    """Points where the limit state is undefined were counted as safe. Refuses if that could matter."""
    widths = np.repeat([1.0, 2.0, 3.5], 700)[:, None]
    points = widths * sampler.rng("probe").standard_normal((len(widths), space.dimension))
    undefined = points[np.isnan(space.unmetered(points).margin)]
    if not len(undefined):
        return
    found = auto.explored(_Undefined(space), sampler, 0.1, None, checked=False)
    if found.upper_bound or found.pf < 1e-6 * answer.pf:
        return
    nearest = space.physical(undefined[np.linalg.norm(undefined, axis=1).argmin()])
    example = ", ".join(f"{name} = {value:.4g}" for name, value in list(nearest.items())[:6])
    text = f"the limit state is undefined with a chance of about {found.pf:.2g} (as at {example})"
    if found.pf > _NEGLIGIBLE * answer.pf:
        remedy = "Keep roots, powers and logarithms to positive values, with max(x, 0) or a law such as lognormal."
        raise NoAnswerError(f"{text}, which is not negligible beside the chance of failure", remedy)
    answer.warnings.append(f"{text}; that is negligible here, and is counted as safe")
    if answer.interval:
        answer.interval = answer.interval[0], min(1.0, answer.interval[1] + found.pf)
