"""Reliability year by year, given survival so far."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

import numpy as np

from spanwise.arrays import Flags, Floats
from spanwise.reliability import auto
from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.expression import ExpressionSpace
from spanwise.reliability.importance import importance_sampling, posterior_of
from spanwise.reliability.solve import Request, solve, weigh_undefined
from spanwise.sampling.chunks import Sampler


def first_failures(
    space_in: Callable[[int], ExpressionSpace], years: int, renewed: Collection[str], request: Request, sampler: Sampler
) -> Iterator[Answer]:
    """For each year from 1, the chance that it fails then and not before. `renewed` variables are drawn each year."""
    earlier: list[ExpressionSpace] = []
    for year in range(1, years + 1):
        space, own = space_in(year), sampler.branch(year)
        survey = None if not earlier or space.certainty() == 0 else auto.surveyed(space, own)
        if survey is None or not survey.found_failure:
            yield solve(space, request, own)
        else:
            survived = partial(_survived, tuple(earlier), [name in renewed for name in space.names])
            posterior, most = posterior_of(space, survey, own, request.precision), request.samples or 400_000
            answer = importance_sampling(space, survey, posterior, own, request.precision, most, survived)
            if answer.pf == 0:  # all that would fail now had failed before
                whole = solve(space, request, own)
                bound = whole.pf * 3 / (most / 10)
                answer = Answer(bound, "importance", (0.0, bound), upper_bound=True, converged=False)
            else:
                weigh_undefined(space, answer, own)
            answer.evaluations = space.evaluations
            yield answer
        earlier.append(space)


def _survived(
    earlier: tuple[ExpressionSpace, ...], renewed: list[bool], points: Floats, rng: np.random.Generator
) -> Flags:
    alive = np.arange(len(points))
    for space in reversed(earlier):
        then = points[alive]
        then[:, renewed] = rng.standard_normal((len(alive), sum(renewed)))
        alive = alive[~(space.margin(then) <= 0)]
    return np.isin(np.arange(len(points)), alive)


def check_renewal(space: ExpressionSpace, renewed: Collection[str]) -> None:
    fresh = np.array([name in renewed for name in space.names])
    if space.mixing is not None and space.mixing[0][fresh[:, None] != fresh].any():
        cause = "a variable that is drawn each year has a correlation with one that is not"
        raise NoAnswerError(cause, "Remove it, or make the lasting variable a parameter of the yearly one.")
