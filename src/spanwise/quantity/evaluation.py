"""Evaluates a tree over arrays of samples × assets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spanwise.arrays import Floats, Ints, Value, groups
from spanwise.errors import refusal
from spanwise.quantity.families import LawError, usage
from spanwise.quantity.functions import EVERY
from spanwise.quantity.tree import (
    Apply,
    Column,
    Constant,
    Distribution,
    Node,
    Parameter,
    Random,
    Reference,
    Varying,
    level_key,
)

Normals = Callable[[Random, Ints], Floats]  # a variable's standard normal draws, for these assets
LookUp = Callable[[Reference, Ints], Value]


def _unavailable(node: Node, rows: Ints) -> Value:
    raise RuntimeError(f"this setting has no value for {node}")


@dataclass(frozen=True)
class Setting:
    """Everything that a quantity's value may depend on."""

    rows: Ints = field(default_factory=lambda: np.full(1, -1))  # which assets; −1 for none
    case: Mapping[str, str | None] = field(default_factory=dict)  # which hazard, level, state and loss
    parameters: Mapping[str, Value] = field(default_factory=dict)
    normals: Normals = _unavailable
    look_up: LookUp = _unavailable
    unlisted_state: float | None = None  # the value in a state that `by_state` leaves out
    factors: Mapping[Node, float] = field(default_factory=dict)  # on whole quantities, to see what they move

    def at(self, rows: Ints | None = None, **case: str | None) -> "Setting":
        return replace(self, rows=self.rows if rows is None else rows, case={**self.case, **case})


def evaluate(node: Node, setting: Setting, known: dict[Node, Value] | None = None) -> Value:
    """The node's value; NaN where it is undefined. `known` holds, and receives, the values of nodes."""
    with np.errstate(all="ignore"):
        return value_in(node, setting, {} if known is None else known)


def value_in(node: Node, setting: Setting, known: dict[Node, Value]) -> Value:
    """The same, for a caller who has already silenced NumPy's warnings."""
    if node in known:
        return known[node]
    value: Value
    match node:
        case Constant():
            return node.value
        case Apply():
            value = EVERY[node.function].apply(*[value_in(operand, setting, known) for operand in node.operands])
        case Random():
            value = value_in(node.law, setting, known).from_normal(setting.normals(node, setting.rows))
        case Distribution():
            value = _law(node, setting, known)
        case Parameter():
            value = setting.parameters[node.name]
        case Reference():
            value = setting.look_up(node, setting.rows)
        case Column():
            value = _column(node, setting, known)
        case Varying():
            value = value_in(chosen_case(node, setting), setting, known)
    known[node] = value
    return value


def _law(node: Distribution, setting: Setting, known: dict[Node, Value]) -> Value:
    arguments: dict[str, Any] = {
        name: [value_in(item, setting, known) for item in given]
        if isinstance(given, tuple)
        else value_in(given, setting, known)
        for name, given in node.arguments.items()
    }
    try:
        return node.form(**arguments)
    except (LawError, ArithmeticError) as error:
        cause = f"there is no such {node.family} distribution: {error}"
        raise refusal(node.place, cause, f"Correct its parameters: {usage(node.family)}.") from None


def _column(node: Column, setting: Setting, known: dict[Node, Value]) -> Value:
    values = node.values[setting.rows]
    if node.part_of is None:
        return values
    part_of = node.part_of[setting.rows]
    if len(part_of) and part_of.min() == part_of.max() >= 0:
        return value_in(node.parts[part_of[0]], setting, known)
    parts = [
        (positions, value_in(node.parts[part], setting.at(setting.rows[positions]), {}))
        for part, positions in groups(part_of)
        if part >= 0
    ]
    samples = np.broadcast_shapes(*{np.shape(value)[:-1] for _, value in parts})
    values = np.tile(values, (*samples, 1))
    for positions, value in parts:
        values[..., positions] = value
    return values


def chosen_case(node: Varying, setting: Setting) -> Node:
    axis = node.axis
    if axis not in setting.case:
        raise refusal(node.place, f"this value cannot vary by {axis}", f"Replace by_{axis} with one value.")
    name = setting.case[axis]
    if name is None and axis == "level":
        cause = f"by_level is used with the hazard '{setting.case.get('hazard')}', which has no levels"
        raise refusal(node.place, cause, "Give the hazard `levels`, or use by_hazard to treat it apart.")
    if name is None and axis == "loss":  # what is taken off single losses leaves the damage itself alone
        return Constant(0.0)
    key = level_key(name) if name and axis == "level" else name
    if key is not None and key in node.cases:
        return node.cases[key]
    if axis == "state" and setting.unlisted_state is not None:
        return Constant(setting.unlisted_state)
    raise refusal(node.place, f"by_{axis} has no value for the {axis} '{name}'", "Add one, even if it is 0.")
