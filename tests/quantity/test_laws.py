import numpy as np
import pytest
from scipy import integrate, special, stats

from tests.quantity.test_language import quantity


def law(text):
    return quantity(text).node.law.value


NATIVE = {
    "normal(mean=-3, cov=0.3)": stats.norm(-3, 0.9),
    "lognormal(median=2, dispersion=0.4)": stats.lognorm(0.4, scale=2),
    "gumbel(location=1, scale=2)": stats.gumbel_r(1, 2),
    "gumbel_min(location=1, scale=2)": stats.gumbel_l(1, 2),
    "frechet(shape=4, scale=2)": stats.invweibull(4, scale=2),
    "weibull(shape=1.7, scale=2)": stats.weibull_min(1.7, scale=2),
    "gamma(shape=2.5, scale=3)": stats.gamma(2.5, scale=3),
    "exponential(rate=4)": stats.expon(scale=0.25),
    "student_t(df=5, location=1, scale=2)": stats.t(5, 1, 2),
    "uniform(low=0, high=3)": stats.uniform(0, 3),
    "beta(a=2, b=3, high=4)": stats.beta(2, 3, scale=4),
    "triangular(low=0, mode=1, high=4)": stats.triang(0.25, scale=4),
    "triangular(low=0, mode=0, high=4)": stats.triang(0, scale=4),
    "truncated(normal(mean=0, std=1), low=6)": stats.truncnorm(6, np.inf),
    "maximum(gumbel(location=1, scale=2), n=50)": stats.gumbel_r(1 + 2 * np.log(50), 2),
}


@pytest.mark.parametrize(("text", "peer"), NATIVE.items())
def test_laws_match_scipy_in_both_tails(text, peer):
    u = np.linspace(-5, 5, 21) * (1 if np.isfinite(peer.support()[1]) or "trunc" in text else 2)
    x = np.where(u < 0, peer.ppf(special.ndtr(u)), peer.isf(special.ndtr(-u)))
    with np.errstate(all="ignore"):
        assert law(text).from_normal(u) == pytest.approx(x, rel=1e-7, abs=1e-300)
        assert law(text).to_normal(x) == pytest.approx(u, abs=1e-6)
        assert law(text).log_density(x) == pytest.approx(peer.logpdf(x), abs=1e-6)


FAMILIES = ["normal", "lognormal", "gumbel", "gumbel_min", "frechet", "weibull", "gamma", "uniform"]


@pytest.mark.parametrize(
    "text", [*(f"{name}(mean=0.4, cov=0.3)" for name in [*FAMILIES, "beta"]), "student_t(df=9, mean=0.4, std=0.12)"]
)
def test_moments_are_those_given(text):
    x = law(text).from_normal
    moments = [integrate.quad(lambda u, k=k: x(u) ** k * stats.norm.pdf(u), -12, 12)[0] for k in (1, 2)]
    assert moments == pytest.approx([0.4, 0.4**2 + 0.12**2], rel=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_fractile_is_where_it_was_put(family):
    assert law(f"{family}(fractile=0.05, value=30, cov=0.15)").from_normal(special.ndtri(0.05)) == pytest.approx(30)


def test_discrete_laws():
    u = np.linspace(-6, 6, 200)
    assert (law("poisson(mean=7.5)").from_normal(u) == stats.poisson(7.5).ppf(special.ndtr(u))).all()
    peer = stats.rv_discrete(values=([1, 4, 9], [0.5, 0.3, 0.2]))
    assert (
        law("discrete(values=[9, 1, 4], probabilities=[0.2, 0.5, 0.3])").from_normal(u) == peer.ppf(special.ndtr(u))
    ).all()
    assert law("bernoulli(p=1e-20)").from_normal(np.array([9.2, 9.3])).tolist() == [0, 1]
