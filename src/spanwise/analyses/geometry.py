"""What the report needs to draw the study again."""

from typing import Any

import numpy as np

from spanwise.analyses.drawing import MOST_DRAWN, short
from spanwise.study.assets import Assets
from spanwise.study.fragilities import Fragility
from spanwise.study.measures import EXISTING
from spanwise.study.model import Study
from spanwise.study.roads import Roads

_MOST_COMPUTED, _MOST_FACTS, _GRID = 20, 8, 64
_INVENTORY_FACTS = ("carries", "crosses", "hazus_class", "year_built", "spans", "length", "adt", "replacement_cost")
_NOT_FACTS = ("id", "lat", "lon", "fragility", "feature")


def describe(study: Study, drawings: dict[str, Any]) -> dict[str, Any]:
    """`drawings` are the analyses' own figures for the map."""
    assets = study.assets if study.assets and len(study.assets) <= MOST_DRAWN and drawings else None
    return {
        "title": study.spec.title,
        "made_up": study.spec.made_up,
        "currency": study.economics.currency,
        "asset_count": len(study.assets) if study.assets else 0,
        "computed_fragilities": _computed(study),
        "assets": _assets(assets) if assets else None,
        "network": _network(study.roads) if study.roads else None,
        "shaking": _shaking(study, assets) if assets else None,
        "drawings": drawings if assets else {},
    }


def _assets(assets: Assets) -> dict[str, Any]:
    table = assets.table
    names = [name for name in _INVENTORY_FACTS if name in table]
    names += [] if "hazus_class" in names else [name for name in table.columns if name not in (*_NOT_FACTS, *names)]
    facts = {
        name: [cell.strip("' ")[:80] if isinstance(cell, str) else None for cell in table[name].raw]
        for name in names[:_MOST_FACTS]
    }
    lat, lon = (np.round(degrees, 6) for degrees in assets.positions)
    return {"id": assets.ids, "lat": lat, "lon": lon, "facts": {name: own for name, own in facts.items() if any(own)}}


def _network(roads: Roads) -> dict[str, Any]:
    network, trips = roads.drawn, roads.drawn.trips
    shapes = [None if shape is None or len(shape) < 3 else shape.round(5) for shape in roads.shapes]
    return {
        "nodes": {"id": roads.nodes, "lat": np.round(roads.lat, 6), "lon": np.round(roads.lon, 6)},
        "links": {
            "from": network.tail,
            "to": network.head,
            "oneway": network.oneway,
            "assets": network.link_assets,
            "shapes": shapes,
        },
        "node_assets": list(network.node_assets.items()),
        "origins": np.unique(trips.origin),
        "destinations": np.unique(
            [*trips.destination, *(node for ends in roads.journeys.ends.values() for node in ends)]
        ),
    }


def _shaking(study: Study, assets: Assets) -> dict[str, Any] | None:
    """The first ShakeMap, about the assets. Rows run south to north."""
    grid = next((hazard.grid for hazard in study.hazards.values() if hazard.grid), None)
    if grid is None or grid.east > 180:
        return None
    used = [kind.measure for kind in study.fragility.kinds if isinstance(kind, Fragility)] if study.fragility else []
    measure, (lat, lon) = (
        next(name for name in (*filter(None, used), *grid.layers) if name in grid.layers),
        assets.positions,
    )
    pad = 0.6 * max(np.ptp(lat), np.ptp(lon), 0.1)
    south, north = max(lat.min() - pad, grid.south), min(lat.max() + pad, grid.north)
    west, east = max(lon.min() - 1.5 * pad, grid.west), min(lon.max() + 1.5 * pad, grid.east)
    values = grid.at(
        measure, *np.meshgrid(np.linspace(south, north, _GRID), np.linspace(west, east, _GRID), indexing="ij")
    )
    return {"measure": measure, "west": west, "east": east, "south": south, "north": north, "values": short(values, 2)}


def _computed(study: Study) -> dict[str, dict[str, str]]:
    """By asset and option, the analysis that finds its fragility."""
    found: dict[str, dict[str, str]] = {}
    for option, column in [(EXISTING, study.fragility), *((own.name, own.fragility) for own in study.measures)]:
        for number, kind in enumerate(column.kinds if column else ()):
            if column and isinstance(kind, Fragility) and kind.analysis:
                for row in np.flatnonzero(column.kind_of == number)[:_MOST_COMPUTED]:
                    found.setdefault(study.scope.ids[row], {})[option] = kind.analysis
    return found
