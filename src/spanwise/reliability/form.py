"""First- and second-order reliability, for one limit state or a system of them."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from spanwise.arrays import Floats
from spanwise.quantity.laws import log_normal_density
from spanwise.reliability.answer import Answer, NoAnswerError, chance_of
from spanwise.reliability.mixture import Mixture
from spanwise.reliability.search import distinct, search
from spanwise.reliability.space import Gradient, Space
from spanwise.sampling.chunks import Sampler

USE_AUTO = "Use the method `auto`, which does not depend on it."


@dataclass(frozen=True)
class Mode:
    """A way to fail: past all of some planes, each given by its unit normal and its distance from the origin."""

    point: Floats
    normals: Floats
    betas: Floats
    gradient: Gradient | None = None  # where there is one plane
    rival: bool = False  # a farther design point of a component that has a nearer one

    @property
    def beta(self) -> float:
        return float(self.betas[0]) if len(self.betas) == 1 else float(np.linalg.norm(self.point))


def starting_points(space: Space, count: int) -> Floats:
    """The origin, and pairs of opposite points about it, which get a search off a saddle."""
    directions = np.random.default_rng(0).standard_normal((count // 2, space.dimension))
    directions *= 2 / np.linalg.norm(directions, axis=1, keepdims=True)
    return np.vstack([np.zeros(space.dimension), directions, -directions])


def modes_of(gradient: Gradient, starts: Floats, tolerance: float) -> list[Mode]:
    """A component's design points, nearest first."""
    found = search(gradient, starts, tolerance)
    at_origin = gradient(np.zeros((1, starts.shape[1])), np.zeros(1, int))[0][0]
    facing = np.flatnonzero(found.converged & ~(found.beta * np.sign(at_origin) < -tolerance))
    facing = facing[np.argsort(np.abs(found.beta[facing]))]
    kept = facing[distinct(found.points[facing])]
    return [Mode(found.points[k], found.direction[[k]], found.beta[[k]], gradient, k != kept[0]) for k in kept]


def _joint_mode(components: list[Gradient], starts: Floats) -> list[Mode]:
    """The nearest point at which all the components fail."""

    def measured(point: Floats) -> tuple[Floats, Floats]:
        if point.tobytes() not in seen:
            values, slopes = zip(*(gradient(point[None], np.zeros(1, int)) for gradient in components), strict=True)
            seen[point.tobytes()] = np.concatenate(values), np.concatenate(slopes)
        return seen[point.tobytes()]

    seen: dict[bytes, tuple[Floats, Floats]] = {}
    modes = []
    for start in starts[:3]:
        scale = np.maximum(np.linalg.norm(measured(start)[1], axis=1), 1e-3 * np.abs(measured(start)[0]) + 1e-300)
        inside = {
            "type": "ineq",
            "fun": lambda u, scale=scale: -measured(u)[0] / scale,
            "jac": lambda u, scale=scale: -measured(u)[1] / scale[:, None],
        }
        with np.errstate(all="ignore"):
            best = scipy.optimize.minimize(
                lambda u: (u @ u / 2, u), start, jac=True, method="SLSQP", constraints=inside, tol=1e-10
            )
        values, slopes = measured(best.x)
        steepness = np.linalg.norm(slopes, axis=1)
        if best.success and (varying := steepness > 0).any():
            normals = -slopes[varying] / steepness[varying, None]
            modes.append(Mode(best.x, normals, normals @ best.x + values[varying] / steepness[varying]))
    return sorted(modes, key=lambda mode: mode.beta)[:1]


def modes_by_set(space: Space, starts: int) -> list[list[Mode]]:
    """For each cut set, its modes; none where no search converged."""
    points = starting_points(space, starts)
    return [
        modes_of(members[0], points, space.tolerance) if len(members) == 1 else _joint_mode(members, points)
        for members in space.cut_sets()
    ]


