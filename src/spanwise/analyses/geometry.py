"""What the report needs to draw the study again."""

from typing import Any

import numpy as np

from spanwise.study.model import Study


def describe(study: Study) -> dict[str, Any]:
    model: dict[str, Any] = {
        "title": study.spec.title,
        "made_up": study.spec.made_up,
        "currency": study.economics.currency,
        "asset_count": len(study.assets) if study.assets else 0,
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
