"""USGS ShakeMap grids (grid.xml), editions 3.5 and 4."""

import re

import numpy as np

from spanwise.errors import Place, refusal
from spanwise.hazard.grid import Grid
from spanwise.readers.files import File
from spanwise.readers.xml import elements

_REMEDY = "Use the event's grid.xml as the USGS publishes it."
_PER_CENT_OF_G = ("pctg", "%g", "")


def read_shakemap(file: File, deviations: bool = False) -> Grid:
    """The grid's accelerations in g, its PGV in cm/s and its MMI; or the standard deviations of their logarithms."""
    parts = list(elements(file, ("grid_specification", "grid_field", "grid_data")))
    specification = {
        key: value for own in parts if own.tag == "grid_specification" for key, value in own.attributes.items()
    }
    try:
        west, east, south, north = (float(specification[key]) for key in ("lon_min", "lon_max", "lat_min", "lat_max"))
        columns, rows = int(specification["nlon"]), int(specification["nlat"])
        fields = sorted(
            (own.attributes for own in parts if own.tag == "grid_field"), key=lambda found: int(found["index"])
        )
        names = [found["name"].upper() for found in fields]
        data = np.array("".join(own.text for own in parts if own.tag == "grid_data").split(), float)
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
        own = name.removeprefix("STD") if name.startswith("STD") == deviations else ""
        measure = f"SA({own[3]}.{own[4]})" if re.fullmatch(r"PSA\d\d", own) else own
        if measure in ("PGA", "PGV") or measure.startswith("SA(") or (measure == "MMI" and not deviations):
            as_it_is = deviations or measure in ("PGV", "MMI")  # a deviation is the same in any unit
            measures[measure] = layers[name] / (1.0 if as_it_is else _per_g(found.get("units", ""), name, file))
    if not measures or not all(np.all((layer >= 0) & np.isfinite(layer)) for layer in measures.values()):
        cause = "the grid holds no standard deviations" if deviations else "the grid holds no usable shaking"
        raise refusal(Place(file.name), cause, "Give grid.xml as `shakemap`, and uncertainty.xml as `uncertainty`.")
    return Grid(west, east, south, north, measures)


def _per_g(units: str, name: str, file: File) -> float:
    if units not in (*_PER_CENT_OF_G, "g"):
        raise refusal(Place(file.name), f"{name} is in '{units}', not in per cent of g", _REMEDY)
    return 1.0 if units == "g" else 100.0
