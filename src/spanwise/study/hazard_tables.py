"""Hazard curves, event sets and earthquakes, from their tables. Each reader gives the events' rates and intensities."""

from collections.abc import Collection
from typing import Any

import numpy as np

from spanwise.arrays import Floats, Ints, groups
from spanwise.errors import Findings, InputError, Place, refusal, some, suggestion
from spanwise.hazard.curves import Curve, as_events
from spanwise.hazard.earthquake import MECHANISMS, MODELS, earthquakes
from spanwise.hazard.events import Source, Tabled, measure_name
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import MOST_LISTED, NOT_NEGATIVE, POSITIVE, Range
from spanwise.readers.document import Entries, Items, Text, placed
from spanwise.readers.files import Files
from spanwise.readers.table import Table
from spanwise.study.assets import Assets
from spanwise.study.hazard_sites import MOST_CELLS, has_fields, has_site_curves, site_curves, site_fields
from spanwise.study.schema import CurveRow, EarthquakeRow, EventRow, HazardSpec, SiteRow
from spanwise.study.scope import Scope, known_values
from spanwise.study.tables import known_column, read_table

Rated = tuple[Floats | int, Source]  # the events' rates, or only their number


def _asset_rows(table: Table, assets: Assets | None) -> Ints:
    assets = _needed(assets, table.place)
    names = table.words("asset", assets.scope.findings)
    for row in [row for row, name in enumerate(names) if name not in assets.row_of][:20]:
        assets.find([names[row]], table["asset"].place_of(row))
    if not set(names) <= set(assets.row_of):
        raise InputError
    return np.array([assets.row_of[name] for name in names])


def _needed(assets: Assets | None, place: Place) -> Assets:
    if assets is None:
        raise refusal(place, "this is read at the assets, but none have been read", "Add or mend `assets`.")
    return assets


def _number(written: Any, name: str, scope: Scope, default: float) -> float:
    return (
        default if written is None else float(known_values(scope.quantity(written, name, POSITIVE), Setting().rows)[0])
    )


def read_curves(spec: HazardSpec, files: Files, scope: Scope, assets: Assets | None, measure: str) -> Rated:
    if isinstance(spec.curve, str) and "{id}" in spec.curve:
        curves, failures, before = [], Findings(), set(files.readings)
        for name in _needed(assets, spec.place).ids:
            with failures.gathering():
                path = placed(Text(spec.curve.replace("{id}", name)), spec.place_of("curve"))
                curves += _curves(read_table(path, CurveRow, files, scope), scope, None)
            if len(failures.problems) >= MOST_LISTED:
                break
        failures.raise_problems()
        files.readings = {key: own for key, own in files.readings.items() if key in before}
        files.readings[f"{spec.curve}, as curves"] = f"{len(curves):,} files, one for each asset"
    else:
        table = read_table(spec.curve, CurveRow, files, scope)
        if has_site_curves(table):
            return site_curves(
                table, _needed(assets, table.place), _number(spec.site_distance, "site distance", scope, 15.0)
            )
        curves = _curves(table, scope, assets)
    rates, intensities = as_events(curves)
    return rates, Tabled({measure: intensities})


def _curves(table: Table, scope: Scope, assets: Assets | None) -> list[Curve]:
    intensity, rate = (
        known_column(table, scope, "intensity", POSITIVE),
        known_column(table, scope, "rate", NOT_NEGATIVE),
    )

    def curve(rows: Ints) -> Curve:
        rows = rows[np.argsort(intensity[rows], kind="stable")]
        for row in rows[1:][(np.diff(intensity[rows]) == 0) | (np.diff(rate[rows]) > 0)]:
            cause = f"the rate of exceedance must fall as the intensity rises, and does not at {intensity[row]:g}"
            raise refusal(
                table.row_place(row), cause, "Give each intensity once, with the yearly rate of that or more."
            )
        if not rate[rows[0]]:
            raise refusal(table.row_place(rows[0]), "every rate of this curve is 0", "Give yearly rates of exceedance.")
        return intensity[rows[rate[rows] > 0]], rate[rows[rate[rows] > 0]]

    curves = (
        {0: curve(np.arange(table.size))}
        if "asset" not in table
        else {asset: curve(rows) for asset, rows in groups(_asset_rows(table, assets))}
    )
    if "asset" in table and assets and (bare := [name for row, name in enumerate(assets.ids) if row not in curves]):
        raise refusal(table.place, f"there is no curve for {some(bare)}", "Give every asset one.")
    return list(curves.values())


