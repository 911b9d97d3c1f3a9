"""Small studies for tests to vary."""

import numpy as np
import pandas as pd
import pytest

import spanwise


def two_in_series(**changes):
    study = {
        "format": 1,
        "hazards": {"quake": {}},
        "assets": [{"id": "A", "fragility": 0.1, "length": 10}, {"id": "B", "fragility": 0.2, "length": 30}],
        "network": {"links": [{"from": "S", "to": "D", "assets": ["A", "B"]}], "trips": [{"from": "S", "to": "D"}]},
        "analyses": {"it": {"kind": "network"}},
    }
    return study | changes


def answer(study, **options):
    return spanwise.run(study, **options).analyses["it"]


def refused(study):
    with pytest.raises(spanwise.InputError) as caught:
        spanwise.run(study)
    assert caught.value.problems
    assert all(problem.remedy for problem in caught.value.problems)
    return str(caught.value)


def long_study(samples=8e7):
    """Some seconds of plain sampling."""
    variables = {"R": "lognormal(mean=5, cov=0.2)", "S": "gumbel(mean=2, cov=0.3)"}
    analysis = {"kind": "reliability", "limit_state": "R - S", "method": "monte_carlo", "samples": int(samples)}
    return {"format": 1, "variables": variables, "analyses": {"it": analysis}}


def national_study(bridges, earthquakes, magnitudes=(6.0, 7.0), soils=(300, 760)):
    """Hazus bridges and earthquakes, strewn over a made-up country."""
    rng = np.random.default_rng(0)
    assets = {
        "id": np.arange(bridges),
        "lat": rng.uniform(32, 42, bridges),
        "lon": rng.uniform(-120, -105, bridges),
        "vs30": rng.choice(soils, bridges),
        "hazus_class": [f"HWB{k}" for k in rng.integers(1, 29, bridges)],
        "spans": rng.integers(1, 6, bridges),
        "skew": rng.integers(0, 45, bridges),
        "replacement_cost": rng.lognormal(14, 1, bridges).round(),
    }
    sources = {
        "magnitude": rng.choice(magnitudes, earthquakes),
        "lat": rng.uniform(32, 42, earthquakes),
        "lon": rng.uniform(-120, -105, earthquakes),
        "rate": 1e-3,
    }
    return {
        "format": 1,
        "made_up": True,
        "hazards": {"quakes": {"earthquake": pd.DataFrame(sources).round(4), "scatter": {"within": 0.6}}},
        "assets": pd.DataFrame(assets).round(4).assign(fragility="hazus"),
        "analyses": {"it": {"kind": "network", "metric": "loss"}},
    }
