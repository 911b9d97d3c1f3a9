"""Positions and shapes, from any coordinate system into degrees. A shape is points × (longitude, latitude)."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from spanwise.arrays import Floats, Texts
from spanwise.errors import Place, refusal
from spanwise.hazard.scatter import in_space
from spanwise.readers.table import Cells, Table, objects

ToDegrees = Callable[[Floats], Floats]


def to_degrees(crs: str | None, place: Place) -> ToDegrees:
    """With no `crs`, the points must be in degrees already."""
    code = re.search(r"epsg\W+(\d+)|^(\d+)$", crs or "", re.IGNORECASE) if len(crs or "") < 60 else None
    crs = f"EPSG:{code[1] or code[2]}" if code else crs
    transformer = None
    if crs and crs != "EPSG:4326" and "CRS84" not in crs:
        import pyproj

        pyproj.network.set_network_enabled(False)
        try:
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise refusal(
                place, f"'{crs[:60]}' is not a known coordinate system", "Give `crs` as in EPSG:32619."
            ) from None

    def converted(points: Floats) -> Floats:
        found = (
            np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
            if transformer and len(points)
            else points
        )
        if len(wrong := np.flatnonzero((np.abs(found) > [360, 90]).any(axis=1))):
            x, y = points[wrong[0]]
            cause = (
                f"x = {x:.10g}, y = {y:.10g} is not a place in "
                f"{crs[:40] if crs else 'degrees of longitude and latitude'}"
            )
            raise refusal(
                place, cause, "Name the coordinate system, as in {file: ..., crs: EPSG:32619}; x is eastward."
            )
        return found

    return converted


def converted_shapes(shapes: Sequence[Floats | None], convert: ToDegrees) -> Texts:
    given = [shape for shape in shapes if shape is not None]
    parts = iter(np.split(convert(np.concatenate([np.zeros((0, 2)), *given])), np.cumsum([len(own) for own in given])))
    return objects([None if shape is None else next(parts) for shape in shapes])


def line_of(text: str | None, place: Place) -> Floats | None:
    """From well-known text."""
    if not text or not isinstance(text, str) or text.upper().endswith("EMPTY"):
        return None
    try:
        if re.match(r"\s*(MULTI)?LINESTRING", text, re.IGNORECASE):
            points = np.array([point.split()[:2] for point in re.sub(r"^[^(]*|[()]", "", text).split(",")], float)
            if points.shape[1:] == (2,) and len(points) > 1 and np.isfinite(points).all():
                return points
    except ValueError:
        pass
    raise refusal(place, f"'{text[:30]}' is not a line", "Write LINESTRING (x y, x y, ...).")


def length_of(shape: Floats) -> float:
    """In metres."""
    return 1000 * float(np.linalg.norm(np.diff(in_space(shape[:, 1], shape[:, 0]), axis=0), axis=1).sum())


def middle_of(shape: Floats) -> Floats:
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(shape, axis=0), axis=1)))
    return np.array([np.interp(along[-1] / 2, along, axis) for axis in shape.T])


def with_positions(table: Table, points: Floats) -> Table:
    return table.with_columns(
        {"lon": Cells.of_numbers(points[:, 0], table.row_place), "lat": Cells.of_numbers(points[:, 1], table.row_place)}
    )


def placed(table: Table, x: str, y: str, crs: str | None) -> Table:
    """With `lat` and `lon` from these columns."""
    points = np.column_stack([table.plain_numbers(name) for name in (x, y)])
    known = ~np.isnan(points).any(axis=1)
    points[known], points[~known] = to_degrees(crs, table.place)(points[known]), np.nan
    return with_positions(table, points)


def flattened(points: Floats, about: Floats) -> Floats:
    """Metres east and north on the plane that touches the earth at the middle of `about`; 1% short at 900 km."""
    up = in_space(about[:, 1], about[:, 0]).mean(axis=0)
    east = np.array([-up[1], up[0], 0.0]) + np.array([1e-12, 0, 0])
    axes = np.array([own / np.linalg.norm(own) for own in (east, np.cross(up, east))])
    spots = in_space(points[:, 1], points[:, 0])
    return 1000 * spots @ axes.T + 1e8 * (spots @ up < 0)[:, None]  # the far side of the earth is far
