"""GMNS networks. A link or node table finds the config, node and geometry tables beside it."""

from dataclasses import replace

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Findings, refusal
from spanwise.readers.coordinates import converted_shapes, length_of, line_of, placed, to_degrees
from spanwise.readers.delimited import read_delimited
from spanwise.readers.files import File, Files
from spanwise.readers.table import Cells, Table, objects

_METRES = {
    "mi": 1609.344,
    "mile": 1609.344,
    "km": 1e3,
    "kilometer": 1e3,
    "kilometre": 1e3,
    "ft": 0.3048,
    "foot": 0.3048,
    "feet": 0.3048,
    "m": 1.0,
    "meter": 1.0,
    "metre": 1.0,
}
_METRES_AN_HOUR = {"mph": 1609.344, "kph": 1e3, "kmh": 1e3, "km/h": 1e3, "kmph": 1e3, "m/s": 3600.0}
_NOT_MOTORS = {"walk", "bike", "ped", "pedestrian", "bicycle"}


def _beside(file: File, files: Files, name: str, findings: Findings) -> Table | None:
    other = files.beside(file, name)
    return read_delimited(other, findings) if other else None


def _config(file: File, files: Files, findings: Findings) -> dict[str, str]:
    table = _beside(file, files, "config.csv", findings)
    return {name: str(cells.raw[0] or "") for name, cells in table.columns.items()} if table and table.size else {}


def gmns_nodes(table: Table, file: File, files: Files, findings: Findings, crs: str | None) -> Table:
    table = table.with_columns({"id": table["node_id"]}).noting("GMNS nodes")
    return placed(table, "x_coord", "y_coord", crs or _config(file, files, findings).get("crs"))


def gmns_links(table: Table, file: File, files: Files, findings: Findings, crs: str | None) -> Table:
    config = _config(file, files, findings)
    crs, uses = crs or config.get("crs"), table.words("allowed_uses", findings, "")
    walked = np.array(
        [bool(own) and set(own.lower().replace(",", " ").replace(";", " ").split()) <= _NOT_MOTORS for own in uses],
        bool,
    )
    if walked.any():
        findings.warn(f"{walked.sum():,} links are only for walking or cycling, and are left out", table.place)
        table = table.take(np.flatnonzero(~walked))
    table = table.with_columns({"from": table["from_node_id"], "to": table["to_node_id"]})
    table = table.with_columns(
        {"oneway": _directed(table, findings)} | ({"id": table["link_id"]} if "link_id" in table else {})
    )
    nodes, geometry = (_beside(file, files, name, findings) for name in ("node.csv", "geometry.csv"))
    nodes = gmns_nodes(nodes, file, files, findings, crs) if nodes and "node_id" in nodes else None
    by_id = dict(zip(geometry["geometry_id"].raw, geometry["geometry"].raw, strict=True)) if geometry else {}
    texts = zip(table["geometry"].raw, table["geometry_id"].raw, strict=True)
    lines = [line_of(own or by_id.get(key), table.row_place(row)) for row, (own, key) in enumerate(texts)]
    table = replace(table, nodes=nodes, shapes=converted_shapes(lines, to_degrees(crs, table.place)))
    metres, unit = _metres(table, config, findings)
    speed = table.plain_numbers("free_speed") * _METRES_AN_HOUR.get(
        config.get("speed", "").lower(), np.nan if config else unit
    )
    lanes = table.plain_numbers("lanes")
    figures = {
        "length": metres,
        "time": 60 * metres / np.where(speed > 0, speed, np.nan),
        "capacity": table.plain_numbers("capacity") * np.where(lanes > 0, lanes, 1),
    }
    table = table.with_columns(
        {
            name: Cells.of_numbers(own, table.row_place)
            for name, own in figures.items()
            if name != "time" or name not in table
        }
    )
    return table.noting(
        f"GMNS links, in metres and minutes, with capacity for all lanes; {np.isnan(figures['time']).sum():,} "
        "have no speed or length"
    )


def _directed(table: Table, findings: Findings) -> Cells:
    cells = table["directed"]
    if not cells.empty.any():
        return cells
    pairs = set(zip(table["from"].raw, table["to"].raw, strict=True))
    paired = sum((v, u) in pairs for u, v in pairs) > len(pairs) / 2
    reason = "one-way, as most have a twin the other way" if paired else "two-way, as few have a twin the other way"
    findings.warn(
        f"{cells.empty.sum():,} links do not say whether they are `directed`, and are taken as {reason}", table.place
    )
    return Cells(objects([own or str(paired) for own in cells.raw]), cells.place_of)


def _metres(table: Table, config: dict[str, str], findings: Findings) -> tuple[Floats, float]:
    """The lengths, and their unit. The config's unit gives way where the nodes' positions belie it."""
    lengths, stated = table.plain_numbers("length"), config.get("long_length", "").lower().removesuffix("s")
    if stated and stated not in _METRES:
        raise refusal(table.place, f"config.csv gives lengths in '{stated}'", "Use mile, km, foot or meter.")
    nodes, unit = table.nodes, _METRES.get(stated, np.nan)
    spots = (
        dict(zip(nodes["id"].raw, np.column_stack([nodes["lon"].numbers, nodes["lat"].numbers]), strict=True))
        if nodes
        else {}
    )
    assert table.shapes is not None
    drawn = [
        length_of(np.array([spots.get(u, (np.nan,) * 2), spots.get(v, (np.nan,) * 2)]) if shape is None else shape)
        for u, v, shape in zip(table["from"].raw, table["to"].raw, table.shapes, strict=True)
    ]
    usable = (np.array(drawn) > 0) & (lengths > 0)
    if usable.any() and not 0.5 < unit / (seen := np.median(np.array(drawn)[usable] / lengths[usable])) < 2:
        name = min(("mile", "km", "foot", "metre"), key=lambda own: abs(np.log(_METRES[own] / seen)))
        findings.warn(
            f"by the nodes' positions, the unit of length is the {name}" + f", not the {stated}" * bool(stated),
            table.place,
        )
        unit = _METRES[name]
    return np.where(np.isnan(lengths), drawn, lengths * unit), 1609.344 if unit in (1609.344, 0.3048) else 1e3
