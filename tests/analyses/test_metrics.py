import numpy as np
import pytest
from hypothesis import given, settings

import spanwise
from tests.analyses.test_network import grid_study
from tests.networks import seeds
from tests.road_studies import METRICS, RATE, RoadStudy
from tests.studies import answer, refused, two_in_series


@pytest.mark.parametrize("metric", METRICS[:-1])
@settings(max_examples=20)
@given(seeds)
def test_each_metric_matches_brute_force(metric, seed):
    case = RoadStudy(seed)
    combinations, each, whole = case.table(metric)
    results = spanwise.run(case.study(metric=metric))
    result, weights = results.analyses["it"], case.weights(combinations)
    assert result["exact"]
    assert result["value"] == pytest.approx(weights @ whole, rel=1e-9, abs=1e-14)
    failed, standing = (case.weights(combinations, given=(0, among)) @ whole for among in ([0, 0, 1, 1], [1, 1, 0, 0]))
    assert result["importance"]["0"] == pytest.approx(failed - standing, abs=1e-9)
    trips = results.tables["it"]["trips"]
    assert trips["value"].to_numpy() == pytest.approx(weights @ each, abs=1e-3 if "margin" in trips else 1e-10)
    for point in (result["exceedance"] or [])[::8]:
        low, high = (weights @ (whole > point["value"] * nudge) for nudge in (1 + 1e-9, 1 - 1e-9))
        assert low - 2e-3 <= point["chance"] <= high + 2e-3


@settings(max_examples=10)
@given(seeds)
def test_worst_loss_and_recovery_match_brute_force(seed):
    case = RoadStudy(seed)
    assert answer(case.study(metric="worst_loss"))["value"] == pytest.approx(case.asset_losses().max())
    combinations, _, whole = case.table("downtime")
    curve = answer(case.study())["recovery"]
    area = np.diff([point["day"] for point in curve]) @ [1 - point["service"] for point in curve[:-1]]
    assert area * RATE == pytest.approx(case.weights(combinations) @ whole)


@pytest.mark.parametrize("metric", METRICS)
@settings(max_examples=6)
@given(seeds)
def test_sampling_agrees_with_the_exact_figures(metric, seed):
    study = RoadStudy(seed).study(metric=metric, precision=0.01)
    exact = answer(study)
    study["assets"][0]["site_factor"] = "uniform(low=1, high=1.0000001)"
    sampled = answer(study)
    assert not sampled["exact"]
    assert sampled["value"] == pytest.approx(exact["value"], rel=0.045, abs=1e-3 * sampled["upper_bound"])
    for asset, own in sampled["assets"].items():
        allowed = 2.5 * (own.get("importance_margin") or 0) + 1e-3 * max(exact["value"], 1)
        assert own["importance"] == pytest.approx(exact["importance"][asset], abs=allowed)


@pytest.mark.parametrize("chance", [1e-3, 1e-5])
def test_rare_cuts_are_reached(chance):
    exact, sampled = answer(grid_study(6, chance)), answer(grid_study(6, chance, memory=0.001))
    assert sampled["method"] == "sampling"
    assert sampled["value"] == pytest.approx(exact["value"], rel=0.07)
    assert sampled["importance"]["0"] == pytest.approx(exact["importance"]["0"], rel=0.2)


def test_nothing_seen_is_an_upper_bound(monkeypatch):
    monkeypatch.setattr("spanwise.analyses.road_figures._MOST_WORK", 1e8)
    study = two_in_series(analyses={"it": {"kind": "network", "metric": "delay", "penalty": 1}})
    study["assets"] = [{"id": name, "fragility": "0 * uniform(low=0, high=1)"} for name in "AB"]
    study["network"]["links"][0]["time"] = 1
    result = answer(study)
    assert result["upper_bound"] and 0 < result["value"] < 1e-2


def test_a_trip_may_end_at_any_of_several_nodes():
    links = [
        {"from": "S", "to": end, "assets": [asset], "time": t} for end, asset, t in (("H1", "A", 2), ("H2", "B", 5))
    ]
    study = two_in_series(network={"links": links, "trips": [{"from": "S", "to": ["H1", "H2"]}]})
    result = answer(study)
    assert (result["value"], result["scope"]["trip"]) == (pytest.approx(0.02), "S to H1 or H2")
    assert result["routes"][0]["nodes"] == ["S", "H1"]
    study["analyses"]["it"] |= {"metric": "delay", "penalty": 100}
    assert answer(study)["value"] == pytest.approx(0.1 * 0.8 * 3 + 0.02 * 100)


@pytest.mark.parametrize(
    ("analysis", "named"),
    [
        ({"metric": "delay", "penalty": 1}, "`time`"),
        ({"metric": "delay"}, "penalty"),
        ({"metric": "lost_capacity"}, "`capacity`"),
        ({"metric": "downtime"}, "repair_days"),
        ({"metric": "loss"}, "losses"),
    ],
)
def test_a_metric_that_lacks_its_column_is_refused_by_name(analysis, named):
    assert named in refused(two_in_series(analyses={"it": {"kind": "network", **analysis}}))


def test_hazus_brings_its_repair_costs_and_times():
    """The manual's example: its mean damage ratio, and the chances of its two worst states."""
    bridge = {"id": "A", "fragility": "hazus", "hazus_class": "HWB17", "spans": 3, "skew": 32, "replacement_cost": 1}
    study = two_in_series(
        hazards={"quake": {"levels": {0.43: 1}}}, assets=[bridge, bridge | {"id": "B", "site_factor": 1e-9}]
    )
    values = [
        answer(study | {"analyses": {"it": {"kind": "network", "metric": m}}})["value"] for m in ("loss", "downtime")
    ]
    assert values == pytest.approx([0.2109, 0.2546 * 75 + 0.1918 * 230], rel=1e-3)


def test_equilibrium_on_two_roads_matches_its_closed_form():
    """Times 10 + x/10 and 15 + 0.15 y share 200 trips at 24; with the first closed they take 45."""
    road = {"from": "S", "to": "D", "capacity": 100, "b": 1, "power": 1}
    network = {
        "links": [road | {"time": 10, "assets": ["A"]}, road | {"time": 15}],
        "trips": [{"from": "S", "to": "D", "demand": 200}],
    }
    analysis = {"kind": "network", "metric": "delay", "penalty": 0, "assignment": "equilibrium"}
    result = answer(two_in_series(network=network, analyses={"it": analysis}))
    assert result["intact"]["travel_time"] == pytest.approx(200 * 24)
    assert (result["value"], result["exact"]) == (pytest.approx(0.1 * 200 * 21), False)


def test_an_equilibrium_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr("spanwise.network.metrics._MOST_SWEEPS", 3)
    study = grid_study(4, 0, metric="delay", penalty=1, assignment="equilibrium", gap=1e-10)
    study["network"]["links"] = [
        link | {"time": 1 + k % 3, "capacity": 0.2, "assets": []} for k, link in enumerate(study["network"]["links"])
    ]
    assert any("did not converge" in warning for warning in spanwise.run(study).warnings)
