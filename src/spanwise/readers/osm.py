"""OpenStreetMap's roads: from its own PBF and XML files, and from OSMnx's GraphML."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.coefficients import published
from spanwise.errors import Findings, Place, refusal
from spanwise.readers.coordinates import converted_shapes, length_of, line_of, middle_of, to_degrees
from spanwise.readers.files import File
from spanwise.readers.numbers import plain_number
from spanwise.readers.table import Table, objects, table_of_records
from spanwise.readers.xml import elements

Tags = Mapping[str, str]
Way = tuple[str, Tags, list[str]]
_NO = ("", "no", "false", "0", "nan")


def _classes() -> dict[str, dict[str, str]]:
    return {row["highway"]: row for row in published("spanwise.readers", "road_classes.csv")}


def _road(tags: Tags, metres: float, two_way: bool) -> dict[str, Any]:
    """OSMnx writes merged roads' tags as lists; the first class and the mean figure count."""

    def figure(key: str) -> float:
        values = [
            float(n) * (1.609344 if mph else 1) for n, mph in re.findall(r"(\d+(?:\.\d+)?)\s*(mph)?", tags.get(key, ""))
        ]
        return float(np.mean(values)) if values else 0.0

    kind = next((word for word in re.findall(r"\w+", tags.get("highway", "")) if word in _classes()), "road")
    usual, own_speed = _classes()[kind], figure("maxspeed") or figure("speed_kph")
    speed, lanes = (
        own_speed or float(usual["speed"]),
        max(figure("lanes") / (1 + two_way), 1) if figure("lanes") else float(usual["lanes"]),
    )
    return {
        "highway": kind,
        "name": " ".join(filter(None, (tags.get("name"), tags.get("ref")))),
        "length": metres,
        "speed": speed,
        "speed_assumed": not own_speed,
        "time": 0.06 * metres / speed,
        "capacity": lanes * float(usual["capacity"]),
        "bridge": tags.get("bridge", "").lower() not in _NO,
    }


def _tables(
    file: File, links: list[dict[str, Any]], shapes: list[Any], spots: Mapping[str, Floats], kind: str
) -> Table:
    place = Place(file.name)
    if not links:
        raise refusal(place, "the file holds no roads", "Use an extract that has some.")
    bridges: dict[str, dict[str, Any]] = {}
    for link, shape in zip(links, shapes, strict=True):
        if link["bridge_id"] and shape is not None:
            lon, lat = middle_of(shape).tolist()
            own = bridges.setdefault(
                link["bridge_id"],
                {
                    "id": link["bridge_id"],
                    "lat": lat,
                    "lon": lon,
                    "length": 0,
                    "carries": link["name"],
                    "highway": link["highway"],
                },
            )
            own["length"] = link["length"] + own["length"] * (kind == "OpenStreetMap")
    used = dict.fromkeys(link[end] for link in links for end in ("from", "to"))
    nodes = [{"id": name, "lon": float(spots[name][0]), "lat": float(spots[name][1])} for name in used if name in spots]
    table = table_of_records(
        links, place, lambda row: Place(file.name, None, f"{links[row]['from']} to {links[row]['to']}")
    )
    tagged = table_of_records(list(bridges.values()), place).noting(
        f"the roads that {kind} tags as bridges; length in metres"
    )
    assumed = sum(link["speed_assumed"] for link in links)
    table = replace(table, shapes=objects(shapes), nodes=table_of_records(nodes, place), bridges=tagged)
    return table.noting(
        f"{kind} roads, in metres, minutes and vehicles an hour; capacities, and {assumed:,} speeds, assumed by "
        "road class"
    )


def _from_pbf(file: File) -> tuple[dict[str, Floats], list[Way]]:
    try:
        import osmium
    except ImportError:
        raise refusal(Place(file.name), "reading this needs the extra `gis`", 'Run pip install ".[gis]".') from None
    source = osmium.io.FileBuffer(file.content, "pbf")
    try:
        roads = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
        ways: list[Way] = [(str(way.id), dict(way.tags), [str(node.ref) for node in way.nodes]) for way in roads]
        wanted = osmium.filter.IdFilter(int(node) for _, _, nodes in ways for node in nodes if node[0] != "-")
        found = osmium.FileProcessor(source, osmium.osm.NODE).with_filter(wanted)
        return {str(node.id): np.array([node.lon, node.lat]) for node in found if node.location.valid()}, ways
    except (RuntimeError, ValueError) as error:
        raise refusal(Place(file.name), f"this PBF file cannot be read: {error}", "Download it again.") from None