def read_events(spec: HazardSpec, files: Files, scope: Scope, assets: Assets | None, measure: str) -> Rated:
    table = read_table(spec.events, EventRow, files, scope)
    if has_fields(table):
        if spec.sites is None:
            raise refusal(spec.place, "ground-motion fields need their sites", "Add `sites`: the sitemesh file.")
        sites, within = (
            read_table(spec.sites, SiteRow, files, scope),
            _number(spec.site_distance, "site distance", scope, 15.0),
        )
        count, source = site_fields(table, sites, _needed(assets, table.place), within)
        return count if spec.years is None else np.full(count, 1 / _number(spec.years, "years", scope, 1.0)), source
    table.require("event", "asset")
    intensity, rate = (known_column(table, scope, name, NOT_NEGATIVE) for name in ("intensity", "rate"))
    names, first, event = np.unique(table.words("event", scope.findings), return_index=True, return_inverse=True)
    asset = _asset_rows(table, assets)
    assert assets
    for row in np.flatnonzero(rate != rate[first][event]).tolist():
        cause = f"the event '{names[event[row]]}' has two rates"
        raise refusal(table.row_place(row), cause, "Repeat an event's one rate on each of its rows.")
    if len(names) * len(assets) > MOST_CELLS or not rate.any():
        cause = f"{len(names):,} events at {len(assets):,} assets are too many" if rate.any() else "every rate is 0"
        raise refusal(table.place, cause, "Give up to 200 million pairs, with yearly rates.")
    measures = np.array([measure_name(word) or measure for word in table.words("measure", scope.findings, default="")])
    fields = {}
    for name in dict.fromkeys(measures.tolist()):
        rows = np.flatnonzero(measures == name)
        once = np.unique(event[rows] * len(assets) + asset[rows], return_index=True)[1]
        for row in np.delete(rows, once).tolist():
            raise refusal(table.row_place(row), "this event and asset are given twice", "Keep one row.")
        fields[name] = np.zeros((len(names), len(assets)))
        fields[name][event[rows], asset[rows]] = intensity[rows]
        if absent := fields[name].size - len(rows):
            scope.findings.warn(
                f"{absent:,} pairs of an event and an asset are not listed, and count as no intensity", table.place
            )
    return rate[first], Tabled(fields)


def read_earthquakes(spec: HazardSpec, files: Files, scope: Scope, assets: Assets | None, measure: str) -> Rated:
    written = spec.earthquake
    if isinstance(written, Entries) and "file" not in written:
        written = placed(Items([written]), written.place)
    table = read_table(written, EarthquakeRow, files, scope)
    ranges = {"magnitude": Range(2, 10), "lat": Range(-90, 90), "lon": Range(-180, 360)}
    sources = np.array([known_column(table, scope, name, allowed) for name, allowed in ranges.items()])
    rates = known_column(table, scope, "rate", POSITIVE) if "rate" in table or table.size > 1 else 1
    mechanisms, models = (_choices(table, scope, *own) for own in (("mechanism", MECHANISMS), ("model", MODELS)))
    if len(set(models)) > 1:
        raise refusal(table.place, "the earthquakes use several models", "Make a hazard for each model.")
    if assets is None:
        return rates, Tabled()
    for name in ("lat", "lon", "vs30"):
        assets.require(assets.rows, name, "an earthquake's shaking")
    found = earthquakes(
        models[0], sources, mechanisms, *assets.positions, assets.scope.numbers("vs30", Range(50, 5000))
    )
    for outside in found.outside_range():
        scope.findings.warn(f"{models[0]} is stretched beyond its data, to {outside}", table.place)
    return rates, found


def _choices(table: Table, scope: Scope, name: str, known: Collection[str]) -> list[str]:
    words = table.words(name, scope.findings, default=next(iter(known)))
    for row in (row for row, word in enumerate(words) if word not in known):
        raise refusal(table[name].place_of(row), f"there is no {name} '{words[row]}'", suggestion(words[row], known))
    return words
