"""The roads and assets in the plane, from the study's own geometry or as a schematic. Points are x + iy."""

from collections import Counter
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.report.schematic import schematic
from spanwise.report.section import Json

_KM = 111.195  # in a degree of latitude
_MOST_LABELS = 25


def can_draw(model: Json) -> bool:
    return bool(model["assets"] and (model["network"] or any(lat is not None for lat in model["assets"]["lat"])))


def geometry(model: Json) -> dict[str, Any]:
    """What the page's maps share. Units are km, unless it is a schematic."""
    network, assets = model["network"], _points(model["assets"])
    links = list(zip(network["links"]["from"], network["links"]["to"], strict=True)) if network else []
    nodes = _points(network["nodes"]) if network else np.zeros(0, complex)
    is_real = bool(np.isfinite(nodes[np.unique(links).astype(int)]).all())
    middle = np.nanmedian(np.append(nodes, assets)[np.isfinite(np.append(nodes, assets))].imag) if is_real else 0.0

    def flat(points: Floats) -> Floats:
        return _KM * (points.real * np.cos(np.radians(middle)) + 1j * (points.imag - middle))

    if is_real:
        nodes, assets = flat(nodes), flat(assets)
    else:
        nodes, assets = (
            schematic(len(nodes), links, network["origins"][0]) @ np.array([1, 1j]),
            np.full_like(assets, np.nan),
        )
    roads, ends = _curves(links, nodes, network["links"]["oneway"] if network else []), []
    if network:
        for link, (shape, rows) in enumerate(zip(network["links"]["shapes"], network["links"]["assets"], strict=True)):
            roads[link] = flat(np.array(shape) @ np.array([1, 1j])) if shape and is_real else roads[link]
            for k, row in enumerate(rows, 1):
                if np.isnan(assets[row]):
                    assets[row] = np.interp(k / (len(rows) + 1), np.linspace(0, 1, len(roads[link])), roads[link])
        for node, rows in network["node_assets"]:
            assets[rows] = np.where(np.isnan(assets[rows]), nodes[node], assets[rows])
        ends = sorted({*network["origins"], *network["destinations"]})
    shaking = model["shaking"] if is_real else None
    corners = shaking and _pairs(
        flat(np.array([shaking["west"] + 1j * shaking["south"], shaking["east"] + 1j * shaking["north"]]))
    )
    return {
        "real": is_real,
        "ids": model["assets"]["id"],
        "facts": model["assets"]["facts"],
        "assets": _pairs(assets),
        "roads": [_pairs(road) for road in roads],
        "nodes": _pairs(nodes),
        "names": network["nodes"]["id"] if network else [],
        "ends": ends if len(ends) <= _MOST_LABELS else [],
        "shaking": shaking and {"measure": shaking["measure"], "values": shaking["values"], "corners": corners},
    }


def _points(table: Json) -> Floats:
    return np.array(table["lon"], float) + 1j * np.array(table["lat"], float)


def _pairs(points: Floats) -> list[float | None]:
    """x, y, x, y, ..."""
    return [None if v != v else v for v in np.column_stack([points.real, points.imag]).round(3).ravel().tolist()]


def _curves(links: list[tuple[int, int]], nodes: Floats, oneway: list[bool]) -> list[Floats]:
    """Straight lines, bowed apart where several links join the same nodes. A road's two directions are one line."""
    keys = [(u, v) if one else (min(u, v), max(u, v)) for (u, v), one in zip(links, oneway, strict=True)]
    total, drawn, roads = Counter(keys), Counter[tuple[int, int]](), []
    for (u, v), key in zip(links, keys, strict=True):
        along = np.linspace(0, 1, 2 if total[key] == 1 else 13)
        bow = (drawn[key] - (total[key] - 1) / 2) * (0.6 if u < v else -0.6)
        roads.append(nodes[u] + (nodes[v] - nodes[u]) * (along + 1j * bow * along * (1 - along)))
        drawn[key] += 1
    return roads
