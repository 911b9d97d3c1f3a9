"""Directional simulation: along each random ray, the chance of its failing stretches is known exactly."""

import numpy as np
import scipy

from spanwise.arrays import Floats
from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.space import Space, SpentError
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.means import Tally, estimate_of, sample_until

_SPACING, _HALVINGS = 0.4, 14


def directional_simulation(space: Space, sampler: Sampler, precision: float, samples: int | None) -> Answer:
    """A failing stretch shorter than the spacing may be missed."""
    if space.has_evidence:
        raise NoAnswerError("directional simulation cannot take evidence", "Use the method `auto`.")
    dimension = space.dimension
    radii = np.arange(0, np.sqrt(scipy.special.chdtri(dimension, 1e-25)) + _SPACING, _SPACING)

    def work(chunk: Chunk) -> Tally:
        rays = chunk.rng().standard_normal((chunk.size, dimension))
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)

        def fails(points: Floats) -> Floats:
            return space.unmetered(points.reshape(-1, dimension)).margin.reshape(points.shape[:-1]) <= 0

        failed = fails(rays[:, None, :] * radii[:, None])
        ray, step = np.nonzero(failed[:, 1:] != failed[:, :-1])
        near, far, entering = radii[step], radii[step + 1], failed[ray, step + 1]
        for _ in range(_HALVINGS if len(ray) else 0):
            middle = (near + far) / 2
            past = fails(rays[ray] * middle[:, None]) == entering
            near, far = np.where(past, near, middle), np.where(past, middle, far)
        beyond = scipy.special.chdtrc(dimension, ((near + far) / 2) ** 2) * np.where(entering, 1, -1)
        evaluations = len(radii) + _HALVINGS * np.bincount(ray, minlength=chunk.size)
        return Tally.of(np.column_stack([failed[:, 0] + np.bincount(ray, beyond, chunk.size), evaluations]))

    most = int(min(samples or space.most_samples / len(radii) / 2, space.left / (len(radii) + 4 * _HALVINGS)))
    if most < 10:
        raise SpentError
    size = max(1, min(int(1000 * space.thrift**2), 2**21 // (dimension * len(radii))))
    tally = sample_until(sampler, work, size=size, precision=precision, most=most, least=int(2000 * space.thrift))
    space.evaluations += round(tally.mean[1] * tally.count)
    return Answer.sampled(estimate_of(tally, precision, ceiling=1.0), "directional", tally.history)
