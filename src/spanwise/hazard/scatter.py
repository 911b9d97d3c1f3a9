"""The scatter of ln intensity about its median: one term for the event, and a field that is correlated in space."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import scipy

from spanwise.arrays import Floats, Ints

EARTH_RADIUS = 6371.0
JAYARAM_BAKER = ("jayaram_baker", "jayaram_baker_clustered")
_MOST_DENSE, _NEIGHBOURS = 2000, 30


def named_range(name: str, measure: str) -> float | None:
    """In km, by Jayaram and Baker (2009); None for a measure that they do not cover."""
    if measure != "PGA" and not measure.startswith("SA("):
        return None
    period = 0.0 if measure == "PGA" else float(measure[3:-1])
    if period >= 1:
        return 22.0 + 3.7 * period
    return 8.5 + 17.2 * period if name == JAYARAM_BAKER[0] else 40.7 - 15.0 * period


def in_space(lat: Floats, lon: Floats) -> Floats:
    """Points in km, whose straight distances are within 0.1% of those over the ground up to 1,000 km."""
    lat, lon = np.radians(lat), np.radians(lon)
    return EARTH_RADIUS * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


class Field:
    """Standard normals with the correlation exp(−3h / range). Sites at one spot share a value."""

    def __init__(self, points: Floats, reach: float) -> None:
        spots, spot_of = np.unique(points.round(4), axis=0, return_inverse=True)
        order = np.random.default_rng(0).permutation(len(spots))
        self.spots, self.spot_of, self.reach = spots[order], np.argsort(order)[spot_of.ravel()], reach
        self.factor = np.linalg.cholesky(self._correlation(self.spots)) if len(spots) <= _MOST_DENSE else None
        self.conditionals = self._conditionals() if self.factor is None else None

    def _correlation(self, points: Floats) -> Floats:
        apart = np.sqrt(sum((points[..., :, None, k] - points[..., None, :, k]) ** 2 for k in range(3)))
        return np.exp(-3 * apart / self.reach) + 1e-10 * np.eye(points.shape[-2])

    def _conditionals(self) -> tuple[Ints, Floats, Floats]:
        """Vecchia's approximation: each spot, in a random order, given its nearest earlier ones."""
        count = len(self.spots)
        neighbours, slopes, spread = (
            np.zeros((count, _NEIGHBOURS), np.int64),
            np.zeros((count, _NEIGHBOURS)),
            np.ones(count),
        )
        start = 1
        while start < count:
            stop = start + 1 if start < 2 * _NEIGHBOURS else min(count, start + min(start // 3, 4000))
            size, own = min(start, _NEIGHBOURS), np.arange(start, stop)
            near = scipy.spatial.cKDTree(self.spots[:stop]).query(self.spots[own], min(stop, 3 * _NEIGHBOURS))[1]
            near = np.take_along_axis(near, np.argsort(near >= own[:, None], axis=1, kind="stable"), 1)[:, :size]
            near = np.where(near < own[:, None], near, np.arange(size))
            matrix = self._correlation(self.spots[np.column_stack([near, own])])
            solved = np.linalg.solve(matrix[:, :-1, :-1], matrix[:, :-1, -1:])[..., 0]
            neighbours[own, :size], slopes[own, :size] = near, solved
            spread[own] = np.sqrt(np.maximum(1 - (solved * matrix[:, :-1, -1]).sum(axis=1), 0))
            start = stop
        return neighbours, slopes, spread

    @property
    def common_mode(self) -> Floats:
        """The mean of the field over its spots, as weights on its normals; 0 where that is not at hand."""
        return np.zeros(len(self.spots)) if self.factor is None else self.factor.mean(axis=0)

    def values(self, normals: Floats) -> Floats:
        """Samples × sites, from spots × samples of independent normals."""
        if self.factor is not None:
            return (self.factor @ normals)[self.spot_of].T
        from spanwise.hazard.scatter_kernels import condition_in_turn

        assert self.conditionals
        condition_in_turn(*self.conditionals, values := normals.copy())
        return values[self.spot_of].T


@dataclass(frozen=True)
class Scatter:
    between: float
    within: float
    reach: float | str  # in km, 0 for no correlation; or a name
    points: Floats | None
    by_site: Mapping[str, Floats] = field(default_factory=dict)  # whole deviations, by measure, in place of `within`
    _fields: dict[float, Field] = field(default_factory=dict)

    def _within(self, measure: str, sites: Ints | slice) -> Floats:
        if not self.by_site:
            return np.full(1, self.within)
        return np.sqrt(np.maximum(self.by_site[measure][sites] ** 2 - self.between**2, 0))

    @property
    def _typical_within(self) -> float:
        return float(self._within(next(iter(self.by_site), ""), slice(None)).mean())

    def total(self, measure: str, sites: Ints) -> Floats:
        return np.hypot(self.between, self._within(measure, sites))

    def unshared(self, measure: str, sites: Ints) -> Floats:
        return np.zeros(1) if self.in_fields else self._within(measure, sites)

    @property
    def in_fields(self) -> bool:
        return bool(self.within and self.reach)

    @property
    def is_shared(self) -> bool:
        """Whether it ties the sites' fates together."""
        return bool(self.between) or self.in_fields

    def _field(self, measure: str) -> Field:
        reach = named_range(self.reach, measure) if isinstance(self.reach, str) else self.reach
        assert reach and self.points is not None
        if reach not in self._fields:
            self._fields[reach] = Field(self.points, reach)
        return self._fields[reach]

    def draw(self, rng: np.random.Generator, shifts: Floats) -> tuple[Callable[[str], Floats], Floats]:
        """What sites share, by measure, as samples × (sites or 1). All measures take the same normals.

        Each sample is shifted by so many standard deviations towards strong shaking everywhere. Also returns how
        far along that direction each then lies.
        """
        lean = np.append(
            self.between, self._typical_within * self._field("SA(1.0)").common_mode if self.in_fields else []
        )
        lean = lean / np.linalg.norm(lean) if lean.any() else np.eye(1, len(lean))[0]
        normals = rng.standard_normal((len(lean), len(shifts))) + lean[:, None] * shifts

        @cache
        def residuals(measure: str) -> Floats:
            within = (
                self._within(measure, slice(None)) * self._field(measure).values(normals[1:]) if self.in_fields else 0.0
            )
            return self.between * normals[0, :, None] + within

        return residuals, np.einsum("n,ns->s", lean, normals)
