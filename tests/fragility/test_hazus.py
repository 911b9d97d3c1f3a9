import numpy as np
import pytest

from spanwise.fragility import hazus, lognormal


def named(california=False, year=1960, code=501, spans=3, max_span=23, length=56):
    facts = {"california": california, "year_built": year, "code": code, "spans": spans}
    arrays = {name: np.array([value]) for name, value in (facts | {"max_span": max_span, "length": length}).items()}
    return hazus.class_names()[hazus.classify(**arrays)[0]]


def curves(name, spans, skew):
    return hazus.curves(np.array([hazus.class_names().index(name)]), np.array([spans]), np.array([skew]))


def test_the_manuals_example():
    assert named(year=1968) == "HWB17"
    medians = curves("HWB17", 3, 32).medians(np.array([0.43 / 2.1]))
    exceedance = lognormal.exceedance(np.array([0.43]), medians, hazus.DISPERSION)[0]
    assert -np.diff([1, *exceedance, 0]) == pytest.approx([0.18, 0.20, 0.16, 0.26, 0.20], abs=0.01)


@pytest.mark.parametrize(
    ("facts", "name"),
    [
        ({"max_span": 151, "spans": 1}, "HWB1"),
        ({"spans": 1, "year": 1990}, "HWB4"),
        ({"code": 205, "california": True, "year": 1975}, "HWB9"),
        ({"code": 205, "year": 1975}, "HWB10"),
        ({"code": 302, "length": 19}, "HWB24"),
        ({"code": 302, "length": 20, "california": True}, "HWB13"),
        ({"code": 401}, "HWB28"),
    ],
)
def test_classes(facts, name):
    assert named(**facts) == name


def test_the_gaps_in_the_manual():
    assert curves("HWB3", 1, 0).medians()[0] == pytest.approx([0.8, 1.0, 1.2, 1.7])
    assert curves("HWB28", 4, 99).medians()[0, 1] == pytest.approx(0.5**0.25)
    assert curves("HWB3", 1, 0).medians(np.array([0.2]))[0, :2] == pytest.approx([0.4, 1.0])
    crossed = lognormal.exceedance(np.array([0.5]), curves("HWB15", 3, 45).medians(), 0.6)[0]
    assert crossed[0] == crossed[1] > crossed[3]
