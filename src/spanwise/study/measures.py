"""Measures, the options that they combine into, and plans."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spanwise.arrays import Ints
from spanwise.errors import Findings, InputError, Place, refusal, some, suggestion
from spanwise.quantity.quantity import AMOUNT, ANY, POSITIVE, SHARE, Quantity, Range
from spanwise.readers.files import Files
from spanwise.readers.table import Cells, Table
from spanwise.study.assets import Assets
from spanwise.study.fragilities import FragilityColumn, FragilityReader
from spanwise.study.schema import MeasureRow, PlanRow
from spanwise.study.scope import known_values
from spanwise.study.tables import id_list, read_table

EXISTING = "existing"
MOST_OPTIONS = 5000


@dataclass(frozen=True, eq=False)
class Measure:
    """All the rows of one name and group. Each quantity has a value for every asset that can take it."""

    name: str
    group: str
    place: Place
    rows: Ints
    cost: Quantity | None
    annual_cost: Quantity | None
    fragility: FragilityColumn
    median_factor: Quantity | None
    risk_reduction: Quantity | None
    side_benefit: Quantity | None

    @property
    def costs(self) -> list[Quantity]:
        return [quantity for quantity in (self.cost, self.annual_cost) if quantity]


@dataclass(frozen=True, eq=False)
class Option:
    """Measures taken together, at most one from each group, on these assets."""

    measures: tuple[Measure, ...]
    rows: Ints

    @property
    def name(self) -> str:
        return "+".join(measure.name for measure in self.measures) or EXISTING


def read_measures(written: Any, files: Files, assets: Assets, fragilities: FragilityReader) -> list[Measure]:
    findings = assets.scope.findings
    table = read_table(written, MeasureRow, files, assets.scope)
    table.require("name")
    names, group_names = table.words("name", findings), table.words("group", findings, default="")
    row_for: dict[tuple[str, str], Ints] = {}  # for each asset, its row of the table
    for row, key in enumerate(zip(names, group_names, strict=True)):
        with findings.gathering():
            _check_row(table, row, key[0], findings)
            rows = _assets_of(table, row, assets)
            if not len(rows):
                findings.warn(f"the measure '{key[0]}' applies to no asset here", table.row_place(row))
            taken = [r for other, of in row_for.items() if other[0] == key[0] for r in rows[of[rows] >= 0]]
            if taken:
                cause = f"the measure '{key[0]}' is given twice for {some(assets.scope.ids[r] for r in taken)}"
                raise refusal(table.row_place(row), cause, "Rename one, or narrow it by `assets` or `where`.")
            row_for.setdefault(key, np.full(len(assets), -1))[rows] = row
    measures = []
    for (name, group), rows in row_for.items():
        if (rows >= 0).any():
            with findings.gathering():
                measures.append(_measure(name, group, table, rows, assets, fragilities))
    return measures


def _check_row(table: Table, row: int, name: str, findings: Findings) -> None:
    def has(*columns: str) -> bool:
        return any(column in table and not table[column].empty[row] for column in columns)

    place = table.row_place(row)
    if name == EXISTING:
        raise refusal(place, f"'{EXISTING}' is the name of doing nothing", "Give the measure another name.")
    if not has("cost", "annual_cost"):
        findings.refuse(place, f"the measure '{name}' has no cost", "Give `cost` or `annual_cost`; 0 if free.")
    if not has("fragility", "median_factor", "risk_reduction", "side_benefit"):
        findings.warn(f"the measure '{name}' has no effect", place)


def _assets_of(table: Table, row: int, assets: Assets) -> Ints:
    rows = assets.rows
    if "assets" in table and not table["assets"].empty[row]:
        place = table["assets"].place_of(row)
        rows = np.array(assets.find(id_list(table["assets"].raw[row], place), place), int)
    if "where" in table and not table["where"].empty[row]:
        written, place = table["where"].raw[row], table["where"].place_of(row)
        test = assets.scope.quantity(written, "condition", per_asset=True, place=place)
        rows = rows[known_values(test, rows) != 0]
    return rows


def _measure(name: str, group: str, table: Table, row_for: Ints, assets: Assets, reader: FragilityReader) -> Measure:
    rows = np.flatnonzero(row_for >= 0)
    place, failures = table.row_place(int(row_for[rows[0]])), Findings()
    blank = Cells.repeated(None, len(assets), lambda _: place)

    def cells(column: str) -> Cells:
        return blank.overlaid(table[column], row_for)

    def quantity(column: str, allowed: Range, neutral: float) -> Quantity | None:
        if column not in table or (own := cells(column)).empty.all():
            return None
        try:
            read = assets.scope.column(own, f"{column} of '{name}'", allowed, neutral)
            return replace(read, place=own.place_of(int(rows[0])), unlisted_state=neutral)
        except InputError as error:
            failures.problems.extend(error.problems)
            return None

    cost, annual_cost = quantity("cost", AMOUNT, 0.0), quantity("annual_cost", AMOUNT, 0.0)
    effects = (
        quantity("median_factor", POSITIVE, 1.0),
        quantity("risk_reduction", SHARE, 0.0),
        quantity("side_benefit", ANY, 0.0),
    )
    assets.scope.findings.problems.extend(failures.problems)
    return Measure(name, group, place, rows, cost, annual_cost, reader.column(cells("fragility")), *effects)


def options(measures: Sequence[Measure], assets: Assets) -> list[Option]:
    """Doing nothing, then every combination that some asset can take."""
    found = [Option((), assets.rows)]
    for group in dict.fromkeys(measure.group for measure in measures):
        for option in list(found):
            for measure in (measure for measure in measures if measure.group == group):
                rows = np.intersect1d(option.rows, measure.rows, assume_unique=True)
                if (clash := _clash((*option.measures, measure), rows)).any():
                    text = f"'{option.name}' and '{measure.name}' each set a new fragility, so are not combined"
                    assets.scope.findings.warn(text, measure.place)
                if not clash.all():
                    found.append(Option((*option.measures, measure), rows[~clash]))
            if len(found) > MOST_OPTIONS + len(measures):
                cause = f"the groups of measures combine in more than {MOST_OPTIONS:,} ways"
                raise refusal(measures[0].place, cause, "Put measures that exclude each other in one group.")
    return found


def _clash(measures: tuple[Measure, ...], rows: Ints) -> Ints:
    return np.sum([measure.fragility.kind_of[rows] >= 0 for measure in measures], axis=0) > 1


def read_plan(written: Any, files: Files, assets: Assets, measures: Sequence[Measure]) -> list[Option]:
    """Options that together cover every asset once."""
    findings = assets.scope.findings
    table = read_table(written, PlanRow, files, assets.scope)
    table.require("asset", "measure")
    taken: dict[int, list[Measure]] = {}
    for row, (asset, name) in enumerate(zip(*(table.words(c, findings) for c in ("asset", "measure")), strict=True)):
        place = table.row_place(row)
        for number in assets.find([asset], place) if asset and name != EXISTING else ():
            open_to = {measure.name: measure for measure in measures if number in measure.rows}
            if name not in open_to:
                findings.refuse(place, f"'{asset}' has no measure '{name}'", suggestion(name, open_to))
                continue
            chosen = taken.setdefault(number, [])
            chosen.append(open_to[name])
            if len({measure.group for measure in chosen}) < len(chosen):
                findings.refuse(place, f"'{asset}' takes two measures of one group", "Keep one of them.")
            elif _clash(tuple(chosen), np.array([number])).any():
                findings.refuse(place, f"two measures each give '{asset}' a new fragility", "Keep one of them.")
    rows: dict[tuple[Measure, ...], list[int]] = {}
    for number in range(len(assets)):
        rows.setdefault(tuple(sorted(taken.get(number, ()), key=measures.index)), []).append(number)
    return [Option(chosen, np.array(numbers)) for chosen, numbers in rows.items()]
