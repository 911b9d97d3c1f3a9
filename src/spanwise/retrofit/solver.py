"""What every way of searching takes and gives.

A plan is one choice for each asset. Costs are assets × choices, and infinite where a choice is not open.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Protocol

import numpy as np

from spanwise.arrays import Floats, Ints

TIE = 1e-12  # values or costs that differ by less than this share are equal


@dataclass(frozen=True)
class Allowance:
    """When a search must stop. A limit on turns, unlike one on time, gives the same plan on every run."""

    deadline: float = math.inf  # on time.monotonic's clock
    turns: float = math.inf  # each is some tens of milliseconds of work
    target: float = math.nan  # it is enough to know on which side of this the best value lies
    interrupt: Event = field(default_factory=Event)
    ran_out: Event = field(default_factory=Event)  # set once the clock has stopped this search, or a share of it
    watch: Callable[[float, float], None] = field(default=lambda best, bound: None)

    def expired(self) -> bool:
        if late := time.monotonic() >= self.deadline:
            self.ran_out.set()
        return late or self.interrupt.is_set()

    def over(self, turns: int, best: float, bound: float) -> bool:
        self.watch(best, bound)
        return turns >= self.turns or self.expired() or meets(best, self.target) or bound > ceiling(self.target)

    def share(self, parts: float) -> "Allowance":
        """So much of the time that is left."""
        now = time.monotonic()
        return replace(self, deadline=now + (self.deadline - now) / parts)


def ceiling(limit: float) -> float:
    return limit + TIE * abs(limit)


def meets(value: float, limit: float) -> bool:
    return value <= ceiling(limit)


def price(cost: Floats, choices: Ints) -> float:
    return math.fsum(cost[np.arange(len(cost)), choices].tolist())


def affordable(cost: Floats, budget: float) -> Floats:
    """Closes each choice that would leave too little for the other assets' cheapest."""
    least = cost.min(axis=1, keepdims=True)
    return np.where(cost - least <= max(ceiling(budget) - least.sum(), 0), cost, np.inf)


@dataclass(frozen=True)
class Solution:
    choices: Ints
    value: float
    cost: float
    bound: float  # no plan within the budget (for a target: within this cost) has a lower value
    optimal: bool
    cost_bound: float | None = None  # for a target: no cheaper plan meets it


class Objective(Protocol):
    def value(self, choices: Ints) -> float: ...

    def changes(self, choices: Ints) -> Floats:
        """Assets × choices: what the value gains if that asset alone takes that choice."""


class Solver(Protocol):
    @property
    def method(self) -> str: ...

    def solve(self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints] = ()) -> Solution:
        """The plan of least value within the budget, which must cover the cheapest; of equal plans, the cheapest."""
