import math

import numpy as np
import pytest
from scipy import optimize, stats

import spanwise
from tests.studies import answer, refused


def load(rate, duration, effect):
    return {"rate": rate, "duration": duration, "effect": effect}


def study(hazards, **keys):
    return {"format": 1, "hazards": hazards, "analyses": {"it": {"kind": "combination", **keys}}}


def test_wen_against_simulated_pulses():
    rng, years = np.random.default_rng(0), 400_000
    starts = [np.sort(rng.uniform(0, years, rng.poisson(rate * years))) for rate in (4, 2)]
    effects = [rng.gumbel(1, 0.1, len(starts[0])), rng.uniform(0, 1, len(starts[1]))]
    failures = [own[effect >= 1.9] for own, effect in zip(starts, effects, strict=True)]
    for first, duration in ((0, 0.002), (1, 0.001)):  # the other load arrives while this one lasts
        latest = np.maximum(np.searchsorted(starts[first], starts[1 - first]) - 1, 0)
        present = np.abs(starts[1 - first] - starts[first][latest]) < duration
        failures.append(starts[1 - first][present & (effects[first][latest] + effects[1 - first] >= 1.9)])
    simulated = len(np.unique(np.concatenate(failures) // 50)) / (years / 50)
    hazards = {"a": load(4, 0.002, "gumbel(location=1, scale=0.1)"), "b": load(2, 0.001, "uniform(low=0, high=1)")}
    assert answer(study(hazards, resistance=1.9, years=50))["pf"] == pytest.approx(simulated, rel=0.05)


def test_ferry_borges_against_simulated_intervals():
    rng, lives = np.random.default_rng(1), 60_000
    lasting, yearly = rng.normal(5, 1, (lives, 2, 1, 1)), rng.gamma(4, 0.5, (lives, 2, 5, 1))
    monthly = rng.exponential(1, (lives, 2, 5, 12)) * (rng.random((lives, 2, 5, 12)) < 0.25)
    simulated = ((lasting + yearly + monthly).max(axis=(1, 2, 3)) >= rng.normal(14, 1, lives)).mean()
    hazards = {
        "monthly": load(3, "1 month", "exponential(mean=1)"),
        "lasting": load(0.2, 5, "normal(mean=5, std=1)"),
        "yearly": load(1, "365 d", "gamma(shape=4, scale=0.5)"),
    }
    found = {
        rule: answer(study(hazards, rule=rule, resistance="normal(mean=14, std=1)", years=10))["pf"]
        for rule in ("ferry_borges", "turkstra")
    }
    assert found["ferry_borges"] == pytest.approx(simulated, rel=0.03)
    assert found["turkstra"] < found["ferry_borges"]


@pytest.mark.parametrize("resistance", [3, 9])
@pytest.mark.parametrize(("terms", "tolerance"), [(1, 1e-3), (2, 0.01), (3, 0.05)])
def test_wens_sum_in_closed_form_far_into_the_tail(resistance, terms, tolerance):
    effect = " + ".join([f"normal(mean=1 / {terms}, std=sqrt(0.25 / {terms}))"] * terms)
    hazards = {name: load(2, "3 d", effect) for name in "abc"}
    presence = 6 / 365
    rates = {1: 3 * 2, 2: 3 * 2 * 2 * presence, 3: 3 * 2 * presence**2}
    exact = sum(rate * stats.norm.sf(resistance, n, 0.5 * math.sqrt(n)) for n, rate in rates.items())
    result = answer(study(hazards, resistance=resistance, years=1))
    assert result["rate"] == pytest.approx(exact, rel=tolerance, abs=0)
    assert result["coincidences"]["a+b+c"]["rate"] == pytest.approx(rates[3])


def test_what_is_named():
    hazards = {"a": load(1, 0.5, 1), "b": load(3, 0.5, 1)}
    assert "stretched" in spanwise.run(study(hazards, resistance=5, years=1)).warnings[0]
    assert "1.5" in refused(study(hazards, rule="turkstra", resistance=5, years=1))
    shared = study({"a": load(1, 0.1, "x")}, resistance="3 * x", years=1) | {
        "variables": {"x": "normal(mean=1, std=1)"}
    }
    assert "independent" in refused(shared)


@pytest.mark.parametrize(
    ("economics", "annuity"),
    [({"discount_rate": 0}, 50), ({"discount_rate": 0.05, "compounding": "continuous"}, 20 * (1 - math.exp(-2.5)))],
)
def test_life_cycle_optimum_of_two_variables(economics, annuity):
    def cost(x, price):
        return price * x + annuity * 30 * 0.5 * stats.norm.sf(x - 1, 0, math.hypot(0.3, 0.1 * x))

    states = {name: {"resistance": f"normal(mean={name}, cov=0.1)", "cost": 30} for name in "xy"}
    keys = {
        "kind": "lifecycle",
        "choose": {"x": [1, 6], "y": [1, 6]},
        "initial_cost": "0.1 * x + 0.4 * y",
        "limit_states": states,
    }
    whole = study({"a": {"rate": 0.5, "effect": "normal(mean=1, std=0.3)"}}, **keys) | {
        "economics": economics | {"horizon": 50}
    }
    best = [optimize.minimize_scalar(cost, args=(price,), bounds=(1, 6)) for price in (0.1, 0.4)]
    result = answer(whole)
    assert list(result["choice"].values()) == pytest.approx([own.x for own in best], rel=0.003)
    assert result["expected_cost"] == pytest.approx(sum(own.fun for own in best), rel=1e-4)
    states["y"]["min_beta"] = 5
    assert answer(whole)["limit_states"]["y"]["beta"] == pytest.approx(5, abs=1e-3)
