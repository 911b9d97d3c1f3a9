"""Plans for disconnection: local search and two kinds of branch and bound in turn, until one is proved best."""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.connectivity import Connectivity
from spanwise.retrofit.frontiers import Choices
from spanwise.retrofit.hindsight_kernels import box_bound
from spanwise.retrofit.local_search import LocalSearch, scratch_for
from spanwise.retrofit.problem import Problem, collapse
from spanwise.retrofit.search_kernels import branch_and_bound
from spanwise.retrofit.solver import TIE, Allowance, Solution, price
from spanwise.sampling.chunks import Sampler

_WORK_PER_TURN = 5e6  # about 20 ms
_STEPS, _MOST_CELLS, _MOST_BOX_CELLS = 32, 3e7, 5e7


class CornerTree:
    """Depth first, bounding a box by giving every part the best that it can afford. Quick where failures are rare."""

    def __init__(self, problem: Problem, budget: float) -> None:
        self.problem, self.scratch = problem, scratch_for(problem)
        self.boxes = np.zeros((64, 2, len(problem.frontiers)), np.int64)
        self.boxes[0] = problem.cheapest, problem.dearest
        self.bounds, self.depth = np.zeros(64), 1
        self.goal, self.picks = np.array([budget, math.inf, budget]), problem.cheapest
        size = (len(problem.diagram) + 8 * len(problem.frontiers)) * len(problem.weights)
        self.steps = max(1, int(_WORK_PER_TURN / size))

    @property
    def value(self) -> float:
        return float(self.goal[1])

    def offer(self, picks: Ints) -> bool:
        """Takes the plan if it is better, or as good and cheaper."""
        value, cost = self.problem.value(picks), self.problem.cost(picks)
        if better := value < self.value * (1 - TIE) or (
            value <= self.value * (1 + TIE) and cost < self.goal[2] * (1 - TIE)
        ):
            self.picks, self.goal[1:] = picks.copy(), (value, cost)
        return better

    def turn(self) -> None:
        if self.depth == len(self.boxes):
            self.boxes, self.bounds = np.concatenate([self.boxes] * 2), np.concatenate([self.bounds] * 2)
        nodes, menu = self.problem.diagram.nodes, self.problem.menu
        self.depth = branch_and_bound(
            nodes, menu, self.scratch, self.boxes, self.bounds, self.depth, self.goal, self.picks, self.steps
        )

    def bound(self) -> float:
        return float(self.bounds[: self.depth].min(initial=self.value))


class HindsightTree:
    """Lowest bound first, by the bound of `hindsight_kernels`. Quick where money is short and failures are common."""

    def __init__(self, problem: Problem, budget: float) -> None:
        self.problem, self.budget, self.numbers = problem, budget * (1 + TIE), count()
        width = int(np.clip(_MOST_CELLS / len(problem.diagram) / len(problem.weights), 1, _STEPS))
        self.table, self.reach = np.empty((2, len(problem.diagram), width))
        self.steps = max(1, int(_WORK_PER_TURN / 2 / (self.table.size * len(problem.weights) + 4000)))
        self.boxes: list[tuple[float, int, int, int, Ints]] = []
        self._add(np.array([problem.cheapest, problem.dearest]), 0.0, math.inf)

    def _add(self, box: Ints, floor: float, best: float) -> None:
        state = (
            self.problem.diagram.nodes,
            self.problem.menu,
            box,
            self.budget,
            best * (1 + TIE),
            self.table,
            self.reach,
        )
        bound, part, middle = box_bound(*state)
        if bound <= best * (1 + TIE) and bound < math.inf:
            heapq.heappush(self.boxes, (max(bound, floor), -next(self.numbers), part, middle, box))

    def turn(self, incumbent: CornerTree) -> None:
        for _ in range(self.steps):
            if not self.boxes or len(self.boxes) * 2 * len(self.problem.frontiers) > _MOST_BOX_CELLS:
                return
            bound, _, part, middle, box = heapq.heappop(self.boxes)
            if bound > incumbent.value * (1 + TIE):
                self.boxes.clear()
            elif part < 0:
                incumbent.offer(box[0])
            else:
                for upper in (0, 1):
                    half = box.copy()
                    half[1 - upper, part] = middle + upper
                    self._add(half, bound, incumbent.value)

    def bound(self) -> float:
        return self.boxes[0][0] if self.boxes else math.inf


def best_for_budget(
    problem: Problem, budget: float, rng: np.random.Generator, allowance: Allowance, hints: Iterable[Ints] = ()
) -> tuple[Ints, float, bool]:
    """The picks of least value within the budget, a bound, and whether they are proved best."""
    tree, local = CornerTree(problem, budget), LocalSearch(problem, budget, rng, allowance.expired)
    local.start_from(hints)
    tree.offer(local.best)
    hindsight, last_gain = None, 0
    for turns in count(1):
        # Each way gets fewer turns the less it has to show.
        ahead = hindsight is not None and tree.value - hindsight.bound() < 0.1 * (tree.value - tree.bound())
        if not ahead or turns % 8 == 0:
            tree.turn()
        if tree.depth:
            hindsight = hindsight or HindsightTree(problem, budget)
            if turns % 16 == 0 or hindsight.bound() > max(tree.bound(), 0.5 * tree.value):
                hindsight.turn(tree)
        if hindsight is None or not tree.depth or not hindsight.boxes:
            break
        bound = min(max(tree.bound(), hindsight.bound()), tree.value)
        if allowance.over(turns, tree.value, bound):
            return tree.picks, bound, False
        if turns % (1 + (turns - last_gain) // 20) == 0:
            enough = local.passes + tree.steps // 8
            while local.passes <= enough and not allowance.expired():
                local.kick()
            last_gain = turns if tree.offer(local.best) else last_gain
    return tree.picks, tree.value, True


@dataclass
class DiagramSearch:
    connectivity: Connectivity
    chances: Floats  # assets × choices × cases, of being closed
    weights: Floats  # positive
    reach: float  # the largest budget that is likely to be asked for
    sampler: Sampler
    method = "dynamic programming, then branch and bound on a decision diagram"
    _built: tuple[bytes, float, Problem] | None = None
    _solved: list[Ints] = field(default_factory=list)

    def problem(self, extra: Floats, budget: float) -> Problem:
        if self._built is None or self._built[0] != extra.tobytes() or self._built[1] < budget:
            assert self.connectivity.diagram
            choices, reach = list(map(Choices, extra, self.chances)), max(budget, self.reach)
            problem = collapse(
                self.connectivity.reduced, self.connectivity.diagram, choices, self.weights, reach * (1 + TIE)
            )
            self._built, self._solved = (extra.tobytes(), reach, problem), []
        return self._built[2]

    def solve(self, cost: Floats, budget: float, allowance: Allowance, hints: Sequence[Ints] = ()) -> Solution:
        least = cost.min(axis=1, keepdims=True)
        spare = max(budget - least.sum() * (1 - TIE), 0.0)
        problem = self.problem(cost - least, spare)
        spare = min(spare, problem.cost(problem.dearest))
        nearest = sorted(self._solved, key=lambda picks: abs(problem.cost(picks) - spare))[:2]
        picks, bound, proved = best_for_budget(problem, spare, self.sampler.rng(f"search {budget}"), allowance, nearest)
        self._solved = [*self._solved[-30:], picks]
        choices, value = problem.choices(picks, cost.argmin(axis=1)), problem.value(picks)
        return Solution(choices, value, price(cost, choices), value if proved else bound, proved)
