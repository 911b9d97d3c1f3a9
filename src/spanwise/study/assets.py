"""The inventory."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from spanwise.arrays import EMPTY, Floats, Ints
from spanwise.errors import Findings, InputError, Place, Problem, refusal, some, suggestion
from spanwise.fragility import hazus
from spanwise.hazard.scatter import in_space
from spanwise.quantity.quantity import MOST_LISTED, NOT_NEGATIVE, POSITIVE, Quantity, Range
from spanwise.readers.files import Files
from spanwise.readers.nbi import state_letters
from spanwise.readers.table import Cells, Table, objects
from spanwise.study.schema import AssetRow
from spanwise.study.scope import Scope
from spanwise.study.tables import numbered_ids, read_table

_HAZUS_FACTS = ("year_built", "material", "design", "spans", "max_span", "length")


@dataclass(frozen=True)
class Assets:
    table: Table
    row_of: Mapping[str, int]
    scope: Scope

    def __len__(self) -> int:
        return self.table.size

    @property
    def ids(self) -> list[str]:
        return list(self.scope.ids)

    @property
    def rows(self) -> Ints:
        return np.arange(len(self))

    @cached_property
    def site_factor(self) -> Quantity:
        return self.scope.column(self.table["site_factor"], "site_factor", POSITIVE, 1.0)

    @cached_property
    def positions(self) -> tuple[Floats, Floats]:
        lat, lon = positions(self.scope)
        _check_positions(lat, lon, self.scope)
        return lat, lon

    def find(self, names: list[str], place: Place) -> tuple[int, ...]:
        """The rows of these ids. Unknown ones are refused and left out."""
        for name in names:
            if name not in self.row_of:
                findings = self.scope.findings
                near = list(self.row_of)[:5000] if len(findings.problems) < MOST_LISTED else []
                remedy = suggestion(name, near, "Add it to `assets`, or correct the id.")
                findings.refuse(place, f"there is no asset '{name}'", remedy)
        return tuple(self.row_of[name] for name in names if name in self.row_of)

    def require(self, rows: Ints, name: str, purpose: str) -> None:
        """Refuses empty cells of a column that these assets need."""
        if len(rows) and name not in self.table:
            remedy = "Add it; one value for all can be given with `set: {" + name + ": ...}`."
            raise refusal(self.table.place, f"the assets have no '{name}', which {purpose} needs", remedy)
        cells = self.table[name]
        empty = rows[cells.empty[rows]]
        remedy = "Fill it in, or leave the row out with `where`."
        problems = [
            Problem(cells.place_of(row), f"'{self.scope.ids[row]}' has no {name}, which {purpose} needs", remedy)
            for row in empty[:MOST_LISTED]
        ]
        if len(empty) > MOST_LISTED:
            problems.append(Problem(self.table.place, f"{len(empty) - MOST_LISTED:,} more have no {name}", remedy))
        if problems:
            raise InputError(problems)

    def check_hazus(self, rows: Ints) -> None:
        failures = Findings()
        unclassed = rows[self.table["hazus_class"].empty[rows]]
        for name in ("state", *_HAZUS_FACTS):
            with failures.gathering():
                self.require(unclassed, name, "Hazus (without a hazus_class)")
        for name in ("spans", "skew"):
            with failures.gathering():
                self.require(rows, name, "Hazus")
        failures.raise_problems()
        self.hazus_curves(rows)

    def hazus_curves(self, rows: Ints) -> hazus.Curves:
        return hazus.Curves(self._hazus.base[rows], self._hazus.takes_shape[rows])

    @cached_property
    def _hazus(self) -> hazus.Curves:
        numbers = {name: number for number, name in enumerate(hazus.class_names())}
        cells = self.table["hazus_class"]
        spelt = cache(lambda cell: cell.upper().replace(" ", ""))
        names = [spelt(str(cell or "HWB28")) for cell in cells.raw]
        for row in (row for row, name in enumerate(names) if name not in numbers):
            raise refusal(cells.place_of(row), f"'{cells.raw[row]}' is not a Hazus class", "Use HWB1 to HWB28.")
        spans, skew = (self.scope.numbers(name, NOT_NEGATIVE) for name in ("spans", "skew"))
        return hazus.curves(np.array([numbers[name] for name in names]), spans, skew)


def positions(scope: Scope) -> tuple[Floats, Floats]:
    """Latitude and longitude from the scope's table; NaN where not given."""
    try:
        return scope.numbers("lat", Range(-90, 90)), scope.numbers("lon", Range(-180, 360))
    except InputError as error:
        remedy = "Give degrees north in lat and degrees east in lon; have they changed places?"
        raise InputError([Problem(found.place, found.cause, remedy) for found in error.problems]) from None


def _check_positions(lat: Floats, lon: Floats, scope: Scope) -> None:
    assert scope.table
    for row in np.flatnonzero((lat == 0) & (lon == 0))[:MOST_LISTED].tolist():
        cause = f"'{scope.ids[row]}' is at lat 0, lon 0, which stands for no position"
        scope.findings.refuse(
            scope.table.row_place(row), cause, "Correct it, empty both cells, or leave it out with `where`."
        )
    known = np.flatnonzero(~np.isnan(lat + lon))
    if len(known) < 5 or len(set(scope.table["state"].raw)) > 1:
        return
    spots = in_space(lat[known], lon[known])
    away = np.linalg.norm(spots - np.median(spots, axis=0), axis=1)
    if len(far := known[away > 100 + 6 * np.quantile(away, 0.75)]):
        text = (
            f"{len(far):,} assets lie far from the rest ({some(scope.ids[row] for row in far)}); is a digit or a "
            "sign wrong?"
        )
        scope.findings.warn(text, scope.table.place)


def read_assets(written: Any, files: Files, scope: Scope) -> Assets:
    """Also gives the scope the assets' columns."""
    table = read_table(written, AssetRow, files, scope, lambda read: _classified(read, scope))
    if not table.size:
        raise refusal(table.place, "the table of assets has no rows", "Add some, or remove `assets`.")
    table.require("id")
    row_of = numbered_ids(table, scope.findings)
    scope.table, scope.ids = table, table.words("id", scope.findings)
    return Assets(table, row_of, scope)


def _classified(table: Table, scope: Scope) -> Table:
    """Adds the Hazus class wherever the facts for it are there and the asset has none of its own."""
    if not all(name in table for name in ("state", *_HAZUS_FACTS)):
        return table
    cells = table["state"]
    states = {cell: state_letters(str(cell).strip()) for cell in set(cells.raw[~cells.empty].tolist())}
    for cell in (cell for cell, letters in states.items() if letters is None):
        place = cells.place_of(cells.raw.tolist().index(cell))
        raise refusal(place, f"'{cell}' is not a US state", "Give its two letters, or a hazus_class instead.")
    rows_scope = scope.over(table, table["id"].raw.tolist())
    facts = {name: rows_scope.numbers(name, NOT_NEGATIVE) for name in _HAZUS_FACTS}
    complete = ~cells.empty & ~np.isnan(list(facts.values())).any(axis=0)
    california = np.array([states.get(cell) == "CA" for cell in cells.raw], bool)
    code = 100 * facts.pop("material") + facts.pop("design")
    classes = objects(hazus.class_names())[hazus.classify(california=california, code=code, **facts)]
    ruled = Cells(np.where(complete, classes, EMPTY), table.row_place)
    return table.with_columns({"hazus_class": ruled.overlaid(table["hazus_class"], np.arange(table.size))})
