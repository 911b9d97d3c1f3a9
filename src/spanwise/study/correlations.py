"""Correlations between a study's variables."""

from typing import Any

from spanwise.errors import Place, refusal, suggestion
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.nataf import Correlations, Pair
from spanwise.quantity.quantity import Range
from spanwise.readers.document import place_of
from spanwise.study.scope import Scope, known_values


def read_correlations(written: Any, scope: Scope) -> Correlations:
    pairs: dict[frozenset[tree.Random], Pair] = {}
    for entry in written if isinstance(written, list) else [written]:
        place = place_of(entry, place_of(written, Place()))
        with scope.findings.gathering():
            if not isinstance(entry, list) or len(entry) != 3 or not all(isinstance(item, str) for item in entry):
                raise refusal(place, "a correlation is two variables and a number", "Write [[R, S, 0.3], ...].")
            first, second = (_variable(name, place, scope) for name in entry[:2])
            if first is second or frozenset((first, second)) in pairs:
                raise refusal(place, "this correlation is given already", "Name each pair of two variables once.")
            value = known_values(scope.quantity(entry[2], "correlation", Range(-1, 1)), Setting().rows)[0]
            pairs[frozenset((first, second))] = Pair(first, second, float(value), place)
    correlations = Correlations(list(pairs.values()))
    correlations.mixing([v for v in correlations.variables if isinstance(v.law, tree.Constant)], Setting())
    return correlations


def random_variable(name: str, place: Place, scope: Scope) -> tree.Random:
    """A variable that is one distribution."""
    if name not in scope.variables:
        raise refusal(place, f"there is no variable '{name}'", suggestion(name, scope.variables))
    if not isinstance(node := scope.variable(name), tree.Random):
        raise refusal(place, f"'{name}' is not a distribution", "Name a variable that is one, such as normal(...).")
    return node


def _variable(name: str, place: Place, scope: Scope) -> tree.Random:
    node = random_variable(name, place, scope)
    if tree.randoms(node.law):
        cause = f"'{name}' has a random parameter, so a correlation with it is not defined"
        raise refusal(place, cause, "Give the correlation to the parameter instead.")
    return node
