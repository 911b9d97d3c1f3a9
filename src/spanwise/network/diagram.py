"""A decision diagram: the exact mean of a figure over independent failures."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.diagram_kernels import Nodes, add_slopes, mean_value
from spanwise.network.frontier_kernels import number_rows


@dataclass(frozen=True)
class Layers:
    """A diagram being built. A child is a row of the next layer, or −1 − k for outcome k."""

    roots: Ints
    children: list[Ints]  # nodes × (if failed, if standing)


@dataclass(frozen=True)
class Diagram:
    nodes: Nodes

    def __len__(self) -> int:
        return len(self.nodes.tested)

    def values(self, chances: Floats) -> Floats:
        """The mean in each case, from variables × cases of chances of failure."""
        scratch = np.empty(len(self))
        return np.array([mean_value(self.nodes, case, scratch) for case in np.ascontiguousarray(chances.T)])

    def values_and_slopes(self, chances: Floats) -> tuple[Floats, Floats]:
        """Also, for each variable, the mean with it failed less the mean with it standing."""
        scratch, reach = np.empty(len(self)), np.empty(len(self))
        values, slopes = np.empty(chances.shape[1]), np.zeros(chances.shape[::-1])
        for k, case in enumerate(np.ascontiguousarray(chances.T)):
            values[k] = mean_value(self.nodes, case, scratch)
            add_slopes(self.nodes, case, scratch, reach, slopes[k])
        return values, slopes.T

    def root_sums(self, chances: Floats, weights: Floats) -> Floats:
        """Each root's mean, summed over the cases with these weights."""
        scratch, sums = np.empty(len(self)), np.zeros(len(self.nodes.roots))
        for case, weight in zip(np.ascontiguousarray(chances.T), weights, strict=True):
            mean_value(self.nodes, case, scratch)
            sums += weight * scratch[self.nodes.roots]
        return sums

    def relabelled(self, new: Ints) -> "Diagram":
        tested = self.nodes.tested.copy()
        tested[tested >= 0] = new[tested[tested >= 0]]
        return replace(self, nodes=self.nodes._replace(tested=tested))

    def split(self, variable: int, series: bool, first: int, second: int) -> "Diagram":
        """The same figure, where `variable` is two others in series or in parallel."""
        old = self.nodes
        doubled = old.tested == variable
        new = (np.cumsum(1 + doubled) - 1).astype(np.int32)
        tested = old.tested.repeat(1 + doubled)
        failed, standing = new[old.failed].repeat(1 + doubled), new[old.standing].repeat(1 + doubled)
        outer = new[doubled]
        tested[outer], tested[outer - 1] = first, second
        (standing if series else failed)[outer] = outer - 1
        return Diagram(old._replace(tested=tested, failed=failed, standing=standing, roots=new[old.roots]))


def from_layers(layers: Layers, tested: list[int], outcomes: Floats, weights: Floats) -> Diagram:
    """Merges equal nodes, and drops those whose variable makes no difference. Empties `layers`."""
    count = len(outcomes)
    outcome_nodes = np.arange(count - 1, -1, -1, dtype=np.int32)  # placed last, for negative children to find
    below = outcome_nodes
    pairs, variables = [np.zeros((count, 2), np.int32)], [np.full(count, -1, np.int32)]
    for variable in reversed(tested):
        children = below[layers.children.pop()]
        numbers = -(children[:, 0] == children[:, 1]).astype(np.int32)
        distinct = number_rows(children.view(np.int64), numbers)
        below = np.concatenate([np.where(numbers < 0, children[:, 0], numbers + count), outcome_nodes])
        pairs.append(distinct.view(np.int32).copy())
        variables.append(np.full(len(distinct), variable, np.int32))
        count += len(distinct)
    failed, standing = (np.concatenate([layer[:, side] for layer in pairs]) for side in (0, 1))
    roots = below[layers.roots]
    return Diagram(Nodes(np.concatenate(variables), failed, standing, outcomes, roots, weights.astype(float)))


def from_table(values: Floats) -> Diagram:
    """From the figure in every combination; bit k of a combination's number is set where variable k failed."""
    outcomes, which = np.unique(values, return_inverse=True)
    variables = len(values).bit_length() - 1
    levels = [np.arange(2**depth, dtype=np.int32) for depth in range(variables)] + [-1 - which.astype(np.int32)]
    layers = Layers(levels[0], [level.reshape(-1, 2)[:, ::-1].copy() for level in levels[1:]])
    return from_layers(layers, list(range(variables))[::-1], outcomes, np.ones(1))
