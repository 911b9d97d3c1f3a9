"""Plain Monte Carlo."""

import math

import numpy as np

from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.space import Space
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.means import Tally, estimate_of

_CHUNK = 2**15


def monte_carlo(space: Space, sampler: Sampler, precision: float, most: float) -> Answer:
    """Evidence is met by weighting, which suits only evidence that the prior makes likely."""
    if space.has_evidence:
        return _weighted(space, sampler, precision, most)

    def work(chunk: Chunk) -> Tally:
        return Tally.of_count(int(np.count_nonzero(space.draw(chunk.rng(), chunk.size).margin <= 0)), chunk.size)

    tally = space.sample(sampler, work, int(_CHUNK * space.thrift**2.5), precision, most)
    return Answer.sampled(estimate_of(tally, precision, ceiling=1.0), "monte_carlo", tally.history)


def _weighted(space: Space, sampler: Sampler, precision: float, most: float) -> Answer:
    size = int(min(_CHUNK, space.left / 10))
    top = space.read(sampler.rng("pilot").standard_normal((size, space.dimension))).log_weight(False).max()
    if top == -math.inf:
        raise NoAnswerError("no sample met the evidence", "Check it, or use the method `auto`.")

    def work(chunk: Chunk) -> Tally:
        reading = space.draw(chunk.rng(), chunk.size)
        return Tally.of(np.exp(np.column_stack([reading.log_weight(True), reading.log_weight(False)]) - top))

    tally = space.sample(sampler, work, _CHUNK, precision, most)
    if not tally.hits[0]:
        raise NoAnswerError("no sample both met the evidence and failed", "Use the method `auto`.")
    evidence = float(tally.mean[1])
    history = [(count, mean / evidence, error / evidence) for count, mean, error in tally.history]
    return Answer.sampled(estimate_of(tally, precision).over(evidence, float(tally.error[1])), "monte_carlo", history)
