"""The likeliest cuts and the safest routes of the busiest trips, with their chances over all events."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spanwise.analyses.base import Context
from spanwise.analyses.road_question import RoadQuestion, event_weights
from spanwise.analyses.scenarios import Scenarios
from spanwise.arrays import Floats
from spanwise.network.cuts import likeliest_cuts
from spanwise.network.routes import safest_routes
from spanwise.sampling.chunks import Chunk
from spanwise.study.measures import Option

_TRIPS, _CUTS, _ROUTES = 3, 5, 3
_MOST_LINKS, _MOST_CELLS = 1500, 4e6  # past these the search would take longer than the analysis
Listed = list[dict[str, Any]]


def cuts_and_routes(question: RoadQuestion, plan: Sequence[Option], context: Context) -> tuple[Listed, Listed]:
    roads, exposure, ids = question.roads, question.exposure, question.exposure.assets.scope.ids
    assert roads
    cells = len(exposure.assets) * exposure.event_count
    if len(roads.network.tail) > _MOST_LINKS or cells > _MOST_CELLS:
        return [], []
    if question.must_draw:
        scenarios = Scenarios.of(question, plan, context)
        size = int(np.clip(_MOST_CELLS / 4 / len(exposure.assets) / scenarios.strata, 16, 8000))
        strikes = [strike for strike, _ in scenarios.strikes(Chunk(context.sampler.seed, -3, size))]
    else:
        strikes = list(exposure.strikes(context.setting))
    weights, chances = event_weights(strikes), exposure.failure(strikes, plan)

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
            arrivals = zip(
                route.nodes[1:], route.links, strict=True
            )  # a zone's twin has the zone's name; a sink has none
            real = [n if n < len(roads.nodes) else roads.drawn.head[k] for n, k in arrivals if k < roads.links.size]
            nodes = [roads.nodes[node] for node in (route.nodes[0], *real)]
            own.append({"trip": name, "nodes": nodes, "assets": [ids[row] for row in rows], "pf": pf})
        routes += sorted(own, key=lambda found: found["pf"])[:_ROUTES]
    return sorted(cuts, key=lambda found: (-found["pf"], found["trip"], found["assets"]))[: 2 * _CUTS], routes
