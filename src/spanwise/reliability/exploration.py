"""Looks for every region of failure, in three ways whose blind spots differ, and fits a proposal to them."""

import math
from dataclasses import dataclass, field

import numpy as np

from spanwise.arrays import Floats
from spanwise.reliability import form
from spanwise.reliability.answer import NoAnswerError
from spanwise.reliability.form import Mode
from spanwise.reliability.mixture import Bell, Mixture
from spanwise.reliability.search import distinct
from spanwise.reliability.space import Space
from spanwise.reliability.subset import CHAIN, Descent, Population, moved

_WIDTHS = (1.5, 2.2, 3.2, 5.0)
_MOST_STRAYS = 60
_MOST_COVERS = 24


@dataclass
class Survey:
    """What is known of a problem before it is sampled."""

    size: int
    posterior: Floats | None = None  # points, given the evidence
    failing: Floats | None = None  # points, from subset simulation
    subset_pf: float = 0.0
    subset_cov: float = math.inf
    strays: list[Floats] = field(default_factory=list)  # failing points from wide draws
    modes: list[Mode] = field(default_factory=list)
    form_pf: float | None = None  # from the one design point that a search from the origin finds

    @property
    def found_failure(self) -> bool:
        return self.failing is not None or bool(self.strays or self.modes)


def descend(space: Space, rng: np.random.Generator, effort: int = 1, to_failure: bool = True) -> Survey:
    """Follows the limit state downhill, by subset simulation."""
    survey = Survey(CHAIN * int(min(effort * max(200 * space.thrift, 5 * space.dimension), space.left / 400)))
    with space.spending(0.4):
        if survey.size >= 100:
            descent = Descent(space, rng, survey.size)
            if space.has_evidence:
                descent.to_posterior()
                survey.posterior = descent.now.points
            if to_failure and (pf := descent.to_failure()):
                survey.failing, survey.subset_pf, survey.subset_cov = descent.now.points, pf, descent.variance**0.5
    if space.has_evidence and survey.posterior is None:
        raise NoAnswerError("the budget of evaluations is too small to take in the evidence", "Raise it.")
    return survey


