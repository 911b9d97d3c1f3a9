"""A table whose every cell knows where it came from."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from spanwise.arrays import EMPTY, Flags, Floats, Ints, Texts
from spanwise.errors import Findings, Place, refusal
from spanwise.readers.document import Entries, Items, place_of
from spanwise.readers.numbers import plain_number


def fold(header: str) -> str:
    """A header's spelling for matching: whatever its case and padding, with _ for inner spaces."""
    return re.sub(r"\s+", "_", header.strip(" \t\n\xa0\u200b\ufeff")).casefold()


def objects(values: list[Any]) -> Texts:
    return np.fromiter(values, object, len(values))


@dataclass(frozen=True)
class Cells:
    """One column. A cell is text, None if empty, or, in a study's own rows, a list or mapping."""

    source: Texts | Callable[[], Texts]  # a function where the cells are only decoded if needed
    place_of: Callable[[int], Place]
    parse: Callable[[], Floats] | None = None
    header: str = ""

    @cached_property
    def raw(self) -> Texts:
        return self.source() if callable(self.source) else self.source

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a cell is empty or is not a number."""
        return self.parse() if self.parse else np.array([plain_number(cell) for cell in self.raw], float)

    @cached_property
    def empty(self) -> Flags:
        return np.equal(self.raw, EMPTY)

    def take(self, rows: Ints) -> "Cells":
        return Cells(
            lambda: self.raw[rows], lambda row: self.place_of(int(rows[row])), lambda: self.numbers[rows], self.header
        )

    def overlaid(self, other: "Cells", rows: Ints) -> "Cells":
        """These cells, with `other`'s row `rows[i]` at each i where that exists and is not empty."""
        present = rows >= 0
        used = present & ~other.empty[rows]

        def place(row: int) -> Place:
            theirs = used[row] or (present[row] and self.empty[row])
            return other.place_of(int(rows[row])) if theirs else self.place_of(row)

        raw = np.where(used, other.raw[rows], self.raw)
        return Cells(raw, place, lambda: np.where(used, other.numbers[rows], self.numbers), other.header)

    def with_numbers(self, values: Floats) -> "Cells":
        """The column after a conversion."""
        return Cells.of_numbers(values, self.place_of)

    @classmethod
    def of_numbers(cls, values: Floats, place: Callable[[int], Place]) -> "Cells":
        def texts() -> Texts:
            distinct, which = np.unique(values, return_inverse=True)
            return objects([None if value != value else f"{value:.15g}" for value in distinct.tolist()])[which]

        cells = cls(texts, place, lambda: values)
        vars(cells)["empty"] = np.isnan(values)
        return cells

    @classmethod
    def repeated(cls, value: Any, size: int, place: Callable[[int], Place]) -> "Cells":
        raw = objects([value]).repeat(size)
        return cls(raw, place, lambda: np.full(size, plain_number(value)))


