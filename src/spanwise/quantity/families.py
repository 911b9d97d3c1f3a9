"""The ways in which each family of laws may be written: by moments, by its own parameters, by a fractile."""

from collections.abc import Callable
from inspect import signature

import numpy as np
import scipy

from spanwise.arrays import Value
from spanwise.quantity import laws
from spanwise.quantity.laws import Discrete, Exponentiated, Gumbel, Law, Mirrored, Normal

Form = Callable[..., Law]  # its parameters' names are the keywords that the user writes


class LawError(ValueError):
    """No law has these parameters."""


def _need(value: Value, valid: Value, rule: str) -> Value:
    """Refuse one bad value at once; among many, mark it undefined for the caller to weigh."""
    if np.ndim(valid):
        return np.where(valid, value, np.nan)
    if not valid:
        raise LawError(f"{rule} (found {value:g})")
    return value


def _positive(value: Value, name: str) -> Value:
    return _need(value, value > 0, f"its {name} must be above 0")


def _spread(value: Value, name: str) -> Value:
    return _need(value, value >= 0, f"its {name} cannot be negative")


def _share(value: Value, name: str) -> Value:
    return _need(value, (value >= 0) & (value <= 1), f"its {name} must lie between 0 and 1")


def _by_moments(build: Callable[[Value, Value], Law]) -> list[Form]:
    def by_std(mean: Value, std: Value) -> Law:
        if np.ndim(std) == 0 and std == 0:
            return Discrete(np.asarray(mean)[..., None], np.ones(1))
        return build(mean, _spread(std, "std"))

    def by_cov(mean: Value, cov: Value) -> Law:
        return by_std(mean, np.abs(mean) * _spread(cov, "cov"))

    def by_fractile(fractile: Value, value: Value, cov: Value) -> Law:
        inside = _need(fractile, (fractile > 0) & (fractile < 1), "its fractile must lie between 0 and 1")
        sign = np.where(value < 0, -1.0, 1.0)
        mean = np.divide(value, by_cov(sign, cov).from_normal(scipy.special.ndtri(inside))) * sign
        return by_cov(_need(mean, mean * sign > 0, "no mean has this fractile and cov"), cov)

    return [by_std, by_cov, by_fractile]


def _lognormal(mean: Value, std: Value) -> Law:
    variance = np.log1p((std / _positive(mean, "mean")) ** 2)
    return Exponentiated(Normal(np.log(mean) - variance / 2, np.sqrt(variance)))


def _lognormal_by_median(median: Value, dispersion: Value) -> Law:
    return Exponentiated(Normal(np.log(_positive(median, "median")), _spread(dispersion, "dispersion")))


def _gumbel(mean: Value, std: Value) -> Law:
    scale = std * np.sqrt(6) / np.pi
    return Gumbel(mean - np.euler_gamma * scale, scale)


def _weibull(shape: Value, scale: Value) -> Law:
    return Exponentiated(Mirrored(Gumbel(-np.log(_positive(scale, "scale")), 1 / _positive(shape, "shape"))))


def _frechet(shape: Value, scale: Value) -> Law:
    return Exponentiated(Gumbel(np.log(_positive(scale, "scale")), 1 / _positive(shape, "shape")))


def _extreme_by_moments(build: Form, sign: int, widest: float) -> list[Form]:
    """Weibull (sign 1) and Fréchet (−1): the k-th moment is scaleᵏ Γ(1 + sign k / shape)."""

    def by_moments(mean: Value, std: Value) -> Law:
        gammaln = scipy.special.gammaln
        wanted = np.log1p((std / _positive(mean, "mean")) ** 2)
        low, high = np.zeros(np.shape(wanted)), np.full(np.shape(wanted), widest)
        for _ in range(64):
            middle = (low + high) / 2
            wide = gammaln(1 + 2 * sign * middle) - 2 * gammaln(1 + sign * middle) > wanted
            low, high = np.where(wide, low, middle), np.where(wide, middle, high)
        inverse_shape = np.where(np.isnan(wanted), np.nan, np.where(wanted == 0, 1e-300, high))
        return build(1 / inverse_shape, mean * np.exp(-gammaln(1 + sign * inverse_shape)))

    return _by_moments(by_moments)


def _gamma(shape: Value, scale: Value) -> Law:
    return laws.Gamma(_positive(shape, "shape"), _positive(scale, "scale"))


def _uniform(low: Value, high: Value) -> Law:
    return laws.Uniform(low, _need(high, high >= low, "its high cannot be below its low"))


def _beta(a: Value, b: Value, low: Value = 0.0, high: Value = 1.0) -> Law:
    high = _need(high, high > low, "its high must be above its low")
    return laws.Beta(_positive(a, "a"), _positive(b, "b"), low, high)


