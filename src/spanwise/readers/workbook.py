"""XLSX workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Collection
from typing import Any

from spanwise.errors import Findings, InputError, Place, refusal, some, suggestion
from spanwise.readers.files import File
from spanwise.readers.grid import Number, Row, table_of_rows
from spanwise.readers.table import Table, fold

_MOST_CELLS = 30_000_000
_UNCOMPUTED = re.compile(rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def read_workbook(
    file: File, findings: Findings, sheet: str | None, decimal: str | None, wanted: Collection[str]
) -> Table:
    """Without `sheet`, the first visible one that has a `wanted` column."""
    import openpyxl

    place = Place(file.name)
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(name).replace(b"\0", b""):
                raise refusal(place, "the workbook declares XML entities, which are not expanded", "Save it again.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True, keep_links=False)
            chosen = _chosen(book.worksheets, sheet, wanted, findings, place)
            rows = _rows(chosen, place)
        if uncomputed := _UNCOMPUTED.search(archive.read(chosen._worksheet_path)):
            cause = f"the formula in {uncomputed[1].decode()} has never been computed"
            raise refusal(place, cause, "Open the workbook in a spreadsheet, and save it.")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises many kinds
        raise refusal(place, f"this is not a workbook that can be read: {error}", "Save it as XLSX or CSV.") from None
    return table_of_rows(rows, file.name, findings, "", decimal).noting(f"the sheet '{chosen.title}' of a workbook")


def _chosen(sheets: list[Any], name: str | None, wanted: Collection[str], findings: Findings, place: Place) -> Any:
    if name is not None:
        for sheet in (sheet for sheet in sheets if fold(sheet.title) == fold(name)):
            return sheet
        raise refusal(place, f"the workbook has no sheet '{name}'", suggestion(name, [own.title for own in sheets]))
    words = {}
    for sheet in (sheet for sheet in sheets if sheet.sheet_state == "visible"):
        sheet.reset_dimensions()
        words[sheet] = {
            fold(str(cell)) for row in sheet.iter_rows(max_row=60, values_only=True) for cell in row if cell is not None
        }
    filled = [sheet for sheet in words if words[sheet]] or sheets[:1]
    chosen = max(filled, key=lambda sheet: len(words.get(sheet, set()).intersection(wanted)))
    if len(filled) > 1:
        findings.warn(
            f"of the sheets {some(own.title for own in filled)}, only '{chosen.title}' is read; `sheet` names another",
            place,
        )
    return chosen


def _rows(sheet: Any, place: Place) -> list[Row]:
    sheet.reset_dimensions()  # programs often write a wrong size
    rows, count = [], 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        if (count := count + len(row) + 1) > _MOST_CELLS:
            raise refusal(place, f"the sheet has more than {_MOST_CELLS:,} cells", "Save it as CSV.")
        if any(cells := [_text(cell) for cell in row]):
            rows.append((line, cells))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip(" \t\n\xa0\u200b")
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, int | float):
        return value.isoformat().removesuffix("T00:00:00") if isinstance(value, datetime.date) else str(value)
    text = str(int(value)) if float(value).is_integer() and abs(value) < 1e15 else repr(value)
    return Number(
        text.zfill(len(cell.number_format)) if re.fullmatch("0+", cell.number_format or "") and text.isdigit() else text
    )