def locate(answer: Answer, space: Space, mode: Mode) -> Answer:
    """Gives the answer the mode's design point, and each variable's part in it."""
    direction = mode.normals[0] if len(mode.betas) == 1 or not mode.beta else mode.point / mode.beta
    answer.design_point = space.physical(mode.point)
    answer.alpha = dict(zip(space.names, space.influence(direction).tolist(), strict=True))
    return answer


def approximate(space: Space, second_order: bool = False, starts: int = 6) -> Answer:
    name = "SORM" if second_order else "FORM"
    if space.has_evidence or not space.continuous:
        raise NoAnswerError(f"{name} cannot take evidence or discrete variables", "Use the method `auto`.")
    by_set = modes_by_set(space, starts)
    modes = sorted((own[0] for own in by_set if own), key=lambda mode: mode.beta)
    if len(modes) < len(by_set):
        raise NoAnswerError(f"{name}'s search for a design point did not converge", USE_AUTO)
    planes = [_curved(mode) for mode in modes] if second_order else modes
    if len(planes) == 1 and len(planes[0].betas) == 1:
        answer = Answer(chance_of(planes[0].beta), name.lower(), beta=planes[0].beta)
    else:
        answer = Answer(_past_planes(planes), name.lower())
    rivals = [
        mode for own in by_set for mode in own[1:] if chance_of(abs(mode.beta)) > 0.05 * chance_of(abs(answer.beta))
    ]
    if rivals:
        answer.warnings.append(
            f"{name} leaves out another design point, at an index of {rivals[0].beta:.2f}; use `auto`"
        )
    return locate(answer, space, modes[0])


def _curved(mode: Mode) -> Mode:
    """The plane with the probability that Hohenbichler and Rackwitz give the curved surface."""
    dimension = len(mode.point)
    if mode.gradient is None or dimension == 1:
        return mode
    tangents, step, beta = scipy.linalg.null_space(mode.normals).T, 0.01, abs(mode.beta)
    around = mode.point + step * np.vstack([np.zeros(dimension), tangents, -tangents])
    slopes = mode.gradient(around, np.zeros(len(around), int))[1]
    bending = (slopes[1:dimension] - slopes[dimension:]) @ tangents.T / (2 * step * np.linalg.norm(slopes[0]))
    sign = math.copysign(1, mode.beta)
    tail = float(scipy.special.log_ndtr(-beta))
    factors = 1 + math.exp(log_normal_density(beta) - tail) * sign * np.linalg.eigvalsh(
        np.nan_to_num(bending + bending.T) / 2
    )
    if factors.min() <= 0.01 or (tail := tail - np.log(factors).sum() / 2) >= 0:
        raise NoAnswerError("the limit state curves too sharply for SORM", USE_AUTO)
    return Mode(mode.point, mode.normals, np.array([-sign * scipy.special.ndtri_exp(tail)]))


def _past_planes(modes: list[Mode]) -> float:
    """The chance of the linearised system, to about 0.5%. The planes span few dimensions and cost nothing."""
    basis = scipy.linalg.orth(np.vstack([mode.normals for mode in modes]).T)
    centres = np.array([mode.point @ basis * (mode.beta > 0) for mode in modes])
    radii2 = (centres**2).sum(axis=1)
    proposal = units = Mixture.of_units(centres, np.exp((radii2.min() - radii2) / 2))
    rng, estimates = Sampler().rng("planes"), []
    for turn in range(10):
        points = proposal.draw(rng, 30_000)
        failed = np.any([(points @ (mode.normals @ basis).T >= mode.betas).all(axis=1) for mode in modes], axis=0)
        if not failed.any():
            raise NoAnswerError("the linearised system has no region of failure that can be found", USE_AUTO)
        weights = np.exp(-proposal.log_ratio(points[failed]))
        estimates.append(weights.sum() / len(points))
        if turn < 2 and len(modes) < 20:
            fitted = units.refitted(points[failed], weights)
            proposal = Mixture.blend((0.5, fitted), (0.4, fitted.widened(2.0)), (0.1, units))
    return min(float(np.mean(estimates[2:])), 1.0)
