from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanwise.dynamics import motions
from spanwise.dynamics.bridges import Deck, system_of
from spanwise.dynamics.system import GRAVITY, MODELS, Record, oscillators
from tests.opensees import peaks

TARGET = motions.eurocode("B", 1)
PIERS = {
    "height": [10, 20],
    "deck_mass": [1.6e6] * 2,
    "pier_mass": [1.2e5, 2.4e5],
    "rigidity": [5e11] * 2,
    "cracking": [2.5] * 2,
    "yield_moment": [22e6, 23e6],
    "sway_stiffness": [1e10] * 2,
    "rocking_stiffness": [5e11] * 2,
    "hardening": [0.02] * 2,
    "damping": [0.05] * 2,
    "isolator_stiffness": [1e8, 1e8, 6e7, 6e7],
    "isolator_yield": [0.01] * 4,
}


@pytest.fixture(scope="module")
def record():
    return motions.matched(TARGET, 12, 6, np.random.default_rng(0))


@pytest.fixture
def ops():
    try:
        from openseespy import opensees
    except (ImportError, RuntimeError):
        pytest.skip("OpenSeesPy, or Debian's libblas3 and liblapack3 that it needs, is not here")
    return opensees


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("period", "strength"), [(0.2, 0.4), (0.7, 0.1), (1.5, 0.04)])
def test_springs_match_opensees(ops, record, model, period, strength):
    system = oscillators(model, period, 0.05, strength, 0.03)
    assert system.respond(record, 0.3).peak[0, 0] == pytest.approx(peaks(ops, system, record, 0.3, 8)[0], rel=0.02)


def test_the_isolated_deck_matches_opensees(ops, record):
    deck = Deck(40.0, 2.4e12, 0.02)
    system = system_of({name: np.array(own, float)[:, None] for name, own in PIERS.items()}, "takeda", deck)
    assert system.respond(record, 0.35).peak[:, 0] == pytest.approx(
        peaks(ops, system, record, 0.35, 12, deck), rel=0.02
    )


def test_a_sudden_push_overshoots_as_the_closed_form_says():
    peak = oscillators("elastic", 0.5, 0.1).respond(Record(0.02, np.ones(50)), steps_a_period=400).peak[0, 0]
    assert peak == pytest.approx(GRAVITY / (4 * np.pi) ** 2 * (1 + np.exp(-0.1 * np.pi / 0.99**0.5)), rel=1e-3)


@settings(max_examples=30)
@given(st.sampled_from(MODELS), st.floats(0.2, 2), st.floats(0.03, 0.5), st.floats(0, 0.2))
def test_energy_balances(record, model, period, strength, hardening):
    record = replace(record, accelerations=np.append(record.accelerations, np.zeros(3000)))
    found, path = oscillators(model, period, 0.05, strength, hardening).history(record, 0.3, 10)
    moves, step = np.diff(path[:, 0]), record.step / 10
    ground = np.interp((np.arange(len(moves)) + 0.5) / 10, np.arange(len(record.accelerations)), record.accelerations)
    put_in, damped = -0.3 * GRAVITY * ground @ moves, 0.2 * np.pi / period * moves @ moves / step
    assert damped + found.energy[0, 0] == pytest.approx(put_in, rel=2e-3)


def test_a_sample_does_not_depend_on_its_neighbours(record):
    periods = np.geomspace(0.05, 3, 70)
    together = oscillators("takeda", periods, 0.05, 0.1).respond(record).peak[0]
    assert [oscillators("takeda", own, 0.05, 0.1).respond(record).peak[0, 0] for own in periods[::9]] == list(
        together[::9]
    )


@pytest.mark.parametrize(
    "target", [TARGET, motions.eurocode("D", 2), motions.tabled(np.array([0, 0.2, 1, 4]), np.array([1, 2, 1, 0.2]))]
)
def test_generated_records_match_their_spectrum_and_end_at_rest(target):
    records = [motions.matched(target, 27, 20, np.random.default_rng(seed)) for seed in range(3)]
    periods = np.geomspace(0.06, 3.9, 50)
    assert np.mean([motions.spectrum_of(own, periods) for own in records], axis=0) == pytest.approx(
        target(periods), rel=0.1
    )
    assert np.cumsum(np.cumsum(records[0].accelerations))[-1] == pytest.approx(0, abs=1e-6)
    assert TARGET(np.array([0, 0.15, 1, 4])) == pytest.approx([1, 2.5, 1.25, 2.5 / 16])
