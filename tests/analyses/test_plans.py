"""Plans for every metric and goal, against trying every plan."""

import os
import signal
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise.retrofit.knapsack import Knapsack
from spanwise.retrofit.objectives import Linear
from spanwise.retrofit.solver import Allowance
from tests.analyses.test_network import grid_study
from tests.analyses.test_retrofit import HALVE, planned
from tests.networks import seeds
from tests.road_studies import FACTORS, METRICS, RoadStudy
from tests.studies import answer, refused


class Plans(RoadStudy):
    def every(self, *metrics):
        """Each plan's factors and cost, and its value for each metric."""
        plans = np.array(list(product([1.0, *FACTORS.values()], repeat=self.network.assets)))
        values = []
        for metric in metrics:
            combinations, _, whole = self.table("disconnection" if metric == "worst_loss" else metric)
            values.append(
                [
                    self.asset_losses(own).max() if metric == "worst_loss" else self.weights(combinations, own) @ whole
                    for own in plans
                ]
            )
        return plans, ((plans - 0.5) * (plans > 1)) @ self.size, *np.array(values)

    def number(self, plans, steps):
        factors = np.ones(self.network.assets)
        factors[[int(step["asset"]) for step in steps]] = [FACTORS[step["measure"]] for step in steps]
        return int((plans == factors).all(axis=1).argmax())

    def answer(self, **keys):
        return answer(self.study(kind="retrofit", **keys))


@pytest.mark.parametrize("metric", METRICS)
@settings(max_examples=8)
@given(seeds, st.floats(0, 1))
def test_the_best_and_the_cheapest_plan_for_each_metric(metric, seed, share):
    case = Plans(seed)
    plans, costs, values = case.every(metric)
    result = case.answer(metric=metric, budget=share * costs.max())
    chosen, best = case.number(plans, result["plan"]), values[costs <= share * costs.max() + 1e-12].min()
    assert result["optimal"]
    assert (result["value"], values[chosen], result["baseline"]) == pytest.approx((best, best, values[0]), abs=1e-13)
    assert result["cost"] == pytest.approx(costs[values <= best + 1e-13].min())
    for asset, reason in result["reasons"].items():
        without = case.number(plans, [step for step in result["plan"] if step["asset"] != asset])
        assert reason["if_dropped"] == pytest.approx(values[without] - best, abs=1e-12)
    assert all(
        rule["value"] >= best - 1e-12 and rule["cost"] <= result["budget"] + 1e-9 for rule in result["rules"].values()
    )
    cheapest = case.answer(metric=metric, target=best + 1e-13)
    assert (cheapest["cost"], cheapest["optimal"]) == (pytest.approx(result["cost"]), True)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("way", ["stopped", "draws", "scenarios"])
@settings(max_examples=2)
@given(seeds)
def test_a_bound_holds_when_the_search_is_stopped_or_sampled(metric, way, seed):
    case = Plans(seed)
    plans, costs, values = case.every(metric)
    best, study = (
        values[costs <= 0.4 * costs.max()].min(),
        case.study(kind="retrofit", metric=metric, budget=0.4 * costs.max(), time_limit=2),
    )
    with pytest.MonkeyPatch.context() as patch:
        if way == "stopped":
            patch.setattr("spanwise.retrofit.tables._CELLS_A_TURN", 1)
            study["analyses"]["it"]["time_limit"] = 1e-9
        else:
            study["assets"][0]["site_factor"] = "uniform(low=1, high=1.0000001)"
            patch.setattr("spanwise.analyses.plan_models._LEAST_DRAWS", np.inf if way == "scenarios" else 1)
        result = answer(study)
    true = values[case.number(plans, result["plan"])]
    assert result["bound"] <= best * (1 + 1e-6) + 1e-12
    assert result["value"] == pytest.approx(true, rel=0.09, abs=1e-3 * (true == 0) + 1e-13)
    if way != "stopped":
        assert result["statistical"] and not result["optimal"]
        assert true <= best + 0.1 * values[0] + 1e-13


@pytest.mark.parametrize("metrics", [("downtime", "loss"), ("worst_loss", "delay"), ("disconnection", "lost_capacity")])
@settings(max_examples=6)
@given(seeds)
def test_the_pareto_set(metrics, seed):
    case = Plans(seed)
    _, costs, *values = case.every(*metrics)
    points = np.unique(np.transpose(values)[costs <= 0.45 * costs.max()].round(11), axis=0)
    wanted = [own for own in points if (points <= own).all(axis=1).sum() == 1]
    result = case.answer(metrics=list(metrics), budget=0.45 * costs.max())
    assert result["pareto_proved"]
    assert np.array([point["values"] for point in result["pareto"]]) == pytest.approx(np.array(wanted), abs=1e-10)


