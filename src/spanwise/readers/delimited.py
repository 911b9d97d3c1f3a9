"""CSV and its relatives, as people and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

import numpy as np

from spanwise.arrays import Texts
from spanwise.errors import Findings, Place, refusal
from spanwise.readers.files import File
from spanwise.readers.numbers import column_numbers, marks_shown, plain_number
from spanwise.readers.table import Cells, Table, fold, objects

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SAMPLED_ROWS = 60
_PADDING = " \t\n\xa0\u200b\ufeff"
_GUARDED = re.compile(r"""^'(?=[-=+@])(?!.*'$)|^="(.*)"$""")  # text kept from being read as a formula

Row = tuple[int, list[str]]  # its line, and its cells


def read_delimited(file: File, findings: Findings, encoding: str | None = None, decimal: str | None = None) -> Table:
    text, encoding = file.text_with_warning(findings, encoding)
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else max(SEPARATORS, key=lambda mark: _fit(text, mark, file.name))
    rows = list(_rows(text, separator, file.name))
    if not rows:
        raise refusal(Place(file.name), "the file is empty", "Give it a header and rows.")
    start = _header_position(rows[:_SAMPLED_ROWS])
    (header_line, header), body = rows[start], rows[start + 1 :]
    body = [row for row in body if row[1] != header]  # pasted pages repeat it
    if body and body[-1][1][0].casefold().rstrip(":") in ("total", "totals", "sum", "grand total"):
        findings.warn("this row is taken for a total, and is left out", Place(file.name, body.pop()[0]))
    lines = [line for line, _ in body]
    grid = _grid(body, len(header), separator, file.name, findings)

    @cache
    def usual_marks() -> set[str]:
        shown = marks_shown(cell for cell in set(grid[:500].ravel()) if cell)
        if separator == ",":
            return shown if len(shown) == 1 else set()
        return shown or ({".", ","} if separator == ";" else set())

    columns: dict[str, Cells] = {}
    for position, title in enumerate(header):
        if not title:
            if any(grid[:, position]):
                findings.warn(f"column {position + 1} has no header and is not read", Place(file.name))
        elif fold(title) in columns:
            findings.refuse(Place(file.name, header_line), f"two columns are called '{title}'", "Rename one.")
        else:
            columns[fold(title)] = _cells(grid[:, position], title, file.name, lines, decimal, usual_marks)
    notes = [f"{encoding} text, separated by {SEPARATORS.get(separator, repr(separator))}"]
    if start:
        findings.warn(f"line {header_line} is taken as the header, and those above as titles", Place(file.name))
    return Table(columns, len(body), Place(file.name), lambda r: Place(file.name, lines[r]), notes=tuple(notes))


def _cells(
    raw: Texts, title: str, name: str, lines: list[int], decimal: str | None, usual: Callable[[], set[str]]
) -> Cells:
    def place(row: int) -> Place:
        return Place(name, lines[row], title)

    return Cells(raw, place, lambda: column_numbers(raw, place, decimal, usual), title)


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    """The rows that are not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            cells = [cell.strip(_PADDING) for cell in row]
            if reader.line_num > line and any(cell.count("\n") > 1 and separator in cell for cell in cells[-1:]):
                _refuse_open_quote(text, line, reader.line_num, name)
            if any(cells) and not cells[0].startswith("```"):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal(Place(name, line), f"the row cannot be read: {error}", "Close its quotes.") from None


def _refuse_open_quote(text: str, first: int, last: int, name: str) -> None:
    if "".join(text.split("\n")[first - 1 : last]).count('"') % 2:
        raise refusal(Place(name, first), "a quote opens here and never closes", "Close it, or remove it.")


def _fit(text: str, separator: str, name: str) -> tuple[float, int]:
    """How well the separator cuts the first rows to the header's width."""
    with suppress(ValueError):
        rows = list(islice(_rows(text[:200_000], separator, name), _SAMPLED_ROWS))
        if rows:
            table = [cells for _, cells in rows[_header_position(rows) :]]
            if len(table[0]) > 1:
                return sum(len(cells) == len(table[0]) for cells in table) / len(rows), len(table[0])
    return 0.0, 0


def _header_position(rows: list[Row]) -> int:
    """The first row that is as full as the table's rows; titles and notes above it are shorter."""
    filled = [sum(map(bool, cells)) for _, cells in rows]
    usual = max(Counter(filled).most_common(), key=lambda found: (found[0] > 1, found[1], found[0]))[0]
    for position, (_, cells) in enumerate(rows):
        if filled[position] >= usual - (not cells[0] and usual > 2) and not cells[0].startswith("# "):
            is_data = sum(not np.isnan(plain_number(cell)) for cell in cells) > 0
            return position - 1 if is_data and position and filled[position - 1] > 1 else position
    return 0


def _grid(body: list[Row], width: int, separator: str, name: str, findings: Findings) -> Texts:
    grid = np.full((len(body), width), None, object)
    shared: dict[str, str | None] = {"": None}  # one object for each distinct cell
    for number, (line, cells) in enumerate(body):
        if len(cells) > width:
            cells = _rejoin_single_quoted(cells, separator)
        if any(cells[width:]):
            cause = f"the row has {len(cells)} cells, and the header {width}"
            findings.refuse(Place(name, line), cause, f"Put quotes around any cell that holds '{separator}'.")
            continue
        for cell in cells:
            if cell not in shared:
                shared[cell] = _GUARDED.sub(r"\1", cell) or None
        grid[number, : len(cells)] = objects([shared[cell] for cell in cells[:width]])
    return grid


def _rejoin_single_quoted(cells: list[str], separator: str) -> list[str]:
    """Inventory files wrap text in single quotes, and do not escape what is inside."""
    joined: list[str] = []
    for cell in cells:
        if joined and joined[-1].startswith("'") and not joined[-1][1:].endswith("'"):
            joined[-1] += separator + cell
        else:
            joined.append(cell)
    return joined
