"""Tables for spreadsheets, in which text stays text."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from spanwise.report.section import Json, sections

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MOST_CELLS = 200_000  # of one table in the workbook; more would take longer than the analysis


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    def guarded(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    words = frame.select_dtypes(exclude=["number", "bool"])
    # The mark makes Excel read the file as UTF-8.
    frame.assign(**{name: words[name].map(guarded) for name in words}).to_csv(
        path, index=False, encoding="utf-8-sig", lineterminator="\n"
    )


def write_workbook(results: Json, frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet of answers, then one for each table. `frames` are by the names of their CSV files."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def add(title: str, headers: list[str], rows: list[list[Any]], widths: list[int]) -> None:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width

        def cell(value: Any, bold: bool = False) -> Any:
            if not isinstance(value, str):
                return None if pd.isna(value) or abs(value) == float("inf") else value
            made = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value)[:32_000])
            made.data_type = "s"
            if bold:
                made.font = Font(bold=True)
            if value.startswith(_FORMULA_STARTS):
                made.quotePrefix = True
            return made

        sheet.append([cell(header, True) for header in headers])
        for row in rows:
            sheet.append([cell(value) for value in row])

    answers = [[name, own.answer, own.assurance] for name, own in sections(results).items()]
    answers += [["Warning", warning] for warning in results["warnings"]]
    answers += [["Too large for a sheet", f"See {name}"] for name, frame in frames.items() if frame.size > _MOST_CELLS]
    add("Answers", ["Analysis", "Answer", "How sure"], answers, [22, 110, 70])
    for number, (name, frame) in enumerate(frames.items()):
        stem = name.removesuffix(".csv")
        if frame.size <= _MOST_CELLS:
            title = stem if len(stem) <= 31 else f"{number}-{stem[-26:]}"
            add(
                title,
                list(frame.columns),
                frame.astype(object).to_numpy().tolist(),
                [max(len(own) + 3, 13) for own in frame.columns],
            )
    book.save(path)
