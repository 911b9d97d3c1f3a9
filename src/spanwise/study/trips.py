"""The trips as the study writes them."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Ints, groups
from spanwise.errors import Findings, InputError, Place, refusal, suggestion
from spanwise.network.graph import Trips
from spanwise.quantity.quantity import MOST_LISTED, NOT_NEGATIVE
from spanwise.readers.files import Files
from spanwise.study.schema import NetworkSpec, TripRow
from spanwise.study.scope import Scope
from spanwise.study.tables import id_list, read_table

MOST_NODES_FOR_ALL_TRIPS = 3000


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


def read_trips(spec: NetworkSpec, files: Files, scope: Scope, names: list[str], linked: int) -> Journeys:
    if spec.trips == "all":
        if linked > MOST_NODES_FOR_ALL_TRIPS:
            cause = f"`all` would be {linked * (linked - 1):,} trips"
            raise refusal(spec.place_of("trips"), cause, "List the trips between the places that matter.")
        origin, destination = np.nonzero(~np.eye(linked, dtype=bool))
        return Journeys(Trips(origin, destination, np.ones(len(origin))), {}, {"": spec.place}, 0 * origin)
    table, failures = read_table(spec.trips, TripRow, files, scope), Findings()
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
