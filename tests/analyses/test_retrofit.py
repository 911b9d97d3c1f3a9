import pytest

import spanwise
from tests.analyses.test_network import grid_study
from tests.studies import answer, refused, two_in_series
from tools.markdown import example

HALVE = {"name": "halve", "cost": "length / 100", "risk_reduction": 0.5}


def planned(measures, **keys):
    return two_in_series(measures=measures, analyses={"it": {"kind": "retrofit", **keys}})


@pytest.mark.parametrize(("level", "values"), [(0.25, [1.4e-3, 1.1e-4]), (0.35, [4.4e-2, 6.9e-3])])
def test_the_optima_that_augusti_quotes(level, values):
    study = example("augusti-sp2") | {"analyses": {"it": {"kind": "retrofit", "level": level, "budgets": [48, 62]}}}
    assert [point["value"] for point in answer(study)["frontier"]] == pytest.approx(values, rel=0.04)


def test_the_whole_frontier():
    frontier = answer(planned([HALVE], budgets="all"))["frontier"]
    assert [point["cost"] for point in frontier] == [0, 0.1, 0.3, 0.4]
    assert [point["value"] for point in frontier] == pytest.approx([0.28, 0.24, 0.19, 0.145])


def test_costs_that_just_fit_do():
    measures = [HALVE | {"cost": cost, "assets": [name]} for name, cost in (("A", 0.1), ("B", 0.2))]
    assert answer(planned(measures, budget=0.3))["cost"] == 0.3


def test_groups_multiply_and_a_returned_plan_can_be_given_back(tmp_path):
    study = planned([HALVE, HALVE | {"name": "again", "group": "deck"}], budget=0.6)
    best = answer(study, out=tmp_path)
    assert best["value"] == pytest.approx(1 - 0.975 * 0.9)
    for plan in (best["plan"], tmp_path / "plan.csv"):
        assert answer(study | {"analyses": {"it": {"kind": "network", "plan": plan}}})["value"] == best["value"]


def test_an_annual_cost_is_charged_at_its_present_value():
    study = planned([{"name": "watch", "assets": ["A"], "annual_cost": 1, "risk_reduction": 1}], budget=100)
    assert "horizon" in refused(study)
    cost = answer(study | {"economics": {"discount_rate": 0.04, "horizon": 25}})["cost"]
    assert cost == pytest.approx(sum(1.04**-year for year in range(1, 26)))


def test_a_target_out_of_reach_is_refused_with_the_best_there_is():
    assert "the best gives 0.145, at a cost of 0.4" in refused(planned([HALVE], target=0.1))
    assert answer(planned([HALVE], target=0.5))["plan"] == []


def test_a_time_limit_returns_a_plan_and_a_bound():
    study = grid_study(7, 0.35, kind="retrofit", budget=30, time_limit=0.01)
    results = spanwise.run(study | {"measures": [HALVE | {"cost": 1}]})
    result = results.analyses["it"]
    assert not result["optimal"]
    assert 0 < result["bound"] < result["value"] <= result["baseline"]
    assert result["cost"] <= 30
    assert "time limit" in results.warnings[0]
