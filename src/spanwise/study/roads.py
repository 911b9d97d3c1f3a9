"""The network as the study writes it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from spanwise.arrays import Floats, Texts
from spanwise.errors import Findings, Place, refusal, some, suggestion
from spanwise.network.endpoints import routable
from spanwise.network.graph import Network
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE
from spanwise.readers.files import Files
from spanwise.readers.lines import DEFAULT_TOLERANCE, as_links
from spanwise.readers.table import Table, objects
from spanwise.study.assets import Assets, positions
from spanwise.study.placing import snapped
from spanwise.study.schema import LinkRow, NetworkSpec, NodeRow
from spanwise.study.scope import known_values
from spanwise.study.tables import flags, id_list, numbered_ids, read_table
from spanwise.study.trips import Journeys, Places, read_trips

_LINK_NUMBERS = ("time", "capacity", "b", "power")


@dataclass(frozen=True)
class Roads:
    drawn: Network  # as the study has it; a trip to any of several nodes ends at the first
    nodes: list[str]
    lat: Floats  # of the nodes; NaN where not given
    lon: Floats
    links: Table
    numbers: dict[str, Floats]  # by link; NaN where not given
    journeys: Journeys
    shapes: Texts  # by link; None where it is straight or not known
    placements: pd.DataFrame | None  # by `snap`

    @cached_property
    def network(self) -> Network:
        """For the engines: the same nodes and links first, then those that zones and choices of ends need."""
        zones = [node for node, name in enumerate(self.nodes) if name in self.links.zones]
        return routable(self.drawn, zones, self.journeys.ends)

    def column(self, name: str, purpose: str, default: float = np.nan) -> Floats:
        """For each link of `network`."""
        values = np.where(np.isnan(self.numbers[name]), default, self.numbers[name])
        if len(missing := np.flatnonzero(np.isnan(values))):
            place = self.links.row_place(int(missing[0])) if name in self.links else self.links.place
            cause = f"{len(missing):,} of the {len(values):,} links have no `{name}`, which {purpose} needs"
            raise refusal(place, cause, f"Add it; in a file, `set: {{{name}: ...}}` gives all links one value.")
        return np.append(values, np.full(len(self.network.tail) - len(values), np.inf if name == "capacity" else 0.0))

    def destination_name(self, trip: int) -> str:
        return " or ".join(
            self.nodes[node] for node in self.journeys.ends.get(trip, [self.drawn.trips.destination[trip]])
        )

    def trip_name(self, trip: int) -> str:
        return f"{self.nodes[self.drawn.trips.origin[trip]]} to {self.destination_name(trip)}"


def read_roads(spec: NetworkSpec, files: Files, assets: Assets) -> Roads:
    scope, findings = assets.scope, assets.scope.findings
    tolerance, radius = (scope.optional(getattr(spec, key), key, POSITIVE) for key in ("tolerance", "snap"))

    def with_nodes(table: Table) -> Table:
        if table.shapes is None or table.nodes or "from_node_id" in table or not table.size:
            return table
        return as_links(table, known_values(tolerance, Setting().rows)[0] if tolerance else DEFAULT_TOLERANCE, findings)

    links = read_table(spec.links, LinkRow, files, scope, with_nodes)
    links.require("from", "to")
    ends = [links.words(column, findings) for column in ("from", "to")]
    number = {name: k for k, name in enumerate(dict.fromkeys(n for pair in zip(*ends, strict=True) for n in pair))}
    tail, head = (np.array([number[name] for name in names], int) for names in ends)
    link_assets = _assets_on(links, assets)
    for link, name in enumerate(links["bridge_id"].raw):
        link_assets[link] += (assets.row_of[name],) if name in assets.row_of else ()
    _place_by_ends(assets, list(zip(*ends, strict=True)), link_assets)
    numbers = {}
    for column in _LINK_NUMBERS:
        with findings.gathering():
            numbers[column] = scope.over(links).numbers(column, NOT_NEGATIVE)

    lat, lon = np.full((2, len(number)), np.nan)
    node_assets: dict[int, tuple[int, ...]] = {}
    unlinked: list[str] = []
    nodes = links.nodes if spec.nodes is None else read_table(spec.nodes, NodeRow, files, scope)
    if nodes is not None:
        nodes.require("id")
        row_of, on_nodes = numbered_ids(nodes, findings), _assets_on(nodes, assets)
        linked = {number[name]: row for name, row in row_of.items() if name in number}
        unlinked = [name for name in row_of if name not in number]
        for name in (name for name in unlinked if on_nodes[row_of[name]]):
            cause = f"the node '{name}' has assets, but no link reaches it"
            findings.refuse(nodes.row_place(row_of[name]), cause, suggestion(name, number, "Add its links."))
        if unlinked and spec.nodes is not None:
            findings.warn(f"no link reaches {len(unlinked):,} of the nodes ({some(unlinked)})", nodes.place)
        node_assets = {node: on_nodes[row] for node, row in linked.items() if on_nodes[row]}
        with findings.gathering():
            given = positions(scope.over(nodes, nodes.words("id", findings)))
            lat[list(linked)], lon[list(linked)] = (degrees[list(linked.values())] for degrees in given)

    names = [*number, *unlinked]
    journeys = read_trips(spec, files, scope, Places(names, lat, lon, nodes))
    shapes, placements = np.full(links.size, None) if links.shapes is None else links.shapes, None
    if radius:
        drawn = _drawn(
            shapes,
            np.column_stack([lon, lat])[np.column_stack([tail, head])],
            [bool(links.zones.intersection(pair)) for pair in zip(*ends, strict=True)],
        )
        taken = {row for own in (*link_assets, *node_assets.values()) for row in own}
        placements = _snap(
            assets,
            taken,
            links,
            ends,
            drawn,
            known_values(radius, Setting().rows)[0],
            link_assets,
            spec.place_of("snap"),
        )
    oneway = flags(links, "oneway", findings)
    network = Network(len(names), len(assets), tail, head, oneway, tuple(link_assets), journeys.trips, node_assets)
    lat, lon = (np.append(degrees, [np.nan] * len(unlinked)) for degrees in (lat, lon))
    roads = Roads(network, names, lat, lon, links, numbers, journeys, shapes, placements)
    placed = set().union(*network.needs)
    if off := [name for row, name in enumerate(scope.ids) if row not in placed]:
        findings.warn(
            f"{len(off):,} assets are on no link or node, and close no road ({some(off)})"
            + ("; see the placements" if radius else "")
        )
    return _without_idle_trips(roads, spec.place_of("trips"), findings)


def _drawn(shapes: Texts, ends: Floats, connectors: list[bool]) -> Texts:
    """Each real road's shape, or else the line between its ends."""
    lines = [
        own if own is not None else None if np.isnan(pair).any() else pair
        for own, pair in zip(shapes, ends, strict=True)
    ]
    return objects([None if connector else line for line, connector in zip(lines, connectors, strict=True)])


