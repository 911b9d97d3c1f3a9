"""The operators and functions of the language.

Truth is 1 or 0. What is undefined is NaN and stays so through a comparison, so that an empty cell
never passes for false.
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
import scipy

from spanwise.arrays import Value


@dataclass(frozen=True)
class Function:
    apply: Callable[..., Value]
    arguments: tuple[str, ...] | None = ("x",)  # None: two or more, unnamed


def _folded(pairwise: Callable[[Value, Value], Value]) -> Function:
    return Function(lambda *values: reduce(pairwise, values), None)


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, float) and exponent in (2, 3, 4):  # many times faster than the general power
        square = np.multiply(base, base)
        return square if exponent == 2 else square * (base if exponent == 3 else square)
    return np.power(base, exponent)


def _comparison(test: Callable[[Value, Value], Value]) -> Function:
    def compare(left: Value, right: Value) -> Value:
        return np.where((left != left) | (right != right), np.nan, test(left, right))

    return Function(compare, None)


def _truth(x: Value) -> Value:
    return np.sign(np.abs(x))


def _both(left: Value, right: Value) -> Value:
    return np.where((left == 0) | (right == 0), 0.0, _truth(left) * _truth(right))


def _either(left: Value, right: Value) -> Value:
    return 1 - _both(1 - _truth(left), 1 - _truth(right))


def _where(condition: Value, then: Value, otherwise: Value) -> Value:
    return np.where(condition == 0, otherwise, np.where(np.isnan(condition), np.nan, then))


def icaf(gdp: Value, life: Value, work: Value) -> Value:
    """The implied cost of averting a fatality, from the Life Quality Index (Faber's Eq. 15)."""
    return gdp * life / 4 * np.divide(1 - work, work)


OPERATORS = {
    "+": _folded(operator.add),
    "*": _folded(operator.mul),
    "/": _folded(np.divide),
    "**": _folded(_power),
    "negative": Function(operator.neg),
    "and": _folded(_both),
    "or": _folded(_either),
    "not": Function(lambda x: 1 - _truth(x)),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
}

FUNCTIONS = {
    "sqrt": Function(np.sqrt),
    "exp": Function(np.exp),
    "log": Function(np.log),
    "log10": Function(np.log10),
    "sin": Function(np.sin),
    "cos": Function(np.cos),
    "tan": Function(np.tan),
    "abs": Function(np.abs),
    "floor": Function(np.floor),
    "ceil": Function(np.ceil),
    "known": Function(lambda x: 1.0 * np.equal(x, x)),
    "phi": Function(lambda x: scipy.special.ndtr(x)),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "clip": Function(lambda x, low, high: np.minimum(np.maximum(x, low), high), ("x", "low", "high")),
    "where": Function(_where, ("condition", "then", "otherwise")),
    "fractile": Function(lambda of, p: of.from_normal(scipy.special.ndtri(p)), ("of", "p")),
    "icaf": Function(icaf, ("gdp", "life", "work")),
}

EVERY = OPERATORS | FUNCTIONS
CONSTANTS = {"pi": np.pi, "true": 1.0, "false": 0.0}
