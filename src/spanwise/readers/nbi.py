"""The National Bridge Inventory's delimited files, turned into an asset table in metres and degrees."""

import re

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Findings, some
from spanwise.readers.table import Cells, Table, objects

# Ours, by the item number that ends the inventory's header.
_ITEMS = {
    "001": "state",
    "008": "id",
    "016": "lat",
    "017": "lon",
    "019": "detour",
    "027": "year_built",
    "029": "adt",
    "034": "skew",
    "043a": "material",
    "043b": "design",
    "045": "spans",
    "048": "max_span",
    "049": "length",
    "052": "width",
}
_BLANK_IS_ZERO = ("year_built", "material", "design", "spans", "max_span", "skew")
_CULVERT = 19
_EAST_OF_GREENWICH = ("GU",)
_FIPS = (
    "01AL 02AK 04AZ 05AR 06CA 08CO 09CT 10DE 11DC 12FL 13GA 15HI 16ID 17IL 18IN 19IA 20KS 21KY 22LA 23ME "
    "24MD 25MA 26MI 27MN 28MS 29MO 30MT 31NE 32NV 33NH 34NJ 35NM 36NY 37NC 38ND 39OH 40OK 41OR 42PA 44RI "
    "45SC 46SD 47TN 48TX 49UT 50VT 51VA 53WA 54WV 55WI 56WY 60AS 66GU 72PR 78VI"
)
STATES = {entry[:2]: entry[2:] for entry in _FIPS.split()}


def state_letters(cell: str) -> str | None:
    """The postal letters for a state given by them or by its FIPS code, perhaps with a region digit."""
    cell = cell.removesuffix(".0")
    if not cell.isdigit():
        return cell.upper() if cell.upper() in STATES.values() else None
    # A spreadsheet turns California's 069 into 69, the code of the Marianas, which the inventory lacks.
    return STATES.get("06" if cell == "69" else cell.zfill(2)[:2])


def is_nbi(table: Table) -> bool:
    return "structure_number_008" in table


def from_nbi(table: Table, findings: Findings) -> Table:
    if "record_type_005a" in table:
        beneath = (table["record_type_005a"].numbers != 1) & ~table["record_type_005a"].empty
        if beneath.any():
            findings.warn(f"{beneath.sum():,} rows describe routes beneath a bridge and are left out", table.place)
            table = table.take(np.flatnonzero(~beneath))
    items = {match[1]: name for name in table.columns if (match := re.search(r"_(\d{3}[a-e]?)$", name))}
    ours = {name: table[items[item]] for item, name in _ITEMS.items() if item in items}
    ours["id"] = Cells(objects([cell and cell.strip("' ") for cell in ours["id"].raw]), ours["id"].place_of)
    if "state" in ours:
        codes = ours["state"].raw
        letters = {code: code and (state_letters(code) or code) for code in set(codes)}
        ours["state"] = Cells(objects([letters[code] for code in codes]), ours["state"].place_of)
    table = _one_row_each(table.with_columns(ours), findings)
    table = table.with_columns(_blanks_as_zero(table, findings))
    table = table.with_columns(_converted(table)).noting("National Bridge Inventory, in metres")
    return table.with_columns({"fragility": Cells.repeated("hazus", table.size, table.row_place)})


def _one_row_each(table: Table, findings: Findings) -> Table:
    first: dict[tuple[str, str], int] = {}
    keys = list(zip(table["state"].raw, table["id"].raw, strict=True))
    repeats = [key[1] for row, key in enumerate(keys) if first.setdefault(key, row) != row]
    if repeats:
        text = f"{len(repeats):,} rows repeat an id ({some(repeats, 3)}); the first row of each is kept"
        findings.warn(text, table.place)
        table = table.take(np.array(list(first.values())))
    if len({state for state, _ in first if state}) > 1:
        findings.warn("the file covers several states, so each id starts with its state's letters", table.place)
        ids = objects([number and f"{state}-{number}" for state, number in first])
        table = table.with_columns({"id": Cells(ids, table["id"].place_of)})
    return table


def _blanks_as_zero(table: Table, findings: Findings) -> dict[str, Cells]:
    filled = {}
    for name in _BLANK_IS_ZERO:
        if name in table and (blank := table[name].empty).any():
            ids = some(table["id"].raw[blank], 3)
            findings.warn(f"a blank {name} counts as 0 in {blank.sum():,} rows ({ids})", table.place)
            filled[name] = table[name].overlaid(Cells.repeated("0", 1, table.row_place), blank - 1)
    return filled


def _converted(table: Table) -> dict[str, Cells]:
    """Positions in degrees, the detour in metres, and the columns that follow from others."""
    new = {}
    if "lat" in table and "lon" in table:
        east = np.isin(table["state"].raw, _EAST_OF_GREENWICH)
        new["lat"] = table["lat"].with_numbers(_degrees(table["lat"].numbers, 90))
        new["lon"] = table["lon"].with_numbers(_degrees(table["lon"].numbers, 180) * np.where(east, 1, -1))
    if "detour" in table:
        new["detour"] = table["detour"].with_numbers(1000 * table["detour"].numbers)
    if "design" in table:
        new["culvert"] = table["design"].with_numbers((table["design"].numbers == _CULVERT) * 1.0)
    published = table["deck_area" if "deck_area" in table else "cat29"].numbers
    area = np.where(np.isnan(published), table["length"].numbers * table["width"].numbers, published)
    new["deck_area"] = table["length"].with_numbers(area)
    return new


def _degrees(packed: Floats, most: float) -> Floats:
    """From DDMMSSss; NaN where the position is missing or impossible."""
    whole, rest = np.divmod(np.abs(packed), 1e6)
    minutes, hundredths = np.divmod(rest, 1e4)
    degrees = whole + minutes / 60 + hundredths / 360_000
    return np.where((whole > 0) & (degrees <= most), degrees, np.nan)