@settings(max_examples=10)
@given(seeds)
def test_yearly_work_stays_done_and_its_bound_holds(seed):
    case = Plans(seed)
    plans, costs, values = case.every("disconnection")
    first = 0.25 * costs.max()
    follows = (
        ((plans[:, None] == 1) | (plans[:, None] == plans)).all(axis=2)
        & (costs <= first + 1e-12)[:, None]
        & (costs <= 2 * first + 1e-12)
    )
    best, result = (values[:, None] + values)[follows].min(), case.answer(yearly_budgets=[first, first])
    early, late = (case.number(plans, [step for step in result["plan"] if step["year"] <= year]) for year in (1, 2))
    assert follows[early, late]
    assert [year["value"] for year in result["years"]] == pytest.approx(values[[early, late]])
    assert sum(year["bound"] for year in result["years"]) <= best + 1e-12
    assert not result["optimal"] or values[early] + values[late] == pytest.approx(best)


@settings(max_examples=6)
@given(seeds)
def test_the_budget_of_greatest_net_benefit(seed):
    case = Plans(seed)
    _, costs, values = case.every("loss")
    study = case.study(kind="retrofit", metric="loss", budget="best")
    study["economics"] |= {"discount_rate": 0, "horizon": 8}
    assert answer(study)["net_benefit"] == pytest.approx((8 * (values[0] - values) - costs).max(), abs=1e-9)


@given(seeds)
def test_the_knapsack_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    terms, cost = rng.integers(0, 30, (2, 7, 3)) / rng.choice([1, 7])
    cost[:, 0], cost[rng.integers(7), 2] = 0, np.inf
    plans = np.array(list(product(range(3), repeat=7)))
    values, costs = (own[np.arange(7), plans].sum(axis=1) for own in (terms, cost))
    budget = rng.choice(costs[costs < np.inf]) / rng.choice([1, 2])
    found, best = Knapsack(Linear(terms)).solve(cost, budget, Allowance()), values[costs <= budget + 1e-9].min()
    assert (found.value, found.cost, found.optimal) == (
        pytest.approx(best),
        pytest.approx(costs[values <= best + 1e-9].min()),
        True,
    )


def test_repair_that_does_harm_is_not_bought():
    """Braess's network: the bridge's road lengthens every trip."""
    ends = {"AB": (1, 1), "CD": (1, 1), "BD": (45, 0), "AC": (45, 0), "BC": (1, 0)}
    links = [
        {
            "from": u,
            "to": v,
            "time": t,
            "b": b,
            "power": 1,
            "capacity": 100,
            "oneway": True,
            "assets": ["A"] * (u + v == "BC"),
        }
        for (u, v), (t, b) in ends.items()
    ]
    study = planned([HALVE], budget=10, metric="delay", penalty=60, assignment="equilibrium")
    result = answer(study | {"network": {"links": links, "trips": [{"from": "A", "to": "D", "demand": 4000}]}})
    assert (result["plan"], result["value"]) == ([], pytest.approx(-0.1 * 4000 * 17, rel=1e-3))


def test_what_owners_insist_on():
    def treated(**keys):
        study = planned([HALVE], **keys) | {"losses": {"lives": {"people": 5, "probability": 0.1}}}
        return [step["asset"] for step in answer(study)["plan"]]

    assert treated(budget=0.3) == ["B"]
    assert treated(budget=0.3, must=["A"]) == treated(budget=1, must_not=["B"]) == ["A"]
    assert treated(target=1, max_pf=0.15) == treated(target=1, max_individual_risk=0.015) == ["B"]
    assert "least budget that would do is 0.4" in refused(planned([HALVE], budget=0.3, must=["A"], max_pf=0.15))
    assert "B meets `must_not` and `max_pf`" in refused(planned([HALVE], budget=9, must_not=["B"], max_pf=0.15))


def test_a_plan_for_one_level_is_judged_under_the_others():
    assets = [
        {"id": name, "length": 10, "fragility": {"by_level": {"low": low, "high": high}}}
        for name, low, high in (("A", 0.2, 0), ("B", 0.1, 0.8))
    ]
    study = planned([HALVE], budget=0.1, level="low") | {
        "assets": assets,
        "hazards": {"quake": {"levels": {"low": 0.75, "high": 0.25}}},
    }
    found = answer(study)["all_levels"]
    assert (found["gain"], found["by_level"]["high"]["value"]) == pytest.approx((0.75 * 0.09, 0.8))


def test_ctrl_c_returns_the_best_plan_so_far(monkeypatch):
    over = Allowance.over

    def pressing(self, *state):
        if self.turns == np.inf and not self.interrupt.is_set():
            os.kill(os.getpid(), signal.SIGINT)
        return over(self, *state)

    monkeypatch.setattr(Allowance, "over", pressing)
    results = spanwise.run(grid_study(6, 0.35, kind="retrofit", budget=25) | {"measures": [HALVE | {"cost": 1}]})
    result = results.analyses["it"]
    assert (result["stopped_by"], result["optimal"], result["cost"]) == ("interrupt", False, 25)
    assert "interrupted" in results.warnings[0]
