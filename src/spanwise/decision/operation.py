"""The phases of an operation in a Bayesian network (Faber, section IV), solved exactly by pyAgrum."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spanwise.arrays import Floats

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
    import pyagrum

    net, numbers = pyagrum.BayesNet(), {}
    for name, node in nodes.items():
        numbers[name] = _add(net, len(node.states))
    for name, node in nodes.items():
        _fill(net, numbers[name], [numbers[parent] for parent in node.parents], node.table)
    # Each phase gets a node that is 0 if the work goes on, 1 if it fails here, and 2 if it has stopped before.
    outcomes: list[int] = []
    for condition in phases:
        holds = _add(net, 2)
        _fill(net, holds, [], np.array([0.0, 1.0]))
        for name, states in condition.items():
            earlier, holds = holds, _add(net, 2)
            both = np.outer([0, 1], np.isin(nodes[name].states, list(states)))
            _fill(net, holds, [earlier, numbers[name]], np.eye(2)[both])
        outcome, next_state = _add(net, 3), np.eye(3)[[[0, 1], [2, 2], [2, 2]]]
        _fill(net, outcome, [*outcomes[-1:], holds], next_state if outcomes else next_state[0])
        outcomes.append(outcome)
    inference = pyagrum.LazyPropagation(net)
    inference.setNumberOfThreads(1)
    for name, state in observed.items():
        inference.addEvidence(numbers[name], nodes[name].states.index(state))
    try:
        possible = not observed or inference.evidenceProbability() > 0
    except pyagrum.GumException:
        possible = False
    if not possible:
        raise ImpossibleError
    chances = np.array([inference.posterior(outcome).toarray() for outcome in outcomes])
    return np.column_stack([chances[:, 0] + chances[:, 1], chances[:, 1]])


def _add(net: Any, states: int) -> int:
    return net.add(f"n{net.size()}", states)


def _fill(net: Any, node: int, parents: list[int], table: Floats) -> None:
    for parent in reversed(parents):  # pyAgrum varies the node fastest, then its parents in the order added
        net.addArc(parent, node)
    net.cpt(node).fillWith(table.ravel().tolist())
