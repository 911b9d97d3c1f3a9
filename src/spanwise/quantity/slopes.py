"""Derivatives of a tree by its random variables' normals, in one pass back through it."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import mul

import numpy as np

from spanwise.arrays import Value
from spanwise.quantity.evaluation import Setting, value_in
from spanwise.quantity.laws import log_normal_density
from spanwise.quantity.tree import Apply, Distribution, Node, Random, children_for, walk

# From an operand's position, the result and the operands.
_PARTIALS: dict[str, Callable[[int, Value, Sequence[Value]], Value]] = {
    "+": lambda k, y, x: 1.0,
    "negative": lambda k, y, x: -1.0,
    "*": lambda k, y, x: reduce(mul, (*x[:k], *x[k + 1 :])),
    "/": lambda k, y, x: np.divide(-y if k else 1.0, x[1]),
    "**": lambda k, y, x: y * np.log(x[0]) if k else x[1] * np.power(x[0], x[1] - 1),
    "sqrt": lambda k, y, x: 0.5 / y,
    "exp": lambda k, y, x: y,
    "log": lambda k, y, x: 1 / x[0],
    "log10": lambda k, y, x: 1 / (x[0] * np.log(10)),
    "sin": lambda k, y, x: np.cos(x[0]),
    "cos": lambda k, y, x: -np.sin(x[0]),
    "tan": lambda k, y, x: 1 + y * y,
    "abs": lambda k, y, x: np.sign(x[0]),
    "phi": lambda k, y, x: np.exp(log_normal_density(x[0])),
    "where": lambda k, y, x: 1.0 * ((x[0] != 0) == (k == 1)) if k else 0.0,
    **dict.fromkeys(("min", "max", "clip"), lambda k, y, x: (x[k] == y) / sum(1.0 * (v == y) for v in x)),
    **dict.fromkeys(("floor", "ceil", "and", "or", "not", "<", "<=", ">", ">=", "==", "!="), lambda k, y, x: 0.0),
}
_BRANCHING = ("where", "min", "max", "clip", "floor", "ceil")


class Slopes:
    """For assets whose cells hold the same expressions as the one in `row`."""

    def __init__(self, root: Node, row: int) -> None:
        self.root, self.row = root, row
        self.moving: dict[Node, None] = {}  # the nodes that depend on a random variable, children first
        for node in walk(root, row=row):
            if isinstance(node, Random) or any(child in self.moving for child in children_for(node, row)):
                self.moving[node] = None
        self.branches = any(isinstance(node, Apply) and node.function in _BRANCHING for node in self.moving)

    def at(self, setting: Setting) -> tuple[Value, dict[Random, Value]]:
        """The root's value and derivatives."""
        known: dict[Node, Value] = {}
        pulls: dict[Node, Value] = {self.root: 1.0}
        slopes = {}
        with np.errstate(all="ignore"):
            value = value_in(self.root, setting, known)
            for node in reversed(self.moving):
                if (pull := pulls.get(node)) is None:
                    continue
                if isinstance(node, Random):
                    law = value_in(node.law, setting, known)
                    slopes[node] = pull * law.slope(setting.normals(node, setting.rows), known[node])
                    if node.law not in self.moving:
                        continue
                for child, partial in self._partials(node, setting, known):
                    # A branch that is not taken may be undefined.
                    share = np.where(pull == 0, 0.0, pull * partial) if self.branches else pull * partial
                    pulls[child] = pulls[child] + share if child in pulls else share
        return value, slopes

    def _partials(self, node: Node, setting: Setting, known: dict[Node, Value]) -> Iterator[tuple[Node, Value]]:
        if isinstance(node, Apply) and node.function in _PARTIALS:
            operands = [value_in(child, setting, known) for child in node.operands]
            for k, child in enumerate(node.operands):
                if child in self.moving:
                    yield child, _PARTIALS[node.function](k, known[node], operands)
            return
        # What is left, such as a law's parameter, is differenced on its own.
        laws, inputs = [node], list[Node]()
        for parent in laws:
            for child in (child for child in children_for(parent, self.row) if child in self.moving):
                (laws if isinstance(child, Distribution) else inputs).append(child)
        for child in dict.fromkeys(inputs):
            kept = {other: value for other, value in known.items() if other not in laws}
            step = 1e-6 * np.where(known[child] == 0, 1e-3, np.abs(known[child]))
            up, down = (value_in(node, setting, kept | {child: known[child] + shift}) for shift in (step, -step))
            yield child, (up - down) / (2 * step)
