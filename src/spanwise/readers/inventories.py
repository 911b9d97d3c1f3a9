"""InfoBridge exports and SNBI submissions, as tables with the columns of the National Bridge Inventory."""

import re
from typing import Any

import numpy as np

from spanwise.errors import Findings, Place, refusal
from spanwise.readers.files import File
from spanwise.readers.nbi import ITEMS, as_inventory
from spanwise.readers.numbers import plain_number
from spanwise.readers.table import Cells, Table, objects, table_of_records

_FOOT = 0.3048
_UNITS = {"sq._ft": _FOOT**2, "(ft": _FOOT, "(mile": 1609.344, "(km": 1e3}
# Item 43's codes, each by words that only its name holds. The first match counts.
_WORDS = {
    "material": {
        "other": 0,
        "prestressed.*continuous": 6,
        "prestressed": 5,
        "concrete.*continuous": 2,
        "concrete": 1,
        "steel.*continuous": 4,
        "steel": 3,
        "wood|timber": 7,
        "masonry": 8,
        "alumin|iron": 9,
    },
    "design": {
        "^other": 0,
        "slab": 1,
        "stringer": 2,
        "floor ?beam": 3,
        "tee": 4,
        "box.*multiple": 5,
        "box.*single": 6,
        "culvert$|^culvert": 19,
        "frame": 7,
        "orthotropic": 8,
        "truss.*deck": 9,
        "truss": 10,
        "arch.*deck": 11,
        "arch": 12,
        "suspension": 13,
        "stayed": 14,
        "lift": 15,
        "bascule": 16,
        "swing": 17,
        "tunnel": 18,
        "mixed": 20,
        "segmental": 21,
        "channel": 22,
    },
}
# SNBI's codes that FHWA's crosswalk ties to one code of item 43.
_SNBI_MATERIALS = {"CR-T": 1, "S-T": 3, "CP-T": 5, "T-T": 7, "M-T": 8, "AI-T": 9, "X-T": 0}
_SNBI_DESIGNS = {
    "X-T": 0,
    "S-T": 1,
    "GB-T": 2,
    "G09": 3,
    "GT-T": 4,
    "BM-T": 5,
    "BS-T": 6,
    "F-T": 7,
    "T01": 9,
    "T-T": 10,
    "AD-T": 11,
    "AT-T": 12,
    "L01": 13,
    "L-T": 14,
    "M01": 15,
    "M02": 16,
    "M03": 17,
    "C-T": 19,
    "Z-T": 20,
    "B04": 21,
    "GC-T": 22,
}


def is_infobridge(table: Table) -> bool:
    return "8_-_structure_number" in table


def from_infobridge(table: Table, findings: Findings) -> Table:
    ours: dict[str, Cells] = {}
    for header, cells in table.columns.items():
        item = re.match(r"(\d+)([a-e]?)_-_", header)
        name = ITEMS.get(item[1].zfill(3) + item[2]) if item else "deck_area" if header.startswith("cat29") else None
        if name and (name not in ours or "code" in header):
            factor = next((own for mark, own in _UNITS.items() if mark in header), None)
            ours[name] = cells.with_numbers(factor * table.plain_numbers(header)) if factor else _coded(cells, name)
    return as_inventory(table.with_columns(ours), findings, "InfoBridge export, turned from feet into metres")


def _coded(cells: Cells, name: str) -> Cells:
    if name not in _WORDS:
        return cells
    codes: dict[str | None, str | None] = {None: None}
    for word in set(cells.raw) - {None}:
        found = (str(code) for pattern, code in _WORDS[name].items() if re.search(pattern, word, re.IGNORECASE))
        codes[word] = word if word.isdigit() else next(found, None)
        if codes[word] is None:
            raise refusal(
                cells.place_of(list(cells.raw).index(word)),
                f"'{word}' is not a known {name}",
                "Give its code of item 43.",
            )
    return Cells(objects([codes[word] for word in cells.raw]), cells.place_of)


def is_snbi(document: Any) -> bool:
    return isinstance(document, list) and bool(document) and isinstance(document[0], dict) and "BID01" in document[0]


def read_snbi(file: File, document: list[Any], findings: Findings) -> Table:
    records: list[dict[str, Any]] = []
    try:
        for own in document:
            spans = own.get("SpanSets") or [{}]
            main = next((span for span in spans if str(span.get("BSP01")).startswith("M")), spans[0])
            material, continuity = _SNBI_MATERIALS.get(main.get("BSP04", "")), str(main.get("BSP05"))
            if material in (1, 3, 5):
                material = {"1": material, "C-T": material + 1}.get(continuity)
            feet = {
                name: _FOOT * plain_number(own.get(key))
                for name, key in (("length", "BG02"), ("max_span", "BG03"), ("width", "BG05"))
            }
            plain = {
                name: own.get(key)
                for name, key in (
                    ("id", "BID01"),
                    ("state", "BL01"),
                    ("lat", "BL05"),
                    ("lon", "BL06"),
                    ("year_built", "BW01"),
                    ("skew", "BG11"),
                )
            }
            kinds = {
                "material": material,
                "design": _SNBI_DESIGNS.get(main.get("BSP06", "")),
                "span_material": main.get("BSP04"),
                "span_type": main.get("BSP06"),
            }
            records.append(plain | feet | kinds | {"spans": main.get("BSP02")})
    except (AttributeError, TypeError, LookupError):
        raise refusal(
            Place(file.name, None, f"record {len(records) + 1}"), "this is not an SNBI record", "Export it again."
        ) from None
    table = table_of_records(records, Place(file.name))
    if unknown := int(np.sum(table["material"].empty | table["design"].empty)):
        findings.warn(
            f"{unknown:,} bridges have span codes with no one match in item 43, and need a hazus_class", table.place
        )
    return as_inventory(table, findings, "SNBI, turned from feet into metres", zero_codes=False)
