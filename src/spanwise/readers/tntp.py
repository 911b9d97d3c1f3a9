"""TNTP networks and trip tables."""

import re
from dataclasses import replace

import numpy as np

from spanwise.errors import Findings, InputError, Place, refusal
from spanwise.readers.coordinates import placed
from spanwise.readers.files import File
from spanwise.readers.table import Cells, Table, objects

_LINK_COLUMNS = ("from", "to", "capacity", "length", "time", "b", "power")
_END = "<END OF METADATA>"
_NODES = re.compile(r"\s*node\s+x\s+y\s*;?\s*[\r\n]", re.IGNORECASE)
_REMEDY = "Use the file as it was published, whole."


def is_tntp(start: str) -> bool:
    return _END in start.upper() or bool(_NODES.match(start))


def read_tntp(file: File, findings: Findings, crs: str | None) -> Table:
    text = file.text()[0]
    if not re.search(_END, text, re.IGNORECASE):
        return _nodes(file, text, findings, crs)
    end = next(re.finditer(_END, text, re.IGNORECASE)).start()
    facts = {key.upper().strip(): value.strip() for key, value in re.findall(r"<([^>\n]+)>([^\n]*)", text[:end])}
    first = text[:end].count("\n") + 2
    lines = [(n, line.partition("~")[0].strip()) for n, line in enumerate(text[end:].split("\n")[1:], first)]
    lines = [(n, line) for n, line in lines if line]
    try:
        return _links(file, lines, facts) if "NUMBER OF LINKS" in facts else _trips(file, lines, facts)
    except InputError:
        raise
    except ValueError as error:
        raise refusal(Place(file.name), f"a number in this TNTP file cannot be read: {error}", _REMEDY) from None


def _table(file: File, names: tuple[str, ...], rows: list[tuple[int, list[str]]], note: str) -> Table:
    def column(position: int, name: str) -> Cells:
        return Cells(objects([cells[position] for _, cells in rows]), lambda row: Place(file.name, rows[row][0], name))

    columns = {name: column(position, name) for position, name in enumerate(names)}
    return Table(columns, len(rows), Place(file.name), lambda row: Place(file.name, rows[row][0]), notes=(note,))


def _links(file: File, lines: list[tuple[int, str]], facts: dict[str, str]) -> Table:
    rows = [(n, line.rstrip("; \t").split()) for n, line in lines]
    for line, cells in rows:
        if len(cells) < len(_LINK_COLUMNS):
            raise refusal(
                Place(file.name, line), f"a link needs {len(_LINK_COLUMNS)} values, not {len(cells)}", _REMEDY
            )
    if len(rows) != int(facts["NUMBER OF LINKS"]):
        raise refusal(Place(file.name), f"it has {len(rows)} links, but says {facts['NUMBER OF LINKS']}", _REMEDY)
    table, through = _table(file, _LINK_COLUMNS, rows, "TNTP links"), int(facts.get("FIRST THRU NODE", 1))
    zones = frozenset(node for _, cells in rows for node in cells[:2] if int(node) < through)
    return replace(table, zones=zones).with_columns({"oneway": Cells.repeated("true", len(rows), table.row_place)})


def _trips(file: File, lines: list[tuple[int, str]], facts: dict[str, str]) -> Table:
    rows, origin = [], None
    for line, text in lines:
        if heading := re.fullmatch(r"origin\s+(\d+)", text, re.IGNORECASE):
            origin = heading[1]
            continue
        for entry in filter(str.strip, text.split(";")):
            destination, colon, demand = (part.strip() for part in entry.partition(":"))
            if origin is None or not colon:
                raise refusal(Place(file.name, line), f"'{entry.strip()[:30]}' is not `destination : flow`", _REMEDY)
            if float(demand):  # a matrix lists every pair
                rows.append((line, [origin, destination, demand]))
    total = sum(float(cells[2]) for _, cells in rows)
    if abs(total - float(facts.get("TOTAL OD FLOW", total))) > 1e-3 * total:
        raise refusal(Place(file.name), f"its flows sum to {total:g}, but it says {facts['TOTAL OD FLOW']}", _REMEDY)
    return _table(file, ("from", "to", "demand"), rows, "TNTP trips")


def _nodes(file: File, text: str, findings: Findings, crs: str | None) -> Table:
    rows = [
        (n, cells)
        for n, line in enumerate(text.split("\n"), 1)
        if (cells := line.partition("~")[0].replace(";", " ").split())
    ][1:]
    for line in (line for line, cells in rows if len(cells) < 3):
        raise refusal(Place(file.name, line), "a node needs its number, x and y", _REMEDY)
    table = _table(file, ("id", "x", "y"), rows, "TNTP nodes")
    if (
        not crs
        and max(np.abs(table.plain_numbers(name)).max(initial=0) / limit for name, limit in (("x", 180), ("y", 90))) > 1
    ):
        findings.warn(
            "the nodes' x and y are not degrees, so they have no positions; `crs` names their system", file.place
        )
        return table
    return placed(table, "x", "y", crs)