def widen(space: Space, survey: Survey, rng: np.random.Generator) -> None:
    """Draws from laws wider than the true one, which meet regions that no slope leads to."""
    size = int(min(max(survey.size // 2, 200), space.left / 40))
    with space.spending(0.3):
        for width in _WIDTHS if size else ():
            points = width * rng.standard_normal((size, space.dimension))
            drawn = Population(points, space.read(points))
            if len(failing := np.flatnonzero(drawn.reading.log_weight(True) > -np.inf)):
                failing = failing[np.argsort(np.linalg.norm(points[failing], axis=1))]
                apart = distinct(points[failing] / np.linalg.norm(points[failing], axis=1, keepdims=True), 0.3)
                survey.strays.append(points[failing[apart[: _MOST_STRAYS // len(_WIDTHS)]]])
        if survey.strays:
            survey.strays = [_relaxed(space, np.vstack(survey.strays), rng)]


def _relaxed(space: Space, points: Floats, rng: np.random.Generator) -> Floats:
    """Each point after a walk within its region, which takes it to where the region is likeliest."""
    now, steps = Population(points, space.read(points)), np.full((len(points), 1), 0.4)
    for _ in range(int(min(50 * space.thrift, space.left / len(points)))):
        now, taken = moved(
            space.read, now, lambda reading: reading.log_weight(True), np.eye(space.dimension), steps, rng
        )
        steps = np.minimum(steps * np.where(taken, 1.5, 0.75)[:, None], 1.0)
    return now.points


def find_modes(space: Space, survey: Survey, thorough: bool = True) -> None:
    """Design points of the whole limit state, of each of its components, and of each region met so far."""
    if not space.continuous:
        return
    modes: list[Mode] = []
    with space.spending(0.4):
        modes += form.modes_of(space.gradient, np.zeros((1, space.dimension)), space.tolerance)
        survey.form_pf = form.chance_of(modes[0].beta) if modes and not space.has_evidence else None
        if len(sets := space.cut_sets()) > 1 or len(sets[0]) > 1 or not modes:
            modes += [mode for own in form.modes_by_set(space, 2) for mode in own]
        starts = [
            *survey.strays,
            *([] if survey.failing is None else [survey.failing[:: len(survey.failing) // 8 + 1]]),
        ]
        if starts and thorough:
            points = np.vstack(starts)
            points = points[np.argsort(np.linalg.norm(points, axis=1))]
            most = int(min(space.left / (15 * (space.dimension + 1)), 1e7 / space.dimension**2, len(points)))
            modes += form.modes_of(space.gradient, points[distinct(points, 1.0)][: max(most, 1)], space.tolerance)
    modes.sort(key=lambda mode: mode.beta)
    survey.modes = [modes[k] for k in distinct(np.array([mode.point for mode in modes]))]


def failure_proposal(space: Space, survey: Survey, rng: np.random.Generator) -> Mixture:
    centres = [mode.point * (mode.beta > 0) for mode in survey.modes if mode.beta**2 < survey.modes[0].beta ** 2 + 30]
    known = [*([] if survey.failing is None else [survey.failing]), *survey.strays]
    return proposal(space, centres, known, survey.failing, True, rng)


def proposal(
    space: Space,
    centres: list[Floats],
    known: list[Floats],
    typical: Floats | None,
    failing: bool,
    rng: np.random.Generator,
) -> Mixture:
    """A law close to the posterior, or its failing part, that also covers every point `known` to lie in it."""
    centres = _covering(centres + ([] if typical is None else [typical.mean(axis=0)]), known, space.dimension)
    fitted = anchors = Mixture.of_units(np.array(centres))
    for _ in range(0 if typical is None else 3):
        assert typical is not None
        fitted = fitted.refitted(typical, np.ones(len(typical)), independence=0.3)
    prior = Mixture.of_units(np.zeros((1, space.dimension)))
    # A wide bell about the origin serves where failure lies all around, and meets what was missed at that distance.
    radius2 = np.mean(centres[0] ** 2) + 1 / space.dimension if typical is None else np.mean(typical**2)
    shell = Bell(np.zeros(space.dimension), np.eye(space.dimension), np.full(space.dimension, max(radius2, 1) ** 0.5))

    def guarded(share: float) -> Mixture:
        # A fitted bell is too narrow in its tails to bound the weights; the wider ones do that.
        parts = (0.5, fitted), (0.2, fitted.widened(2.5)), (0.15, fitted.widened(math.inf))
        return Mixture.blend(*parts, (share, anchors), (0.1, Mixture([shell], np.ones(1))), (0.02, prior))

    size = int(min(max(2000 * space.thrift, 50 * space.dimension), space.left / 10))
    for _ in range((2 if space.dimension <= 10 else 4) if size >= 20 else 0):
        trial = guarded(0.5)
        points = trial.draw(rng, size)
        log_weights = space.read(points).log_weight(failing)
        if (inside := log_weights > -np.inf).any():
            log_weights = log_weights[inside] - trial.log_ratio(points[inside])
            weights = np.exp(log_weights - log_weights.max())
            fitted = Mixture.blend((1, fitted), (0.05, _uncovered(anchors, fitted))).refitted(points[inside], weights)
    return guarded(0.13)


def _uncovered(anchors: Mixture, fitted: Mixture) -> Mixture:
    """The anchors that no fitted bell lies near, which may yet prove to matter; at least one."""
    means = np.array([bell.mean for bell in fitted.bells])
    gaps = np.array([np.linalg.norm(means - bell.mean, axis=1).min() for bell in anchors.bells])
    return Mixture.of_units(
        np.array([b.mean for b, gap in zip(anchors.bells, gaps, strict=True) if gap >= min(1.5, gaps.max())])
    )


def _covering(centres: list[Floats], known: list[Floats], dimension: int) -> list[Floats]:
    """The centres, and the likeliest of the known points that lie farther from them than chance explains."""
    reach = math.sqrt(2 * dimension) + (0.0 if dimension <= 3 else 1.0)
    centres = [centres[k] for k in distinct(np.array(centres), 0.5)]
    left = np.vstack([np.empty((0, dimension)), *known])
    left = left[np.argsort(np.linalg.norm(left, axis=1))]
    for centre in centres:
        left = left[np.linalg.norm(left - centre, axis=1) > reach]
    return centres + list(left[distinct(left, reach)[:_MOST_COVERS]])
