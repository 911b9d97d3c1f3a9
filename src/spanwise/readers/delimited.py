"""CSV and its relatives, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from spanwise.errors import Findings, Place, refusal
from spanwise.readers.files import File
from spanwise.readers.grid import SAMPLED_ROWS, Row, header_position, table_of_rows
from spanwise.readers.table import Table

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
PADDING = " \t\n\xa0\u200b\ufeff"


def read_delimited(file: File, findings: Findings, encoding: str | None = None, decimal: str | None = None) -> Table:
    text, encoding = file.text_with_warning(findings, encoding)
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else max(SEPARATORS, key=lambda mark: _fit(text, mark, file.name))
    if not declared and not _fit(text, separator, file.name)[1] and _fit(text, " ", file.name)[0] == 1:
        separator = " "
    table = table_of_rows(list(_rows(text, separator, file.name)), file.name, findings, separator, decimal)
    return table.noting(f"{encoding} text, separated by {SEPARATORS.get(separator, repr(separator))}")


def _rows(text: str, separator: str, name: str) -> Iterator[Row]:
    """The rows that are not blank."""
    reader = csv.reader(
        (line.strip(" \n") + "\n" if separator == " " else line for line in io.StringIO(text)),
        delimiter=separator,
        skipinitialspace=True,
    )
    line = 1
    try:
        for row in reader:
            cells = [cell.strip(PADDING) for cell in row]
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
        rows = list(islice(_rows(text[:200_000], separator, name), SAMPLED_ROWS))
        if rows:
            table = [cells for _, cells in rows[header_position(rows) :]]
            if len(table[0]) > 1:
                return sum(len(cells) == len(table[0]) for cells in table) / len(rows), len(table[0])
    return 0.0, 0
