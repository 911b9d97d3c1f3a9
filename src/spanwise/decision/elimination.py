"""Exact marginals of a product of tables, by variable elimination.

The order of the sums is fixed by the input alone. pyAgrum's varies from run to run, and its last digits with it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats

_MOST_CELLS = 2**27


class Factor(NamedTuple):
    nodes: tuple[int, ...]
    table: Floats  # an axis for each of them


class TooDenseError(ValueError):
    """An exact answer would not fit in memory."""


def marginal(factors: Sequence[Factor], kept: int) -> Floats:
    """By state of one node, up to a common factor."""
    left = list(factors)
    sizes = {node: size for own in left for node, size in zip(own.nodes, own.table.shape, strict=True)}
    near = {node: {other for own in left if node in own.nodes for other in own.nodes} for node in sizes}

    def cost(node: int) -> tuple[int, int, int]:
        """The links that summing it out would add, then the size of its table."""
        return sum(len(near[node] - near[other]) for other in near[node]), math.prod(sizes[n] for n in near[node]), node

    while len(near) > 1:
        _, cells, node = min(cost(node) for node in near if node != kept)
        if cells > _MOST_CELLS:
            raise TooDenseError
        joined = near.pop(node)
        others = sorted(joined - {node})
        table = _product([own for own in left if node in own.nodes], [node, *others]).sum(axis=0)
        left = [*(own for own in left if node not in own.nodes), Factor(tuple(others), table)]
        near |= {other: (near[other] | joined) - {node} for other in others}
    return _product(left, [kept])


def _product(factors: Sequence[Factor], nodes: list[int]) -> Floats:
    product = np.ones((1,) * len(nodes))
    for own in factors:
        table = own.table.transpose(np.argsort([nodes.index(node) for node in own.nodes]).tolist())
        product = product * np.expand_dims(table, [k for k, node in enumerate(nodes) if node not in own.nodes])
        product = np.ldexp(product, -np.frexp(product.max())[1])  # exact, and keeps much evidence from underflowing
    return product
