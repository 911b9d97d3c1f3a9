"""Numbers as spreadsheets display them: 1,200.5 and 1.200,5, 12% and $300."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from spanwise.arrays import EMPTY, Floats, Texts
from spanwise.errors import Place, refusal

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF)"
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<money>{_CURRENCY})?\s*(?P<inner>-?)(?P<digits>[\d.,][\d.,'’\s]*?)"
    rf"(?P<exponent>[eE][-+]?\d+)?\s*(?:(?P<percent>%)|{_CURRENCY})?"
)


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = rf"[{thousands}'’\s]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"  # also in lakhs
    return re.compile(rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def plain_number(cell: object) -> float:
    """A number as a program writes it, or NaN."""
    with suppress(TypeError, ValueError):
        value = float(cell)  # type: ignore[arg-type]
        if math.isfinite(value):
            return value
    return math.nan


def displayed_number(cell: str, decimal: str) -> float:
    """The cell's value if `decimal` is its decimal mark, or NaN."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1]
    match = _DRESSED.fullmatch(text)
    if not match or not _DIGITS[decimal].fullmatch(match["digits"]) or (match["sign"] and match["inner"]):
        return math.nan
    if decimal == "," and match["money"] and "$" in match["money"] and re.search(r",\d{3}$", match["digits"]):
        return math.nan  # $1,200 is never a dollar and a fifth
    digits = re.sub(rf"[^\d{decimal}]", "", match["digits"]).replace(",", ".")
    exponent = int((match["exponent"] or "e0")[1:]) - (2 if match["percent"] else 0)
    return plain_number(f"{match['sign']}{match['inner']}{digits}e{exponent}")


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    marks = set()
    for cell in cells:
        if "," in cell or "." in cell:
            readable = [mark for mark in _DIGITS if not math.isnan(displayed_number(cell, mark))]
            marks.update(readable if len(readable) == 1 else [])
    return marks


def column_numbers(
    cells: Texts, place_of: Callable[[int], Place], decimal: str | None, usual: Callable[[], set[str]]
) -> Floats:
    """A file's column as numbers, NaN where a cell is empty or is not one.

    The decimal mark is `decimal`, else the one that the column shows, else the file's `usual` one.
    """
    if decimal == "." or (decimal is None and "," not in usual()):
        with suppress(ValueError):
            values = np.where(np.equal(cells, EMPTY), "nan", cells).astype(float)
            return np.where(np.isfinite(values), values, np.nan)
    distinct = set(cells) - {None}
    marks = {decimal} if decimal else marks_shown(distinct) or usual() or set(_DIGITS)
    read: dict[str | None, float] = {None: math.nan}
    for cell in distinct:
        readings = {value for mark in marks if not math.isnan(value := displayed_number(cell, mark))}
        if len(readings) > 1:
            cause = f"'{cell}' could be {min(readings):g} or {max(readings):g}"
            remedy = "Give the table as {file: ..., decimal: '.'} or with decimal: ','."
            raise refusal(place_of(list(cells).index(cell)), cause, remedy)
        read[cell] = readings.pop() if readings else math.nan
    return np.array([read[cell] for cell in cells], float)
