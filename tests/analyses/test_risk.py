import pytest
from scipy import stats

import spanwise
from spanwise.report.page import report_html
from tests.studies import answer, refused

STATES = {"by_state": {"slight": 0.5, "extensive": 0.2, "complete": 0.05}}


def study(keys=None, **changes):
    return {
        "format": 1,
        "economics": {"value_of_life": 1000, "discount_rate": 0, "horizon": 10},
        "hazards": {"flood": {"rate": 0.01}},
        "assets": [{"id": "A", "fragility": STATES}],
        "losses": {"repair": {"cost": 100}, "lives": {"people": 30, "probability": 0.5}},
        "measures": [{"name": "half", "cost": 20, "risk_reduction": 0.5}],
        "analyses": {"it": {"kind": "risk", **(keys or {})}},
    } | changes


def options(whole, asset="A"):
    results = spanwise.run(whole)
    assert report_html(results)
    return results.analyses["it"]["assets"][asset]["options"]


@pytest.mark.parametrize(
    ("loss", "expected"),
    [
        ({"cost": 100}, 0.2 * 100),
        ({"cost": {"by_state": {"slight": 10, "complete": 100}}}, 0.3 * 10 + 0.05 * 100),
        ({"cost": 100, "given": "event", "probability": 0.3}, 30),
        ({"people": 2, "probability": {"by_state": {"complete": 0.5}}}, 0.05 * 1000),
        ({"closure": {"traffic": 5, "detour": 2, "days": {"by_state": {"extensive": 3}}, "unit_cost": 1}}, 0.15 * 30),
    ],
)
def test_losses_and_a_reduction_taken_once(loss, expected):
    found = options(study(losses={"it": loss}))
    assert found["existing"]["annual_loss"] == pytest.approx(0.01 * expected)
    assert found["half"]["benefit"] == pytest.approx(0.005 * expected)


def test_a_column_may_vary_by_state_for_some_assets_only():
    assets = [
        {"id": "A", "fragility": STATES, "c": 100},
        {"id": "B", "fragility": STATES, "c": {"by_state": {"slight": 100}}},
    ]
    assert answer(study(assets=assets, losses={"it": {"cost": "c"}}))["total"]["annual_loss"] == pytest.approx(
        0.2 + 0.3
    )


def test_the_rates_at_which_each_criterion_is_just_met():
    half = options(study({"target_pf": 1e-4}))["half"]
    for key, figure, limit in [
        ("break_even_rate", "net_benefit", 0),
        ("negligible_rate", "individual_risk", 1e-6),
        ("tolerable_rate", "individual_risk", 1e-3),
        ("target_rate", "failure_rate", 1e-4),
    ]:
        assert options(study(hazards={"flood": {"rate": half[key]}}))["half"][figure] == pytest.approx(limit)
    rateless = options(study(hazards={"flood": {}}))["half"]
    assert (rateless["break_even_rate"], rateless["net_benefit"]) == (pytest.approx(half["break_even_rate"]), None)


def test_groups_are_judged_together_and_a_useless_measure_works():
    measures = [
        {"name": "half", "cost": 20, "risk_reduction": 0.5},
        {
            "name": "gates",
            "group": "traffic",
            "annual_cost": 1,
            "risk_reduction": {"by_loss": {"repair": 0, "lives": 0.9}},
        },
        {"name": "nothing", "cost": 5, "risk_reduction": 0},
    ]
    asset = answer(study(measures=measures))["assets"]["A"]
    both, useless = asset["options"]["half+gates"], asset["options"]["nothing"]
    assert (both["failure_rate"], both["fatalities"], both["annual_cost"]) == pytest.approx((0.001, 0.0015, 3))
    assert asset["best"] == "gates"
    assert (useless["benefit"], useless["cost_per_life"], useless["break_even_rate"]) == (0, None, None)


def test_societal_risk_and_aversion():
    focus = answer(study())["focus"]
    assert focus["fn"]["existing"] == {"deaths": [15], "rate": [pytest.approx(0.002)]}
    assert focus["options"]["existing"]["societal"] == {"larsen": True, "dutch": False, "hse": True}
    assert options(study({"aversion": 2}))["existing"]["annual_loss"] == pytest.approx(0.002 * (100 + 225_000))
    widest = focus["tornado"]["bars"][0]
    assert widest["high"] - widest["low"] == pytest.approx(0.5 * 0.001 * 15_100)


def test_uncertain_inputs():
    whole = study(losses={"it": {"cost": "normal(mean=x, std=600)"}}, variables={"x": "normal(mean=2500, std=800)"})
    half, benefit = options(whole)["half"], stats.norm(2.5, 1)
    assert half["chance_worthwhile"] == pytest.approx(benefit.sf(2), abs=0.003)
    assert list(half["spread"]["benefit"].values()) == pytest.approx(benefit.ppf([0.05, 0.5, 0.95]), abs=0.01)
    assert answer(whole, workers=1) == answer(whole, workers=3)


def test_correlated_inputs():
    variables = {"x": "normal(mean=10, std=1)", "y": "normal(mean=size, std=2)"}
    assets = [{"id": "A", "fragility": 1, "size": 10}]
    whole = study(variables=variables, correlations=[["y", "x", 0.8]], assets=assets, losses={"it": {"cost": "x * y"}})
    assert answer(whole)["total"]["annual_loss"] == pytest.approx(1.016, rel=0.002)


def test_what_is_missing_is_named():
    assert "horizon" in refused(study(economics={}))
    results = spanwise.run(study(economics={"discount_rate": 0, "horizon": 10}))
    half = results.analyses["it"]["assets"]["A"]["options"]["half"]
    assert "leave lives out" in results.warnings[0]
    assert (half["benefit"], half["cost_per_life"]) == pytest.approx((0.1, 2 / 0.015))


def test_past_ten_thousand_assets_only_the_table_lists_them(tmp_path):
    (tmp_path / "a.csv").write_text("id,fragility\n" + "".join(f"{k},0.5\n" for k in range(10_001)))
    results = spanwise.run(study(assets=tmp_path / "a.csv"))
    assert (results.analyses["it"]["assets"], len(results.tables["it"]["assets"])) == (None, 20_002)
    assert results.analyses["it"]["total"]["failure_rate"] == pytest.approx(50.005)
    assert report_html(results)
