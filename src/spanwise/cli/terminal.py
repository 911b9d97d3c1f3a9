"""Summaries, warnings and problems in the terminal. Users' text is never read as markup or control codes."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

from spanwise.errors import Problem

if TYPE_CHECKING:
    from spanwise.report.section import Json, Listing

_ROWS = 8
_MOST_PROBLEMS = 200


def _safe(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def print_lines(lines: Iterable[str], file: TextIO | None = None) -> None:
    for line in lines:
        print(_safe(line), file=file or sys.stdout)


def print_warnings(warnings: Sequence[str]) -> None:
    print_lines((f"Warning: {warning}" for warning in warnings), sys.stderr)


def print_problems(problems: Sequence[Problem]) -> None:
    lines = [f"{len(problems):,} problem{'s' * (len(problems) != 1)} to mend; nothing was written."]
    for problem in problems[:_MOST_PROBLEMS]:
        lines += ["", *filter(None, [str(problem.place)]), f"  {problem.cause}.", f"  {problem.remedy}"]
    if len(problems) > _MOST_PROBLEMS:
        lines += ["", f"... and {len(problems) - _MOST_PROBLEMS:,} more."]
    print_lines(lines, sys.stderr)


def print_summary(results: "Json") -> None:
    from spanwise.report.section import sections

    for name, section in sections(results).items():
        lines = [f"{section.answer} [{name}]", section.assurance, ""]
        for listing in section.listings:
            if listing.in_summary and listing.rows:
                lines += [*_table(listing), ""]
        print_lines(lines)


def _table(listing: "Listing") -> list[str]:
    rows = [listing.headers, *listing.rows[:_ROWS]]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]

    def laid_out(row: list[str]) -> str:
        cells = (
            cell.ljust(w) if k < listing.words else cell.rjust(w)
            for k, (cell, w) in enumerate(zip(row, widths, strict=True))
        )
        return "    " + "  ".join(cells).rstrip()

    more = [f"    ... and {len(listing.rows) - _ROWS:,} more in the report"] * (len(listing.rows) > _ROWS)
    return [f"  {listing.title}", *map(laid_out, rows), *more]
