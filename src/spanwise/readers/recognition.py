"""Reads any file that holds a table, telling its format by its content."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spanwise.errors import Findings, refusal
from spanwise.readers import gmns, inventories, layers, nbi, osm, tntp
from spanwise.readers.coordinates import converted_shapes, line_of, placed, to_degrees
from spanwise.readers.delimited import read_delimited
from spanwise.readers.files import File, Files
from spanwise.readers.large import read_large
from spanwise.readers.table import Table, stacked, table_of_records
from spanwise.readers.workbook import read_workbook

# Other programs' headers, which stand for ours when all of a set are there.
_KNOWN_HEADERS = (
    {"from": "orig_taz", "to": "dest_taz", "demand": "total"},
    {"from": "o_zone_id", "to": "d_zone_id", "demand": "volume"},
    {"from": "start_node", "to": "end_node"},
    {"intensity": "ground_motion_(g)", "rate": "annual_frequency_of_exceedence"},
    {"intensity": "ground_motion_(g)", "rate": "annual_frequency_of_exceedance"},
)
_XML_KINDS = {"graphml": "graphml", "osm": "osm", "shakemap_grid": "shakemap", "nrml": "nrml"}


@dataclass(frozen=True)
class Hints:
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    crs: str | None = None
    wanted: Collection[str] = ()  # columns that tell which sheet is meant


def format_of(file: File) -> str:
    start = file.content[:4096]
    if start.startswith((layers.SHAPEFILE, layers.GEOPACKAGE)):
        return "layer"
    if start.startswith(b"PK\x03\x04"):
        return "workbook"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(file.place, "this is an old or a password-protected workbook", "Save it as plain XLSX or as CSV.")
    if b"OSMHeader" in start[:20]:
        return "pbf"
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("latin-1")
    if tntp.is_tntp(text):
        return "tntp"
    if text.startswith("<") and (
        root := re.search(r"<(?![?!])(?:\w+:)?(\w+)", re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL))
    ):
        return _XML_KINDS.get(root[1], "xml")
    return "json" if re.match(r'\{\s*"|\[\s*\{', text) else "text"


def _read(file: File, files: Files, findings: Findings, hints: Hints) -> Table:
    match kind := format_of(file):
        case "text":
            large = None if hints.encoding else read_large(file, findings, hints.decimal)
            return large or read_delimited(file, findings, hints.encoding, hints.decimal)
        case "workbook":
            return read_workbook(file, findings, hints.sheet, hints.decimal, hints.wanted)
        case "tntp":
            return tntp.read_tntp(file, findings, hints.crs)
        case "layer":
            return layers.read_layer(file, files, hints.sheet, hints.crs)
        case "pbf" | "osm":
            return osm.read_osm(file, findings, kind == "pbf")
        case "graphml":
            return osm.read_graphml(file, hints.crs)
        case "json":
            document = layers.parsed_json(file)
            if inventories.is_snbi(document):
                return inventories.read_snbi(file, document, findings)
            if isinstance(document, dict):
                return layers.read_geojson(file, document, hints.crs)
            if all(isinstance(row, dict) for row in document):
                return table_of_records(document, file.place).noting("JSON rows")
    raise refusal(
        file.place, f"this {kind} file holds no table that can be read here", "See the docs for the formats of tables."
    )


def recognised(opened: Sequence[File], files: Files, findings: Findings, hints: Hints) -> Table:
    """Several files are one table, one below another."""
    table, file = stacked([_read(own, files, findings, hints) for own in opened]), opened[0]
    if nbi.is_nbi(table):
        return nbi.from_nbi(table, findings)
    if inventories.is_infobridge(table):
        return inventories.from_infobridge(table, findings)
    if "from_node_id" in table and "to_node_id" in table and "from" not in table and table.shapes is None:
        return gmns.gmns_links(table, file, files, findings, hints.crs)
    if "node_id" in table and "x_coord" in table and "id" not in table:
        return gmns.gmns_nodes(table, file, files, findings, hints.crs)
    for headers in _KNOWN_HEADERS:
        if all(theirs in table and ours not in table for ours, theirs in headers.items()):
            table = table.with_columns({ours: table[theirs] for ours, theirs in headers.items()})
            table = table.noting(", ".join(f"{theirs} as {ours}" for ours, theirs in headers.items()))
            if "rate" in headers and (blank := table["rate"].empty).any() and blank[blank.argmax() :].all():
                table = table.take(np.flatnonzero(~blank)).noting("its last rows have no rate, and are left out")
    if hints.crs and "x" in table and "y" in table and "lat" not in table:
        table = placed(table, "x", "y", hints.crs).noting(f"x and y in {hints.crs}")
    for name in ("geometry", "wkt") if table.shapes is None else ():
        if name in table and table.size and "LINESTRING" in str(table[name].raw[0]).upper():
            lines = [line_of(text, table[name].place_of(row)) for row, text in enumerate(table[name].raw)]
            table = replace(table, shapes=converted_shapes(lines, to_degrees(hints.crs, table.place)))
    return table
