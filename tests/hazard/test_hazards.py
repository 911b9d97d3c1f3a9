import numpy as np
import pygmm
import pytest
from scipy import integrate, stats

from spanwise.hazard.earthquake import earthquakes
from spanwise.hazard.scatter import Field, in_space, named_range
from tests.studies import answer, refused, two_in_series

CURVES = [
    {"id": "A", "fragility": {"median": 0.5, "dispersion": 0.5}},
    {"id": "B", "fragility": {"median": 0.8, "dispersion": 0.4}},
]


def failing(a, b):
    return stats.norm.cdf(np.log(a / 0.5) / 0.5), stats.norm.cdf(np.log(b / 0.8) / 0.4)


def either(a, b):
    return 1 - np.prod(np.subtract(1, failing(a, b)), axis=0)


def struck(hazard, assets=CURVES, **analysis):
    return two_in_series(hazards={"quake": hazard}, assets=assets, analyses={"it": {"kind": "network", **analysis}})


def test_curves_of_each_asset_are_read_at_a_common_return_period():
    curve = [
        {"asset": a, "intensity": s * x, "rate": 1e-4 * x**-2.0}
        for a, s in (("A", 1), ("B", 2))
        for x in (0.01, 0.3, 4)
    ]
    expected = integrate.quad(lambda x: either(x, 2 * x) * 2e-4 * x**-3, 0.01, 4, points=[0.1, 1])[0] + 1e-4 / 16
    result = answer(struck({"curve": curve}))
    assert (result["value"], result["basis"]) == (pytest.approx(expected, rel=1e-5), "per_year")
    risk = answer(struck({"curve": curve}, kind="risk"))["assets"]["A"]["options"]["existing"]
    assert risk["failure_rate"] == pytest.approx(result["assets"]["A"]["pf"])
    assert "own rates" in refused(struck({"curve": curve, "rate": 1}))
    assert "must fall" in refused(struck({"curve": [{"intensity": 1, "rate": 1}, {"intensity": 2, "rate": 2}]}))


def test_event_sets_add_up_with_other_hazards():
    fields = {"e1": (0.01, 0.3, 0.9), "e2": (0.002, 1.0, 0.2)}
    events = [
        {"event": e, "rate": r, "asset": a, "intensity": x}
        for e, (r, *xs) in fields.items()
        for a, x in zip("AB", xs, strict=True)
    ]
    study = struck({"events": events})
    study["hazards"]["other"] = {"rate": 0.1, "levels": {0.2: 1}}
    assert answer(study)["value"] == pytest.approx(
        0.01 * either(0.3, 0.9) + 0.002 * either(1.0, 0.2) + 0.1 * either(0.2, 0.2)
    )


@pytest.mark.parametrize("level", [0.3, 0.012])
@pytest.mark.parametrize("memory", [{}, {"metric": "downtime"}])
def test_correlated_shaking_matches_the_bivariate_normal(level, memory):
    assets = [own | {"lat": 45 + 0.09 * k, "lon": 7, "repair_days": 1} for k, own in enumerate(CURVES)]
    hazard = {"levels": {level: 1}, "scatter": {"between": 0.4, "within": 0.5, "range": 30}}
    shared = 0.16 + 0.25 * np.exp(-3 * 10.0075 / 30)
    law, margins = stats.multivariate_normal(cov=[[0.66, shared], [shared, 0.57]]), np.log(level / np.array([0.5, 0.8]))
    expected = stats.norm.cdf(margins / np.sqrt([0.66, 0.57])).sum() - law.cdf(margins)
    result = answer(struck(hazard, assets, **memory))
    assert result["value"] == pytest.approx(expected, rel=0.07)
    assert result["assets"]["A"]["pf"] == pytest.approx(stats.norm.cdf(margins[0] / 0.66**0.5))


def test_scatter_with_a_curve_matches_quadrature():
    hazard = {"curve": [{"intensity": x, "rate": 1e-4 * x**-2.0} for x in (0.01, 4)], "scatter": {"between": 0.4}}
    points, weights = np.polynomial.hermite_e.hermegauss(40)

    def given(x):
        return either(*[x * np.exp(0.4 * points)] * 2) @ weights / weights.sum()

    expected = integrate.quad(lambda x: given(x) * 2e-4 * x**-3, 0.01, 4, points=[0.1, 1])[0] + 1e-4 / 16
    assert answer(struck(hazard, precision=0.005))["value"] == pytest.approx(expected, rel=0.02)


def test_a_large_field_has_its_correlation_without_a_dense_matrix():
    rng = np.random.default_rng(0)
    points = in_space(*rng.uniform(0, 1, (2, 3000)))[np.append(np.arange(3000), 0)]
    field = Field(points, named_range("jayaram_baker", "SA(1.0)"))
    values = field.values(rng.standard_normal((3000, 6000)))[:, ::20]
    wanted = np.exp(-3 * np.linalg.norm(points[::20, None] - points[::20], axis=2) / 25.7)
    assert field.factor is None
    assert (values[:, 0] == values[:, -1]).all()
    assert np.abs(np.cov(values.T) - wanted).max() < 0.07


def test_an_earthquake_takes_pygmms_shaking():
    assets = [
        {
            "id": n,
            "lat": 45.09,
            "lon": 7,
            "vs30": 300,
            "fragility": {"median": 1, "dispersion": 1, "intensity": "SA(1)"},
        }
        for n in "AB"
    ]
    study = struck({"earthquake": {"magnitude": 7, "lat": 45, "lon": 7, "mechanism": "reverse"}}, assets)
    model = pygmm.BooreStewartSeyhanAtkinson2014(pygmm.Scenario(mag=7, dist_jb=10.0075, v_s30=300, mechanism="RS"))
    assert answer(study)["assets"]["A"]["intensity"] == pytest.approx(model.interp_spec_accels([1.0])[0], rel=1e-4)
    del assets[0]["vs30"]
    assert "vs30" in refused(study)


@pytest.mark.parametrize("model", ["BSSA14", "ASB14"])
def test_tabulated_shaking_is_close_to_the_models_own(model):
    rng = np.random.default_rng(1)
    sites, sources = (
        (*rng.uniform(0, 1.5, (2, 2000)), rng.uniform(180, 1100, 2000)),
        rng.uniform([6, 0, 0], [6.2, 1, 1], (6, 3)).T,
    )
    many, few = (earthquakes(model, sources, ["normal"] * 6, *(own[:n] for own in sites)) for n in (2000, 100))
    asked = ("SA(1.0)", np.arange(6), np.arange(100))
    assert many.at(*asked) == pytest.approx(few.at(*asked), rel=0.01)
