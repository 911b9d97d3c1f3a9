"""Small studies for tests to vary."""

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
