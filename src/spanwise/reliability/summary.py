"""The mean, spread and fractiles of a quantity, before or after evidence (Faber's Eqs. 4 and 5)."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats
from spanwise.reliability import exploration
from spanwise.reliability.answer import NoAnswerError
from spanwise.reliability.importance import posterior_of
from spanwise.reliability.space import Space
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.means import Z95

THREE_DIGITS = 5e-4
_FIRST_LOOK, _MOST = 2**20, 2**22
_UNDEFINED_AT_MOST = 1e-4


@dataclass(frozen=True)
class Summary:
    mean: float
    std: float
    p05: float
    p50: float
    p95: float
    interval: tuple[float, float]  # 95%, of the mean
    samples: int
    density: dict[str, list[float]] | None = None
    undefined: float = 0.0  # the chance, left out of the figures

    def precise_to(self, precision: float) -> bool:
        return self.interval[1] - self.mean <= Z95 * precision * max(abs(self.mean), self.std)


def summarise(space: Space, sampler: Sampler, precision: float, samples: int | None) -> Summary:
    """Of the space's margin, given its evidence."""
    if not space.dimension:
        value = float(space.margin(np.zeros((1, 0)))[0])
        return _summary(np.array([[value], [1.0]]), 0)
    posterior = None
    if space.has_evidence:
        survey = exploration.descend(space, sampler.rng("evidence"), effort=2, to_failure=False)
        posterior = posterior_of(space, survey, sampler, 0.3)

    def work(chunk: Chunk) -> Floats:
        if posterior is None:
            return np.array([space.draw(chunk.rng(), chunk.size).margin, np.ones(chunk.size)])
        points = posterior.proposal.draw(chunk.rng(), chunk.size)
        return np.array([space.margin(points), posterior.weights(space, points, posterior.proposal, False)])

    drawn, count, look = [], 0, samples or int(_FIRST_LOOK * min(1, (THREE_DIGITS / precision) ** 2))
    with closing(sampler.chunks(work, 2**14, samples or _MOST)) as chunks, sampler.progress.task("Sampling") as update:
        for chunk in chunks:
            drawn.append(chunk)
            count += chunk.shape[1]
            update(count / (samples or _MOST), f"{count:,} samples")
            if count >= min(look, samples or _MOST):
                summary, look = _summary(np.hstack(drawn), count), 2 * count
                if summary.precise_to(precision):
                    break
    return summary


def _summary(drawn: Floats, samples: int) -> Summary:
    values, weights = drawn
    defined = np.isfinite(values)
    undefined = float(weights[~defined].sum() / weights.sum())
    if not undefined <= _UNDEFINED_AT_MOST:
        cause = f"the quantity is undefined or infinite with a chance of {undefined:.2g}"
        raise NoAnswerError(cause, "Look for a root or logarithm of a negative number, or a division by 0.")
    order = np.argsort(np.where(defined, values, np.inf))[: defined.sum()]
    values, weights = values[order], weights[order] / weights[order].sum()
    mean = float(np.sum(weights * values)) if values[0] < values[-1] else float(values[0])
    std, error = (float(np.sqrt(np.sum(w * (values - mean) ** 2))) for w in (weights, weights**2))
    positions = np.searchsorted(np.cumsum(weights), [0.002, 0.05, 0.5, 0.95, 0.998])
    low, p05, p50, p95, high = values[np.minimum(positions, len(values) - 1)].tolist()
    density = None
    if high - low > 1e-9 * abs(high):
        masses, edges = np.histogram(values, 60, (low, high), weights=weights)
        density = {"x": ((edges[1:] + edges[:-1]) / 2).tolist(), "y": (masses / np.diff(edges)).tolist()}
    return Summary(mean, std, p05, p50, p95, (mean - Z95 * error, mean + Z95 * error), samples, density, undefined)
