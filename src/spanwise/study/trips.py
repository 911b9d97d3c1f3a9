"""The trips as the study writes them."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from spanwise.arrays import Floats, Ints, groups
from spanwise.errors import Findings, InputError, Place, refusal, suggestion
from spanwise.hazard.scatter import in_space
from spanwise.network.graph import Trips
from spanwise.quantity.quantity import MOST_LISTED, NOT_NEGATIVE, Range
from spanwise.readers.files import Files
from spanwise.readers.table import Cells, Table, fold, objects
from spanwise.study.schema import NetworkSpec, TripRow
from spanwise.study.scope import Scope
from spanwise.study.tables import id_list, read_table

MOST_NODES_FOR_ALL_TRIPS = 3000
_NEAR = 1.0  # km


@dataclass(frozen=True)
class Journeys:
    trips: Trips
    ends: dict[int, tuple[int, ...]]  # of the trips that may end at any of several nodes
    closings: dict[str, Place]  # the states that trips name in `closes_at`; "" for failure
    closing_of: Ints

    def take(self, kept: Ints) -> "Journeys":
        ends = {int(np.searchsorted(kept, trip)): self.ends[trip] for trip in np.intersect1d(list(self.ends), kept)}
        return replace(self, trips=self.trips.take(kept), ends=ends, closing_of=self.closing_of[kept])

    @property
    def classes(self) -> dict[str, Ints]:
        """The trips, by the state that closes an asset to them."""
        return {list(self.closings)[number]: trips for number, trips in groups(self.closing_of)}


@dataclass(frozen=True)
class Places:
    """Where trips can start and end."""

    names: list[str]  # those on links first
    lat: Floats  # of those on links
    lon: Floats
    table: Table | None

    def zones(self) -> dict[str, str]:
        """Each GMNS zone's node: the one of its name, or else its first."""
        pairs = list(zip(self.table["zone_id"].raw, self.table["id"].raw, strict=True)) if self.table else []
        return dict(reversed(pairs)) | {zone: node for zone, node in pairs if zone == node}


def _from_matrix(table: Table) -> Table:
    """Origins down the first column, and destinations along the header."""
    origins, *columns = table.columns.values()
    columns = [own for own in columns if fold(own.header) not in ("total", "sum")]
    demand = np.column_stack([table.plain_numbers(fold(own.header)) for own in columns])
    rows, which = np.nonzero(np.nan_to_num(demand))

    def place(trip: int) -> Place:
        return columns[which[trip]].place_of(int(rows[trip]))

    ends = {
        "from": Cells(origins.raw[rows], place),
        "to": Cells(objects([own.header for own in columns])[which], place),
    }
    notes = (*table.notes, "a matrix, whose blank cells and zeros are no trips")
    return Table(
        ends | {"demand": Cells.of_numbers(demand[rows, which], place)}, len(rows), table.place, place, notes=notes
    )


def _at_nodes(table: Table, places: Places, scope: Scope) -> Table:
    """With `from` and `to` as nodes, where they were a matrix, zones or positions."""
    if not table.inline and len(table.columns) > 2 and not {"to", "to_lat"} & set(table.columns):
        known = {*places.names, *places.zones()}
        table = _from_matrix(table) if list(table.columns.values())[1].header in known else table
    for end in ("from", "to"):
        if "orig_taz" in table or "o_zone_id" in table:
            zones = places.zones()
            table = table.with_columns(
                {end: Cells(objects([zones.get(own, own) for own in table[end].raw]), table[end].place_of)}
            )
        lat, lon = (
            scope.over(table).numbers(f"{end}_{axis}", Range(-limit, limit))
            for axis, limit in (("lat", 90), ("lon", 360))
        )
        if len(rows := np.flatnonzero(~np.isnan(lat + lon) & table[end].empty)):
            if not len(spots := np.flatnonzero(~np.isnan(places.lat + places.lon))):
                raise refusal(
                    table.place, "the trips have positions, but the nodes have none", "Give the network's `nodes`."
                )
            km, nearest = scipy.spatial.cKDTree(in_space(places.lat[spots], places.lon[spots])).query(
                in_space(lat[rows], lon[rows])
            )
            if km.max() > _NEAR:
                text = (
                    f"{np.sum(km > _NEAR):,} trips' `{end}` is over {_NEAR:g} km from any node, this one "
                    f"{km.max():,.1f} km"
                )
                scope.findings.warn(text, table.row_place(int(rows[km.argmax()])))
            raw = table[end].raw.copy()
            raw[rows] = objects(places.names)[spots[nearest]]
            table = table.with_columns({end: Cells(raw, table.row_place)})
    return table


def read_trips(spec: NetworkSpec, files: Files, scope: Scope, places: Places) -> Journeys:
    names, linked = places.names, len(places.lat)
    if spec.trips == "all":
        if linked > MOST_NODES_FOR_ALL_TRIPS:
            cause = f"`all` would be {linked * (linked - 1):,} trips"
            raise refusal(spec.place_of("trips"), cause, "List the trips between the places that matter.")
        origin, destination = np.nonzero(~np.eye(linked, dtype=bool))
        return Journeys(Trips(origin, destination, np.ones(len(origin))), {}, {"": spec.place}, 0 * origin)
    table, failures = (
        read_table(spec.trips, TripRow, files, scope, lambda read: _at_nodes(read, places, scope)),
        Findings(),
    )
    table.require("from", "to")
    number = {name: k for k, name in enumerate(names)}

    def nodes(column: str, row: int) -> tuple[int, ...]:
        cell = table[column].raw[row]
        if isinstance(cell, str) and cell in number:
            return (number[cell],)
        place = table[column].place_of(row)
        words = id_list(cell, place)
        if not words or (column == "from" and len(words) > 1):
            failures.refuse(place, f"'{column}' {'must be one node' if words else 'is empty'}", "Name a node.")
        for word in (word for word in words if word not in number and len(failures.problems) < MOST_LISTED):
            remedy = suggestion(word, names[:5000], "Use a node that a link starts or ends at.")
            failures.refuse(place, f"there is no node '{word}'", remedy)
        return tuple(sorted(number.get(word, 0) for word in words)) or (0,)

    starts, ends = ([nodes(column, row) for row in range(table.size)] for column in ("from", "to"))
    if "demand" in table and not table.inline:
        table.words("demand", failures)  # a gap in a file is a lost figure, not a demand of 1
    with failures.gathering():
        demand = scope.over(table).numbers("demand", NOT_NEGATIVE, 1.0)
    states, first, closing_of = np.unique(
        table.words("closes_at", failures, ""), return_index=True, return_inverse=True
    )
    if failures.problems:
        raise InputError(failures.problems)
    origin, destination = (np.array([own[0] for own in each], int) for each in (starts, ends))
    closings = {str(state): table["closes_at"].place_of(row) for state, row in zip(states, first, strict=True)}
    several = {trip: own for trip, own in enumerate(ends) if len(own) > 1}
    return Journeys(Trips(origin, destination, demand), several, closings, closing_of)
