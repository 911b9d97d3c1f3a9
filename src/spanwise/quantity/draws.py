"""One chunk's draws of a study's random variables."""

from dataclasses import dataclass, field, replace

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.nataf import Correlations
from spanwise.quantity.tree import Random
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.streams import addressed_normals


@dataclass(frozen=True)
class Draws:
    """Gives a variable the same draws wherever it is used: at every level, and under every option."""

    chunk: Chunk
    correlations: Correlations = field(default_factory=Correlations)
    base: Setting = field(default_factory=Setting)

    @property
    def setting(self) -> Setting:
        return replace(self.base, normals=self)

    def __call__(self, variable: Random, rows: Ints) -> Floats:
        related = self.correlations.variables
        if variable in related:
            related = related[: related.index(variable) + 1]
            if (mixing := self.correlations.mixing(related, self.base.at(rows))) is not None:
                return np.sum(
                    np.broadcast_arrays(*(mixing[:, -1, k] * self.own(v, rows) for k, v in enumerate(related))), 0
                )
        return self.own(variable, rows)

    def own(self, variable: Random, rows: Ints) -> Floats:
        columns = rows if variable.per_asset else np.zeros(1, int)
        return addressed_normals(self.chunk.key(variable.key), self.chunk.size, columns)
