import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import spanwise
from benchmarks.problems import PROBLEMS, Problem, standard, total
from spanwise.reliability.answer import NoAnswerError
from spanwise.reliability.solve import METHODS, Request, solve
from spanwise.sampling.chunks import Sampler

PHI = stats.norm.cdf


def solved(problem, method="auto", seed=0, workers=1):
    return solve(problem.space(), Request(method), Sampler(seed, workers))


HARD = {
    "thin band": Problem("abs(x1 - x2 - 4) - 0.001", standard(2), PHI(4.001 / 2**0.5) - PHI(3.999 / 2**0.5)),
    "island": Problem("(x1 - 4)**2 + x2**2 - 0.04", standard(2), stats.ncx2.cdf(0.04, 2, 16)),
    "no slope": Problem("where(x1 + x2 > 6, -1, 1)", standard(2), PHI(-6 / 2**0.5)),
    "hidden behind a slope": Problem("where(x2 > 4, -1, 5.5 - x1)", standard(2), PHI(-4) + PHI(-5.5)),
    "all around": Problem(f"40 - ({total('x{}**2', 1, 6)})", standard(6), stats.chi2.sf(40, 6)),
    "thirty in series": Problem(f"min({', '.join(f'4.5 - x{k}' for k in range(1, 31))})", standard(30), 30 * PHI(-4.5)),
    "five in parallel": Problem(f"max({', '.join(f'2 - x{k}' for k in range(1, 6))})", standard(5), PHI(-2) ** 5),
    "both tails of fifty": Problem(f"30 - abs({total('x{}', 1, 50)})", standard(50), 2 * PHI(-30 / 50**0.5)),
    "remote": Problem("20 - x1 - x2", standard(2), PHI(-20 / 2**0.5)),
    "discrete": Problem("19.5 - x1", ["poisson(mean=4)"], stats.poisson.sf(19, 4)),
    "corner": Problem("x1 + x2 + x3 - 0.01", ["uniform(low=0, high=1)"] * 3, 0.01**3 / 6),
    "heavy tail": Problem("1000 - x1", ["student_t(df=2)"], stats.t.sf(1000, 2)),
    "random parameter": Problem("25 - normal(mean=x1, std=3)", ["normal(mean=0, std=4)"], PHI(-5)),
    "nearly certain": Problem("x1 - 3", standard(1), PHI(3)),
}


