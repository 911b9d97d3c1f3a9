"""Random small studies with several damage states, and every metric by brute force on SciPy's graph routines."""

from itertools import product

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.stats import norm

from tests.networks import random_network

METRICS = ("disconnection", "any_disconnection", "delay", "lost_capacity", "downtime", "loss", "worst_loss")
STATES = ("slight", "extensive", "complete")
LEVELS, RATE, PENALTY, PRICE = {0.3: 0.8, 0.9: 0.2}, 0.1, 9.0, 0.01
REPAIR, FACTORS = (0.1, 0.4, 1.0), {"jacket": 1.5, "isolate": 2.5}


def by_state(values):
    return {"by_state": dict(zip(STATES, map(float, values), strict=True))}


class RoadStudy:
    def __init__(self, seed, most_assets=3):
        rng = np.random.default_rng(seed)
        self.network = network = random_network(rng, most_assets)
        assets, links = network.assets, len(network.tail)
        self.medians = rng.uniform(0.2, 0.6, (assets, 1)) * [1, 2, 3]
        self.days = np.sort(rng.integers(1, 5, (assets, 3))) * 10.0
        self.speed, self.capacity = rng.choice([0.5, 1], (2, assets))
        self.worth, self.size = rng.uniform(10, 50, assets), rng.uniform(1, 4, assets).round(1)
        self.time, self.lanes = rng.integers(0, 7, links) * 1.0, 2 * rng.integers(1, 9, links)
        self.heavy = rng.random(len(network.trips)) < rng.choice([0, 0.5])

    def study(self, **analysis):
        network, trips = self.network, self.network.trips
        assets = [
            {
                "id": k,
                "fragility": {"median": by_state(self.medians[k]), "dispersion": 0.6},
                "repair_days": by_state(self.days[k]),
                "remaining_speed": {"by_state": {"slight": self.speed[k]}},
                "remaining_capacity": {"by_state": {"slight": self.capacity[k]}},
                "worth": self.worth[k],
                "size": self.size[k],
            }
            for k in range(network.assets)
        ]
        columns = (network.tail, network.head, network.oneway, map(list, network.link_assets), self.time, self.lanes)
        keys, linked = ("from", "to", "oneway", "assets", "time", "capacity"), {*network.tail, *network.head}
        rows = zip(trips.origin, trips.destination, trips.demand, self.heavy, strict=True)
        return {
            "format": 1,
            "economics": {"value_of_time": PRICE},
            "hazards": {"quake": {"rate": RATE, "levels": LEVELS}},
            "assets": assets,
            "losses": {
                "repair": {"cost": {"by_state": {s: f"{r} * worth" for s, r in zip(STATES, REPAIR, strict=True)}}}
            },
            "measures": [{"name": n, "cost": f"{f - 0.5} * size", "median_factor": f} for n, f in FACTORS.items()],
            "network": {
                "links": [dict(zip(keys, link, strict=True)) for link in zip(*columns, strict=True)],
                "nodes": [{"id": n, "assets": list(own)} for n, own in network.node_assets.items() if n in linked],
                "trips": [
                    {"from": u, "to": v, "demand": d, "closes_at": "slight" if h else None} for u, v, d, h in rows
                ],
            },
            "analyses": {"it": {"kind": "network", "penalty": PENALTY, **analysis}},
        }

    def _matrices(self, states, heavy):
        network = self.network
        time, capacity = np.full((network.nodes,) * 2, np.inf), np.zeros((network.nodes,) * 2, np.int32)
        for link, (u, v) in enumerate(zip(network.tail, network.head, strict=True)):
            own = [*network.link_assets[link], *network.node_assets.get(u, ()), *network.node_assets.get(v, ())]
            if u != v and all(states[a] < 2 - heavy for a in own):
                speed, share = (min([1, *(left[a] for a in own if states[a])]) for left in (self.speed, self.capacity))
                for a, b in [(u, v)] + [(v, u)] * (not network.oneway[link]):
                    time[a, b] = min(time[a, b], self.time[link] / speed)
                    capacity[a, b] += int(self.lanes[link] * share)
        return time, capacity

    def _trips(self, states, flows=False):
        found, trips = [], self.network.trips
        for u, v, heavy in zip(trips.origin, trips.destination, self.heavy, strict=True):
            time, capacity = self._matrices(states, heavy)
            if flows:
                found.append(csgraph.maximum_flow(csr_array(capacity), u, v).flow_value)
            else:
                found.append(csgraph.dijkstra(csgraph.csgraph_from_dense(time, null_value=np.inf), indices=u)[v])
        return np.array(found, float)

    def by_trip(self, metric, states):
        intact = [0] * len(states)
        if metric == "lost_capacity":
            return self._trips(intact, True) - self._trips(states, True)
        if metric in ("downtime", "loss"):
            later = [[s * (self.days[a, s - 1] > day) for a, s in enumerate(states)] for day in (0, 10, 20, 30)]
            daily = [self.by_trip("delay" if metric == "loss" else "disconnection", own) for own in later]
            return 10 * np.sum(daily, axis=0) * (PRICE if metric == "loss" else 1)
        times = self._trips(states)
        return (
            np.where(np.isinf(times), PENALTY, times - self._trips(intact))
            if metric == "delay"
            else np.isinf(times) * 1.0
        )

    def table(self, metric):
        """Every combination of states, with the figure of each trip, and the whole figure."""
        combinations = np.array(list(product(range(4), repeat=self.network.assets)))
        each, demand = np.array([self.by_trip(metric, own) for own in combinations]), self.network.trips.demand
        whole = each.max(axis=1) if metric == "any_disconnection" else each @ demand
        whole = whole / demand.sum() if metric in ("disconnection", "lost_capacity", "downtime") else whole
        return (
            combinations,
            each,
            whole + (np.array([0, *REPAIR])[combinations] @ self.worth if metric == "loss" else 0),
        )

    def state_chances(self, level, factors=1.0):
        return -np.diff(
            norm.cdf(np.log(level / (self.medians * np.reshape(factors, (-1, 1)))) / 0.6), prepend=1, append=0
        )

    def weights(self, combinations, factors=1.0, given=None):
        """Each combination's yearly rate; `given` is an asset, and the states that it is known to be among."""
        total = 0
        for level, share in LEVELS.items():
            chances = self.state_chances(level, factors)
            if given:
                chances[given[0]] *= given[1]
                chances[given[0]] /= chances[given[0]].sum()
            total += RATE * share * chances[np.arange(len(chances)), combinations].prod(axis=1)
        return total

    def asset_losses(self, factors=1.0):
        return (
            sum(RATE * share * self.state_chances(level, factors)[:, 1:] @ REPAIR for level, share in LEVELS.items())
            * self.worth
        )
