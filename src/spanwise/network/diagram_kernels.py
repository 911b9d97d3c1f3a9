"""Passes over a decision diagram."""

from typing import NamedTuple

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel


class Nodes(NamedTuple):
    """The outcomes come first, and every other node after its two children."""

    tested: Ints
    failed: Ints
    standing: Ints
    outcomes: Floats
    roots: Ints
    weights: Floats  # the figure is the weighted sum of the roots


@kernel
def mean_value(nodes: Nodes, chances: Floats, values: Floats) -> float:
    """Leaves each node's mean in `values`."""
    for n in range(len(nodes.outcomes)):
        values[n] = nodes.outcomes[n]
    for n in range(len(nodes.outcomes), len(nodes.tested)):
        q = chances[nodes.tested[n]]
        values[n] = q * values[nodes.failed[n]] + (1 - q) * values[nodes.standing[n]]
    total = 0.0
    for k in range(len(nodes.roots)):
        total += nodes.weights[k] * values[nodes.roots[k]]
    return total


@kernel
def add_slopes(nodes: Nodes, chances: Floats, values: Floats, reach: Floats, slopes: Floats) -> None:
    """Adds the derivative by each variable's chance, given the `values` that `mean_value` left."""
    for n in range(len(reach)):
        reach[n] = 0.0
    for k in range(len(nodes.roots)):
        reach[nodes.roots[k]] += nodes.weights[k]
    for n in range(len(nodes.tested) - 1, len(nodes.outcomes) - 1, -1):
        q, here = chances[nodes.tested[n]], reach[n]
        reach[nodes.failed[n]] += q * here
        reach[nodes.standing[n]] += (1 - q) * here
        slopes[nodes.tested[n]] += here * (values[nodes.failed[n]] - values[nodes.standing[n]])
