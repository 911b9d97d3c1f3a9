"""The network as the study writes it."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Findings, InputError, Place, refusal, some, suggestion
from spanwise.network.graph import Network, Trips
from spanwise.quantity.quantity import MOST_LISTED, NOT_NEGATIVE
from spanwise.readers.files import Files
from spanwise.readers.table import Table
from spanwise.study.assets import Assets, positions
from spanwise.study.schema import LinkRow, NetworkSpec, NodeRow, TripRow
from spanwise.study.tables import flags, id_list, numbered_ids, read_table

MOST_NODES_FOR_ALL_TRIPS = 3000


@dataclass(frozen=True)
class Roads:
    network: Network
    nodes: list[str]
    lat: Floats  # of the nodes; NaN where not given
    lon: Floats

    def trip_name(self, trip: int) -> str:
        trips = self.network.trips
        return f"{self.nodes[trips.origin[trip]]} to {self.nodes[trips.destination[trip]]}"


def read_roads(spec: NetworkSpec, files: Files, assets: Assets) -> Roads:
    scope, findings = assets.scope, assets.scope.findings
    links = read_table(spec.links, LinkRow, files, scope)
    links.require("from", "to")
    ends = [links.words(column, findings) for column in ("from", "to")]
    number = {name: k for k, name in enumerate(dict.fromkeys(n for pair in zip(*ends, strict=True) for n in pair))}
    tail, head = (np.array([number[name] for name in names], int) for names in ends)
    link_assets = _assets_on(links, assets)
    _place_by_ends(assets, list(zip(*ends, strict=True)), link_assets)
    for column in ("time", "capacity", "b", "power"):
        with findings.gathering():
            scope.over(links).numbers(column, NOT_NEGATIVE)

    lat, lon = np.full((2, len(number)), np.nan)
    node_assets: dict[int, tuple[int, ...]] = {}
    unlinked: list[str] = []
    if spec.nodes is not None:
        nodes = read_table(spec.nodes, NodeRow, files, scope)
        nodes.require("id")
        row_of, on_nodes = numbered_ids(nodes, findings), _assets_on(nodes, assets)
        linked = {number[name]: row for name, row in row_of.items() if name in number}
        unlinked = [name for name in row_of if name not in number]
        for name in (name for name in unlinked if on_nodes[row_of[name]]):
            cause = f"the node '{name}' has assets, but no link reaches it"
            findings.refuse(nodes.row_place(row_of[name]), cause, suggestion(name, number, "Add its links."))
        if unlinked:
            findings.warn(f"no link reaches {len(unlinked):,} of the nodes ({some(unlinked)})", nodes.place)
        node_assets = {node: on_nodes[row] for node, row in linked.items() if on_nodes[row]}
        with findings.gathering():
            given = positions(scope.over(nodes, nodes.words("id", findings)))
            lat[list(linked)], lon[list(linked)] = (degrees[list(linked.values())] for degrees in given)

    names = [*number, *unlinked]
    trips = _trips(spec, files, assets, names, len(number))
    oneway = flags(links, "oneway", findings)
    network = Network(len(names), len(assets), tail, head, oneway, tuple(link_assets), trips, node_assets)
    roads = Roads(network, names, *(np.append(degrees, [np.nan] * len(unlinked)) for degrees in (lat, lon)))
    placed = set().union(*network.needs)
    if off := [name for row, name in enumerate(scope.ids) if row not in placed]:
        findings.warn(f"{len(off):,} assets are on no link or node, and close no road ({some(off)})")
    return _without_idle_trips(roads, spec.place_of("trips"), findings)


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


def _trips(spec: NetworkSpec, files: Files, assets: Assets, names: list[str], linked: int) -> Trips:
    if spec.trips == "all":
        if linked > MOST_NODES_FOR_ALL_TRIPS:
            cause = f"`all` would be {linked * (linked - 1):,} trips"
            raise refusal(spec.place_of("trips"), cause, "List the trips between the places that matter.")
        origin, destination = np.nonzero(~np.eye(linked, dtype=bool))
        return Trips(origin, destination, np.ones(len(origin)))
    table, failures = read_table(spec.trips, TripRow, files, assets.scope), Findings()
    table.require("from", "to")
    number = {name: k for k, name in enumerate(names)}
    ends = []
    for column in ("from", "to"):
        words = table.words(column, failures)
        for row in [row for row, name in enumerate(words) if name and name not in number][:MOST_LISTED]:
            remedy = suggestion(words[row], names[:5000], "Use a node that a link starts or ends at.")
            failures.refuse(table[column].place_of(row), f"there is no node '{words[row]}'", remedy)
        ends.append(np.array([number.get(name, 0) for name in words], int))
    if "demand" in table and not table.inline:
        table.words("demand", failures)  # a gap in a file is a lost figure, not a demand of 1
    with failures.gathering():
        demand = assets.scope.over(table).numbers("demand", NOT_NEGATIVE, 1.0)
    if failures.problems:
        raise InputError(failures.problems)
    return Trips(ends[0], ends[1], demand)


def _without_idle_trips(roads: Roads, place: Place, findings: Findings) -> Roads:
    network, trips = roads.network, roads.network.trips
    reasons = {
        "have no demand": trips.demand == 0,
        "end where they start": trips.origin == trips.destination,
        "have no route even in the intact network": ~network.routed(),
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
    return replace(roads, network=replace(network, trips=trips.take(np.flatnonzero(kept))))
