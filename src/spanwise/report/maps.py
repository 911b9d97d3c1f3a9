"""The roads and bridges, drawn from the study's own geometry."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.report import charts
from spanwise.report.schematic import schematic
from spanwise.report.section import Chart, Json

_MOST_LABELS = 25


@dataclass(frozen=True)
class Map:
    """Points are complex numbers, x + iy."""

    model: Json
    nodes: Floats
    roads: list[Floats]
    assets: Floats
    stretch: float | None  # the length of a degree of latitude in degrees of longitude; None in a schematic

    @classmethod
    def of(cls, model: Json) -> "Map":
        network = model["network"]
        links = list(zip(network["links"]["from"], network["links"]["to"], strict=True))
        nodes, assets = _points(network["nodes"]), _points(model["assets"])
        if np.isfinite(nodes[np.unique(links)]).all():
            stretch = 1 / max(np.cos(np.radians(np.nanmean(nodes.imag))), 0.05)
        else:
            nodes = schematic(len(nodes), links, network["origins"][0]) @ np.array([1, 1j])
            stretch, assets = None, np.full_like(assets, np.nan)
        roads = _curves(links, nodes)
        for road, rows in zip(roads, network["links"]["assets"], strict=True):
            for k, row in enumerate(rows, 1):
                if np.isnan(assets[row]):
                    assets[row] = np.interp(k / (len(rows) + 1), np.linspace(0, 1, len(road)), road)
        for node, rows in network["node_assets"]:
            assets[rows] = np.where(np.isnan(assets[rows]), nodes[node], assets[rows])
        return cls(model, nodes, roads, assets, stretch)

    def bridges(self, name: str, rows: list[int], notes: list[str], colour: Any, **style: Any) -> dict[str, Any]:
        ids = [charts.text(self.model["assets"]["id"][row]) for row in rows]
        trace = charts.points(name, *_coordinates(self.assets[rows]), colour, **style)
        hover = [f"<b>{asset}</b><br>{note}" for asset, note in zip(ids, notes, strict=True)]
        labels = {"mode": "markers+text", "text": ids, "textposition": "top center"}
        return trace | {"hovertext": hover, "hoverinfo": "text"} | (labels if len(self.assets) <= _MOST_LABELS else {})

    def rings(self, name: str, by_node: dict[str, float]) -> dict[str, Any]:
        number = {node: k for k, node in enumerate(self.model["network"]["nodes"]["id"])}
        top = max(map(abs, by_node.values()))
        sizes = [round(34 * (max(value, 0) / top) ** 0.5, 1) for value in by_node.values()]
        points = _coordinates(self.nodes[[number[node] for node in by_node]])
        trace = charts.points(
            name, *points, "rgba(10,106,161,0.08)", size=sizes, line={"color": charts.COLOURS[0], "width": 1}
        )
        return trace | {
            "hovertext": [f"<b>{charts.text(n)}</b><br>{value:.3g}" for n, value in by_node.items()],
            "hoverinfo": "text",
        }

    def chart(self, description: str, layers: list[dict[str, Any]]) -> Chart:
        network = self.model["network"]
        path = np.concatenate([np.append(road, complex(np.nan, np.nan)) for road in self.roads])
        traces = [charts.line("Road", *_coordinates(path), charts.ROAD, width=2) | {"hoverinfo": "skip"}, *layers]
        ends = sorted({*network["origins"], *network["destinations"]})
        if len(ends) <= _MOST_LABELS:
            names = [f"<b>{charts.text(network['nodes']['id'][node])}</b>" for node in ends]
            marks = charts.points("Trip's end", *_coordinates(self.nodes[ends]), charts.INK, symbol="square", size=11)
            labels = {"mode": "markers+text", "text": names, "textposition": "bottom center", "hoverinfo": "text"}
            traces.append(marks | labels | {"cliponaxis": False})
        layout = {
            "xaxis": {"visible": False},
            "yaxis": {"visible": False, "scaleanchor": "x", "scaleratio": self.stretch or 1},
            "height": 520 if self.stretch else 380,
            "dragmode": "pan",
        }
        return Chart("Map" if self.stretch else "Schematic of the network", description, traces, layout)


def _points(table: Json) -> Floats:
    return np.array(table["lon"], float) + 1j * np.array(table["lat"], float)


def _coordinates(points: Floats) -> tuple[list[float | None], list[float | None]]:
    x, y = ([None if v != v else v for v in part.round(5).tolist()] for part in (points.real, points.imag))
    return x, y


def _curves(links: list[tuple[int, int]], nodes: Floats) -> list[Floats]:
    """Straight lines, bowed apart where several links join the same nodes."""
    total, drawn = Counter(map(frozenset, links)), Counter[frozenset[int]]()
    roads = []
    for u, v in links:
        pair = frozenset((u, v))
        along = np.linspace(0, 1, 2 if total[pair] == 1 else 13)
        bow = (drawn[pair] - (total[pair] - 1) / 2) * (0.6 if u < v else -0.6)
        roads.append(nodes[u] + (nodes[v] - nodes[u]) * (along + 1j * bow * along * (1 - along)))
        drawn[pair] += 1
    return roads
