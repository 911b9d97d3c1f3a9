"""The assets with their results, and the roads, as GeoJSON."""

import json
from typing import Any

from spanwise.report.section import Json

NAMES = ("assets.geojson", "roads.geojson")


def layers(results: Json) -> dict[str, str]:
    """By file name, those that have positions."""
    model = results["model"]
    found = dict(
        zip(
            NAMES, (_assets(results) if model["assets"] else [], _roads(model) if model["network"] else []), strict=True
        )
    )
    return {
        name: json.dumps({"type": "FeatureCollection", "features": features})
        for name, features in found.items()
        if features
    }


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _assets(results: Json) -> list[dict[str, Any]]:
    assets = results["model"]["assets"]
    columns = {"asset": assets["id"], **assets["facts"]}
    for name, drawing in results["model"]["drawings"].items():
        columns[f"{name}_pf"] = [own[0] if isinstance(own, list) else own for own in drawing["pf"]]
        columns |= {f"{name}_{key}": drawing[key] for key in ("importance", "loss") if drawing.get(key)}
        if "plan" in (result := results["analyses"][name]):
            measures: dict[str, list[str]] = {}
            for step in result["plan"]:
                measures.setdefault(step["asset"], []).append(step["measure"])
            columns[f"{name}_measure"] = ["+".join(measures.get(asset, [])) or None for asset in assets["id"]]
    spots = zip(assets["lon"], assets["lat"], *columns.values(), strict=True)
    return [
        _feature("Point", [lon, lat], dict(zip(columns, own, strict=True)))
        for lon, lat, *own in spots
        if None not in (lon, lat)
    ]


def _roads(model: Json) -> list[dict[str, Any]]:
    nodes, links, features = model["network"]["nodes"], model["network"]["links"], []
    for u, v, oneway, rows, shape in zip(
        *(links[key] for key in ("from", "to", "oneway", "assets", "shapes")), strict=True
    ):
        line = shape or [[nodes["lon"][node], nodes["lat"][node]] for node in (u, v)]
        if all(None not in point for point in line):
            assets = ";".join(model["assets"]["id"][row] for row in rows) if model["assets"] else None
            features.append(
                _feature(
                    "LineString",
                    line,
                    {"from": nodes["id"][u], "to": nodes["id"][v], "oneway": oneway, "assets": assets},
                )
            )
    return features
