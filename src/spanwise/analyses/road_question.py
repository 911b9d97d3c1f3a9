"""What `network` and `retrofit` both ask: a metric of the assets and their roads, under some hazards."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Preparation
from spanwise.arrays import Flags, Floats
from spanwise.errors import refusal
from spanwise.network.connectivity import DEFAULT_MEMORY
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, Quantity, Range
from spanwise.study.conditions import CAPACITY, DAYS, SPEED, ConditionModel, condition_model, read_effects
from spanwise.study.consequences import checked_losses
from spanwise.study.economics import Economics
from spanwise.study.exposure import Exposure, Strike, expose
from spanwise.study.losses import Loss
from spanwise.study.measures import Option
from spanwise.study.roads import Roads
from spanwise.study.spec import Amount, Id

MEGABYTE = 2**20
MetricName = Literal["disconnection", "any_disconnection", "delay", "lost_capacity", "downtime", "loss", "worst_loss"]
CONNECTIVITY, MONEY = ("disconnection", "any_disconnection"), ("loss", "worst_loss")
_UNITS = {"delay": "demand × link time", "lost_capacity": "capacity", "downtime": "days"}
_BPR = {"b": 0.15, "power": 4.0}


class RoadAnalysis(AnalysisSpec):
    metric: MetricName = Field("disconnection", description="What is measured.")
    hazard: Id | None = Field(None, description="The one hazard to count; otherwise all add up.")
    level: Id | None = Field(None, description="Takes an event of this level as given.")
    penalty: Amount = Field(None, description="For delay: the extra time that a trip with no route counts.")
    assignment: Literal["shortest", "equilibrium"] = Field(
        "shortest", description="For delay: how traffic finds routes."
    )
    gap: Amount = Field(None, description="The relative gap at which an equilibrium is reached: 1e-4.")
    precision: Amount = Field(None, description="The coefficient of variation at which sampling stops: 0.02.")
    memory: Amount = Field(None, description="Megabytes that the exact method may use: 2048.")

    def exposure(self, preparation: Preparation) -> Exposure:
        return expose(preparation.study, self.hazard, self.level, self.place)

    def question(self, preparation: Preparation, metric: str, options: Sequence[Option]) -> "RoadQuestion":
        """Checks all that the metric needs under these options."""
        study, exposure = preparation.study, self.exposure(preparation)
        study.intact("economics")
        timed = metric == "delay" or (
            metric == "loss" and bool(study.economics.value_of_time) and bool(study.spec.network)
        )
        roads = study.need(study.roads, "network", self.place) if timed or metric not in MONEY else None
        damage, amounts = exposure.checked_quantities(options), []
        if metric in MONEY:
            study.intact("losses")
            if not timed:
                study.need(study.losses, "losses", self.place)
            amounts = checked_losses(exposure, study.losses, all(own.is_known for own in damage), preparation.findings)
            if any(loss.is_lives for loss in study.losses):
                amounts += filter(None, [study.economics.value_of_life])
                if not study.economics.value_of_life:
                    preparation.findings.warn("there is no value_of_life, so the loss leaves lives out", self.place)
        price = study.economics.value_of_time if timed and metric == "loss" else None
        preparation.uses([*damage, *amounts, *filter(None, [price])])
        if timed and self.penalty is None:
            remedy = "Add `penalty`: the extra time to count for it, in the links' units."
            raise refusal(self.place, f"`{metric}` must know what a trip with no route counts", remedy)
        congested = timed and self.assignment == "equilibrium"
        if self.assignment == "equilibrium" and not timed:
            preparation.findings.warn(f"`assignment` has no bearing on {metric}", self.place)
        columns = self._columns(preparation, roads, metric, timed, congested) if roads else {}
        effects = (
            [SPEED] * timed
            + [CAPACITY] * (congested or metric == "lost_capacity")
            + [DAYS] * (metric == "downtime" or bool(price))
        )
        return RoadQuestion(
            spec=self,
            metric=metric,
            roads=roads,
            exposure=exposure,
            conditions=conditions_on(roads, exposure, options, effects) if roads else None,
            effects=effects,
            columns=columns,
            losses=study.losses if metric in MONEY else [],
            economics=study.economics,
            price=price,
            congested=congested,
            random_damage=any(own.is_random for own in damage),
            random_amounts=any(own.is_random for own in amounts),
            penalty=preparation.number(self.penalty, "penalty", NOT_NEGATIVE, 0.0),
            gap=preparation.number(self.gap, "gap", Range(1e-10, 0.1), 1e-4),
            precision=preparation.precision(self.precision),
            memory=preparation.number(self.memory, "memory", POSITIVE, DEFAULT_MEMORY / MEGABYTE),
        )

    def _columns(
        self, preparation: Preparation, roads: Roads, metric: str, timed: bool, congested: bool
    ) -> dict[str, Floats]:
        names = ["time"] * timed + ["capacity"] * (congested or metric == "lost_capacity")
        columns = {name: roads.column(name, "an equilibrium" if congested else f"`{metric}`") for name in names}
        if not congested:
            return columns
        if len(roads.journeys.classes) > 1:
            cause = "an equilibrium has one class of traffic, but the trips differ in `closes_at`"
            raise refusal(self.place, cause, "Use `assignment: shortest`, or give all trips the same.")
        for name, usual in _BPR.items():
            if missing := int(np.isnan(roads.numbers[name]).sum()):
                preparation.findings.warn(f"{missing:,} links have no `{name}`, and take {usual:g}", roads.links.place)
            columns[name] = roads.column(name, "", usual)
        for link in np.flatnonzero((columns["b"] > 0) & ((columns["capacity"] == 0) | (columns["power"] < 1))).tolist():
            cause = "a link whose time rises with traffic needs a capacity above 0 and a power of 1 or more"
            raise refusal(roads.links.row_place(link), cause, "Correct it, or give it `b: 0`.")
        return columns


def conditions_on(
    roads: Roads, exposure: Exposure, options: Sequence[Option], effects: Sequence[str]
) -> ConditionModel:
    on_roads: Flags = np.isin(exposure.assets.rows, list(set().union(*roads.network.needs)))
    return condition_model(exposure, options, read_effects(exposure, effects), list(roads.journeys.classes), on_roads)


@dataclass(frozen=True, kw_only=True)
class RoadQuestion:
    spec: RoadAnalysis
    metric: str
    roads: Roads | None  # None where the metric does not depend on them
    exposure: Exposure
    conditions: ConditionModel | None
    effects: Sequence[str]  # the assets' columns that the conditions tell apart
    columns: dict[str, Floats]  # by link
    losses: Sequence[Loss]
    economics: Economics
    price: Quantity | None  # of delay, where the metric is money
    congested: bool
    random_damage: bool
    random_amounts: bool
    penalty: Quantity
    gap: Quantity
    precision: Quantity
    memory: Quantity

    @property
    def must_draw(self) -> bool:
        """Whether the assets' fates are tied by more than the hazard's events."""
        shared = any(hazard.scatter and hazard.scatter.is_shared for hazard in self.exposure.hazards)
        return shared or self.random_damage or bool(self.price and self.price.is_random)

    @property
    def unit(self) -> str:
        if self.roads and self.metric in CONNECTIVITY:
            one_event = self.metric == "any_disconnection" or len(self.roads.network.trips) == 1
            return "probability" if one_event else "share of demand"
        return _UNITS.get(self.metric) or self.economics.currency or "money"

    @property
    def scope(self) -> dict[str, object]:
        """What was asked, for the results to say."""
        trips = len(self.roads.network.trips) if self.roads else 0
        return {
            "hazards": [hazard.name for hazard in self.exposure.hazards],
            "level": self.spec.level,
            "trips": trips,
            "trip": self.roads.trip_name(0) if self.roads and trips == 1 else None,
            "assignment": "equilibrium" if self.congested else "shortest" if "time" in self.columns else None,
        }

    @property
    def placements(self) -> dict[str, pd.DataFrame]:
        return {"placements": self.roads.placements} if self.roads and self.roads.placements is not None else {}

    @property
    def level_names(self) -> list[str]:
        """Of the events that have one; with several hazards, as `hazard: level`."""
        hazards, given = self.exposure.hazards, self.exposure.level
        names = [level if len(hazards) == 1 else f"{own.name}: {level}" for own in hazards for level in own.levels]
        return names if given is None else [names[given]]


def event_weights(strikes: Sequence[Strike]) -> Floats:
    """Samples × the events of all the strikes."""
    samples = max(len(strike.weights) for strike in strikes)
    return np.hstack([np.broadcast_to(s.weights, (samples, len(s.events))) for s in strikes])
