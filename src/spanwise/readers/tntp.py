"""TNTP networks and trip tables."""

import re
from dataclasses import replace

from spanwise.errors import InputError, Place, refusal
from spanwise.readers.files import File
from spanwise.readers.table import Cells, Table, objects

_LINK_COLUMNS = ("from", "to", "capacity", "length", "time", "b", "power")
_END = "<END OF METADATA>"
_REMEDY = "Use the file as it was published, whole."


def is_tntp(file: File) -> bool:
    return _END.encode() in file.content[:10_000].replace(b"\0", b"").upper()


def read_tntp(file: File) -> Table:
    text = file.text()[0]
    end = text.upper().index(_END)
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
