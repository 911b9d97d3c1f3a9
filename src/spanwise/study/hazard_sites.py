"""OpenQuake's hazard curves and ground-motion fields, whose sites stand for the assets nearest to them."""

import re

import numpy as np
import scipy

from spanwise.arrays import Floats, Ints
from spanwise.errors import refusal, some
from spanwise.hazard.curves import as_events
from spanwise.hazard.events import Tabled, measure_name
from spanwise.hazard.scatter import in_space
from spanwise.quantity.quantity import NOT_NEGATIVE, SHARE, Range
from spanwise.readers.numbers import plain_number
from spanwise.readers.table import Table
from spanwise.study.assets import Assets
from spanwise.study.tables import known_column

MOST_CELLS = 2e8
_SITE_COLUMNS, _EVENT_COLUMNS = ("custom_site_id", "site_id", "sid"), ("event_id", "eid")


def has_site_curves(table: Table) -> bool:
    return any(name.startswith("poe-") for name in table.columns)


def has_fields(table: Table) -> bool:
    return any(name.startswith("gmv_") for name in table.columns)


def _nearest(sites: Table, assets: Assets, within: float) -> Ints:
    for name in ("lat", "lon"):
        assets.require(assets.rows, name, "a hazard at sites")
    spots = in_space(
        *(known_column(sites, assets.scope, name, Range(-limit, limit)) for name, limit in (("lat", 90), ("lon", 360)))
    )
    distance, site = scipy.spatial.cKDTree(spots).query(in_space(*assets.positions))
    if len(far := np.flatnonzero(distance > within)):
        cause = (
            f"no site lies within {within:g} km of {some(assets.scope.ids[row] for row in far.tolist())}; the "
            "farthest is "
            f"{distance.max():,.0f} km from one"
        )
        raise refusal(sites.place, cause, "Check lat and lon, or raise the hazard's `site_distance`.")
    return np.asarray(site)


def site_curves(table: Table, assets: Assets, within: float) -> tuple[Floats, Tabled]:
    years, measure = (re.search(rf"{key}='?([^',]+)", table.preamble) for key in ("investigation_time", "imt"))
    names = [name for name in table.columns if name.startswith("poe-")]
    levels = np.array([plain_number(name[4:]) for name in names])
    if not years or not measure or not plain_number(years[1]) > 0 or not (np.diff(levels, prepend=0) > 0).all():
        raise refusal(
            table.place,
            "the curves need a first line with investigation_time and imt, and rising levels",
            "Use the file as exported.",
        )
    used, which = np.unique(_nearest(table, assets, within), return_inverse=True)
    chances = np.column_stack([known_column(table, assets.scope, name, SHARE) for name in names])[used]
    for row in used[(np.diff(chances) > 0).any(axis=1)].tolist():
        raise refusal(
            table.row_place(row), "the chance of exceedance rises with the intensity", "Use the file as exported."
        )
    # A chance that was rounded to 1 tells no rate, so the curve starts after it.
    usable = (chances > 0) & (chances < 1)
    if not usable.any():
        raise refusal(table.place, "no curve has a chance between 0 and 1", "Export other levels.")
    live = usable.any(axis=1)
    rates, found = as_events(
        [
            (levels[keep], -np.log1p(-own[keep]) / float(years[1]))
            for own, keep in zip(chances[live], usable[live], strict=True)
        ]
    )
    intensities = np.zeros((len(rates), len(used)))
    intensities[:, live] = found
    return rates, Tabled({measure_name(measure[1]): intensities}, which)


def site_fields(table: Table, sites: Table, assets: Assets, within: float) -> tuple[int, Tabled]:
    """The number of events, and their intensities. What is not listed is too weak to matter."""
    findings = assets.scope.findings
    site, event, own = (
        next((name for name in names if name in where), names[0])
        for names, where in ((_SITE_COLUMNS, table), (_EVENT_COLUMNS, table), (_SITE_COLUMNS, sites))
    )
    table.require(site, event)
    sites.require(own := site if site in sites else own)
    used, which = np.unique(_nearest(sites, assets, within), return_inverse=True)
    number = {name: k for k, name in enumerate(sites.words(own, findings))}
    at = np.array([number.get(name, -1) for name in table.words(site, findings)], int)
    for row in np.flatnonzero(at < 0).tolist():
        raise refusal(
            table.row_place(row), f"this site is not in {sites.place.file}", "Use the sites of the same calculation."
        )
    names, events = np.unique(table.words(event, findings), return_inverse=True)
    if len(np.unique(events * sites.size + at)) < table.size or len(names) * len(used) > MOST_CELLS:
        raise refusal(
            table.place,
            "an event and a site are given twice, or there are over 200 million pairs",
            "Export one realisation.",
        )
    kept, fields = np.isin(at, used), {}
    for name in (name for name in table.columns if name.startswith("gmv_")):
        fields[measure_name(name[4:])] = field = np.zeros((len(names), len(used)))
        field[events[kept], np.searchsorted(used, at[kept])] = known_column(table, assets.scope, name, NOT_NEGATIVE)[
            kept
        ]
    return len(names), Tabled(fields, which)
