"""The likeliest cuts and the safest routes of the busiest trips, with their chances over all events."""

from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.network.cuts import likeliest_cuts
from spanwise.network.routes import safest_routes
from spanwise.study.roads import Roads

_TRIPS, _CUTS, _ROUTES = 3, 5, 3
Listed = list[dict[str, Any]]


def cuts_and_routes(roads: Roads, ids: list[str], weights: Floats, chances: Floats) -> tuple[Listed, Listed]:
    """From samples × events of weights, and assets × samples × events of chances of failure."""

    def over_events(given: Floats) -> float:
        return float((given * weights).sum(axis=1).mean())

    network = roads.network
    share = weights.mean(axis=0) / max(weights.mean(axis=0).sum(), 1e-300)
    # The search needs one chance an asset. It runs on their mean, and on the strongest event's.
    by_event = chances.mean(axis=1)
    guides = [by_event @ share] + [by_event[:, by_event.sum(axis=0).argmax()]] * (len(share) > 1)
    cuts: Listed = []
    routes: Listed = []
    for trip in np.argsort(-network.trips.demand, kind="stable")[:_TRIPS].tolist():
        name = roads.trip_name(trip)
        for cut in {cut for guide in guides for cut in likeliest_cuts(network, trip, guide, _CUTS)}:
            rows = sorted(cut)
            cuts.append({"trip": name, "assets": [ids[r] for r in rows], "pf": over_events(chances[rows].prod(0))})
        own: Listed = []
        for route in {r.links: r for guide in guides for r in safest_routes(network, trip, guide, _ROUTES)}.values():
            rows = list(dict.fromkeys(row for link in route.links for row in sorted(network.needs[link])))
            with np.errstate(divide="ignore"):
                pf = over_events(-np.expm1(np.log1p(-chances[rows]).sum(axis=0)))
            nodes = [roads.nodes[node] for node in route.nodes]
            own.append({"trip": name, "nodes": nodes, "assets": [ids[row] for row in rows], "pf": pf})
        routes += sorted(own, key=lambda found: found["pf"])[:_ROUTES]
    return sorted(cuts, key=lambda found: (-found["pf"], found["trip"], found["assets"]))[: 2 * _CUTS], routes