def _snap(
    assets: Assets,
    taken: set[int],
    links: Table,
    ends: list[list[str]],
    shapes: Texts,
    radius: float,
    link_assets: list[tuple[int, ...]],
    place: Place,
) -> pd.DataFrame:
    if all(shape is None for shape in shapes) or "lat" not in assets.table:
        raise refusal(place, "`snap` needs the positions of the assets and of the roads", "Give both `lat` and `lon`.")
    rows = np.setdiff1d(assets.rows, list(taken))
    pairs = [frozenset(pair) for pair in zip(*ends, strict=True)]
    found = snapped(assets.table, rows, np.column_stack(assets.positions[::-1])[rows], links, pairs, shapes, radius)
    if len(found) == len(assets) and (found["link"] < 0).all():
        cause = f"no asset lies within {radius:g} m of a road; the nearest is {found['metres'].min():,.0f} m from one"
        raise refusal(place, cause, "Check that lat and lon have not changed places, and each file's `crs`.")
    for row, link in zip(found["row"], found["link"], strict=True):
        link_assets[link] += (int(row),) * (link >= 0)
    named = {
        key: np.array([*names, None], object)[found["link"].to_numpy(int)]
        for key, names in zip(("from", "to"), ends, strict=True)
    }
    return pd.DataFrame(
        {
            "asset": np.array(assets.ids, object)[found["row"].to_numpy(int)],
            **named,
            "metres": found["metres"],
            "reason": found["reason"],
        }
    )


def _assets_on(table: Table, assets: Assets) -> list[tuple[int, ...]]:
    cells = table["assets"]
    found: list[tuple[int, ...]] = [()] * table.size
    for row in np.flatnonzero(~cells.empty).tolist():
        with assets.scope.findings.gathering():
            found[row] = assets.find(id_list(cells.raw[row], cells.place_of(row)), cells.place_of(row))
    return found


def _place_by_ends(assets: Assets, ends: list[tuple[str, ...]], link_assets: list[tuple[int, ...]]) -> None:
    """Puts assets with `link_from` and `link_to` on the links between those nodes."""
    table, findings = assets.table, assets.scope.findings
    between: dict[frozenset[str], list[int]] = {}
    for link, pair in enumerate(ends):
        between.setdefault(frozenset(pair), []).append(link)
    written = zip(*(table.words(name, findings, default="") for name in ("link_from", "link_to")), strict=True)
    for row, (u, v) in enumerate(written):
        links = between.get(frozenset((u, v)), [])
        if (u or v) and not links:
            cause = f"'{assets.scope.ids[row]}' is put on a link from '{u}' to '{v}', but there is none"
            findings.refuse(table.row_place(row), cause, "Give both link_from and link_to, as in the links.")
        if len(links) > len({ends[link] for link in links}):
            text = f"'{assets.scope.ids[row]}' is put on all {len(links)} links between '{u}' and '{v}'"
            findings.warn(text, table.row_place(row))
        for link in links:
            link_assets[link] = tuple(dict.fromkeys((*link_assets[link], row)))


def _without_idle_trips(roads: Roads, place: Place, findings: Findings) -> Roads:
    trips, at_home = (
        roads.drawn.trips,
        [t for t, ends in roads.journeys.ends.items() if roads.drawn.trips.origin[t] in ends],
    )
    reasons = {
        "have no demand": trips.demand == 0,
        "end where they start": (trips.origin == trips.destination) | np.isin(np.arange(len(trips)), at_home),
        "have no route even in the intact network": ~roads.network.routed(),
    }
    kept, told = np.ones(len(trips), bool), []
    for reason, applies in reasons.items():
        if len(idle := np.flatnonzero(kept & applies)):
            examples = ", ".join(roads.trip_name(trip) for trip in idle[:3]) + (", ..." if len(idle) > 3 else "")
            told.append(f"{len(idle):,} of the trips {reason} ({examples})")
        kept &= ~applies
    if not kept.any():
        raise refusal(place, "; ".join(["no trip is left to study", *told]), "Check the trips, links and `oneway`.")
    for text in told:
        findings.warn(f"{text}, and are left out", place)
    journeys = roads.journeys.take(np.flatnonzero(kept))
    return replace(roads, drawn=replace(roads.drawn, trips=journeys.trips), journeys=journeys)
