import math
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanwise.network.connectivity import Connectivity
from spanwise.retrofit import frontiers, search
from spanwise.retrofit.frontiers import Choices
from spanwise.retrofit.goals import Planner
from spanwise.retrofit.search import CornerTree, DiagramSearch, HindsightTree
from spanwise.retrofit.solver import Allowance
from spanwise.sampling.chunks import Sampler
from tests.networks import mean, outcomes, random_chances, random_network, seeds


class Case:
    """A random problem, in which dearer measures may be worse, with every plan's cost and value."""

    def __init__(self, seed, levels, collapsed=True):
        self.rng = rng = np.random.default_rng(seed)
        network, any_trip = random_network(rng, most_assets=7), bool(rng.integers(2))
        prices = [0, 1, 1, 2, 3, 0.1, 0.2, math.pi]
        choices = [
            Choices(np.append(0.0, rng.choice(prices, n - 1)), random_chances(rng, (n, levels)))
            for n in rng.integers(1, 4, network.assets)
        ]
        weights, table = rng.random(levels) + 0.01, outcomes(network, any_trip)
        self.plans = {}
        for plan in product(*(range(len(own.cost)) for own in choices)):
            chances = np.array([own.chances[k] for own, k in zip(choices, plan, strict=True)])
            cost = sum(own.cost[k] for own, k in zip(choices, plan, strict=True))
            self.plans[plan] = cost, weights @ [mean(*table, level) for level in chances.T]
        connectivity, self.cost, chances = (
            Connectivity.of(network, any_trip),
            np.full((network.assets, 3), np.inf),
            np.zeros((network.assets, 3, levels)),
        )
        for asset, own in enumerate(choices):
            self.cost[asset, : len(own.cost)], chances[asset, : len(own.cost)] = own.cost, own.chances
        self.solver = DiagramSearch(connectivity, chances, weights, math.inf, Sampler(seed))
        with patch.dict(frontiers._MOST_PAIRS, {} if collapsed else {True: 3, False: 3}):
            self.problem = self.solver.problem(self.cost, math.inf)
        self.budget, self.target = list(self.plans.values())[rng.integers(len(self.plans))]

    def within(self, budget):
        return [(cost, value) for cost, value in self.plans.values() if cost <= budget + 1e-9]

    def least_cost(self, target):
        return min(cost for cost, value in self.plans.values() if value <= target * (1 + 1e-12))

    def check_reported(self, solution):
        plan = tuple(solution.choices)
        assert (solution.cost, solution.value) == pytest.approx(self.plans[plan], rel=1e-10, abs=0)


@settings(max_examples=400)
@given(seeds, st.integers(1, 3), st.booleans())
def test_the_best_plan_matches_brute_force(seed, levels, collapsed):
    case = Case(seed, levels, collapsed)
    best = min(value for _, value in case.within(case.budget))
    solution = case.solver.solve(case.cost, case.budget, Allowance())
    case.check_reported(solution)
    assert solution.optimal
    assert solution.value == pytest.approx(best, rel=1e-10, abs=0)
    assert solution.cost <= case.least_cost(best * (1 - 0.9e-12)) + 1e-9


@given(seeds, st.integers(1, 3), st.booleans())
def test_the_cheapest_plan_matches_brute_force(seed, levels, collapsed):
    case = Case(seed, levels, collapsed)
    solution = Planner(case.solver, None, case.cost, True).for_target(case.target, Allowance())
    case.check_reported(solution)
    assert solution.optimal
    assert solution.value <= case.target * (1 + 1e-10)
    assert solution.cost == pytest.approx(case.least_cost(case.target))


@given(seeds, st.integers(1, 3), st.integers(1, 12))
def test_a_bound_holds_wherever_the_search_stops(seed, levels, turns):
    case = Case(seed, levels, collapsed=False)
    best = min(value for _, value in case.within(case.budget))
    with patch.object(search, "_WORK_PER_TURN", 1):
        solution = case.solver.solve(case.cost, case.budget, Allowance(turns=turns))
    case.check_reported(solution)
    assert solution.cost <= case.budget + 1e-9
    assert solution.bound <= best * (1 + 1e-10)


@given(seeds, st.integers(1, 3), st.booleans())
def test_the_hindsight_tree_alone_finds_the_best_and_never_bounds_above_it(seed, levels, collapsed):
    case = Case(seed, levels, collapsed)
    best = min(value for _, value in case.within(case.budget))
    with patch.object(search, "_WORK_PER_TURN", 1):
        incumbent, tree = CornerTree(case.problem, case.budget), HindsightTree(case.problem, case.budget)
    while tree.boxes:
        assert min(tree.bound(), incumbent.value) <= best * (1 + 1e-10)
        tree.turn(incumbent)
    assert incumbent.value == pytest.approx(best, rel=1e-10, abs=0)
