import pytest

import spanwise
from tests.networks import grid
from tests.studies import answer, refused, two_in_series


def grid_study(side, chance, **analysis):
    network = grid(side, side)
    links = [
        {"from": u, "to": v, "assets": [k]} for k, (u, v) in enumerate(zip(network.tail, network.head, strict=True))
    ]
    return two_in_series(
        assets=[{"id": k, "fragility": chance} for k in range(network.assets)],
        network={"links": links, "trips": [{"from": 0, "to": side**2 - 1}]},
        analyses={"it": {"kind": "network", **analysis}},
    )


def test_the_network_is_convolved_not_each_bridge():
    chance = {"by_level": {"low": 0, "high": 1}}
    study = two_in_series(
        hazards={"quake": {"rate": 0.01, "levels": {"low": 0.9, "high": 0.1}}},
        assets=[{"id": "A", "fragility": chance}, {"id": "B", "fragility": chance}],
    )
    result = answer(study)
    assert (result["value"], result["basis"]) == (pytest.approx(0.001), "per_year")
    assert result["by_level"] == {"low": 0, "high": 1}
    assert result["cuts"][0]["pf"] == result["routes"][0]["pf"] == pytest.approx(0.001)


def test_past_its_memory_it_samples_and_says_so():
    exact, study = answer(grid_study(5, 0.2)), grid_study(5, 0.2, memory=0.001, precision=0.005)
    results = spanwise.run(study, workers=1)
    sampled = results.analyses["it"]
    assert (exact["exact"], sampled["exact"]) == (True, False)
    assert "sampled" in results.warnings[0]
    assert sampled["value"] == pytest.approx(exact["value"], rel=0.02)
    assert sampled["importance"] == pytest.approx(exact["importance"], abs=0.01)
    assert sampled == answer(study, workers=3) != answer(study, seed=1)


def test_a_named_variable_is_shared_and_a_written_distribution_is_not():
    def value(fragility):
        assets = [{"id": name, "fragility": "f"} for name in "AB"]
        study = two_in_series(variables={"x": "uniform(low=0, high=1)"}, fragilities={"f": fragility}, assets=assets)
        result = answer(study | {"analyses": {"it": {"kind": "network", "precision": 0.002}}})
        assert not result["exact"]
        return result["value"]

    assert value("x") == pytest.approx(2 / 3, rel=0.008)
    assert value("uniform(low=0, high=1)") == pytest.approx(3 / 4, rel=0.008)


def test_analyses_run_in_the_order_of_their_needs():
    analyses = {"it": {"kind": "retrofit", "target": "today.value / 2"}, "today": {"kind": "network"}}
    study = two_in_series(measures=[{"name": "fix", "cost": "length", "risk_reduction": 1}], analyses=analyses)
    assert answer(study, only="it")["plan"] == [{"asset": "B", "measure": "fix", "cost": 30}]
    analyses["it"]["target"] = "today.valeu"
    assert "'value'" in refused(study)


def test_a_trip_with_no_route_is_left_out_aloud():
    study = two_in_series()
    study["network"]["links"].append({"from": "Isle", "to": "S", "oneway": True})
    study["network"]["trips"].append({"from": "S", "to": "Isle"})
    results = spanwise.run(study)
    assert results.analyses["it"]["value"] == pytest.approx(0.28)
    assert "S to Isle" in results.warnings[0]
    del study["network"]["trips"][0]
    assert "no trip is left" in refused(study)
