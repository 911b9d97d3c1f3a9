"""The National Bridge Inventory's delimited files, turned into an asset table in metres and degrees."""

import re

import numpy as np
import pandas as pd

from spanwise.arrays import Floats
from spanwise.errors import Findings, some
from spanwise.readers.table import Cells, Table, objects

# Ours, by the item number that ends the inventory's header.
ITEMS = {
    "001": "state",
    "006a": "crosses",
    "007": "carries",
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
_BLANK_IS_ZERO = ("year_built", "material", "design", "spans", "max_span", "length", "skew")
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
            table = table.take(np.flatnonzero(~beneath)).noting(
                f"{beneath.sum():,} rows left out, being routes beneath"
            )
    items = {match[1]: name for name in table.columns if (match := re.search(r"_(\d{3}[a-e]?)$", name))}
    ours = {name: table[items[item]] for item, name in ITEMS.items() if item in items}
    ours["id"] = Cells(objects([cell and cell.strip("' ") for cell in ours["id"].raw]), ours["id"].place_of)
    if "detour" in ours:
        ours["detour"] = ours["detour"].with_numbers(1000 * ours["detour"].numbers)
    return as_inventory(table.with_columns(ours), findings, "National Bridge Inventory, in metres", packed=True)


def as_inventory(table: Table, findings: Findings, note: str, packed: bool = False, zero_codes: bool = True) -> Table:
    """From a table that has our columns in metres; `packed` says that its positions are DDMMSSss."""
    if "state" in table:
        codes = table["state"].raw
        letters = {code: code and (state_letters(code) or code) for code in set(codes)}
        table = table.with_columns(
            {"state": Cells(objects([letters[code] for code in codes]), table["state"].place_of)}
        )
    table = _one_row_each(table, findings)
    table = table.with_columns(_blanks_as_zero(table, findings, zero_codes))
    table = table.with_columns(_positions(table, findings, packed) | _derived(table)).noting(note)
    return table.with_columns({"fragility": Cells.repeated("hazus", table.size, table.row_place)})


def _one_row_each(table: Table, findings: Findings) -> Table:
    states, ids = table["state"].raw, table["id"].raw
    if len(set(states) - {None}) > 1:
        findings.warn("the file covers several states, so each id starts with its state's letters", table.place)
        ids = objects([number and f"{state}-{number}" for state, number in zip(states, ids, strict=True)])
        table = table.with_columns({"id": Cells(ids, table["id"].place_of)})
    if (repeated := pd.Series(ids, dtype=object).duplicated().to_numpy()).any():
        text = f"{repeated.sum():,} rows repeat an id ({some(ids[repeated], 3)}); the first row of each is kept"
        findings.warn(text, table.place)
        table = table.take(np.flatnonzero(~repeated)).noting(f"{repeated.sum():,} rows left out, repeating an id")
    return table


def _blanks_as_zero(table: Table, findings: Findings, codes_too: bool) -> dict[str, Cells]:
    filled = {}
    for name in _BLANK_IS_ZERO:
        if name in table and (codes_too or name not in ("material", "design")) and (blank := table[name].empty).any():
            ids = some(table["id"].raw[blank], 3)
            findings.warn(f"a blank {name} counts as 0 in {blank.sum():,} rows ({ids})", table.place)
            filled[name] = table[name].overlaid(Cells.repeated("0", 1, table.row_place), blank - 1)
    return filled


def _positions(table: Table, findings: Findings, packed: bool) -> dict[str, Cells]:
    if "lat" not in table or "lon" not in table:
        return {}
    lat, lon = table["lat"].numbers, table["lon"].numbers
    if packed:
        lat, lon = _degrees(lat), _degrees(lon) * np.where(np.isin(table["state"].raw, _EAST_OF_GREENWICH), 1, -1)
    # The states and territories lie in these bands; a position that has lost or gained a digit does not.
    usable = (np.abs(lat) > 13) & (np.abs(lat) < 72) & (np.abs(lon) > 64) & (np.abs(lon) <= 180)
    if not usable.all():
        text = f"{np.sum(~usable):,} rows have no position, or an impossible one ({some(table['id'].raw[~usable], 3)})"
        findings.warn(text, table.place)
    return {name: table[name].with_numbers(np.where(usable, own, np.nan)) for name, own in (("lat", lat), ("lon", lon))}


def _derived(table: Table) -> dict[str, Cells]:
    new = {}
    if "design" in table:
        new["culvert"] = table["design"].with_numbers((table["design"].numbers == _CULVERT) * 1.0)
    published = table["deck_area" if "deck_area" in table else "cat29"].numbers
    area = np.where(np.isnan(published), table["length"].numbers * table["width"].numbers, published)
    new["deck_area"] = table["length"].with_numbers(area)
    return new


def _degrees(packed: Floats) -> Floats:
    """From DDMMSSss."""
    whole, rest = np.divmod(np.abs(packed), 1e6)
    minutes, hundredths = np.divmod(rest, 1e4)
    return np.where(minutes <= 60, whole + minutes / 60 + hundredths / 360_000, np.nan)
