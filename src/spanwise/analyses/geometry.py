"""What the report needs to draw the study again."""

from typing import Any

import numpy as np

from spanwise.study.fragilities import Fragility
from spanwise.study.measures import EXISTING
from spanwise.study.model import Study

_MOST_COMPUTED = 20


def describe(study: Study) -> dict[str, Any]:
    model: dict[str, Any] = {
        "title": study.spec.title,
        "made_up": study.spec.made_up,
        "currency": study.economics.currency,
        "asset_count": len(study.assets) if study.assets else 0,
        "computed_fragilities": _computed(study),
        "assets": None,
        "network": None,
    }
    if study.assets and study.roads:
        lat, lon = (np.round(degrees, 6) for degrees in study.assets.positions)
        model["assets"] = {"id": study.assets.ids, "lat": lat, "lon": lon}
    if roads := study.roads:
        network, trips = roads.drawn, roads.drawn.trips
        model["network"] = {
            "nodes": {"id": roads.nodes, "lat": np.round(roads.lat, 6), "lon": np.round(roads.lon, 6)},
            "links": {
                "from": network.tail,
                "to": network.head,
                "oneway": network.oneway,
                "assets": network.link_assets,
            },
            "node_assets": list(network.node_assets.items()),
            "origins": np.unique(trips.origin),
            "destinations": np.unique(
                [*trips.destination, *(n for ends in roads.journeys.ends.values() for n in ends)]
            ),
        }
    return model


def _computed(study: Study) -> dict[str, dict[str, str]]:
    """By asset and option, the analysis that finds its fragility."""
    found: dict[str, dict[str, str]] = {}
    for option, column in [(EXISTING, study.fragility), *((own.name, own.fragility) for own in study.measures)]:
        for number, kind in enumerate(column.kinds if column else ()):
            if column and isinstance(kind, Fragility) and kind.analysis:
                for row in np.flatnonzero(column.kind_of == number)[:_MOST_COMPUTED]:
                    found.setdefault(study.scope.ids[row], {})[option] = kind.analysis
    return found
