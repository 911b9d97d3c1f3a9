"""Local search and branch and bound in turn, until the plan is proved best or the allowance ends."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from spanwise.arrays import Ints
from spanwise.retrofit.bounds import hindsight_bound
from spanwise.retrofit.local_search import LocalSearch, scratch_for
from spanwise.retrofit.problem import Problem
from spanwise.retrofit.search_kernels import TIE, branch_and_bound

_WORK_PER_TURN = 5e6  # about 20 ms


@dataclass(frozen=True)
class Allowance:
    """When a search must stop. A limit on turns, unlike one on time, gives the same plan on every run."""

    deadline: float = math.inf  # on time.monotonic's clock
    turns: float = math.inf
    watch: Callable[[float, float], None] = field(default=lambda best, bound: None)

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline


@dataclass(frozen=True)
class Solution:
    picks: Ints
    value: float
    cost: float
    bound: float  # no plan within the budget (for a target: within this cost) has a lower value
    optimal: bool
    cost_bound: float = 0.0  # for a target: no cheaper plan meets it


class _Tree:
    """Branch and bound that can be paused, and told of better plans."""

    def __init__(self, problem: Problem, budget: float, target: float = math.nan) -> None:
        self.problem, self.scratch = problem, scratch_for(problem)
        self.boxes = np.zeros((64, 2, len(problem.frontiers)), np.int64)
        self.boxes[0] = problem.cheapest, problem.dearest
        self.bounds, self.depth = np.zeros(64), 1
        self.goal, self.picks = np.array([budget, math.inf, budget, target]), problem.cheapest
        size = (len(problem.diagram) + 8 * len(problem.frontiers)) * len(problem.weights)
        self.steps = max(1, int(_WORK_PER_TURN / size))

    @property
    def value(self) -> float:
        return float(self.goal[1])

    @property
    def cost(self) -> float:
        return float(self.goal[2])

    def take(self, picks: Ints) -> None:
        self.picks, self.goal[1:3] = picks.copy(), (self.problem.value(picks), self.problem.cost(picks))

    def turn(self) -> None:
        if self.depth == len(self.boxes):
            self.boxes, self.bounds = np.concatenate([self.boxes] * 2), np.concatenate([self.bounds] * 2)
        nodes, menu = self.problem.diagram.nodes, self.problem.menu
        stack = (self.boxes, self.bounds, self.depth)
        self.depth = branch_and_bound(nodes, menu, self.scratch, *stack, self.goal, self.picks, self.steps)

    def bound(self) -> float:
        return float(self.bounds[: self.depth].min(initial=self.value))


def best_for_budget(
    problem: Problem, budget: float, rng: np.random.Generator, allowance: Allowance, hints: Iterable[Ints] = ()
) -> Solution:
    """The plan of least value within the budget; of equal plans, the cheapest."""
    tree, local = _Tree(problem, budget), LocalSearch(problem, budget, rng, allowance.expired)
    local.start_from(hints)
    tree.take(local.best)
    floor, turns, last_gain = 0.0, 0, 0
    while True:
        tree.turn()
        turns += 1
        if tree.depth == 0:
            return Solution(tree.picks, tree.value, tree.cost, tree.value, True)
        stopping = turns >= allowance.turns or allowance.expired()
        if not floor and (turns == 50 or stopping):
            floor = hindsight_bound(problem, budget * (1 + TIE))
        bound = min(max(tree.bound(), floor), tree.value)
        allowance.watch(tree.value, bound)
        if stopping:
            return Solution(tree.picks, tree.value, tree.cost, bound, False)
        # The local search gets fewer turns the longer it has found nothing.
        if turns % (1 + (turns - last_gain) // 100) == 0:
            enough = local.passes + tree.steps // 4
            while local.passes <= enough and not allowance.expired():
                local.kick()
            if local.value < tree.value * (1 - TIE):
                tree.take(local.best)
                last_gain = turns


def cheapest_for_target(
    problem: Problem, target: float, meeting: Ints, rng: np.random.Generator, allowance: Allowance
) -> Solution:
    """The cheapest plan whose value is at most the target, from one plan `meeting` it."""
    tree = _Tree(problem, math.inf, target)
    tree.take(meeting)
    too_little = 0.0
    for _ in range(12):
        middle = (too_little + tree.cost) / 2
        local = LocalSearch(problem, middle, rng, allowance.expired)
        local.start_from([tree.picks])
        if local.value <= target * (1 + TIE):
            tree.take(local.best)
        else:
            too_little = middle
    turns = 0
    while tree.depth and (turns == 0 or (turns < allowance.turns and not allowance.expired())):
        tree.turn()
        turns += 1
        allowance.watch(tree.cost, 0.0)
    if tree.depth == 0:
        return Solution(tree.picks, tree.value, tree.cost, tree.value, True, tree.cost)
    bound = min(hindsight_bound(problem, tree.cost * (1 + TIE)), tree.value)
    return Solution(tree.picks, tree.value, tree.cost, bound, False, _cost_bound(problem, target, tree.cost))


def _cost_bound(problem: Problem, target: float, enough: float) -> float:
    too_little = 0.0
    for _ in range(5):
        middle = (too_little + enough) / 2
        if hindsight_bound(problem, middle) > target * (1 + TIE):
            too_little = middle
        else:
            enough = middle
    return too_little
