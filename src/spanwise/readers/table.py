"""A table whose every cell knows where it came from."""

import re
from collections.abc import Callable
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

    raw: Texts
    place_of: Callable[[int], Place]
    parse: Callable[[], Floats] | None = None
    header: str = ""

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a cell is empty or is not a number."""
        return self.parse() if self.parse else np.array([plain_number(cell) for cell in self.raw], float)

    @cached_property
    def empty(self) -> Flags:
        return np.equal(self.raw, EMPTY)

    def take(self, rows: Ints) -> "Cells":
        return Cells(self.raw[rows], lambda row: self.place_of(int(rows[row])), lambda: self.numbers[rows], self.header)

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
        distinct, which = np.unique(values, return_inverse=True)
        texts = objects([None if np.isnan(value) else f"{value:.15g}" for value in distinct])
        return Cells(texts[which], self.place_of, lambda: values)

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

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Cells:
        """The column; an empty one if the table has none of that name."""
        if name in self.columns:
            return self.columns[name]
        return Cells.repeated(None, self.size, self.row_place)

    def take(self, rows: Ints) -> "Table":
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, size=len(rows), row_place=lambda r: self.row_place(int(rows[r])))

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

    def words(self, name: str, findings: Findings, default: str | None = None) -> list[str]:
        """A column of ids or names. An empty cell is refused, unless there is a default."""
        cells = self[name]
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
