"""Rows of cells as a table: finds the header, and passes over titles, repeats and totals."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from spanwise.arrays import EMPTY, Floats, Texts
from spanwise.errors import Findings, Place, refusal
from spanwise.readers.numbers import column_numbers, marks_shown, plain_number
from spanwise.readers.table import Cells, Table, fold, objects

SAMPLED_ROWS = 60
CORNER = "(corner)"  # the name of a first column that has no header, as in a matrix
_GUARDED = re.compile(r"""^'(?=[-=+@])(?!.*'$)|^="(.*)"$""")  # text kept from being read as a formula

Row = tuple[int, list[str]]  # its line, and its cells


class Number(str):
    """A cell that a workbook holds as a number, so that its point is in no doubt."""


def unguarded(cell: str) -> str | None:
    return _GUARDED.sub(r"\1", cell) or None


def table_of_rows(rows: list[Row], name: str, findings: Findings, separator: str, decimal: str | None) -> Table:
    """`separator` is empty for a workbook."""
    preamble = " ".join(rows.pop(0)[1]) if len(rows) > 1 and rows[0][1][0] == "#" and "=" in rows[0][1][-1] else ""
    if not rows:
        raise refusal(Place(name), "the file is empty", "Give it a header and rows.")
    start = header_position(rows[:SAMPLED_ROWS])
    (header_line, header), body = rows[start], rows[start + 1 :]
    body = [row for row in body if row[1] != header]  # pasted pages repeat it
    if body and body[-1][1][0].casefold().rstrip(":") in ("total", "totals", "sum", "grand total"):
        findings.warn("this row is taken for a total, and is left out", Place(name, body.pop()[0]))
    if not separator:
        header = header + [""] * (max((len(cells) for _, cells in body), default=0) - len(header))
    lines, grid = [line for line, _ in body], _grid(body, len(header), separator, name, findings)

    @cache
    def usual_marks() -> set[str]:
        shown = marks_shown({cell for cell in grid[:500].ravel() if type(cell) is str})
        if separator in (",", ""):
            return shown if len(shown) == 1 else set()
        return shown or ({".", ","} if separator == ";" else set())

    columns: dict[str, Cells] = {}
    for position, title in enumerate(header):
        if not title and any(grid[:, position]):
            if columns:
                findings.warn(f"column {position + 1} has no header and is not read", Place(name))
            title = "" if columns else CORNER
        if fold(title) in columns:
            findings.refuse(Place(name, header_line), f"two columns are called '{title}'", "Rename one.")
        elif title:
            columns[fold(title)] = _cells(grid[:, position], title, name, lines, decimal, usual_marks, not separator)
    if start:
        findings.warn(f"line {header_line} is taken as the header, and those above as titles", Place(name))
    return replace(Table(columns, len(body), Place(name), lambda row: Place(name, lines[row])), preamble=preamble)


def _cells(
    raw: Texts, title: str, name: str, lines: list[int], decimal: str | None, usual: Callable[[], set[str]], typed: bool
) -> Cells:
    def place(row: int) -> Place:
        return Place(name, lines[row], title)

    def numbers() -> Floats:
        if not typed:
            return column_numbers(raw, place, decimal, usual)
        exact = np.array([plain_number(cell) if isinstance(cell, Number) else np.nan for cell in raw], float)
        return np.where(
            np.isnan(exact), column_numbers(np.where(np.isnan(exact), raw, EMPTY), place, decimal, usual), exact
        )

    return Cells(raw, place, numbers, title)


def header_position(rows: list[Row]) -> int:
    """The first row that is as full as the table's rows; titles and notes above it are shorter."""
    filled = [sum(map(bool, cells)) for _, cells in rows]
    usual = max(Counter(filled).most_common(), key=lambda found: (found[0] > 1, found[1], found[0]))[0]
    for position, (_, cells) in enumerate(rows):
        if filled[position] >= usual - (not cells[0] and usual > 2) and not cells[0].startswith("# "):
            is_data = sum(not np.isnan(plain_number(cell)) for cell in cells) > 0
            return position - 1 if is_data and position and filled[position - 1] > 1 else position
    return 0


def _grid(body: list[Row], width: int, separator: str, name: str, findings: Findings) -> Texts:
    if len(body) * width > 50 * sum(len(cells) for _, cells in body) + 10**7:
        raise refusal(
            Place(name), f"the header has {width:,} cells, and the rows far fewer", "Remove the empty columns."
        )
    grid = np.full((len(body), width), None, object)
    shared: dict[str, str | None] = {"": None}  # one object for each distinct cell
    for number, (line, cells) in enumerate(body):
        if len(cells) > width:
            cells = rejoin_single_quoted(cells, separator)
        if any(cells[width:]):
            cause = f"the row has {len(cells)} cells, and the header {width}"
            findings.refuse(Place(name, line), cause, f"Put quotes around any cell that holds '{separator}'.")
            continue
        for cell in cells if separator else ():
            if cell not in shared:
                shared[cell] = unguarded(cell)
        grid[number, : len(cells)] = objects([shared[cell] if separator else cell or None for cell in cells[:width]])
    return grid


def rejoin_single_quoted(cells: list[str], separator: str) -> list[str]:
    """Inventory files wrap text in single quotes, and do not escape what is inside."""
    joined: list[str] = []
    for cell in cells:
        if joined and joined[-1].startswith("'") and not joined[-1][1:].endswith("'"):
            joined[-1] += separator + cell
        else:
            joined.append(cell)
    return joined
