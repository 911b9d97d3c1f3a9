from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from spanwise.decision import vessel
from spanwise.decision.operation import Chance, phase_chances
from spanwise.errors import Place
from spanwise.readers.bayes import read_bayes
from spanwise.readers.files import Files
from tests.networks import seeds
from tests.studies import answer, refused


def study(**keys):
    return {"format": 1, "analyses": {"it": keys}}


@settings(max_examples=40)
@given(seeds)
def test_phases_match_enumeration(seed):
    rng, nodes = np.random.default_rng(seed), {}
    for name in "abcde":
        parents = tuple(str(p) for p in rng.permutation(list(nodes)) if rng.random() < 0.6)
        states = tuple("012"[: rng.integers(2, 4)])
        nodes[name] = Chance(
            states, parents, rng.dirichlet(np.ones(len(states)), [len(nodes[p].states) for p in parents])
        )
    phases = [
        {str(name): ["1"] for name in rng.choice(list(nodes), rng.integers(1, 3), replace=False)} for _ in range(3)
    ]
    first_failure = np.zeros(4)
    for states in product(*(range(len(node.states)) for node in nodes.values())):
        at = dict(zip(nodes, states, strict=True))
        chance = np.prod([node.table[(*(at[p] for p in node.parents), at[name])] for name, node in nodes.items()])
        first_failure[[*(all(at[name] == 1 for name in phase) for phase in phases), True].index(True)] += chance * (
            at["e"] == 0
        )
    first_failure /= first_failure.sum()
    reached, failed = phase_chances(nodes, {"e": "0"}, phases).T
    assert failed == pytest.approx(first_failure[:3])
    assert reached == pytest.approx(np.cumsum(first_failure[::-1])[:0:-1])


def operation(observed=None, **nodes):
    options = {"only": [{"name": "go", "fails_when": {"a": "bad"}}]}
    written = {name: {"states": ["ok", "bad"], **own} for name, own in nodes.items()}
    return study(kind="operation", nodes=written, options=options, observed=observed or {})


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (operation(a={"table": [0.5, 0.6]}), "sums to 1.1"),
        (operation(a={"parents": ["b"], "table": [[1, 0]] * 2}, b={"parents": ["a"], "table": [[1, 0]] * 2}), "cycle"),
        (operation(a={"table": [[1, 0], [1, 0]]}), "1 rows of 2"),
        (operation({"a": "bad"}, a={"table": [1, 0]}), "impossible"),
        (operation({"a": "okk"}, a={"table": [1, 0]}), "'ok'"),
    ],
)
def test_faulty_networks_are_named(faulty, words):
    assert words in refused(faulty)


def test_published_networks(shared_data):
    files = Files(shared_data / "bayes")
    nets = {path.name: read_bayes(files.open(path.name, Place())) for path in files.folder.iterdir()}
    assert {name: len(net) for name, net in nets.items()} == {
        "asia.bif": 8,
        "alarm.bif": 37,
        "alarm.net": 37,
        "dog.bifxml": 5,
        "benefits.xdsl": 14,
    }
    low = [phase_chances(nets[name], {}, [{"BP": ["LOW"]}])[0, 1] for name in ("alarm.bif", "alarm.net")]
    assert low == pytest.approx([0.39, 0.39], abs=0.001)
    pyagrum = pytest.importorskip("pyagrum")
    peer = pyagrum.LazyPropagation(net := pyagrum.loadBN(str(files.folder / "alarm.bif")))
    peer.setEvidence(observed := {"HRBP": "HIGH", "EXPCO2": "LOW"})
    for name in sorted(net.names() - set(observed)):
        ours = phase_chances(nets["alarm.bif"], observed, [{name: [net.variable(name).label(0)]}])[0, 1]
        assert ours == pytest.approx(peer.posterior(name)[0], rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"allowed": "moderate"}, {"needed": 17, "level": "moderate", "needs_approval": False}),
        ({"allowed": "high", "civilians": "low"}, {"allowed": "low", "within_allowed": False}),
        ({"allowed": 0.05}, {"allowed_pf": pytest.approx(1 - (1 - 0.05 / 400) ** (1 / 17)), "within_allowed": False}),
        ({"allowed": {"deaths": 446, "people": 2367, "years": "113 / 365"}}, {"allowed": "high"}),
    ],
)
def test_crossing(keys, expected):
    result = answer(study(kind="crossing", vehicles=20, pf=1e-5, **keys))
    assert {key: result[key] for key in expected} == expected


def test_ties_in_a_game_go_against_the_defender():
    payoffs = {
        ("a", "x"): [9, 1],
        ("a", "y"): [0, 1],
        ("b", "x"): [3, 2],
        ("b", "y"): [8, 1],
        ("c", "x"): [2, 5],
        ("c", "y"): [9, 0],
    }
    result = answer(
        study(kind="game", outcomes=[{"defender": d, "attacker": a, "payoffs": p} for (d, a), p in payoffs.items()])
    )
    assert (result["defender"], result["attacker"]) == ("b", "x")


@pytest.mark.parametrize(("units", "foot", "kip"), [("us", 1, 1), ("si", 0.3048, 0.0044482216)])
def test_the_vessel_check_case(units, foot, kip):
    water = {"edge": 300 * foot, "least_speed": 3.4 * foot, "region": "transition", "angle": 20, "density": "average"}
    ships = {
        "id": "s",
        "type": "ship",
        "count": 400,
        "tonnes": 40_000,
        "length": 700 * foot,
        "beam": 100 * foot,
        "speed": 16 * foot,
    }
    pier = {"id": "p", "offset": 500 * foot, "width": 50 * foot, "resistance": 12_000 * kip}
    result = answer(
        study(
            kind="vessel",
            units=units,
            waterway=water | {"current": 2, "cross_current": 0.5},
            piers=[pier],
            vessels=[ships],
        )
    )
    assert result["rate"] == pytest.approx(2.4996e-4, rel=1e-4)
    assert result["working"][0]["force"] == pytest.approx(23_798 * kip, rel=1e-4)
    assert result["meets"] == {"critical": False, "typical": True}
    assert vessel.barge_force(5000.0, 6.0, 0.5) == pytest.approx(1868.8, rel=1e-4)
