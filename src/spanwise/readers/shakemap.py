"""USGS ShakeMap grids (grid.xml), editions 3.5 and 4."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from spanwise.errors import Place, refusal
from spanwise.hazard.grid import Grid
from spanwise.readers.files import File

_REMEDY = "Use the event's grid.xml as the USGS publishes it."
_PER_CENT_OF_G = ("pctg", "%g", "")


@dataclass
class _Parts:
    specification: dict[str, str] = field(default_factory=dict)
    fields: list[dict[str, str]] = field(default_factory=list)
    data: list[str] = field(default_factory=list)
    inside: str = ""


def read_shakemap(file: File) -> Grid:
    """The grid's accelerations in g, its PGV in cm/s and its MMI."""
    parts = _parse(file)
    try:
        west, east, south, north = (
            float(parts.specification[key]) for key in ("lon_min", "lon_max", "lat_min", "lat_max")
        )
        columns, rows = int(parts.specification["nlon"]), int(parts.specification["nlat"])
        fields = sorted(parts.fields, key=lambda found: int(found["index"]))
        names = [found["name"].upper() for found in fields]
        data = np.array("".join(parts.data).split(), float)
    except (KeyError, ValueError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise refusal(Place(file.name), f"this is not a ShakeMap grid: {what}", _REMEDY) from None
    if min(rows, columns) < 2 or len(data) != rows * columns * len(names) or not {"LON", "LAT"} <= set(names):
        cause = f"the grid holds {len(data):,} values, not {columns} × {rows} points of {len(names)} fields"
        raise refusal(Place(file.name), cause, _REMEDY)
    layers = dict(zip(names, data.reshape(rows, columns, -1)[::-1].transpose(2, 0, 1), strict=True))
    east += 360 if east < west else 0
    off_north = np.abs(layers["LAT"] - np.linspace(south, north, rows)[:, None]) * rows
    off_east = np.abs((layers["LON"] - np.linspace(west, east, columns) + 180) % 360 - 180) * columns
    if not (off_north.max() < (north - south) / 2 and off_east.max() < (east - west) / 2):
        raise refusal(Place(file.name), "the grid's points are not where its specification puts them", _REMEDY)
    measures = {}
    for name, found in zip(names, fields, strict=True):
        if name in ("PGV", "MMI"):
            measures[name] = layers[name].copy()
        elif name == "PGA" or re.fullmatch(r"PSA\d\d", name):
            measure = name if name == "PGA" else f"SA({name[3]}.{name[4]})"
            measures[measure] = layers[name] / _per_g(found.get("units", ""), name, file)
    if not measures or not all(np.all((layer >= 0) & np.isfinite(layer)) for layer in measures.values()):
        raise refusal(Place(file.name), "the grid holds no usable shaking (is it uncertainty.xml?)", _REMEDY)
    return Grid(west, east, south, north, measures)


def _per_g(units: str, name: str, file: File) -> float:
    if units not in (*_PER_CENT_OF_G, "g"):
        raise refusal(Place(file.name), f"{name} is in '{units}', not in per cent of g", _REMEDY)
    return 1.0 if units == "g" else 100.0


def _parse(file: File) -> _Parts:
    parts = _Parts()

    def start(tag: str, attributes: dict[str, str]) -> None:
        parts.inside = tag.rpartition(":")[2]
        if parts.inside == "grid_specification":
            parts.specification = attributes
        elif parts.inside == "grid_field":
            parts.fields.append(attributes)

    def text(data: str) -> None:
        if parts.inside == "grid_data":
            parts.data.append(data)

    def entity(*_: object) -> None:
        raise refusal(Place(file.name), "the file declares XML entities, which are not expanded", _REMEDY)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler, parser.EntityDeclHandler = start, text, entity
    try:
        parser.Parse(file.text()[0].lstrip(), True)
    except expat.ExpatError as error:
        cause = f"this is not a ShakeMap grid: {expat.ErrorString(error.code)}"
        raise refusal(Place(file.name, error.lineno), cause, _REMEDY) from None
    return parts