@dataclass(frozen=True)
class Table:
    columns: dict[str, Cells]  # by folded header
    size: int
    place: Place
    row_place: Callable[[int], Place]
    inline: bool = False
    notes: tuple[str, ...] = field(default=())  # what it was taken for, and what was left out
    zones: frozenset[str] = frozenset()  # of links: the nodes that no route may pass through

    shapes: Texts | None = None  # of links: each one's points × (longitude, latitude), or None
    nodes: "Table | None" = None  # that come with the links
    bridges: "Table | None" = None  # that the links are tagged with
    preamble: str = ""  # a first line of settings

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Cells:
        """The column; an empty one if the table has none of that name."""
        if name in self.columns:
            return self.columns[name]
        return Cells.repeated(None, self.size, self.row_place)

    def take(self, rows: Ints) -> "Table":
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        shapes = None if self.shapes is None else self.shapes[rows]
        return replace(
            self, columns=columns, shapes=shapes, size=len(rows), row_place=lambda r: self.row_place(int(rows[r]))
        )

    def with_columns(self, columns: dict[str, Cells]) -> "Table":
        return replace(self, columns=self.columns | columns)

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.columns and self.size:
                has = ", ".join(list(self.columns)[:12])
                remedy = f"Add it, or name yours with `columns: {{{name}: ...}}`. The table has: {has}."
                raise refusal(self.place, f"the table has no column '{name}'", remedy)

    def plain_numbers(self, name: str) -> Floats:
        """NaN where a cell is empty. One that is not a number is refused."""
        cells = self[name]
        for row in np.flatnonzero(np.isnan(cells.numbers) & ~cells.empty).tolist():
            raise refusal(cells.place_of(row), f"'{cells.raw[row]}' is not a number", "Write one plain number.")
        return cells.numbers

    def words(self, name: str, findings: Findings, default: str | None = None) -> list[str]:
        """A column of ids or names. An empty cell is refused, unless there is a default."""
        cells = self[name]
        if not self.inline and not cells.empty.any() and all(type(cell) is str for cell in cells.raw):
            return [cell.strip() for cell in cells.raw]
        found = [cell if isinstance(cell, str) else default for cell in cells.raw]
        for row, cell in enumerate(cells.raw):
            if isinstance(cell, list | dict):
                findings.refuse(cells.place_of(row), f"'{name}' must be one name", "Give plain text.")
            elif found[row] is None:
                findings.refuse(cells.place_of(row), f"'{name}' is empty", "Fill it in, or remove the row.")
        return [(word or "").strip() for word in found]


def inline_table(rows: Items) -> Table:
    """A table written in the study as a list of rows."""
    raw: dict[str, list[Any]] = {}
    headers: dict[str, str] = {}
    for number, row in enumerate(rows):
        if not isinstance(row, Entries):
            raise refusal(place_of(row, rows.place), "a row must have keys", "Write it as {key: value, ...}.")
        if len({fold(key) for key in row}) < len(row):
            raise refusal(row.place, "two keys differ only in their case", "Rename one.")
        for key, cell in row.items():
            if fold(key) not in raw:
                raw[fold(key)], headers[fold(key)] = [None] * len(rows), key
            raw[fold(key)][number] = None if isinstance(cell, str) and not cell.strip() else cell

    def cells(name: str) -> Cells:
        values = objects(raw[name])
        return Cells(values, lambda row: place_of(values[row], rows[row].place), header=headers[name])

    return Table({name: cells(name) for name in raw}, len(rows), rows.place, lambda r: rows[r].place, True)


def _as_text(value: Any) -> str | None:
    if isinstance(value, float):
        return None if value != value else f"{value:.15g}"
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value).strip() or None


def table_of_records(
    records: Sequence[Mapping[str, Any]], place: Place, row_place: Callable[[int], Place] | None = None
) -> Table:
    """From rows that a program wrote."""
    row_place = row_place or (lambda row: Place(place.file, None, f"row {row + 1}"))
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {
        fold(key): Cells(objects([_as_text(own.get(key)) for own in records]), row_place, header=key) for key in keys
    }
    return Table(columns, len(records), place, row_place)


def stacked(tables: Sequence[Table]) -> Table:
    """One below another."""
    if len(tables) == 1:
        return tables[0]
    starts = np.cumsum([0, *(table.size for table in tables)])

    def place(row: int) -> Place:
        number = int(np.searchsorted(starts, row, "right")) - 1
        return tables[number].row_place(row - int(starts[number]))

    def column(name: str) -> Cells:
        return Cells(
            lambda: np.concatenate([t[name].raw for t in tables]),
            place,
            lambda: np.concatenate([t[name].numbers for t in tables]),
        )

    if any(table.zones or table.shapes is not None for table in tables):
        raise refusal(tables[1].place, "networks in several files cannot be joined", "Merge them first.")
    columns = {name: column(name) for table in tables for name in table.columns}
    return Table(
        columns, int(starts[-1]), tables[0].place, place, notes=(*tables[0].notes, f"{len(tables)} files together")
    )