def _from_xml(file: File) -> tuple[dict[str, Floats], list[Way]]:
    spots, ways = {}, list[Way]()
    for own in elements(file, ("node", "way")):
        if own.tag == "way":
            ways.append(
                (own["id"], {tag["k"]: tag["v"] for tag in own.each("tag")}, [node["ref"] for node in own.each("nd")])
            )
        elif (
            np.abs(spot := np.array([plain_number(own.attributes.get(key)) for key in ("lon", "lat")])) <= [180, 90]
        ).all():
            spots[own["id"]] = spot
    return spots, ways


def read_osm(file: File, findings: Findings, pbf: bool) -> Table:
    spots, ways = _from_pbf(file) if pbf else _from_xml(file)
    roads = [
        way
        for way in ways
        if way[1].get("highway") in _classes()
        and way[1].get("area") != "yes"
        and "no" not in (way[1].get("motor_vehicle"), way[1].get("access"))
    ]
    if broken := sum(any(node not in spots for node in nodes) for _, _, nodes in roads):
        findings.warn(f"{broken:,} roads name nodes that the extract lacks, and are broken off there", Place(file.name))
    uses, links, shapes = Counter(node for _, _, nodes in roads for node in nodes), [], []
    for number, tags, nodes in roads:
        implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
        direction = tags.get("oneway", "yes" if implied else "no")
        oneway = direction in ("yes", "true", "1", "-1")
        for run in (
            list(own) for there, own in groupby(nodes[:: -1 if direction == "-1" else 1], spots.__contains__) if there
        ):
            for start, stop in pairwise(k for k, node in enumerate(run) if uses[node] > 1 or k in (0, len(run) - 1)):
                shapes.append(np.array([spots[node] for node in run[start : stop + 1]]))
                road = _road(tags, length_of(shapes[-1]), not oneway)
                links.append(
                    {
                        "from": run[start],
                        "to": run[stop],
                        "oneway": oneway,
                        **road,
                        "bridge_id": f"way/{number}" * road["bridge"],
                    }
                )
    left_out = sum("highway" in tags for _, tags, _ in ways) - len(roads)
    return _tables(file, links, shapes, spots, "OpenStreetMap").noting(
        f"{left_out:,} ways left out, not being for motor traffic"
    )


def read_graphml(file: File, crs: str | None) -> Table:
    names, facts, nodes, edges, directed = dict[str, str](), dict[str, str](), {}, [], True
    for own in elements(file, ("key", "node", "edge", "data"), ("graph",)):
        data = {names.get(item["key"], ""): item.text for item in own.each("data")}
        if own.tag == "key":
            names[own["id"]] = own.attributes.get("attr.name", own["id"])
        elif own.tag == "graph":
            directed = own.attributes.get("edgedefault") != "undirected"
        elif own.tag == "data":
            facts[names.get(own["key"], "")] = own.text
        elif own.tag == "edge":
            edges.append((own, data))
        elif not np.isnan(spot := np.array([plain_number(data.get(key)) for key in "xy"])).any():
            nodes[own["id"]] = spot
    convert = to_degrees(crs or facts.get("crs"), Place(file.name))
    spots = dict(zip(nodes, convert(np.array(list(nodes.values())).reshape(-1, 2)), strict=True))
    links, shapes = (
        [],
        list(converted_shapes([line_of(data.get("geometry"), own.place) for own, data in edges], convert)),
    )
    for row, (own, data) in enumerate(edges):
        ends = own["source"], own["target"]
        if shapes[row] is None and all(end in spots for end in ends):
            shapes[row] = np.array([spots[end] for end in ends])
        metres = plain_number(data.get("length", np.nan if shapes[row] is None else length_of(shapes[row])))
        road = _road(data, metres, data.get("oneway", "").lower() in _NO)
        oneway = own.attributes.get("directed", str(directed)).lower() == "true"
        links.append(
            {
                "from": ends[0],
                "to": ends[1],
                "oneway": oneway,
                **road,
                "bridge_id": "-".join(sorted(ends)) * road["bridge"],
            }
        )
        links[-1] |= {key: data[key] for key in ("assets", "time", "capacity") if key in data}
    return _tables(file, links, shapes, spots, "GraphML")
