"""What `network` and `retrofit` both ask: a metric of the network under some hazards."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Preparation
from spanwise.arrays import Floats
from spanwise.network.connectivity import DEFAULT_MEMORY, Connectivity
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import POSITIVE, Quantity
from spanwise.study.exposure import Exposure, Strike, expose
from spanwise.study.roads import Roads
from spanwise.study.spec import Amount, Id

MEGABYTE = 2**20


class RoadAnalysis(AnalysisSpec):
    metric: Literal["disconnection", "any_disconnection"] = Field(
        "disconnection", description="The share of demand with no route, or whether any trip has none."
    )
    hazard: Id | None = Field(None, description="The one hazard to count; otherwise all add up.")
    level: Id | None = Field(None, description="Takes an event of this level as given.")
    precision: Amount = Field(None, description="The coefficient of variation at which sampling stops: 0.02.")
    memory: Amount = Field(None, description="Megabytes that the exact method may use: 2048.")

    def question(self, preparation: Preparation) -> "RoadQuestion":
        study = preparation.study
        precision = preparation.precision(self.precision)
        memory = preparation.number(self.memory, "memory", POSITIVE, DEFAULT_MEMORY / MEGABYTE)
        exposure = expose(study, self.hazard, self.level, self.place)
        return RoadQuestion(self, study.need(study.roads, "network", self.place), exposure, precision, memory)


@dataclass(frozen=True)
class RoadQuestion:
    spec: RoadAnalysis
    roads: Roads
    exposure: Exposure
    precision: Quantity
    memory: Quantity

    @property
    def unit(self) -> str:
        one_event = self.spec.metric == "any_disconnection" or len(self.roads.network.trips) == 1
        return "probability" if one_event else "share of demand"

    @property
    def scope(self) -> dict[str, object]:
        """What was asked, for the results to say."""
        trips = len(self.roads.network.trips)
        return {
            "hazards": [hazard.name for hazard in self.exposure.hazards],
            "level": self.spec.level,
            "trips": trips,
            "trip": self.roads.trip_name(0) if trips == 1 else None,
        }

    def connectivity(self, setting: Setting) -> Connectivity:
        any_trip = self.spec.metric == "any_disconnection"
        return Connectivity.of(self.roads.network, any_trip, self.memory.number(setting) * MEGABYTE)


def event_weights(strikes: Sequence[Strike]) -> Floats:
    """Samples × the events of all the strikes."""
    samples = max(len(strike.rate) for strike in strikes)
    return np.hstack([np.broadcast_to(s.weights, (samples, len(s.events.shares))) for s in strikes])


def by_level(strikes: Sequence[Strike], values: Floats) -> dict[str, float]:
    """Each named level's value; with several hazards, as `hazard: level`."""
    names = [
        level and (level if len(strikes) == 1 else f"{strike.hazard.name}: {level}")
        for strike in strikes
        for level in strike.events.levels
    ]
    return {name: float(value) for name, value in zip(names, values, strict=True) if name}
