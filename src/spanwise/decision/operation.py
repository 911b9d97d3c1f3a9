"""The phases of an operation in a Bayesian network (Faber, section IV)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from spanwise.arrays import Floats
from spanwise.decision.elimination import Factor, marginal

Condition = Mapping[str, Collection[str]]  # holds where every node is in one of its states


@dataclass(frozen=True)
class Chance:
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: Floats  # an axis for each parent, and the node's own last


class ImpossibleError(ValueError):
    """What was observed cannot happen."""


def phase_chances(nodes: Mapping[str, Chance], observed: Mapping[str, str], phases: Sequence[Condition]) -> Floats:
    """Phases × (the chance that it is reached, the chance that it is reached and fails)."""
    numbers = {name: k for k, name in enumerate(nodes)}
    relevant = list(dict.fromkeys([*observed, *(name for condition in phases for name in condition)]))
    for name in relevant:  # the rest sum to one
        relevant += [parent for parent in nodes[name].parents if parent not in relevant]
    factors = [Factor(tuple(numbers[n] for n in (*nodes[name].parents, name)), nodes[name].table) for name in relevant]
    factors += [
        Factor((numbers[name],), 1.0 * np.isin(nodes[name].states, [state])) for name, state in observed.items()
    ]
    fresh = count(len(nodes))

    def added(parents: Sequence[int], table: Floats) -> int:
        factors.append(Factor((*parents, node := next(fresh)), table))
        return node

    # Each phase gets a node that is 0 if the work goes on, 1 if it fails here, and 2 if it has stopped before.
    outcome, chances = added([], np.eye(3)[0]), []
    for condition in phases:
        holds = added([], np.array([0.0, 1.0]))
        for name, states in condition.items():
            holds = added(
                [holds, numbers[name]], np.eye(2)[np.outer([0, 1], np.isin(nodes[name].states, list(states)))]
            )
        outcome = added([outcome, holds], np.eye(3)[[[0, 1], [2, 2], [2, 2]]])
        if not (weights := marginal(factors, outcome)).any():
            raise ImpossibleError
        chances.append(np.array([weights[0] + weights[1], weights[1]]) / weights.sum())
    return np.array(chances)
