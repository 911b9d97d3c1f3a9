"""What has been observed (Faber's Eqs. 3 to 5), as a likelihood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from spanwise.arrays import Floats, Value
from spanwise.quantity.laws import Normal
from spanwise.quantity.tree import Apply, Node

ValueOf = Callable[[Node], Value]


@dataclass(frozen=True)
class Evidence:
    holds: Sequence[Node] = ()
    measured: Sequence[tuple[Node, Node, Node]] = ()  # what, the reading, and its error's standard deviation
    samples: Sequence[tuple[Node, Floats]] = ()  # a law, and draws from it

    @property
    def nodes(self) -> list[Node]:
        return [*self.holds, *(node for nodes in self.measured for node in nodes), *(law for law, _ in self.samples)]

    def log_likelihood(self, value_of: ValueOf) -> Value:
        total: Value = 0.0
        for what, reading, error in self.measured:
            total = total + Normal(value_of(what), value_of(error)).log_density(value_of(reading))
        for law, draws in self.samples:
            for start in range(0, len(draws), 64):
                total = total + value_of(law).log_density(draws[start : start + 64, None]).sum(axis=0)
        return np.where(np.isnan(total), -np.inf, total)

    def violation(self, value_of: ValueOf) -> Value:
        """0 where all that holds does; elsewhere, how far it is from holding, to lead a search there."""
        total: Value = 0.0
        for condition in self.holds:
            distance = np.nan_to_num(np.maximum(_distance(condition, value_of), 1e-300), nan=np.inf)
            total = total + np.where(np.abs(value_of(condition)) > 0, 0.0, distance)
        return total


def _distance(condition: Node, value_of: ValueOf) -> Value:
    match condition:
        case Apply("<" | "<=", (left, right)) | Apply(">" | ">=", (right, left)):
            return value_of(left) - value_of(right)
        case Apply("==", (left, right)):
            return np.abs(value_of(left) - value_of(right)) if np.asarray(value_of(left)).dtype != object else 1.0
        case Apply("not", (inner,)):
            return -_distance(inner, value_of)
        case Apply("and" | "or" as function, operands):
            return reduce(np.maximum if function == "and" else np.minimum, (_distance(c, value_of) for c in operands))
    return 0.5 - np.abs(np.sign(value_of(condition)))