@pytest.mark.parametrize("name", PROBLEMS | HARD)
def test_the_default_method_untuned(name):
    problem = (PROBLEMS | HARD)[name]
    answer = solved(problem)
    assert answer.converged
    assert answer.pf == pytest.approx(problem.pf, rel=0.07, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_and_any_number_of_workers(method):
    problem = PROBLEMS["RP33"]
    answer = solved(problem, method)
    assert answer.pf == pytest.approx(problem.pf, rel=0.06)
    assert answer == solved(problem, method, workers=3)


def test_form_and_sorm_on_a_parabola():
    problem = PROBLEMS["RP22"]
    first = solved(problem, "form")
    assert first.beta == pytest.approx(2.5, abs=1e-7)
    assert first.alpha == pytest.approx({"x1": 0.5**0.5, "x2": 0.5**0.5}, abs=1e-4)
    assert first.interval is None
    hazard = stats.norm.pdf(2.5) / PHI(-2.5)
    assert solved(problem, "sorm").pf == pytest.approx(PHI(-2.5) / math.sqrt(1 + 0.4 * hazard), rel=1e-4)


def test_form_on_systems():
    assert solved(HARD["five in parallel"], "form").pf == pytest.approx(PHI(-2) ** 5, rel=0.015)
    assert solved(HARD["nearly certain"], "form").beta == pytest.approx(-3)


def test_form_says_where_it_cannot_be_trusted():
    with pytest.raises(NoAnswerError, match="did not converge"):
        solved(HARD["no slope"], "form")
    assert "another design point" in solved(PROBLEMS["RP75"], "form").warnings[0]
    assert "FORM alone" in solved(PROBLEMS["RP31"]).warnings[0]
    assert not solved(PROBLEMS["RP107"]).warnings


@pytest.mark.parametrize(
    ("text", "laws", "pf"),
    [
        ("x1*x2 + 0.1", ["uniform(low=0, high=2)", "gamma(mean=1, cov=1)"], 0),
        ("x1**2 - 2*x1 + 1.5", ["uniform(low=-3, high=3)"], 0),
        ("-exp(x1)", standard(1), 1),
        ("x1 - 3", ["normal(mean=2, std=0)"], 1),
    ],
)
def test_what_cannot_or_must_happen_is_exact(text, laws, pf):
    answer = solved(Problem(text, laws, pf))
    assert (answer.pf, answer.exact) == (pf, True)


def test_what_is_neither_seen_nor_proved_is_an_upper_bound():
    answer = solved(Problem("x1 + 1 - x1 + 0 * x2", standard(2), 0))
    assert answer.upper_bound
    assert answer.interval == (0, answer.pf)
    assert 0 < answer.pf < 1e-6


@pytest.mark.parametrize("method", ["auto", "form", "monte_carlo"])
def test_an_undefined_limit_state_is_refused_only_where_it_matters(method):
    assert "negligible here" in solved(Problem("2.7 - sqrt(x1)", ["normal(mean=5, std=1)"], 0), method).warnings[-1]
    with pytest.raises(NoAnswerError, match="undefined"):
        solved(Problem("sqrt(x1) - 0.3", ["normal(mean=3, std=1)"], 0), method)


_TERMS = ["x1", "x2", "x3", "2.5", "normal(mean=x1, std=x2)", "fractile(gumbel(mean=x1, std=x2), 0.9)"]
_expressions = st.recursive(
    st.sampled_from(_TERMS),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(["({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})"]), inner, inner),
        st.tuples(
            st.sampled_from(["sin({})", "log(1 + {}**2)", "abs({})", "x2**phi({})", "where(x1 > 1, {}, x3)"]), inner
        ),
    ).map(lambda parts: parts[0].format(*parts[1:])),
    max_leaves=6,
)
_LAWS = ["gumbel(mean=1, cov=0.2)", "weibull(mean=2, cov=0.2)", "beta(a=2, b=3)"]


@settings(max_examples=100)
@given(_expressions)
def test_gradients_match_differences_and_enclosures_hold(text):
    space = Problem(f"x1 + {text}", _LAWS, 0).space()
    point, steps = np.random.default_rng(1).normal(size=(1, space.dimension)), 1e-6 * np.eye(space.dimension)
    value, slopes = space.gradient(point, np.zeros(1, int))
    if np.isfinite(value[0]):
        differences = (space.margin(point + steps) - space.margin(point - steps)) / 2e-6
        assert slopes[0] == pytest.approx(differences, rel=1e-4, abs=1e-6)
    if (certain := space.certainty()) is not None:
        assert ((space.margin(3 * np.random.default_rng(2).normal(size=(500, space.dimension))) <= 0) == certain).all()


def test_any_callable_within_a_budget():
    calls = []

    def margin(R, S, factor):
        calls.append(R)
        return max(R, 0) - factor * S

    variables = {"R": stats.weibull_min(12, scale=300), "S": stats.gumbel_r(100, 12), "factor": 1.1}
    exact = integrate.quad(lambda s: variables["R"].cdf(1.1 * s) * variables["S"].pdf(s), 0, 600)[0]
    answer = spanwise.failure_probability(margin, variables, max_evaluations=1000)
    assert len(calls) == answer.evaluations <= 1000
    assert answer.pf == pytest.approx(exact, rel=0.25)
    with pytest.raises(spanwise.NoAnswerError, match="budget"):
        spanwise.failure_probability(margin, variables, method="form", max_evaluations=5)


def test_a_vectorised_callable_with_a_correlation():
    variables = {"a": stats.norm(10, 2), "b": stats.norm(3, 1)}
    answer = spanwise.failure_probability(
        lambda a, b: a - b, variables, correlations=[("a", "b", 0.5)], vectorized=True
    )
    assert answer.pf == pytest.approx(PHI(-7 / 3**0.5), rel=0.06)
    with pytest.raises(spanwise.NoAnswerError, match="undefined"):
        spanwise.failure_probability(lambda a, b: (b - 1) ** 0.5 + a - 5, variables, max_evaluations=3000)
