"""Importance sampling from a fitted proposal. Its draws are fresh, so the estimate is unbiased."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Flags, Floats
from spanwise.reliability import exploration
from spanwise.reliability.answer import Answer, chance_of
from spanwise.reliability.exploration import Survey
from spanwise.reliability.mixture import Mixture
from spanwise.reliability.space import Space
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.means import Tally, estimate_of

_CHUNK, _LEAST = 2000, 10_000
Filter = Callable[[Floats, np.random.Generator], Flags]  # which failing points count


@dataclass(frozen=True)
class Posterior:
    """The evidence's probability or density, `exp(log_scale) × mean`, and a proposal for what it leaves likely."""

    proposal: Mixture
    log_scale: float = 0.0
    mean: float = 1.0
    error: float = 0.0

    def weights(self, space: Space, points: Floats, proposal: Mixture, failing: bool) -> Floats:
        log_weights = space.unmetered(points).log_weight(failing)
        inside, weights = log_weights > -np.inf, np.zeros(len(points))
        weights[inside] = np.exp(log_weights[inside] - proposal.log_ratio(points[inside]) - self.log_scale)
        return weights


def posterior_of(space: Space, survey: Survey, sampler: Sampler, precision: float) -> Posterior:
    if survey.posterior is None:
        return Posterior(Mixture.of_units(np.zeros((1, space.dimension))))
    proposal = exploration.proposal(space, [], [survey.posterior], survey.posterior, False, sampler.rng("posterior"))
    typical = survey.posterior[:: len(survey.posterior) // 50]
    scaled = Posterior(proposal, float(np.median(space.read(typical).log_likelihood - proposal.log_ratio(typical))))

    def work(chunk: Chunk) -> Tally:
        return Tally.of(scaled.weights(space, proposal.draw(chunk.rng(), chunk.size), proposal, False))

    most = min(space.most_samples / 20, space.left / 3)
    tally = space.sample(sampler.branch("evidence"), work, _CHUNK, precision / 3, most, _LEAST)
    return Posterior(proposal, scaled.log_scale, float(tally.mean[0]), float(tally.error[0]))


def importance_sampling(
    space: Space,
    survey: Survey,
    posterior: Posterior,
    sampler: Sampler,
    precision: float,
    samples: int | None,
    counts: Filter | None = None,
) -> Answer:
    proposal = exploration.failure_proposal(space, survey, sampler.rng("proposal"))
    # Weights are scaled to about 1, since the squares of very small ones would vanish.
    scale = survey.subset_pf or (max(chance_of(survey.modes[0].beta), 1e-280) if survey.modes else 1.0)

    def work(chunk: Chunk) -> Tally:
        rng = chunk.rng()
        points = proposal.draw(rng, chunk.size)
        weights = posterior.weights(space, points, proposal, True)
        if counts is not None:
            failing = np.flatnonzero(weights)
            weights[failing] *= counts(points[failing], rng)
        return Tally.of(weights / scale)

    most = samples or space.most_samples / max(20, space.dimension)
    tally = space.sample(
        sampler,
        work,
        int(_CHUNK * space.thrift),
        precision * (0.94 if posterior.error else 1),
        most,
        int(_LEAST * space.thrift),
    )
    estimate = estimate_of(tally, precision).over(posterior.mean / scale, posterior.error / scale)
    factor = scale / posterior.mean
    return Answer.sampled(
        estimate, "importance", [(n, mean * factor, error * factor) for n, mean, error in tally.history]
    )
