"""A table as the study gives it: rows, a path, or a file with changes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spanwise.arrays import Flags, Floats
from spanwise.errors import Findings, Place, nearest, refusal, suggestion
from spanwise.quantity.quantity import MOST_LISTED, Range
from spanwise.readers.document import Entries, Items, place_of, placed
from spanwise.readers.files import Files
from spanwise.readers.recognition import Hints, recognised
from spanwise.readers.table import Cells, Table, fold, inline_table
from spanwise.study.schema import AssetRow, NodeRow, TableSpec
from spanwise.study.scope import Scope, known_values
from spanwise.study.spec import Spec, refuse_unknown_keys, validated

_TRUTH = {"true": True, "yes": True, "y": True, "1": True, "false": False, "no": False, "n": False, "0": False}


def read_table(
    written: Any, row: type[Spec], files: Files, scope: Scope, derive: Callable[[Table], Table] = lambda table: table
) -> Table:
    """`derive` adds the columns that follow from others, in time for `where` to use them."""
    findings, open_ended, place = scope.findings, row.model_config.get("extra") == "allow", place_of(written, Place())
    if isinstance(written, Items):
        table = derive(inline_table(written))
        for entries in () if open_ended else written:
            refuse_unknown_keys(entries, row.known_keys(), findings)
    else:
        spec = validated(
            TableSpec, placed(Entries(file=written), place) if isinstance(written, str) else written, place, findings
        )
        table = _changed(spec, row, files, scope, derive)
        role = row.__name__.removesuffix("Row").lower()
        files.readings[f"{table.place.file}, as {role}s"] = "; ".join([f"{table.size:,} rows kept", *table.notes])
    if open_ended or not table.inline:
        _warn_of_near_misses(table, row.known_keys(), findings)
    return table


def _changed(spec: TableSpec, row: type[Spec], files: Files, scope: Scope, derive: Callable[[Table], Table]) -> Table:
    findings, paths = scope.findings, [spec.file] if isinstance(spec.file, str) else spec.file
    opened = [files.open(path, spec.place_of("file")) for path in paths or [""]]
    hints = Hints(
        spec.encoding, spec.decimal, spec.sheet, spec.crs, [*row.known_keys(), *map(fold, spec.columns.values())]
    )
    table, file = recognised(opened, files, findings, hints), opened[0]
    if row is AssetRow:
        table = table.bridges or table
        if table.shapes is not None and "feature" in table:  # a bridge drawn in several parts is one bridge
            table = table.take(np.unique(table["feature"].numbers, return_index=True)[1])
        if "id" not in table and "id" not in spec.columns and "feature" in table:
            findings.warn(
                "there is no column `id`, so the features are numbered; `columns: {id: ...}` names yours", table.place
            )
            table = table.with_columns({"id": table["feature"]})
    table = table.nodes or table if row is NodeRow else table
    for theirs in spec.columns.values():
        if fold(theirs) not in table:
            cause = f"{file.name} has no column '{theirs}'"
            raise refusal(spec.place_of("columns"), cause, suggestion(theirs, table.columns))
    table = table.with_columns({fold(ours): table[fold(theirs)] for ours, theirs in spec.columns.items()})
    for name, value in spec.set.items():
        table = table.with_columns({fold(name): _set(value, table.size, place_of(value, spec.place_of("set")))})
    if spec.join is not None:
        table = _joined(table, read_table(spec.join, AssetRow, files, scope), findings)
    table = derive(table)
    if spec.where is None:
        return table
    rows_scope = scope.over(table, table["id"].raw.tolist() if "id" in table else ())
    test = rows_scope.quantity(spec.where, "condition", per_asset=True)
    kept = np.flatnonzero(known_values(test, np.arange(table.size)))
    if not len(kept):
        raise refusal(test.place, f"`where` keeps none of the {table.size:,} rows", "Check the condition.")
    return table.take(kept).noting(f"{table.size - len(kept):,} rows left out by `where`")


def _set(value: Any, size: int, place: Place) -> Cells:
    return Cells.repeated(value, size, lambda row: place)


def _joined(table: Table, other: Table, findings: Findings) -> Table:
    table.require("id")
    other.require("id")
    ids, theirs = table.words("id", findings), numbered_ids(other, findings)
    known = set(ids)
    for name in [name for name in theirs if name and name not in known][:MOST_LISTED]:
        remedy = suggestion(name, ids[:5000], "Correct it, or leave the row out with `where`.")
        findings.refuse(other["id"].place_of(theirs[name]), f"'{name}' is not in {table.place.file}", remedy)
    rows = np.array([theirs.get(name, -1) for name in ids], int)
    added = {name: table[name].overlaid(cells, rows) for name, cells in other.columns.items() if name != "id"}
    return table.with_columns(added if other.size else {}).noting(f"{(rows >= 0).sum():,} rows joined")


def _warn_of_near_misses(table: Table, ours: list[str], findings: Findings) -> None:
    absent = [name for name in ours if name not in table]
    for name in table.columns:
        if name not in ours and (meant := nearest(name, absent, 0.85)):
            findings.warn(f"the column '{name}' is not taken for '{meant}'; rename it if it is", table.place)


def numbered_ids(table: Table, findings: Findings) -> dict[str, int]:
    """Each id's row. A repeated id is refused."""
    rows: dict[str, int] = {}
    cells = table["id"]
    for row, name in enumerate(table.words("id", findings)):
        if rows.setdefault(name, row) != row and name:
            first = cells.place_of(rows[name])
            cause = f"the id '{name}' is used twice (first at {f'line {first.line}' if first.line else first})"
            findings.refuse(cells.place_of(row), cause, "Give each its own id, or remove one.")
    return rows


def id_list(cell: Any, place: Place) -> list[str]:
    """A list of ids, or ids joined by semicolons."""
    items = cell.split(";") if isinstance(cell, str) else [] if cell is None else cell
    if isinstance(items, Entries) or not all(isinstance(item, str) for item in items):
        raise refusal(place, "this is not a list of ids", "Write [a, b], or a;b.")
    return list(dict.fromkeys(item.strip() for item in items if item.strip()))


def flags(table: Table, name: str, findings: Findings) -> Flags:
    """A column of true and false; empty is false."""
    words = [word.casefold() for word in table.words(name, findings, default="false")]
    for row in [row for row, word in enumerate(words) if word not in _TRUTH][:MOST_LISTED]:
        findings.refuse(table[name].place_of(row), f"'{words[row]}' is not true or false", "Write true or false.")
    return np.array([_TRUTH.get(word, False) for word in words], bool)


def known_column(table: Table, scope: Scope, name: str, allowed: Range) -> Floats:
    """Numbers that every row must have."""
    table.require(name)
    if not table.size:
        raise refusal(table.place, "the table has no rows", "Add some.")
    return known_values(scope.over(table).column(table[name], name, allowed), np.arange(table.size))
