"""Chooses the engines for a question about roads."""

from dataclasses import replace

import numpy as np

from spanwise.analyses.road_question import CONNECTIVITY, MEGABYTE, RoadQuestion
from spanwise.network.conditions import Conditions
from spanwise.network.connectivity import Connectivity
from spanwise.network.equilibrium_kernels import Curves
from spanwise.network.exact import Diagrams
from spanwise.network.graph import Network
from spanwise.network.metrics import (
    CongestedDelay,
    Delay,
    Disconnection,
    Downtime,
    LostCapacity,
    Metric,
    Total,
    UntilRepaired,
)
from spanwise.quantity.evaluation import Setting
from spanwise.study.roads import Roads


def _classes(roads: Roads) -> list[Network]:
    return [replace(roads.network, trips=roads.network.trips.take(own)) for own in roads.journeys.classes.values()]


def metric_of(question: RoadQuestion, setting: Setting) -> Total:
    """The part of the metric that the roads give; for `loss`, delay until the repairs end, before its price."""
    assert question.roads and question.conditions
    name, columns, penalty = question.metric, question.columns, question.penalty.number(setting)

    def one(network: Network, conditions: Conditions) -> Metric:
        if name in CONNECTIVITY:
            return Disconnection(network, conditions)
        if name == "downtime":
            return Downtime(network, conditions)
        if name == "lost_capacity":
            return LostCapacity(network, conditions, columns["capacity"])
        daily: Metric
        if question.congested:
            curves = Curves(*(columns[key] for key in ("time", "capacity", "b", "power")))
            daily = CongestedDelay(network, conditions, curves, penalty, question.gap.number(setting))
        else:
            daily = Delay(network, conditions, columns["time"], penalty)
        return daily if name == "delay" else UntilRepaired(daily)

    roads, every = question.roads, question.conditions.conditions
    parts = [one(own, replace(every, closed=every.closed[[k]])) for k, own in enumerate(_classes(roads))]
    factor = 1.0 if "time" in columns else 1 / roads.network.trips.demand.sum()
    return Total(parts, list(roads.journeys.classes.values()), factor, name == "any_disconnection")


def diagrams_of(question: RoadQuestion, setting: Setting, most_megabytes: float = np.inf) -> Diagrams | None:
    """None where the metric is not one of connectivity, or a diagram would outgrow its memory."""
    assert question.roads and question.conditions
    networks, any_trip = _classes(question.roads), question.metric == "any_disconnection"
    if question.metric not in CONNECTIVITY or (any_trip and len(networks) > 1):
        return None
    memory = min(question.memory.number(setting), most_megabytes) * MEGABYTE / len(networks)
    each = [Connectivity.of(network, any_trip, memory) for network in networks]
    if any(own.diagram is None for own in each):
        return None
    shares = [own.trips.demand.sum() / question.roads.network.trips.demand.sum() for own in networks]
    return Diagrams(each, list(question.roads.journeys.classes.values()), shares, question.conditions.conditions.closed)
