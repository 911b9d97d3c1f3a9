"""Points and lines in GeoJSON, GeoPackage and shapefiles."""

import io
import json
import warnings
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import InputError, Place, refusal, some, suggestion
from spanwise.readers.coordinates import converted_shapes, middle_of, to_degrees, with_positions
from spanwise.readers.files import File, Files
from spanwise.readers.table import Table, table_of_records

SHAPEFILE, GEOPACKAGE = b"\x00\x00\x27\x0a", b"SQLite format 3"
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
Feature = tuple[dict[str, Any], list[Floats]]  # its attributes, and the parts of its geometry


def parsed_json(file: File) -> Any:
    try:
        return json.loads(file.text()[0])
    except (json.JSONDecodeError, RecursionError) as error:
        place = Place(file.name, getattr(error, "lineno", None))
        raise refusal(
            place, f"this is not whole JSON: {getattr(error, 'msg', 'it is nested too deep')}", "Export it again."
        ) from None


def read_geojson(file: File, document: dict[str, Any], crs: str | None) -> Table:
    features: list[Feature] = []
    try:
        for feature in document["features"]:
            own = {"id": feature["id"]} if "id" in feature else {}
            features.append((own | (feature.get("properties") or {}), _parts(feature.get("geometry"))))
        crs = crs or str((document.get("crs") or {}).get("properties", {}).get("name", ""))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise refusal(
            Place(file.name, None, f"feature {len(features) + 1}"), "this is not a GeoJSON feature", "Export it again."
        ) from None
    return _table(file, features, crs, "GeoJSON")


def _parts(geometry: dict[str, Any] | None) -> list[Floats]:
    if not geometry or not geometry["coordinates"]:
        return []
    kind, points = geometry["type"], geometry["coordinates"]
    parts = {"Point": [[points]], "LineString": [points], "MultiLineString": points}.get(kind)
    if parts is None:  # an outline, or several points, counts as its middle
        ring = points if kind == "MultiPoint" else points[0] if kind == "Polygon" else points[0][0]
        return [np.array([point[:2] for point in ring], float).mean(axis=0, keepdims=True)]
    found = [np.array([point[:2] for point in part], float) for part in parts]
    if not all(part.shape[1:] == (2,) and np.isfinite(part).all() for part in found):
        raise ValueError
    return found


def read_layer(file: File, files: Files, layer: str | None, crs: str | None) -> Table:
    """Only the layer's own bytes are handed to GDAL, so that it opens no other file or address."""
    place, content, kind = Place(file.name), file.content, "GeoPackage"
    try:
        import pyogrio.raw
        import shapely
    except ImportError:
        raise refusal(
            place, "reading this needs the extra `gis`", 'Run pip install ".[gis]", or save it as GeoJSON.'
        ) from None
    if content.startswith(SHAPEFILE):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("layer.shp", content)
            for ending in _SIDECARS:
                if beside := files.beside(file, file.stem + ending):
                    archive.writestr("layer" + ending, beside.content)
                elif ending in _SIDECARS[:2]:
                    raise refusal(place, f"the shapefile lacks its {ending} file", "Keep its files together.")
        content, kind = packed.getvalue(), "shapefile"
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [str(name) for name, shape in pyogrio.list_layers(content) if shape]
            if layer not in names and (layer or len(names) != 1):
                cause = f"there is no layer '{layer}'" if layer else f"it holds {len(names)} layers ({some(names)})"
                raise refusal(place, cause, suggestion(layer, names) if layer else "Name one with `sheet`.")
            facts, _, shapes, columns = pyogrio.raw.read(content, layer=layer or names[0], force_2d=True)
            rows = zip(shapely.from_wkb(shapes), *(column.tolist() for column in columns), strict=True)
            features = [
                (dict(zip(facts["fields"], own, strict=True)), _parts(shape and shape.__geo_interface__))
                for shape, *own in rows
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # GDAL raises many kinds
        raise refusal(place, f"this {kind} cannot be read: {str(error)[:150]}", "Export it again.") from None
    return _table(file, features, crs or facts["crs"], kind)


def _table(file: File, features: list[Feature], crs: str | None, kind: str) -> Table:
    """A line of several parts has a row for each; `feature` numbers them as the file does."""
    rows = [(number, own, part) for number, (own, parts) in enumerate(features, 1) for part in parts or (None,)]
    table = table_of_records(
        [{"feature": n} | own for n, own, _ in rows],
        Place(file.name),
        lambda row: Place(file.name, None, f"feature {rows[row][0]}"),
    )
    shapes = converted_shapes([part for _, _, part in rows], to_degrees(crs, table.place))
    middles = np.array([(np.nan, np.nan) if shape is None else middle_of(shape) for shape in shapes]).reshape(-1, 2)
    lines = any(shape is not None and len(shape) > 1 for shape in shapes)
    table = with_positions(replace(table, shapes=shapes if lines else None), middles)
    return table.noting(f"{kind} of {'lines' if lines else 'points'}, from {(crs or 'degrees')[:40]}")
