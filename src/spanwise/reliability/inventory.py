"""One limit state for each of many assets, solved together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from spanwise.arrays import Flags, Floats, Ints, groups
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.reliability.expression import ExpressionSpace, LimitState
from spanwise.reliability.form import starting_points
from spanwise.reliability.search import Found, search
from spanwise.reliability.space import Gradient
from spanwise.sampling.chunks import Chunk, Sampler

_BLOCK = 4096  # searches at once: enough to fill the arrays, few enough to stay in the cache
_SAMPLED_TOGETHER, _ROUND, _ROUNDS = 16, 4000, 10
_WIDE, _WIDE_SHARE = 3.0, 0.1


def spaces(state: LimitState, setting: Setting) -> Iterator[ExpressionSpace]:
    """The setting's assets, in blocks whose cells hold the same expressions."""
    nodes, rows = tree.walk(state.node, *state.evidence.nodes), setting.rows
    parts = [node.part_of[rows] for node in nodes if isinstance(node, tree.Column) and node.part_of is not None]
    kinds = np.unique(parts, axis=1, return_inverse=True)[1].ravel() if parts else np.zeros(len(rows), int)
    for _, positions in groups(kinds):
        for start in range(0, len(positions), _BLOCK):
            yield ExpressionSpace(state, setting.at(rows[positions[start : start + _BLOCK]]))


@dataclass(frozen=True)
class Nearest:
    found: Found
    alone: Flags  # no other design point was found that matters


def nearest_points(space: ExpressionSpace, gradient: Gradient, starts: int = 2) -> Nearest:
    """Each asset's nearest design point, from several starts."""
    which = np.arange(len(space.setting.rows))
    points = starting_points(space, starts)
    runs = [search(gradient, np.tile(start, (len(which), 1)), space.tolerance, which) for start in points]
    side = np.sign(gradient(np.zeros((len(which), space.dimension)), which)[0])
    distance = np.array(
        [np.where(run.converged & ~(run.beta * side < -1e-5), np.abs(run.beta), np.inf) for run in runs]
    )
    best, least = distance.argmin(axis=0), distance.min(axis=0)
    located, directions = (np.array([getattr(run, name) for run in runs]) for name in ("points", "direction"))
    apart = np.linalg.norm(located - located[best, which], axis=2) > 0.1
    found = Found(located[best, which], directions[best, which], np.isfinite(least))
    return Nearest(found, ~(apart & (distance**2 < least**2 + 12)).any(axis=0))


def sampled_at(space: ExpressionSpace, found: Found, which: Ints, sampler: Sampler, precision: float) -> Floats:
    """Assets × (pf, standard error, samples), by importance sampling at each design point.

    Some draws come from a wide law, so that a region which the search missed shows as a large error.
    """
    blocks = [which[start : start + _SAMPLED_TOGETHER] for start in range(0, len(which), _SAMPLED_TOGETHER)]
    results = []
    with sampler.progress.task("Sampling each asset") as update:
        for block in sampler.map(partial(_block, space, found, sampler.seed, precision), blocks):
            results.append(block)
            update(len(results) / len(blocks), "")
    return np.vstack([np.empty((0, 3)), *results])


def _block(space: ExpressionSpace, found: Found, seed: int, precision: float, which: Ints) -> Floats:
    rng = Chunk(seed, int(space.setting.rows[which[0]]), 0).rng()
    beta, wide = np.maximum(found.beta[which], 0)[:, None], int(_WIDE_SHARE * _ROUND)
    centres, scale = found.direction[which] * beta, np.maximum(scipy.special.ndtr(-beta), 1e-280)
    sums = np.zeros((2, len(which)))
    for samples in range(_ROUND, (_ROUNDS + 1) * _ROUND, _ROUND):
        points = rng.standard_normal((len(which), _ROUND, space.dimension))
        points[:, :wide] *= _WIDE
        points[:, wide:] += centres[:, None]
        margins = space.margin(points.reshape(-1, space.dimension), which.repeat(_ROUND)).reshape(len(which), -1)
        near = np.einsum("asd,ad->as", points, centres) - beta**2 / 2
        far = np.einsum("asd,asd->as", points, points) * (1 - _WIDE**-2) / 2 - space.dimension * np.log(_WIDE)
        with np.errstate(over="ignore"):
            weights = 1 / ((1 - _WIDE_SHARE) * np.exp(near) + _WIDE_SHARE * np.exp(far)) / scale
        weights = np.where(margins <= 0, weights, np.where(np.isnan(margins) & (weights > 1), np.nan, 0.0))
        sums += weights.sum(axis=1), (weights**2).sum(axis=1)
        mean = sums[0] / samples
        error = np.sqrt(np.maximum(sums[1] / samples - mean**2, 0) / samples)
        if samples > _ROUND and not (error > precision * mean).any():
            break
    return np.column_stack([np.minimum(mean * scale[:, 0], 1), error * scale[:, 0], np.full(len(which), samples)])
