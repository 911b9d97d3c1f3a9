import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spanwise import InputError
from spanwise.errors import Findings, Place
from spanwise.quantity.draws import Draws
from spanwise.quantity.evaluation import Setting
from spanwise.readers.document import from_python
from spanwise.sampling.chunks import Chunk
from spanwise.study.scope import Scope


def quantity(text, **variables):
    written = from_python({"it": text, "variables": variables}, Place("test"))
    return Scope(Findings(), written["variables"]).quantity(written["it"], "value")


def draws(text, **variables):
    return quantity(text, **variables).values(Setting(normals=Draws(Chunk(1, 0, 40_000))))[:, 0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3 * 4 - 1", 13),
        ("-2 ** 2", -4),
        ("2 ** 3 ** 2", 512),
        ("2 ** -1", 0.5),
        ("12 / 3 / 2 * 5", 10),
        ("1 < 2 < 2", 0),
        ("not 1 > 2 and 3 or 0", 1),
        ("where(1 == 1, 5, 1 / 0)", 5),
        ("clip(7, 0, high=3) + max(1, 2, 4)", 7),
        ('"a" != "b"', 1),
        ("cos(pi)", -1),
        ("icaf(gdp=14000, life=73, work=0.125)", 1_788_500),
        ("+".join(["1"] * 3000), 3000),
    ],
)
def test_values(text, expected):
    assert quantity(text).number() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os')", "unknown function"),
        ("(1).real", "out of place"),
        ("2 ^ 3", r"\*\*"),
        ("sqrt(-1)", "undefined"),
        ("9 ** 9 ** 9", "finite"),
        ("(" * 500 + "1" + ")" * 500, "nested"),
        ("normal(1, 2)", "mean="),
        ("normal(mean=1, std=-2)", "negative"),
        ("lognorml(mean=1, cov=1)", "lognormal"),
        ("'a' + 1", "text"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        quantity(text)


def test_a_cycle_is_named():
    with pytest.raises(InputError, match="a → b → a"):
        quantity("a", a="b + 1", b="2 * a")


def test_the_users_names_win_over_built_in_ones():
    assert quantity("pi", pi=3).number() == 3


def test_a_variable_is_one_draw_and_each_written_distribution_another():
    assert not draws("x - x", x="normal(mean=0, std=1)").any()
    assert draws("normal(mean=0, std=1) - normal(mean=0, std=1)").std() == pytest.approx(math.sqrt(2), rel=0.02)
    assert draws("0.2 < uniform(low=0, high=1) < 0.3").mean() == pytest.approx(0.1, abs=0.006)


def test_a_parameter_may_be_random():
    assert draws("normal(mean=mu, std=3)", mu="normal(mean=0, std=4)").std() == pytest.approx(5, rel=0.02)


_PIECES = ["1", "2.5", "x", "+", "-", "*", "/", "**", "(", ")", ",", "min", "normal", "mean=", "<", "'", "[", "]", "."]


@given(st.lists(st.sampled_from(_PIECES), max_size=9).map(" ".join))
def test_any_text_gives_a_number_or_a_refusal(text):
    try:
        assert np.isfinite(draws(text, x=2)).all()
    except InputError as error:
        assert error.problems
