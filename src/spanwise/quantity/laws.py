"""Probability laws, as maps to and from a standard normal variable.

Each map works from whichever tail is nearer, so that it keeps its digits in both. Parameters may be arrays.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from spanwise.arrays import Floats, Value
from spanwise.sampling.streams import quick_normals

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def log_normal_density(u: Value) -> Value:
    return -0.5 * u * u - LOG_ROOT_TWO_PI


def normal_from_tails(below: Value, above: Value) -> Value:
    """The standard normal value with chance `below` under it and `above` over it."""
    return np.where(below < above, 1.0, -1.0) * scipy.special.ndtri(np.minimum(below, above))


class Law:
    continuous = True

    def from_normal(self, u: Value) -> Value:
        """The value that is exceeded as often as a standard normal variable exceeds `u`."""
        raise NotImplementedError

    def to_normal(self, x: Value) -> Value:
        """Φ⁻¹(P(X ≤ x))."""
        raise NotImplementedError

    def log_density(self, x: Value) -> Value:
        """The logarithm of the density, or of the mass where the law is discrete."""
        raise NotImplementedError

    def slope(self, u: Value, x: Value) -> Value:
        """The derivative of `from_normal` at u, where it gives x."""
        return np.exp(log_normal_density(u) - self.log_density(x)) if self.continuous else 0.0

    def draw(self, rng: np.random.Generator, size: int) -> Value:
        """Independent draws, by a shorter way than `from_normal` where there is one."""
        return self.from_normal(quick_normals(rng, size))


@dataclass(frozen=True)
class Normal(Law):
    mean: Value
    std: Value

    def from_normal(self, u: Value) -> Value:
        return self.mean + self.std * u

    def slope(self, u: Value, x: Value) -> Value:
        return self.std

    def to_normal(self, x: Value) -> Value:
        return (x - self.mean) / self.std

    def log_density(self, x: Value) -> Value:
        return log_normal_density(self.to_normal(x)) - np.log(self.std)


@dataclass(frozen=True)
class Exponentiated(Law):
    """exp(Y): lognormal for a normal Y, Fréchet for a Gumbel, Weibull for a Gumbel of smallest values."""

    of: Law

    def from_normal(self, u: Value) -> Value:
        return np.exp(self.of.from_normal(u))

    def slope(self, u: Value, x: Value) -> Value:
        return x * self.of.slope(u, np.log(x))

    def draw(self, rng: np.random.Generator, size: int) -> Value:
        return np.exp(self.of.draw(rng, size))

    def to_normal(self, x: Value) -> Value:
        return self.of.to_normal(np.log(np.maximum(x, 0.0)))

    def log_density(self, x: Value) -> Value:
        return np.where(x > 0, self.of.log_density(np.log(x)) - np.log(x), -np.inf)


@dataclass(frozen=True)
class Mirrored(Law):
    """−Y."""

    of: Law

    def from_normal(self, u: Value) -> Value:
        return -self.of.from_normal(-u)

    def draw(self, rng: np.random.Generator, size: int) -> Value:
        return -self.of.draw(rng, size)

    def to_normal(self, x: Value) -> Value:
        return -self.of.to_normal(-x)

    def log_density(self, x: Value) -> Value:
        return self.of.log_density(-x)


@dataclass(frozen=True)
class Gumbel(Law):
    location: Value
    scale: Value

    def from_normal(self, u: Value) -> Value:
        return self.location - self.scale * np.log(-scipy.special.log_ndtr(u))

    def draw(self, rng: np.random.Generator, size: int) -> Value:
        return self.location - self.scale * np.log(-np.log1p(-rng.random(size)))

    def to_normal(self, x: Value) -> Value:
        return scipy.special.ndtri_exp(-np.exp((self.location - x) / self.scale))

    def log_density(self, x: Value) -> Value:
        z = (self.location - x) / self.scale
        return z - np.exp(z) - np.log(self.scale)


@dataclass(frozen=True)
class Gamma(Law):
    shape: Value
    scale: Value

    def from_normal(self, u: Value) -> Value:
        u, shape = np.broadcast_arrays(u, self.shape)
        tail, x = scipy.special.ndtr(-np.abs(u)), np.empty(u.shape)
        for side, inverse in ((u < 0, scipy.special.gammaincinv), (~(u < 0), scipy.special.gammainccinv)):
            x[side] = inverse(shape[side], np.asarray(tail)[side])
        return self.scale * x

    def draw(self, rng: np.random.Generator, size: int) -> Value:
        return self.scale * rng.standard_gamma(self.shape, size)

    def to_normal(self, x: Value) -> Value:
        z = np.maximum(x, 0.0) / self.scale
        return normal_from_tails(scipy.special.gammainc(self.shape, z), scipy.special.gammaincc(self.shape, z))

    def log_density(self, x: Value) -> Value:
        z = x / self.scale
        inside = scipy.special.xlogy(self.shape - 1, z) - z - scipy.special.gammaln(self.shape)
        return np.where(z >= 0, inside - np.log(self.scale), -np.inf)


@dataclass(frozen=True)
class Uniform(Law):
    low: Value
    high: Value

    def from_normal(self, u: Value) -> Value:
        reach = (self.high - self.low) * scipy.special.ndtr(-np.abs(u))
        return np.where(u < 0, self.low + reach, self.high - reach)

    def draw(self, rng: np.random.Generator, size: int) -> Value:
        return self.low + (self.high - self.low) * rng.random(size)

    def slope(self, u: Value, x: Value) -> Value:
        return (self.high - self.low) * np.exp(log_normal_density(u))

    def to_normal(self, x: Value) -> Value:
        x, width = np.clip(x, self.low, self.high), self.high - self.low
        return normal_from_tails((x - self.low) / width, (self.high - x) / width)

    def log_density(self, x: Value) -> Value:
        return np.where((x >= self.low) & (x <= self.high), -np.log(self.high - self.low), -np.inf)


@dataclass(frozen=True)
class Beta(Law):
    a: Value
    b: Value
    low: Value
    high: Value

    def from_normal(self, u: Value) -> Value:
        near, far = np.where(u < 0, self.a, self.b), np.where(u < 0, self.b, self.a)
        reach = (self.high - self.low) * scipy.special.betaincinv(near, far, scipy.special.ndtr(-np.abs(u)))
        return np.where(u < 0, self.low + reach, self.high - reach)

    def to_normal(self, x: Value) -> Value:
        x, width = np.clip(x, self.low, self.high), self.high - self.low
        below = scipy.special.betainc(self.a, self.b, (x - self.low) / width)
        return normal_from_tails(below, scipy.special.betainc(self.b, self.a, (self.high - x) / width))

    def log_density(self, x: Value) -> Value:
        width = self.high - self.low
        z = (x - self.low) / width
        inside = scipy.special.xlogy(self.a - 1, z) + scipy.special.xlog1py(self.b - 1, -z)
        inside = inside - scipy.special.betaln(self.a, self.b) - np.log(width)
        return np.where((z >= 0) & (z <= 1), inside, -np.inf)


@dataclass(frozen=True)
class Triangular(Law):
    low: Value
    mode: Value
    high: Value

    def _areas(self) -> tuple[Value, Value]:
        width = self.high - self.low
        return width * (self.mode - self.low), width * (self.high - self.mode)

    def from_normal(self, u: Value) -> Value:
        left, right = self._areas()
        rising = self.low + np.sqrt(scipy.special.ndtr(u) * left)
        falling = self.high - np.sqrt(scipy.special.ndtr(-u) * right)
        return np.where(rising < self.mode, rising, falling)

    def to_normal(self, x: Value) -> Value:
        left, right = self._areas()
        x = np.clip(x, self.low, self.high)
        rising = scipy.special.ndtri(np.divide((x - self.low) ** 2, left))
        falling = -scipy.special.ndtri(np.divide((self.high - x) ** 2, right))
        return np.where((x < self.mode) | (right == 0), rising, falling)

    def log_density(self, x: Value) -> Value:
        left, right = self._areas()
        height = np.fmin(np.divide(x - self.low, left), np.divide(self.high - x, right))
        return np.log(2 * np.maximum(height, 0.0))


@dataclass(frozen=True)
class StudentT(Law):
    df: Value
    location: Value
    scale: Value

    def from_normal(self, u: Value) -> Value:
        t = scipy.special.stdtrit(self.df, scipy.special.ndtr(-np.abs(u)))
        return self.location + self.scale * np.copysign(t, u)

    def to_normal(self, x: Value) -> Value:
        t = (x - self.location) / self.scale
        return np.copysign(scipy.special.ndtri(scipy.special.stdtr(self.df, -np.abs(t))), t)

    def log_density(self, x: Value) -> Value:
        t = (x - self.location) / self.scale
        constant = scipy.special.betaln(self.df / 2, 0.5) + np.log(np.sqrt(self.df) * self.scale)
        return -(self.df + 1) / 2 * np.log1p(t * t / self.df) - constant


@dataclass(frozen=True)
class Discrete(Law):
    """Rising `values` with their `chances`, along the last axis."""

    values: Floats
    chances: Floats
    continuous = False

    def _steps(self) -> Floats:
        above = np.cumsum(self.chances[..., ::-1], axis=-1)[..., ::-1]
        return normal_from_tails(np.cumsum(self.chances, axis=-1)[..., :-1], above[..., 1:])

    def from_normal(self, u: Value) -> Value:
        steps = self._steps()
        x = self.values[..., 0] + np.zeros(np.shape(u))
        for k in range(steps.shape[-1]):
            x = np.where((u > steps[..., k]) | (steps[..., k] == -np.inf), self.values[..., k + 1], x)
        return np.where(np.isnan(self.chances).any(axis=-1), np.nan, x)

    def to_normal(self, x: Value) -> Value:
        within = self.values <= np.asarray(x)[..., None]
        return normal_from_tails((self.chances * within).sum(-1), (self.chances * ~within).sum(-1))

    def log_density(self, x: Value) -> Value:
        return np.log((self.chances * (self.values == np.asarray(x)[..., None])).sum(-1))


@dataclass(frozen=True)
class Poisson(Law):
    mean: Value
    continuous = False

    def from_normal(self, u: Value) -> Value:
        low = np.full(np.broadcast_shapes(np.shape(u), np.shape(self.mean)), -1.0)
        high = low + np.ceil(self.mean + 40 * np.sqrt(self.mean) + 300)
        while np.any(high - low > 1):
            middle = np.ceil((low + high) / 2)
            enough = self.to_normal(middle) >= u
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(np.isposinf(u) & (self.mean > 0), np.inf, high)

    def to_normal(self, x: Value) -> Value:
        k = np.floor(np.maximum(x, 0.0))
        u = normal_from_tails(scipy.special.pdtr(k, self.mean), scipy.special.pdtrc(k, self.mean))
        return np.where(x < 0, -np.inf, u)

    def log_density(self, x: Value) -> Value:
        mass = scipy.special.xlogy(x, self.mean) - self.mean - scipy.special.gammaln(x + 1)
        return np.where((x >= 0) & (x == np.floor(x)), mass, -np.inf)


@dataclass(frozen=True)
class Truncated(Law):
    """A continuous law, given that it lies between `low` and `high`."""

    of: Law
    low: Value
    high: Value

    def _ends(self) -> tuple[Value, Value]:
        return self.of.to_normal(self.low), self.of.to_normal(self.high)

    def mass(self) -> Value:
        return _normal_mass(*self._ends())

    def from_normal(self, u: Value) -> Value:
        (a, b), ndtr = self._ends(), scipy.special.ndtr
        mass = _normal_mass(a, b)
        inner = normal_from_tails(ndtr(a) + mass * ndtr(u), ndtr(-b) + mass * ndtr(-u))
        return np.clip(self.of.from_normal(inner), self.low, self.high)

    def to_normal(self, x: Value) -> Value:
        a, b = self._ends()
        inner, mass = np.clip(self.of.to_normal(x), a, b), _normal_mass(a, b)
        return normal_from_tails(_normal_mass(a, inner) / mass, _normal_mass(inner, b) / mass)

    def log_density(self, x: Value) -> Value:
        inside = (x >= self.low) & (x <= self.high)
        return np.where(inside, self.of.log_density(x) - np.log(self.mass()), -np.inf)


def _normal_mass(a: Value, b: Value) -> Value:
    ndtr = scipy.special.ndtr
    return np.where(a > 0, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a))


@dataclass(frozen=True)
class Maximum(Law):
    """The largest of `n` independent repetitions of a continuous law."""

    of: Law
    n: Value

    def from_normal(self, u: Value) -> Value:
        return self.of.from_normal(scipy.special.ndtri_exp(scipy.special.log_ndtr(u) / self.n))

    def to_normal(self, x: Value) -> Value:
        return scipy.special.ndtri_exp(self.n * scipy.special.log_ndtr(self.of.to_normal(x)))

    def log_density(self, x: Value) -> Value:
        others = scipy.special.xlogy(self.n - 1, scipy.special.ndtr(self.of.to_normal(x)))
        return np.log(self.n) + others + self.of.log_density(x)


@dataclass(frozen=True)
class Frozen(Law):
    """One of SciPy's frozen distributions."""

    of: Any

    @property
    def continuous(self) -> bool:  # type: ignore[override]
        return hasattr(self.of, "logpdf")

    def from_normal(self, u: Value) -> Value:
        tail = scipy.special.ndtr(-np.abs(u))
        return np.where(u < 0, self.of.ppf(tail), self.of.isf(tail))
