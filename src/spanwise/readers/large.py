"""Large, regular comma-separated files. Only the commas are found at first; a column is decoded when it is used."""

import csv
from functools import cache, partial

import numpy as np
import pandas as pd

from spanwise.arrays import Floats, Ints, Texts
from spanwise.errors import Findings, Place
from spanwise.readers.delimited import PADDING
from spanwise.readers.files import File
from spanwise.readers.grid import rejoin_single_quoted, unguarded
from spanwise.readers.numbers import column_numbers, plain_number
from spanwise.readers.table import Cells, Table, fold, objects

LEAST_BYTES = 2**20
_ROWS_A_BLOCK, _LONGEST_CELL = 20_000, 256


class _Index:
    def __init__(self, content: bytes, width: int) -> None:
        self.content, self.bytes = content, np.frombuffer(content, np.uint8)
        breaks = np.concatenate(
            [at + np.flatnonzero(self.bytes[at : at + 2**24] == 10) for at in range(0, len(content), 2**24)]
        )
        starts, ends = breaks + 1, np.append(breaks[1:], len(content))
        self.lines = np.flatnonzero(ends - starts > 2)
        self.starts, self.ends = starts[self.lines], ends[self.lines]
        self.bounds = np.zeros((width + 1, len(self.lines)), np.uint16)  # where each cell starts in its line
        self.irregular = np.zeros(len(self.lines), bool)
        for at in range(0, len(self.lines), _ROWS_A_BLOCK):
            self._find_commas(slice(at, at + _ROWS_A_BLOCK), width)

    def _find_commas(self, rows: slice, width: int) -> None:
        starts, ends = self.starts[rows], self.ends[rows]
        block = self.bytes[starts[0] : ends[-1]]
        commas, quotes = (starts[0] + np.flatnonzero(block == mark) for mark in b',"')
        first = np.searchsorted(commas, starts)
        odd = (np.searchsorted(commas, ends) - first != width - 1) | (ends - starts > 65_000)
        odd[np.searchsorted(ends, quotes[np.isin(self.bytes[quotes - 1], list(b",\n "))])] = True
        regular = np.flatnonzero(~odd)
        own = np.zeros((len(starts), width + 1), np.uint16)
        own[regular, 1:-1] = commas[first[regular, None] + np.arange(width - 1)] + (1 - starts[regular, None])
        own[regular, -1] = (ends - starts + 1)[regular]
        self.bounds[:, rows], self.irregular[rows] = own.T, odd

    def distinct(self, position: int) -> tuple[list[bytes], Ints]:
        begins, sizes = (
            self.starts + self.bounds[position],
            self.bounds[position + 1].astype(int) - self.bounds[position] - 1,
        )
        if sizes.max() > _LONGEST_CELL:
            which, found = pd.factorize(
                objects([self.content[a : a + max(n, 0)] for a, n in zip(begins.tolist(), sizes.tolist(), strict=True)])
            )
            return list(found), which
        cells = np.zeros((len(begins), max(8, sizes.max())), np.uint8)
        for k in range(sizes.max()):
            cells[:, k] = self.bytes.take(begins + k, mode="clip") * (k < sizes)
        if cells.shape[1] == 8:
            which, codes = pd.factorize(cells.view(np.uint64).ravel())
            return codes.view("S8").tolist(), which
        which, found = pd.factorize(cells.view(f"S{cells.shape[1]}").ravel().astype(object))
        return list(found), which


def read_large(file: File, findings: Findings, decimal: str | None) -> Table | None:
    """None where the file is small, or needs the care of the general reader."""
    content = file.content
    first = content[:50_000].partition(b"\n")[0].removeprefix(b"\xef\xbb\xbf").rstrip(b"\r")
    header = [title.strip() for title in first.decode("latin-1").split(",")]
    plain = (
        first.isascii()
        and not set(first) & set(b'";\t|\r#')
        and all(header)
        and len(set(map(fold, header))) == len(header) > 2
    )
    if len(content) < LEAST_BYTES or not plain or not np.isnan(list(map(plain_number, header))).all():
        return None
    last = content[-2000:].rstrip().rpartition(b"\n")[2].lower()
    if b"\0" in content or content.find(first, len(first)) >= 0 or last.startswith((b"total", b"sum", b"grand", b"`")):
        return None
    index, encoding = (
        _Index(content, len(header)),
        "utf-8" if content.isascii() else file.text_with_warning(findings)[1],
    )
    if (
        not len(index.lines)
        or index.irregular.mean() > 0.2
        or (index.ends - index.starts)[~index.irregular].min() <= len(header)
    ):
        return None
    parsed = {}
    for row in np.flatnonzero(index.irregular).tolist():
        line = content[index.starts[row] : index.ends[row]].decode(encoding).rstrip("\r")
        try:
            cells = next(csv.reader([line], skipinitialspace=True))
        except csv.Error:
            return None
        parsed[row] = rejoin_single_quoted(cells, ",") if len(cells) > len(header) else cells
        if len(parsed[row]) != len(header) or (
            line.count('"') % 2
            and cells != line.replace(", ", ",").split(",")
            and line.rpartition(",")[2].startswith('"')
        ):
            return None

    def place(title: str, row: int) -> Place:
        return Place(file.name, int(index.lines[row]) + 2, title)

    def column(position: int, title: str) -> Cells:
        @cache
        def distinct() -> tuple[Texts, Ints]:
            found, which = index.distinct(position)
            which[list(parsed)] = len(found) + np.arange(len(parsed))
            texts = [
                text.strip(PADDING + "\r\x1a")
                for text in (*(cell.decode(encoding) for cell in found), *(own[position] for own in parsed.values()))
            ]
            return objects([unguarded(text) if text[:1] in "'=" else text for text in texts]), which

        def numbers() -> Floats:
            texts, which = distinct()
            return column_numbers(texts, lambda k: place(title, int((which == k).argmax())), decimal, set)[which]

        return Cells(lambda: distinct()[0][distinct()[1]], partial(place, title), numbers, title)

    columns = {fold(title): column(position, title) for position, title in enumerate(header)}
    return Table(
        columns,
        len(index.lines),
        Place(file.name),
        partial(place, ""),
        notes=(f"{encoding} text, separated by commas",),
    )
