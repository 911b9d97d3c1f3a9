"""One chunk's draws of a study's random variables."""

from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.quantity.tree import Random
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.streams import addressed_normals


@dataclass(frozen=True)
class Draws:
    """Gives a variable the same draws wherever it is used: at every level, and under every option."""

    chunk: Chunk

    def __call__(self, variable: Random, rows: Ints) -> Floats:
        columns = rows if variable.per_asset else np.zeros(1, int)
        return addressed_normals(self.chunk.key(variable.key), self.chunk.size, columns)
