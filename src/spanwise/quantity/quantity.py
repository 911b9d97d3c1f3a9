"""A quantity: an expression, with the range that its meaning allows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import InputError, Place, Problem
from spanwise.quantity.evaluation import Setting, chosen_case, evaluate
from spanwise.quantity.tree import Column, Constant, Node, Parameter, Random, Reference, Varying, children_for, walk

MOST_LISTED = 20


@dataclass(frozen=True)
class Range:
    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False
    on_average: bool = False  # a normal cost may be drawn below 0, and is kept so that its mean stays true

    def holds(self, values: Floats) -> Floats:
        if self.on_average and len(values) > 1:
            return np.isfinite(values) & (np.mean(values >= self.low, axis=0) > 0.8)
        above = values > self.low if self.open_low else values >= self.low
        below = values < self.high if self.open_high else values <= self.high
        return above & below & np.isfinite(values)

    def __str__(self) -> str:
        if math.isfinite(self.high):
            strictly = "strictly " if self.open_low and self.open_high else ""
            return f"{strictly}between {self.low:g} and {self.high:g}"
        if math.isfinite(self.low):
            return f"above {self.low:g}" if self.open_low else f"{self.low:g} or more"
        return "finite"


ANY = Range()
SHARE = Range(0, 1)
OPEN_SHARE = Range(0, 1, open_low=True, open_high=True)
NOT_NEGATIVE = Range(0)
AMOUNT = Range(0, on_average=True)
POSITIVE = Range(0, open_low=True)


@dataclass(frozen=True, eq=False)
class Quantity:
    node: Node
    place: Place
    name: str
    allowed: Range = ANY
    unlisted_state: float | None = None
    ids: Sequence[str] = ()  # the assets', for messages

    @cached_property
    def _kinds(self) -> set[type]:
        return {type(node) for node in walk(self.node)}

    @property
    def is_random(self) -> bool:
        return Random in self._kinds

    @property
    def is_known(self) -> bool:
        """Whether it can be evaluated before any analysis has run."""
        return not self._kinds & {Random, Reference, Parameter}

    @cached_property
    def axes(self) -> set[str]:
        return {node.axis for node in walk(self.node) if isinstance(node, Varying)}

    @cached_property
    def states(self) -> set[str]:
        """The damage states that it names."""
        varying = (node for node in walk(self.node) if isinstance(node, Varying) and node.axis == "state")
        return {state for node in varying for state in node.cases}

    def values(self, setting: Setting) -> Floats:
        """Samples × assets, with one row unless it is random. Refuses what is undefined or out of range."""
        if self.unlisted_state is not None:
            setting = replace(setting, unlisted_state=self.unlisted_state)
        found = np.atleast_2d(np.asarray(evaluate(self.node, setting), float))
        valid = self.allowed.holds(found)
        if not valid.all():
            columns = np.flatnonzero(~valid.all(axis=0))
            worst = found[np.where(valid, np.inf, found).argmin(axis=0)[columns], columns]
            alike = found.shape[1] < len(setting.rows)
            problems = [
                self._problem(setting.at(setting.rows[[column]]), value, alike)
                for column, value in zip(columns[:MOST_LISTED], worst, strict=False)
            ]
            if len(columns) > MOST_LISTED:
                cause = f"{len(columns) - MOST_LISTED:,} more assets have no usable {self.name}"
                problems.append(Problem(self.place, cause, "Correct them likewise."))
            raise InputError(problems)
        if self.node in setting.factors:
            found = np.minimum(found * setting.factors[self.node], self.allowed.high)
        return np.broadcast_to(found, (len(found), len(setting.rows)))

    def across(self, setting: Setting, axis: str, names: Sequence[str | None]) -> Floats:
        """Samples × names × assets, with one name's worth unless it varies along that axis."""
        names = names if axis in self.axes else names[:1]
        return np.stack(np.broadcast_arrays(*(self.values(setting.at(None, **{axis: n})) for n in names)), 1)

    def number(self, setting: Setting | None = None) -> float:
        """The value of a quantity that is neither random nor per asset."""
        return float(self.values(setting or Setting())[0, 0])

    def _problem(self, setting: Setting, value: float, alike: bool) -> Problem:
        row = int(setting.rows[0])
        whose = f" of '{self.ids[row]}'" if len(self.ids) and row >= 0 and not alike else ""
        used = list(_used(self.node, setting))
        for node in used:
            if isinstance(node, Column) and not children_for(node, row) and node.values[row] != node.values[row]:
                cause = f"the cell '{node.name}'{whose} is empty, and the study needs it"
                return Problem(node.place_of(row), cause, "Fill it in, or leave the row out with `where`.")
        place = self.node.place_of(row) if isinstance(self.node, Column) else self.place
        cases = [f"{node.axis} {setting.case[node.axis]}" for node in used if isinstance(node, Varying)]
        subject = f"the {self.name}{whose}" + (f" at {', '.join(dict.fromkeys(cases))}" if cases else "")
        if math.isnan(value):
            remedy = "Look for a root or logarithm of a negative number, 0/0, or an impossible distribution."
            return Problem(place, f"{subject} is undefined", remedy)
        remedy = "Write a share as a fraction: 12% is 0.12." if self.allowed.high == 1 else "Correct it."
        if any(isinstance(node, Random) for node in used):
            subject, remedy = f"a draw of {subject}", "Keep it in range with clip(...) or truncated(...)."
        return Problem(place, f"{subject} is {value:.10g}, but must be {self.allowed}", remedy)


def constant(value: float, name: str = "") -> Quantity:
    return Quantity(Constant(value), Place(), name)


def _used(root: Node, setting: Setting) -> Iterator[Node]:
    """The nodes that the value of the setting's one asset rests on."""
    stack, seen = [root], set()
    while stack:
        node = stack.pop()
        if node in seen:
            continue
        seen.add(node)
        yield node
        if isinstance(node, Varying):
            stack.append(chosen_case(node, setting))
        else:
            stack.extend(children_for(node, int(setting.rows[0])))
