import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import spanwise
from tests.studies import answer, refused

PHI = stats.norm.cdf
NORMALS = {"R": "normal(mean=10, std=1.5)", "S": "normal(mean=4, std=1)"}
BETA = 6 / math.hypot(1.5, 1)


def study(kind="reliability", variables=NORMALS, top=None, **keys):
    own = {"limit_state": "R - S"} if kind != "estimate" else {}
    return {"format": 1, "variables": variables, "analyses": {"it": {"kind": kind, **own, **keys}}, **(top or {})}


@pytest.mark.parametrize("method", ["auto", "importance", "subset", "monte_carlo"])
def test_a_proof_load(method):
    exact = integrate.quad(lambda r: stats.norm.pdf(r, 10, 1.5) * PHI(4 - r), 6, 20)[0] / PHI(4 / 1.5)
    result = answer(study(evidence=[{"holds": "R > 6"}], method=method, precision=0.03))
    assert result["pf"] == pytest.approx(exact, rel=0.1)
    assert result["prior"]["pf"] == pytest.approx(PHI(-BETA), rel=0.1)


@pytest.mark.parametrize(("value", "error"), [(9, 1), (3, 0.001), (16, 0.1)])
def test_a_measurement_however_sharp_or_surprising(value, error):
    variance = 1 / (1.5**-2 + error**-2)
    mean = variance * (10 / 1.5**2 + value / error**2)
    evidence = [{"measured": "R", "value": value, "error": error}]
    assert answer(study(evidence=evidence))["pf"] == pytest.approx(
        PHI((4 - mean) / math.sqrt(1 + variance)), rel=0.07, abs=0
    )
    posterior = answer(study("estimate", of="R", evidence=evidence))
    assert (posterior["mean"], posterior["std"]) == pytest.approx((mean, math.sqrt(variance)), rel=0.004)


def test_samples_teach_the_mean_and_the_spread():
    values, variables = (
        [9.1, 11.4, 10.2, 8.3, 10.9, 9.6],
        {"mu": "uniform(low=-20, high=40)", "ln": "uniform(low=-4, high=4)"},
    )
    variables["x"] = "normal(mean=mu, std=exp(ln))"
    predictive = stats.t(5, np.mean(values), np.std(values, ddof=1) * math.sqrt(7 / 6))
    result = answer(study("estimate", variables, of="x", evidence=[{"samples_of": "x", "values": values}]))
    assert (result["p05"], result["p95"]) == pytest.approx(predictive.ppf([0.05, 0.95]), rel=0.003)


def test_correlations_are_between_the_variables_themselves():
    variables = {"R": "lognormal(mean=3, cov=0.8)", "S": "uniform(low=0, high=1)"}
    result = answer(study("estimate", variables, {"correlations": [["R", "S", -0.6]]}, of="(R - 3) * (S - 0.5)"))
    assert result["mean"] == pytest.approx(-0.6 * 2.4 / math.sqrt(12), rel=0.01)
    assert "allow" in refused(study("estimate", variables, {"correlations": [["R", "S", 0.99]]}, of="R"))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"evidence": [{"holds": "R > 5 and R < 4"}]}, "impossible"),
        ({"evidence": [{"holds": "R == 5"}]}, "impossible"),
        ({"evidence": [{"measured": "R", "value": 1}]}, "error"),
        ({"limit_state": "R < S"}, "not a margin"),
        ({"target": "jcss-normal-modrate"}, "jcss-normal-moderate"),
        ({"target": "iso-lifetime-low"}, "life"),
        ({"years": 5}, "nothing changes"),
        ({"limit_state": "R - S - year"}, "no value here"),
    ],
)
def test_refusals(keys, words):
    assert words in refused(study(**keys))


@pytest.mark.parametrize(
    ("keys", "beta"),
    [
        ({"target": "faber-high-minor"}, 2.3),
        ({"target": "jcss-large-minor"}, 3.1),
        ({"target": "en1990-rc1", "reference_period": 50}, 3.3),
        ({"target": "jcss-normal-moderate", "reference_period": 50}, 3.21),
        ({"target": "drd-no-warning"}, 5.2),
        ({"target": {"name": "iso-lifetime-high", "life": 50}, "reference_period": 50}, 4.3),
        (
            {
                "target": {
                    "name": "lqi",
                    "safety_cost": 1e5,
                    "discount_rate": 0.03,
                    "obsolescence": 0.02,
                    "willingness": 2e6,
                    "deaths": 5,
                }
            },
            3.7,
        ),
    ],
)
def test_targets_by_name(keys, beta):
    result = answer(study(method="form", **keys))
    assert result["target"]["beta"] == pytest.approx(beta, abs=0.005)
    assert result["meets_target"] == (beta < BETA)


