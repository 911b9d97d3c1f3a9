"""Finds a good plan quickly, for branch and bound to start from."""

from collections.abc import Callable, Iterable

import numpy as np

from spanwise.arrays import Ints
from spanwise.retrofit.problem import Problem
from spanwise.retrofit.search_kernels import Scratch, exchange, settle
from spanwise.retrofit.solver import TIE


def scratch_for(problem: Problem) -> Scratch:
    shape, nodes = (len(problem.weights), len(problem.frontiers)), len(problem.diagram)
    return Scratch(np.empty(shape), np.empty(shape), np.empty(nodes), np.empty(nodes))


class LocalSearch:
    """Greedy steps and exchanges between pairs of parts, restarted by random kicks."""

    def __init__(self, problem: Problem, budget: float, rng: np.random.Generator, stop: Callable[[], bool]) -> None:
        self.problem, self.budget, self.rng, self.stop = problem, budget * (1 + TIE), rng, stop
        self.scratch = scratch_for(problem)
        self.best = self.current = problem.cheapest
        self.value = problem.value(self.best)
        self.passes = 0

    def start_from(self, plans: Iterable[Ints]) -> None:
        # Shedding from the dearest plan gets past a route on which no single measure helps.
        for picks in (*plans, self.problem.cheapest, self.problem.dearest):
            self._descend(picks.copy(), -1)

    def kick(self) -> None:
        """Funds a few parts well, or strips one bare, and lets the others settle around that."""
        problem, picks = self.problem, self.current.copy()
        parts = self.rng.integers(len(picks), size=self.rng.integers(1, 2 + len(picks) // 3))
        picks[parts] = self.rng.integers(picks[parts], problem.dearest[parts] + 1)
        funded = np.flatnonzero(self.current > problem.cheapest)
        if len(funded) and self.rng.random() < 0.5:
            stripped = self.rng.choice(funded)
            picks[stripped] = problem.cheapest[stripped]
        self._descend(picks, int(parts[0]))

    def _descend(self, picks: Ints, kept: int) -> None:
        state = (self.problem.diagram.nodes, self.problem.menu, self.scratch, picks, self.budget)
        improving = True
        while improving and not self.stop():
            self.passes += settle(*state, kept)
            givers = np.flatnonzero(picks > self.problem.cheapest).tolist()
            improving = sum(exchange(*state, giver) for giver in givers if not self.stop()) > 0
            self.passes += 2 * len(givers)
        value = self.problem.value(picks)
        if self.problem.cost(picks) > self.budget:
            return
        if value <= self.value * 1.02:  # wandering among plans near the best gets out of a hollow
            self.current = picks
        if value < self.value * (1 - TIE):
            self.best, self.value = picks, value
