"""Each metric, for many scenarios at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.network.chains import Chains, chains_of
from spanwise.network.conditions import Conditions
from spanwise.network.connectivity import pack, wiring_of
from spanwise.network.equilibrium_kernels import Curves, Paths, equilibrium
from spanwise.network.flow_kernels import lost_flows
from spanwise.network.frontier_kernels import number_rows
from spanwise.network.graph import Network
from spanwise.network.path_kernels import Trees, dijkstra, repaired_extras
from spanwise.network.reach_kernels import cut_demand
from spanwise.sampling.remarks import remark

_BLOCK_CELLS = 2**20
_MOST_REMEMBERED = 2**25  # bytes of scenarios
_MOST_SWEEPS = 2000
_NONE = np.zeros(0)


class Metric:
    """Subclasses give `_solve`."""

    cost = 1.0  # roughly, nanoseconds for a scenario
    ceiling = np.inf  # of a scenario's value
    travel_time: float | None = None  # in the intact network

    def __init__(self, network: Network, conditions: Conditions) -> None:
        self.network, self.conditions = network, conditions
        self._remembered: dict[bytes, float] = {}

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_remembered": {}}

    @property
    def floor(self) -> "Metric | None":
        """A metric that is never above this one, and that repair never raises."""
        return self

    def _solve(self, scenarios: Ints, weights: Floats, by_trip: Floats) -> Floats:
        raise NotImplementedError

    def values(self, scenarios: Ints, weights: Floats | None = None, by_trip: Floats = _NONE) -> Floats:
        """With `weights`, also adds each trip's own figure, times them, to `by_trip`. Repeats are solved once."""
        padded = np.zeros((len(scenarios), -(-scenarios.shape[1] // 8) * 8), np.int8)
        padded[:, : scenarios.shape[1]] = scenarios
        which = np.zeros(len(scenarios), np.int32)
        distinct = number_rows(padded.view(np.int64), which).view(np.int8)[:, : scenarios.shape[1]]
        shares = np.zeros(len(distinct)) if weights is None else np.bincount(which, weights)
        values = np.full(len(distinct), np.nan)
        keys = [row.tobytes() for row in distinct] if self.cost > 2e4 and weights is None else []
        values[: len(keys)] = [self._remembered.get(key, np.nan) for key in keys]
        unknown, size = np.flatnonzero(np.isnan(values)), max(64, _BLOCK_CELLS // len(self.network.tail))
        for start in range(0, len(unknown), size):
            block = unknown[start : start + size]
            values[block] = self._solve(distinct[block], shares[block], by_trip)
        if len(self._remembered) * (100 + scenarios.shape[1]) < _MOST_REMEMBERED:
            self._remembered.update(zip(keys, values.tolist(), strict=False))
        return values[which]

    def _least_by_link(self, table: Floats, scenarios: Ints, otherwise: float) -> Floats:
        """Scenarios × links: the least of a table's values over each link's assets."""
        links, members, starts = self._needs
        found = np.full((len(scenarios), len(self.network.tail)), otherwise)
        if len(links):
            values = self.conditions.at(table, scenarios)[:, members]
            found[:, links] = np.minimum.reduceat(values, starts, axis=1) if len(members) > len(links) else values
        return found

    @cached_property
    def _needs(self) -> tuple[Ints, Ints, Ints]:
        needs = {link: sorted(own) for link, own in enumerate(self.network.needs) if own}
        members = np.array([asset for own in needs.values() for asset in own], int)
        return np.array(list(needs), int), members, np.cumsum([0, *map(len, needs.values())])[:-1]


class Disconnection(Metric):
    """The demand with no route."""

    def __init__(self, network: Network, conditions: Conditions) -> None:
        super().__init__(network, conditions)
        self.wiring, self.ceiling = wiring_of(network), float(network.trips.demand.sum())
        self.cost = len(set(network.trips.origin.tolist())) * len(network.tail) / 4 + len(network.trips) / 4 + 10

    def values(self, scenarios: Ints, weights: Floats | None = None, by_trip: Floats = _NONE) -> Floats:
        closed = self.conditions.closed[0]
        rising = (np.diff(closed.astype(int)) >= 0).all()
        failed = scenarios >= (~closed).sum(axis=1).astype(np.int8) if rising else self.conditions.at(closed, scenarios)
        shares = _NONE if weights is None else np.pad(weights, (0, -len(weights) % 64))
        return cut_demand(self.wiring, pack(failed), shares, by_trip)[: len(scenarios)]


class _Paths(Metric):
    def __init__(self, network: Network, conditions: Conditions, lengths: Floats) -> None:
        super().__init__(network, conditions)
        self.chains = chains = chains_of(network)
        self.intact = self._by_arc(np.add, lengths)
        shape = (len(chains.demands.origins), chains.nodes)
        self.trees = Trees(np.empty(shape), np.empty(shape, np.int32), np.empty(shape, np.int32))
        for source, origin in enumerate(chains.demands.origins):
            dijkstra(chains.arcs, self.intact, origin, *(table[source] for table in self.trees))
        self.cost = shape[0] * (20.0 * chains.nodes + 50) + 10 * len(network.tail)

    def _by_arc(self, operation: np.ufunc, by_link: Floats) -> Floats:
        return np.ascontiguousarray(self.chains.combined(operation, by_link)[..., self.chains.arcs.chain])


class Delay(_Paths):
    """Extra time on shortest paths, summed over demand."""

    def __init__(
        self, network: Network, conditions: Conditions, time: Floats, penalty: float, most: float = np.inf
    ) -> None:
        """No trip counts more than `most`."""
        super().__init__(network, conditions, time)
        self.time, self.penalty, self.most = time, penalty, most
        demands = self.chains.demands
        quickest = self.trees.distance[
            np.repeat(np.arange(len(demands.origins)), np.diff(demands.first)), demands.destination
        ]
        self.travel_time = float(np.sum(quickest * demands.demand))
        longest = time.sum() / conditions.speed[conditions.speed > 0].min()
        self.ceiling = float(max(penalty, longest) * demands.demand.sum())

    @property
    def floor(self) -> Metric:
        # Repair can replace the penalty by a longer detour.
        return Delay(self.network, self.conditions, self.time, self.penalty, self.penalty)

    def _solve(self, scenarios: Ints, weights: Floats, by_trip: Floats) -> Floats:
        speed = self._least_by_link(np.where(self.conditions.closed[0], 0.0, self.conditions.speed), scenarios, 1.0)
        times = self._by_arc(np.add, np.divide(self.time, speed, out=np.full(speed.shape, np.inf), where=speed > 0))
        chains = self.chains
        return repaired_extras(
            chains.arcs,
            chains.demands,
            self.trees,
            self.intact,
            times,
            False,
            self.penalty,
            self.most,
            weights,
            by_trip,
        )


class Downtime(_Paths):
    """Days until a route opens, summed over demand."""

    def __init__(self, network: Network, conditions: Conditions) -> None:
        super().__init__(network, conditions, np.ones(len(network.tail)))
        self.trees.distance[np.isfinite(self.trees.distance)] = 0
        self.ceiling = float(conditions.days.max() * network.trips.demand.sum())

    def _solve(self, scenarios: Ints, weights: Floats, by_trip: Floats) -> Floats:
        days = -self._least_by_link(-(self.conditions.days * self.conditions.closed[0]), scenarios, 0.0)
        arcs, demands = self.chains.arcs, self.chains.demands
        return repaired_extras(
            arcs,
            demands,
            self.trees,
            0 * self.intact,
            self._by_arc(np.maximum, days),
            True,
            0.0,
            np.inf,
            weights,
            by_trip,
        )


class LostCapacity(Metric):
    """The fall in each trip's maximum flow, summed over demand."""

    def __init__(self, network: Network, conditions: Conditions, capacity: Floats) -> None:
        super().__init__(network, conditions)
        self.chains, self.capacity = chains_of(network), capacity
        self.cost = 30.0 * len(network.trips) * len(self.chains.arcs.tail) + 10 * len(network.tail)
        self.ceiling = float(capacity[np.isfinite(capacity)].sum() * network.trips.demand.sum())

    def _solve(self, scenarios: Ints, weights: Floats, by_trip: Floats) -> Floats:
        chains, trips = self.chains, self.chains.trips
        shares = self._least_by_link(np.where(self.conditions.closed[0], 0.0, self.conditions.capacity), scenarios, 1.0)
        damaged = np.multiply(self.capacity, shares, out=np.zeros(shares.shape), where=shares > 0)
        intact, left = (
            np.ascontiguousarray(chains.combined(np.minimum, c)[..., chains.arcs.chain])
            for c in (self.capacity, damaged)
        )
        ends = np.column_stack([trips.origin, trips.destination])
        return lost_flows(chains.arcs, ends, trips.demand, intact, left, weights, by_trip)


class CongestedDelay(Metric):
    """Extra time at user equilibrium, summed over demand. It can be negative."""

    @property
    def floor(self) -> Metric | None:
        return None

    def __init__(self, network: Network, conditions: Conditions, curves: Curves, penalty: float, gap: float) -> None:
        """`curves` are by link."""
        super().__init__(network, conditions)
        self.chains, self.penalty, self.gap = chains_of(network, contract=False), penalty, gap
        self.link = np.concatenate(self.chains.links)[self.chains.arcs.chain]
        self.curves = Curves(*(column[self.link] for column in curves))
        # Every delay is a difference from the intact times, so those are found more closely.
        self.paths, self.times, reached = assign(self.chains, self.curves, gap / 100)
        self._mind(reached)
        self.travel_time = float(np.sum(self.times * self.chains.demands.demand))
        self.ceiling = max(penalty * float(network.trips.demand.sum()), 10 * self.travel_time)  # assumed, not proved
        self.cost = 10.0 * (len(self.chains.demands.origins) * 80 * network.nodes + 600 * len(network.trips))

    def _mind(self, reached: float) -> None:
        if reached > self.gap:
            remark(f"an equilibrium did not converge to the gap of {self.gap:g}, so delays are less exact than stated")

    def _solve(self, scenarios: Ints, weights: Floats, by_trip: Floats) -> Floats:
        conditions, demands, totals = self.conditions, self.chains.demands, np.zeros(len(scenarios))
        speeds = self._least_by_link(np.where(conditions.closed[0], 0.0, conditions.speed), scenarios, 1.0)[
            :, self.link
        ]
        shares = self._least_by_link(conditions.capacity, scenarios, 1.0)[:, self.link]
        for k in np.flatnonzero((speeds * shares < 1).any(axis=1)):
            is_open = speeds[k] * shares[k] > 0
            free = np.divide(self.curves.free, speeds[k], out=np.full(len(is_open), np.inf), where=is_open)
            curves = self.curves._replace(free=free, capacity=self.curves.capacity * np.where(is_open, shares[k], 1.0))
            _, times, gap = assign(self.chains, curves, self.gap, self.paths)
            extra = np.where(np.isinf(times), self.penalty, times - self.times)
            totals[k] = np.sum(extra * demands.demand)
            self._mind(gap)
            if len(by_trip):
                by_trip[demands.trip] += weights[k] * extra
        return totals


def assign(chains: Chains, curves: Curves, gap: float, start: Paths | None = None) -> tuple[Paths, Floats, float]:
    """The equilibrium's paths, the times of the trips by origin, and the relative gap reached."""
    none = Paths(np.zeros(len(chains.trips) + 1, np.int64), np.zeros(2, np.int64), np.zeros(1, np.int32), np.zeros(1))
    return equilibrium(chains.arcs, chains.demands, curves, start or none, gap, _MOST_SWEEPS)


class UntilRepaired(Metric):
    """A daily figure, summed over the days until the last repair ends."""

    def __init__(self, daily: Metric) -> None:
        super().__init__(daily.network, daily.conditions)
        self.daily, self.travel_time = daily, daily.travel_time
        self.ceiling = daily.ceiling * float(daily.conditions.days.max())
        self.cost = daily.cost * min(len(np.unique(daily.conditions.days)), 8)

    @property
    def floor(self) -> Metric | None:
        daily = self.daily.floor
        return daily and UntilRepaired(daily)

    def _solve(self, scenarios: Ints, weights: Floats, by_trip: Floats) -> Floats:
        totals, today, live = np.zeros(len(scenarios)), np.zeros(len(scenarios)), np.arange(len(scenarios))
        days = self.conditions.at(self.conditions.days, scenarios)
        while len(live := live[days[live].max(axis=1) > today[live]]):
            until = np.where(days[live] > today[live, None], days[live], np.inf).min(axis=1)
            lasting, now = until - today[live], scenarios[live] * (days[live] > today[live, None])
            totals[live] += lasting * self.daily.values(now, lasting * weights[live] if len(by_trip) else None, by_trip)
            today[live] = until
        return totals


@dataclass(frozen=True)
class Total:
    """A metric over classes of trips, each of which has its own closures."""

    parts: Sequence[Metric]
    trips: Sequence[Ints]  # of each class
    factor: float
    any_trip: bool = False

    @property
    def travel_time(self) -> float | None:
        times = [part.travel_time for part in self.parts if part.travel_time is not None]
        return sum(times) if times else None

    @property
    def cost(self) -> float:
        return sum(part.cost for part in self.parts)

    @property
    def ceiling(self) -> float:
        return 1.0 if self.any_trip else self.factor * sum(part.ceiling for part in self.parts)

    @cached_property
    def floor(self) -> "Total | None":
        parts = [floor for part in self.parts if (floor := part.floor)]
        return replace(self, parts=parts) if parts else None

    @cached_property
    def ordered(self) -> Flags:
        """For each asset, whether each condition is at least as bad as the one before it, in every way."""
        return np.all([part.conditions.ordered for part in self.parts], axis=0)

    def values(self, scenarios: Ints) -> Floats:
        return self._scaled([part.values(scenarios) for part in self.parts])

    def values_by_trip(self, scenarios: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Also the weighted sum of each trip's own figure, for a unit of its demand."""
        by_trip, values = np.zeros(sum(map(len, self.trips))), []
        for part, trips in zip(self.parts, self.trips, strict=True):
            own = np.zeros(len(trips))
            values.append(part.values(scenarios, weights, own))
            by_trip[trips] = own
        return self._scaled(values), by_trip

    def _scaled(self, values: list[Floats]) -> Floats:
        total = np.sum(values, axis=0)
        return (total > 0) * 1.0 if self.any_trip else self.factor * total