@pytest.mark.parametrize(("method", "tolerance"), [("form", 1e-6), ("auto", 0.08)])
def test_each_asset(method, tolerance):
    means = np.linspace(3, 14, 60)
    assets = [{"id": k, "r": mean} for k, mean in enumerate(means)]
    assets[7]["r"], variables = f"normal(mean={means[7]}, std=2)", NORMALS | {"R": "normal(mean=r, std=1.5)"}
    spread = np.sqrt(3.25 + 4 * (np.arange(60) == 7))
    results = spanwise.run(
        study(variables=variables, top={"assets": assets}, for_each="assets", method=method, target_beta=3)
    )
    assert results.tables["it"]["assets"]["pf"].to_numpy() == pytest.approx(
        PHI((4 - means) / spread), rel=tolerance, abs=0
    )
    assert results.analyses["it"]["missing_target"] == ((means - 4) / spread < 3).sum()
    assert results.analyses["it"]["assets"]["59"]["alpha"]["R"] == pytest.approx(-1.5 / 3.25**0.5)


def test_year_by_year_given_survival():
    def survival(years):
        def given(r):
            return stats.norm.pdf(r, 10, 1.5) * np.prod(PHI(r - 0.2 * np.arange(1, years + 1) - 4))

        return integrate.quad(given, 0, 20, epsabs=1e-12)[0]

    exact = [1 - survival(year) / survival(year - 1) for year in range(1, 9)]
    result = answer(
        study(limit_state="R - 0.2 * year - S", years=8, each_year=["S"], target_pf=(exact[4] + exact[5]) / 2)
    )
    assert [row["pf"] for row in result["by_year"]] == pytest.approx(exact, rel=0.07)
    assert result["pf"] == pytest.approx(1 - survival(8), rel=0.04)
    assert result["first_year_missed"] == 6


def index_at(z):
    return (10 * z - 4) / math.hypot(1.5 * z, 1)


@pytest.mark.parametrize(("method", "tolerance"), [("form", 1e-5), ("auto", 0.01)])
def test_design(method, tolerance):
    keys = {"limit_state": "z * R - S", "choose": {"z": [0.5, 3]}, "method": method}
    sized = answer(study("design", **keys, target_beta=4, characteristic={"R": 0.05, "S": 0.5}))
    z = optimize.brentq(lambda z: index_at(z) - 4, 0.5, 3)
    assert sized["choice"]["z"] == pytest.approx(z, rel=tolerance)
    assert sized["partial_factors"]["S"] == pytest.approx(1 + 1 / math.hypot(1.5 * z, 1), rel=10 * tolerance)
    assert sized["meets_target"]
    best = answer(study("design", **keys, maximize="10 - z - 5000 * pf"))
    z = optimize.minimize_scalar(lambda z: z + 5000 * PHI(-index_at(z)), bounds=(0.5, 3), options={"xatol": 1e-9}).x
    assert (best["choice"]["z"], best["feasible"]) == (pytest.approx(z, rel=tolerance), True)
    assert "no design" in refused(study("design", **keys, target_beta=7))


@pytest.mark.parametrize(("method", "tolerance"), [("form", 1e-3), ("auto", 0.02)])
def test_the_cheapest_of_two_dimensions_that_meets_a_target(method, tolerance):
    keys = {"limit_state": "b * h * R - S", "choose": {"b": [0.5, 3], "h": [0.3, 3]}, "maximize": "-b - 2 * h"}
    area = optimize.brentq(lambda z: index_at(z) - 3.5, 0.5, 3)
    result = answer(study("design", **keys, target_beta=3.5, method=method, precision=0.03))
    assert result["objective"] == pytest.approx(-2 * math.sqrt(2 * area), rel=tolerance)


def test_an_optimum_on_the_edge_is_named():
    results = spanwise.run(
        study("design", limit_state="z * R - S", choose={"z": [1, 2]}, maximize="-z - pf", method="form")
    )
    assert "edge" in results.warnings[0]
    assert results.analyses["it"]["feasible"] is False


def test_calibration_matches_a_closed_form_fit():
    shares = np.array([0.1, 0.4, 0.6, 0.9])
    variables = {"R": "normal(mean=1, std=0.1)", "G": "normal(mean=1, std=0.05)", "Q": "normal(mean=1, std=0.3)"}

    def misses(factors):
        z = factors[0] * (1 - shares) + factors[1] * shares
        return (z - 1) / np.sqrt((0.1 * z) ** 2 + (0.05 * (1 - shares)) ** 2 + (0.3 * shares) ** 2) - 3.5

    keys = {"limit_state": "(a * (1 - s) + b * s) * R - (1 - s) * G - s * Q", "choose": {"a": [1, 3], "b": [1, 4]}}
    cases = {"assets": [{"id": k, "s": share} for k, share in enumerate(shares)]}
    result = answer(study("calibration", variables, cases, **keys, target_beta=3.5))
    assert list(result["factors"].values()) == pytest.approx(optimize.least_squares(misses, [2, 2]).x, rel=1e-4)
