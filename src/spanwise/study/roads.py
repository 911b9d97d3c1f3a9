"""The network as the study writes it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Findings, Place, refusal, some, suggestion
from spanwise.network.endpoints import routable
from spanwise.network.graph import Network
from spanwise.quantity.quantity import NOT_NEGATIVE
from spanwise.readers.files import Files
from spanwise.readers.table import Table
from spanwise.study.assets import Assets, positions
from spanwise.study.schema import LinkRow, NetworkSpec, NodeRow
from spanwise.study.tables import flags, id_list, numbered_ids, read_table
from spanwise.study.trips import Journeys, read_trips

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
    links = read_table(spec.links, LinkRow, files, scope)
    links.require("from", "to")
    ends = [links.words(column, findings) for column in ("from", "to")]
    number = {name: k for k, name in enumerate(dict.fromkeys(n for pair in zip(*ends, strict=True) for n in pair))}
    tail, head = (np.array([number[name] for name in names], int) for names in ends)
    link_assets = _assets_on(links, assets)
    _place_by_ends(assets, list(zip(*ends, strict=True)), link_assets)
    numbers = {}
    for column in _LINK_NUMBERS:
        with findings.gathering():
            numbers[column] = scope.over(links).numbers(column, NOT_NEGATIVE)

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
    journeys = read_trips(spec, files, scope, names, len(number))
    oneway = flags(links, "oneway", findings)
    network = Network(len(names), len(assets), tail, head, oneway, tuple(link_assets), journeys.trips, node_assets)
    lat, lon = (np.append(degrees, [np.nan] * len(unlinked)) for degrees in (lat, lon))
    roads = Roads(network, names, lat, lon, links, numbers, journeys)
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
