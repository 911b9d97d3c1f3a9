import numpy as np
import pytest
from scipy import optimize, stats

import spanwise
from spanwise.fragility.shaking import Bridge
from tests.studies import answer, refused, two_in_series

PIER = {
    "height": 10,
    "deck_mass": 1600,
    "pier_mass": 120,
    "rigidity": 5e5,
    "yield_moment": 22,
    "ultimate_curvature": 0.026,
}
MOTION = {"ground": "B", "count": 1, "duration": 8, "stationary": 4}
SHAKEN = {"kind": "fragility", "piers": [PIER], "records": MOTION, "uncertainty": {"ultimate_curvature": {"cov": 0.3}}}
AT2 = "PEER\nA place\nACCELERATION TIME SERIES IN UNITS OF G\n{}\n .1E-01-.2E+00 .3E-01\n .4E-01 0.0\n"


def alone(**analysis):
    return {"format": 1, "analyses": {"it": analysis}}


def damage_at_the_mean(pga):
    """Eq. 6 by hand, from the response of the same oscillator."""
    mass, stiffness = 1e3 * (1600 + 0.247 * 120), 3 * 5e11 / 2.5 / 1000
    spring = {
        "model": "takeda",
        "period": 2 * np.pi * (mass / stiffness) ** 0.5,
        "damping": 0.05,
        "yield": 2.2e6 / mass / 9.80665,
    }
    found = answer(alone(kind="response", record=MOTION, pga=pga, oscillator=spring))
    curvature = 22e6 / 2e11 + (found["peak_displacement"] - 2.2e6 / stiffness) / 9.5
    return (curvature + 0.12 * found["hysteretic_energy"] * mass / 22e6) / 0.026


@pytest.mark.parametrize("method", ["auto", "directional"])
def test_chances_down_to_a_millionth_match_a_closed_form(method):
    """With only the ultimate curvature random, the damage index is lognormal."""
    damage, spread = damage_at_the_mean(0.3), np.log(1.09) ** 0.5
    betas = {"slight": 0.5, "extensive": 2.5, "complete": 4.75}
    thresholds = {name: damage * np.exp(spread * beta + spread**2 / 2) for name, beta in betas.items()}
    result = answer(alone(**SHAKEN, intensities=[0.3], thresholds=thresholds, method=method, precision=0.04))
    for name, beta in betas.items():
        assert result["states"][name]["by_level"]["0.3"]["pf"] == pytest.approx(stats.norm.sf(beta), rel=0.2)


def test_properties_have_the_means_and_correlations_asked_for():
    means = {"sway_stiffness": np.array([1.0, 2]), "rocking_stiffness": np.array([3.0, 4])}
    bridge = Bridge(means, "takeda", None, dict.fromkeys(means, (0.3, 0.8)), (0.8, 0.6))
    drawn = np.vstack(
        list(bridge.properties(np.random.default_rng(0).normal(size=(200_000, bridge.factor.shape[1]))).values())
    )
    assert drawn.mean(axis=1) == pytest.approx([1, 2, 3, 4], rel=0.005)
    assert np.corrcoef(drawn)[0] == pytest.approx([1, 0.8, 0.8, 0.6], abs=0.01)


def test_it_feeds_a_plan_and_is_not_computed_twice(tmp_path, monkeypatch):
    shaken = SHAKEN | {"intensities": [0.3, 0.4, 0.5]}
    study = two_in_series(
        hazards={"quake": {"levels": {0.4: 1}}},
        assets=[{"id": "A", "fragility": "pier.table"}, {"id": "B", "fragility": 0}],
        measures=[{"name": "jacket", "assets": ["A"], "cost": 1, "fragility": "stronger.curve"}],
        analyses={"it": {"kind": "retrofit", "budget": 1}, "pier": shaken, "stronger": shaken | {"jacket": "II"}},
    )
    first = spanwise.run(study, out=tmp_path).analyses
    assert first["it"]["baseline"] == pytest.approx(first["pier"]["states"]["failure"]["by_level"]["0.4"]["pf"])
    assert first["it"]["value"] == pytest.approx(
        stats.norm.cdf(np.log(0.4 / first["stronger"]["median"]) / first["stronger"]["dispersion"])
    )
    assert "before and after" in (tmp_path / "report.html").read_text()
    next((tmp_path / ".store").iterdir()).write_bytes(b"spanwise-store 1\nbroken")
    again = spanwise.run(study, out=tmp_path)
    assert again.analyses == first and any("damaged" in warning for warning in again.warnings)
    monkeypatch.setattr("spanwise.analyses.fragility.chances", None)
    study["analyses"]["it"]["budget"] = 0
    assert spanwise.run(study, out=tmp_path).analyses["pier"] == first["pier"]


