"""Hazards as the study writes them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import InputError, Place, Problem, refusal, some
from spanwise.hazard.events import Events, Source, Tabled, measure_name, no_scatter
from spanwise.hazard.grid import Grid
from spanwise.hazard.scatter import JAYARAM_BAKER, Scatter, in_space
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import MOST_LISTED, NOT_NEGATIVE, SHARE, Quantity, Range, constant
from spanwise.quantity.tree import level_key
from spanwise.readers.document import Entries, Text, place_of, placed
from spanwise.readers.files import Files
from spanwise.readers.numbers import plain_number
from spanwise.readers.shakemap import read_shakemap
from spanwise.study.assets import Assets
from spanwise.study.hazard_tables import read_curves, read_earthquakes, read_events
from spanwise.study.schema import HazardSpec, ScatterSpec
from spanwise.study.scope import Scope, known_values

UNNAMED = ""  # the measure of intensities that the study does not name
_READERS = {"curve": read_curves, "events": read_events, "earthquake": read_earthquakes}
_EXTRAS = {"uncertainty": ["shakemap"], "sites": ["events"], "years": ["sites"], "site_distance": ["sites", "curve"]}
_PER_YEAR = {
    "s sec second seconds": 365 * 86400,
    "min minute minutes": 365 * 1440,
    "h hr hour hours": 365 * 24,
    "d day days": 365,
    "w week weeks": 365 / 7,
    "month months": 12,
    "y yr year years": 1,
}


@dataclass(frozen=True, eq=False)
class Hazard:
    name: str
    place: Place
    rate: Quantity | None
    measure: str | None  # for a fragility that names none
    levels: Mapping[str, Quantity] = field(default_factory=dict)  # each with its share
    source: Source = field(default_factory=Tabled)
    shares: Floats = field(default_factory=lambda: np.ones(1))  # of its events, where they are not levels
    scatter: Scatter | None = None
    grid: Grid | None = None  # for the map
    effect: Quantity | None = None  # as a load
    duration: Quantity | None = None

    @property
    def event_count(self) -> int:
        return len(self.levels) or len(self.shares)

    @property
    def quantities(self) -> list[Quantity]:
        return [*self.levels.values(), *filter(None, [self.rate])]

    def level(self, written: str) -> int | None:
        keys = [level_key(name) for name in self.levels]
        return keys.index(level_key(written)) if level_key(written) in keys else None

    def events(self, setting: Setting) -> Events:
        numbers, scatter = np.arange(self.event_count), self.scatter.total if self.scatter else no_scatter
        if not self.levels:
            return Events(self.shares, (None,) * len(numbers), self.source, numbers, scatter)
        shares = np.array([share.number(setting.at(hazard=self.name)) for share in self.levels.values()])
        if abs(math.fsum(shares) - 1) > 2e-6:
            cause = f"the shares of the levels of '{self.name}' sum to {math.fsum(shares):.7g}, not 1"
            raise refusal(self.place, cause, "Give each level's share of the events; `rate` says how often.")
        return Events(shares, tuple(self.levels), self.source, numbers, scatter)


def read_hazard(name: str, spec: HazardSpec, files: Files, scope: Scope, assets: Assets | None) -> Hazard:
    hazard = Hazard(name, spec.place, None, measure_name(spec.intensity) if spec.intensity else None)
    with scope.findings.gathering():
        hazard = replace(hazard, rate=scope.optional(spec.rate, f"rate of '{name}'", NOT_NEGATIVE))
    with scope.findings.gathering():
        hazard = replace(hazard, effect=scope.optional(spec.effect, "effect"), duration=_duration(spec.duration, scope))
    for extra, owner in _EXTRAS.items():
        if spec.written(extra) and not spec.written(*owner):
            raise refusal(spec.place_of(extra), f"`{extra}` goes with `{owner[0]}`", "Add that, or remove it.")
    by_site = {}
    if spec.uncertainty and assets:
        if spec.scatter and spec.scatter.within is not None:
            raise refusal(
                spec.scatter.place, "the `uncertainty` grid gives the deviation within events", "Remove `within`."
            )
        by_site = {key: own[0] for key, own in _at_assets(_shakemap(spec, "uncertainty", files), assets, name).items()}
    with scope.findings.gathering():
        hazard = replace(hazard, scatter=_scatter(spec.scatter, by_site, scope, assets))
    key, measure = (
        spec.one_of("levels", "shakemap", "curve", "events", "earthquake", needed=False),
        hazard.measure or UNNAMED,
    )
    if key == "levels":
        levels, intensities = _levels(spec, scope)
        hazard = replace(
            hazard, levels=levels, source=Tabled({} if intensities is None else {measure: intensities[:, None]})
        )
        if all(share.is_known for share in levels.values()):
            with scope.findings.gathering():
                hazard.events(Setting())
    elif spec.shakemap:
        grid = _shakemap(spec, "shakemap", files)
        hazard = replace(hazard, grid=grid, source=Tabled(_at_assets(grid, assets, name) if assets else {}))
    elif key:
        rates, source = _READERS[key](spec, files, scope, assets, measure)
        hazard = replace(hazard, source=source)
        if isinstance(rates, int):
            hazard = replace(hazard, shares=np.full(rates, 1 / rates))
        else:
            if spec.rate is not None:
                raise refusal(spec.place_of("rate"), f"this hazard's `{key}` brings its own rates", "Remove `rate`.")
            hazard = replace(hazard, rate=constant(float(rates.sum()), f"rate of '{name}'"), shares=rates / rates.sum())
        if key == "earthquake" and not spec.scatter:
            text = "only the median shaking is used, which usually understates the risk; add a `scatter`"
            scope.findings.warn(text, spec.place)
    if hazard.scatter and not hazard.source.measures and assets:
        raise refusal(
            spec.place_of("scatter"), "this hazard has no intensity to scatter", "Give it one, or remove `scatter`."
        )
    return hazard


def _shakemap(spec: HazardSpec, key: str, files: Files) -> Grid:
    file = files.open(getattr(spec, key), spec.place_of(key))
    grid = read_shakemap(file, key == "uncertainty")
    units = "deviations of the logarithms" if key == "uncertainty" else "in g, and PGV in cm/s"
    files.readings[f"{file.name}, as {key}"] = f"a ShakeMap grid of {some(grid.layers, 8)}; {units}"
    return grid


def _scatter(
    spec: ScatterSpec | None, by_site: dict[str, Floats], scope: Scope, assets: Assets | None
) -> Scatter | None:
    if spec is None:
        return Scatter(0.0, 1.0, 0.0, None, by_site) if by_site else None

    def number(key: str) -> float:
        quantity = scope.optional(getattr(spec, key), f"scatter's {key}", Range(0, np.inf if key == "range" else 3))
        return float(known_values(quantity, Setting().rows)[0]) if quantity else 0.0

    reach = str(spec.range) if spec.range in JAYARAM_BAKER else number("range")
    scatter = Scatter(number("between"), 1.0 if by_site else number("within"), reach, None, by_site)
    if not scatter.in_fields or not assets:
        return scatter
    for name in ("lat", "lon"):
        assets.require(assets.rows, name, "a scatter with a range")
    return replace(scatter, points=in_space(*assets.positions))


def _duration(written: Any, scope: Scope) -> Quantity | None:
    """In years, from a number of years or from one with a unit."""
    match = re.fullmatch(r"(.*[\d.)])\s*([a-z]+)\s*", written) if isinstance(written, str) else None
    unit = match and next((name for name in _PER_YEAR if match[2] in name.split()), None)
    if match and unit and (match[1].endswith(")") or not re.search(r"[^\W\de]\w*$", match[1])):
        written = placed(Text(f"({match[1]}) / {_PER_YEAR[unit]}"), place_of(written, Place()))
    return scope.optional(written, "duration", NOT_NEGATIVE, fixed=True)


def _levels(spec: HazardSpec, scope: Scope) -> tuple[dict[str, Quantity], Floats | None]:
    written, place = spec.levels, spec.place_of("levels")
    if not isinstance(written, Entries) or not written:
        raise refusal(place, "levels must pair each level with its share", "Write {0.2: 0.9, 0.4: 0.1}.")
    if len({level_key(level) for level in written}) < len(written):
        raise refusal(place, "a level is given twice", "Keep one.")
    levels = {
        str(level): scope.quantity(share, f"share of level {level}", SHARE, fixed=True, place=place)
        for level, share in written.items()
    }
    intensities = np.array([plain_number(level) for level in levels])
    if (intensities < 0).any():
        raise refusal(place, "an intensity is negative", "Give intensities of 0 or more, or names.")
    return levels, None if np.isnan(intensities).any() else intensities


def _at_assets(grid: Grid, assets: Assets, hazard: str) -> dict[str, Floats]:
    for name in ("lat", "lon"):
        assets.require(assets.rows, name, f"the ShakeMap of '{hazard}'")
    lat, lon = assets.positions
    outside = np.flatnonzero(~grid.covers(lat, lon))
    extent = f"lat {grid.south:g} to {grid.north:g}, lon {grid.west:g} to {grid.east:g}"
    problems = []
    for row in outside[:MOST_LISTED]:
        remedy = "Correct its position, use a wider grid, or leave it out with `where`."
        if grid.covers(lon[row], lat[row]) or grid.covers(lat[row], -lon[row]):
            remedy = "Check whether lat and lon have changed places, or lon has lost its sign."
        cause = f"'{assets.scope.ids[row]}' at lat {lat[row]:g}, lon {lon[row]:g} is outside the grid ({extent})"
        problems.append(Problem(assets.table.row_place(row), cause, remedy))
    if len(outside) > MOST_LISTED:
        cause = f"{len(outside) - MOST_LISTED:,} more assets are outside the grid"
        problems.append(Problem(assets.table.place, cause, "Use a wider grid, or leave them out with `where`."))
    if problems:
        raise InputError(problems)
    return {measure: grid.at(measure, lat, lon)[None, :] for measure in grid.layers}