def _beta_by_std(mean: Value, std: Value, low: Value = 0.0, high: Value = 1.0) -> Law:
    room = (mean - low) * (high - mean)
    std = _need(std, (std > 0) & (std**2 < room), "its mean and std do not fit between its low and high")
    total = (room / std**2 - 1) / (high - low)
    return _beta(total * (mean - low), total * (high - mean), low, high)


def _triangular(low: Value, mode: Value, high: Value) -> Law:
    ordered = (low <= mode) & (mode <= high) & (low < high)
    return laws.Triangular(low, _need(mode, ordered, "its mode must lie between its low and high"), high)


def _student(df: Value, location: Value = 0.0, scale: Value = 1.0) -> Law:
    return laws.StudentT(_positive(df, "df"), location, _positive(scale, "scale"))


def _student_by_std(df: Value, mean: Value, std: Value) -> Law:
    df = _need(df, df > 2, "its df must be above 2 for it to have a std")
    return _student(df, mean, std * np.sqrt((df - 2) / df))


def _discrete(values: list[Value], probabilities: list[Value] | None = None) -> Law:
    shares = [1 / len(values)] * len(values) if probabilities is None else probabilities
    if len(shares) != len(values):
        raise LawError("it needs one probability for each value")
    total = sum(shares)
    total = _need(total, np.abs(total - 1) < 1e-6, "its probabilities must sum to 1")
    both = np.stack(np.broadcast_arrays(*values, *(_share(p, "probabilities") / total for p in shares)), -1)
    points, chances = np.split(both, 2, axis=-1)
    order = np.argsort(points, axis=-1)
    return Discrete(np.take_along_axis(points, order, -1), np.take_along_axis(chances, order, -1))


def _truncated(of: Law, low: Value = -np.inf, high: Value = np.inf) -> Law:
    mass = laws.Truncated(_continuous(of), low, high).mass()
    mass = _need(mass, mass > 0, "it needs some probability between its low and high")
    return laws.Truncated(of, low + 0 * mass, high)


def _continuous(law: Law) -> Law:
    if not law.continuous:
        raise LawError("it takes a continuous distribution")
    return law


FAMILIES: dict[str, list[Form]] = {
    "normal": _by_moments(Normal),
    "lognormal": [
        *_by_moments(_lognormal),
        _lognormal_by_median,
        lambda mu, sigma: _lognormal_by_median(np.exp(mu), sigma),
    ],
    "gumbel": [*_by_moments(_gumbel), lambda location, scale: Gumbel(location, _positive(scale, "scale"))],
    "gumbel_min": [
        *_by_moments(lambda mean, std: Mirrored(_gumbel(-mean, std))),
        lambda location, scale: Mirrored(Gumbel(-location, _positive(scale, "scale"))),
    ],
    "frechet": [*_extreme_by_moments(_frechet, -1, 0.5), _frechet],
    "weibull": [*_extreme_by_moments(_weibull, 1, 50.0), _weibull],
    "gamma": [*_by_moments(lambda mean, std: _gamma((_positive(mean, "mean") / std) ** 2, std**2 / mean)), _gamma],
    "exponential": [
        lambda mean: _weibull(1.0, _positive(mean, "mean")),
        lambda rate: _weibull(1.0, 1 / _positive(rate, "rate")),
    ],
    "uniform": [_uniform, *_by_moments(lambda mean, std: _uniform(mean - 3**0.5 * std, mean + 3**0.5 * std))],
    "beta": [
        _beta,
        _beta_by_std,
        lambda mean, cov, low=0.0, high=1.0: _beta_by_std(mean, np.abs(mean) * cov, low, high),
    ],
    "triangular": [_triangular],
    "student_t": [_student, _student_by_std],
    "discrete": [_discrete],
    "bernoulli": [lambda p: _discrete([0.0, 1.0], [1 - _share(p, "p"), p])],
    "poisson": [lambda mean: laws.Poisson(_spread(mean, "mean"))],
    "truncated": [_truncated],
    "maximum": [lambda of, n: laws.Maximum(_continuous(of), _positive(n, "n"))],
}
LIST_ARGUMENTS = ("values", "probabilities")
LAW_ARGUMENT = "of"


def form_of(family: str, keywords: set[str]) -> Form | None:
    """The way of writing the family that takes just these keywords."""
    for form in FAMILIES[family]:
        parameters = signature(form).parameters
        needed = {name for name, parameter in parameters.items() if parameter.default is parameter.empty}
        if needed <= keywords <= set(parameters):
            return form
    return None


def usage(family: str) -> str:
    written = (", ".join(f"{name}=" for name in signature(form).parameters) for form in FAMILIES[family])
    return " or ".join(f"{family}({keywords})" for keywords in written)