def test_a_run_that_does_not_converge_is_not_survival(monkeypatch):
    monkeypatch.setattr("spanwise.dynamics.system.MOST_PARTS", 20)
    results = spanwise.run(
        alone(**SHAKEN | {"piers": [PIER | {"deck_mass": 0.1, "pier_mass": 0.1}]}, intensities=[0.1])
    )
    assert results.analyses["it"]["states"]["failure"]["by_level"]["0.1"]["pf"] == 1
    assert any("did not converge" in warning for warning in results.warnings)


def test_observed_damage_is_fitted_by_greatest_likelihood():
    at, counts, damaged = np.array([0.2, 0.4, 0.6, 1.0]), np.array([40, 30, 20, 10]), np.array([1, 7, 11, 9])
    best = optimize.minimize(
        lambda x: -stats.binom.logpmf(damaged, counts, stats.norm.cdf(np.log(at / x[0]) / x[1])).sum(),
        [0.5, 0.5],
        method="Nelder-Mead",
    ).x
    rows = [{"intensity": x, "count": n, "damaged": d} for x, n, d in zip(at, counts, damaged, strict=True)]
    result = answer(alone(kind="fragility", observed=rows))
    assert [result["median"], result["dispersion"]] == pytest.approx(best, rel=1e-3)
    assert "overlap" in refused(alone(kind="fragility", observed=[row | {"damaged": 0} for row in rows]))


def response_to(path, **record):
    return alone(
        kind="response", record={"file": path, **record}, oscillator={"model": "elastic", "period": 1, "damping": 0.05}
    )


@pytest.mark.parametrize(
    "text",
    [
        AT2.format("NPTS=   5, DT=   .0100 SEC,"),
        AT2.format("5    0.0100    NPTS, DT").replace("\n", "\r\r\n"),
        "time;acceleration (g)\n0;0,01\n0,01;-0,2\n0,02;0,03\n0,03;0,04\n0,04;0",
        "t (s), a (cm/s2)\n0,9.80665\n0.01,-196.133\n0.02,29.41995\n0.03,39.2266\n0.04,0",
    ],
)
def test_records_in_each_style(tmp_path, text):
    (tmp_path / "r").write_bytes(text.encode())
    history = answer(response_to(tmp_path / "r"))["history"]
    assert (history["ground"], history["time"][1]) == ([0.01, -0.2, 0.03, 0.04, 0], 0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (AT2.format("NPTS= 9, DT= .01 SEC"), "cut short"),
        (AT2.format("NPTS= 5, DT= .01 SEC").replace("ACCELERATION", "VELOCITY"), "velocity"),
        ("0 0.1\n0.01 0.2\n0.02 0.1", "units"),
        ("in g\n0 0.1\n0.01 0.2\n0.03 0.1", "evenly"),
    ],
)
def test_bad_records_are_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "r").write_text(text)
    assert cause in refused(response_to(tmp_path / "r"))


def test_real_records_have_their_published_peaks(shared_data):
    for name, peak in {
        "ARL360.at2": 0.308,
        "IELC180.AT2": 0.313,
        "NIS090.AT2": 0.503,
        "RSN808_LOMAP_TRI090.AT2": 0.160,
    }.items():
        assert answer(response_to(shared_data / "records" / name))["pga"] == pytest.approx(peak, abs=6e-4)


@pytest.mark.parametrize("change", [{"height": -1}, {"rigidity": 500}, {"damping": 5}])
def test_a_pier_that_cannot_be_is_refused(change):
    assert "piers[0]" in refused(alone(**SHAKEN | {"piers": [PIER | change]}, intensities=[0.1]))
