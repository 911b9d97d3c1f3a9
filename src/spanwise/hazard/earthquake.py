"""Median shaking from earthquakes' magnitudes and places, by pyGMM's ground-motion models."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from threading import RLock
from typing import Any

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.hazard.scatter import EARTH_RADIUS, in_space

# Those that need no more than a point source and the site's Vs30: pyGMM's name, and that of the distance.
MODELS = {"BSSA14": ("BooreStewartSeyhanAtkinson2014", "dist_jb"), "ASB14": ("AkkarSandikkayaBommer2014", "dist_epi")}
MECHANISMS = {"strike_slip": "SS", "normal": "NS", "reverse": "RS"}
_MOST_DIRECT = 3000  # pairs of an earthquake and a site; pyGMM takes half a millisecond for each
_DISTANCES, _SOILS, _MAGNITUDE_STEP = 80, 24, 0.1
_NEAR = 5.0  # km; distances are tabulated evenly in ln(1 + distance / this)
_ONE_AT_A_TIME = RLock()  # the filters of warnings and logs are the whole process's


@contextmanager
def _hushed() -> Iterator[None]:
    """pyGMM would repeat for every site what `outside_range` says once."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        before = logging.root.manager.disable
        logging.disable(logging.WARNING)
        try:
            yield
        finally:
            logging.disable(before)


@dataclass(frozen=True)
class Earthquakes:
    """A source of intensities that holds no table of earthquakes × sites."""

    model: str
    magnitude: Floats
    mechanism: Sequence[str]
    epicentres: Floats  # in space, as are the sites
    sites: Floats
    vs30: Floats
    _tables: dict[tuple[float, str], Floats] = field(default_factory=dict)

    @cached_property
    def _class(self) -> Any:
        import pygmm

        return getattr(pygmm, MODELS[self.model][0])

    @cached_property
    def measures(self) -> list[str]:
        return ["PGA", "PGV", *(f"SA({float(period)})" for period in self._class.PERIODS[self._class.INDICES_PSA])]

    def _distances(self, events: Ints, sites: Ints | slice) -> Floats:
        """Events × sites, in km."""
        own = np.ascontiguousarray(self.sites[sites].T)
        squares = sum(np.square(own[axis] - self.epicentres[events, axis, None]) for axis in range(3))
        return 2 * EARTH_RADIUS * np.arcsin(np.minimum(np.sqrt(squares) / (2 * EARTH_RADIUS), 1))

    @cached_property
    def _farthest(self) -> float:
        """A bound on any distance."""
        middle = self.sites.mean(axis=0)
        return 1.6 * sum(float(np.linalg.norm(own - middle, axis=1).max()) for own in (self.sites, self.epicentres)) + 1

    def outside_range(self) -> list[str]:
        """The inputs that lie outside what the model was fitted to."""
        distances = self._distances(np.arange(min(len(self.magnitude), 20)), slice(None)).max(axis=1)
        given = {
            "mag": ("a magnitude", self.magnitude),
            MODELS[self.model][1]: ("a distance", distances),
            "v_s30": ("a Vs30", self.vs30),
        }
        limited = [
            (*given[own.name], own.min or 0, own.max or np.inf) for own in self._class.PARAMS if own.name in given
        ]
        return [
            f"{name} outside {low:g} to {high:g}"
            for name, values, low, high in limited
            if values.min() < low or values.max() > high
        ]

    def _solved(self, magnitude: float, mechanism: str, sites: Sequence[tuple[float, float]]) -> Floats:
        """Sites × measures of ln intensity, from each site's distance and Vs30."""
        import pygmm

        source, rows = {"mag": magnitude, "mechanism": MECHANISMS[mechanism]}, []
        with _hushed():
            for distance, vs30 in sites:
                site = self._class(pygmm.Scenario(**source, **{MODELS[self.model][1]: distance}, v_s30=vs30))
                rows.append([site.pga, site.pgv, *site.spec_accels])
        return np.log(rows)

    @cached_property
    def _direct(self) -> Floats | None:
        if len(self.magnitude) * len(self.sites) > _MOST_DIRECT:
            return None
        distances = self._distances(np.arange(len(self.magnitude)), slice(None))
        places = [list(zip(own, self.vs30, strict=True)) for own in distances]
        return np.exp([self._solved(*own) for own in zip(self.magnitude, self.mechanism, places, strict=True)])

    @cached_property
    def _soils(self) -> tuple[Floats, Floats]:
        """The tabulated Vs30s, and each site's position among them."""
        nodes = np.unique(self.vs30)
        if len(nodes) > _SOILS:
            nodes = np.unique(
                [*np.geomspace(nodes[0], nodes[-1], _SOILS), 750, 760, 1000]
            )  # where the models have kinks
        return nodes, np.interp(np.log(self.vs30), np.log(nodes), np.arange(len(nodes)))

    @cached_property
    def _magnitudes(self) -> Floats:
        steps = np.arange(np.floor(self.magnitude.min() / _MAGNITUDE_STEP), self.magnitude.max() / _MAGNITUDE_STEP + 1)
        return min(np.unique(self.magnitude), steps * _MAGNITUDE_STEP, key=len)

    def _table(self, magnitude: float, mechanism: str) -> Floats:
        """Distances × soils × measures, with the last soil twice."""
        with _ONE_AT_A_TIME:
            if (magnitude, mechanism) not in self._tables:
                distances = _NEAR * np.expm1(np.linspace(0, np.log1p(self._farthest / _NEAR), _DISTANCES))
                table = self._solved(magnitude, mechanism, list(product(distances, self._soils[0])))
                table = table.reshape(_DISTANCES, -1, len(self.measures))
                self._tables[magnitude, mechanism] = np.concatenate([table, table[:, -1:]], axis=1)
        return self._tables[magnitude, mechanism]

    def _blended(self, column: int, event: int) -> Floats:
        """Distances × soils, between the two nearest tabulated magnitudes."""
        position = float(np.interp(self.magnitude[event], self._magnitudes, np.arange(len(self._magnitudes))))
        lower, share = int(position), position % 1
        table = self._table(self._magnitudes[lower], self.mechanism[event])[..., column] * (1 - share)
        if share:
            table += self._table(self._magnitudes[lower + 1], self.mechanism[event])[..., column] * share
        return table

    def _interpolated(self, column: int, events: Ints, sites: Ints) -> Floats:
        from spanwise.hazard.earthquake_kernels import interpolate

        steps = np.log1p(self._distances(events, sites) / _NEAR) * ((_DISTANCES - 1) / np.log1p(self._farthest / _NEAR))
        soils, logs = self._soils[1][sites], np.empty(steps.shape)
        for k, event in enumerate(events):
            interpolate(self._blended(column, event), steps[k], soils, logs[k])
        return np.exp(logs, out=logs)

    def at(self, measure: str, events: Ints, sites: Ints) -> Floats:
        column = self.measures.index(measure)
        if self._direct is not None:
            return self._direct[events[..., None], sites, column]
        distinct, which = np.unique(events, return_inverse=True)
        return self._interpolated(column, distinct, sites)[which.reshape(events.shape)]


def earthquakes(
    model: str, sources: Floats, mechanism: Sequence[str], lat: Floats, lon: Floats, vs30: Floats
) -> Earthquakes:
    """`sources` are magnitudes, latitudes and longitudes."""
    return Earthquakes(model, sources[0], mechanism, in_space(sources[1], sources[2]), in_space(lat, lon), vs30)
