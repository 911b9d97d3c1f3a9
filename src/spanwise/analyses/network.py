"""`network`: what the hazards do to the assets and the trips."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import MOST_ASSETS_IN_JSON, Context, Job, Preparation, Result, by_asset
from spanwise.analyses.drawing import failure_curves, short
from spanwise.analyses.plan_value import PlanValue
from spanwise.analyses.recovery import recovery
from spanwise.analyses.road_figures import Margined
from spanwise.analyses.road_question import RoadAnalysis, RoadQuestion
from spanwise.analyses.weak_spots import cuts_and_routes
from spanwise.study.measures import Option, read_plan
from spanwise.study.roads import Roads
from spanwise.study.schema import PlanRow, table_of

_LISTED_TRIPS = 100


class Analysis(RoadAnalysis):
    """What the hazards do to the assets and the trips, as things stand or after a plan."""

    plan: Annotated[Any, table_of(PlanRow)] = Field(None, description="Measures to take as done.")

    def prepare(self, preparation: Preparation) -> Job:
        study, assets = preparation.study, self.exposure(preparation).assets
        plan = [Option((), assets.rows)]
        if self.plan is not None:
            plan = read_plan(self.plan, study.files, assets, study.need(study.measures, "measures", self.place))
        return partial(_run, self.question(preparation, self.metric, plan), plan)


@dataclass(kw_only=True)
class NetworkResult(Result):
    metric: str
    basis: str
    scope: dict[str, object]
    value: float
    interval: tuple[float, float]
    upper_bound: bool
    method: str
    samples: int
    by_level: dict[str, float]
    parts: dict[str, float] | None
    intact: dict[str, float | None]
    importance: dict[str, float] | None
    assets: dict[str, Any] | None
    trips: list[dict[str, Any]]
    nodes: dict[str, float] | None
    recovery: list[dict[str, float]] | None
    exceedance: list[dict[str, float]] | None
    cuts: list[dict[str, Any]]
    routes: list[dict[str, Any]]


def _run(question: RoadQuestion, plan: list[Option], context: Context) -> NetworkResult:
    found, roads = PlanValue.of(question, plan, context), question.roads
    tables, estimate = {"assets": _asset_table(found)}, found.estimate
    tables |= question.placements
    trips, nodes, exceedance = [], None, None
    if roads and found.roads.by_trip:
        tables |= _trip_tables(roads, found.roads.by_trip)
        harm = (tables["trips"]["value"] * tables["trips"]["demand"]).sort_values(ascending=False, kind="stable")
        trips = tables["trips"].loc[harm.index[:_LISTED_TRIPS]].to_dict("records")
        nodes = (
            tables["nodes"].set_index("node")["value"].to_dict()
            if len(tables["nodes"]) <= MOST_ASSETS_IN_JSON
            else None
        )
    if found.roads.exceedance:
        thresholds, passed = found.roads.exceedance
        curve = pd.DataFrame({"value": thresholds, "chance": passed.values, "margin": passed.margin})
        exceedance = curve[curve["chance"] > 0].to_dict("records")
    listed = by_asset(tables["assets"])
    cuts, routes = cuts_and_routes(question, plan, context) if roads else ([], [])
    return NetworkResult(
        unit=question.unit,
        exact=found.exact,
        metric=question.metric,
        basis=question.exposure.basis,
        scope=question.scope | {"treated": sum(len(option.rows) for option in plan if option.measures)},
        value=estimate.value,
        interval=estimate.interval,
        upper_bound=estimate.upper_bound,
        method=found.roads.method,
        samples=estimate.samples,
        by_level=found.by_level,
        parts={"assets": found.assets.total.value, "delay": found.roads.estimate.value} if question.price else None,
        intact={"travel_time": found.roads.travel_time},
        importance=listed and {asset: row["importance"] for asset, row in listed.items()},
        assets=listed,
        trips=trips,
        nodes=nodes,
        recovery=recovery(question, plan, context) if roads else None,
        exceedance=exceedance,
        cuts=cuts,
        routes=routes,
        tables=tables,
        drawing={
            "pf": short(found.assets.pf),
            "importance": short(found.importance),
            "loss": short(found.assets.loss) if question.losses else None,
            "curves": short(failure_curves(question.exposure, plan, context.setting)[:, None]),
            "measure": question.exposure.measure,
            "nodes": short(tables["nodes"].set_index("node")["value"].reindex(roads.nodes).to_numpy())
            if roads and len(trips) > 1
            else None,
        },
    )


def _asset_table(found: PlanValue) -> pd.DataFrame:
    assets = found.question.exposure.assets
    columns = {
        "asset": assets.ids,
        "pf": found.assets.pf,
        "intensity": found.assets.intensity,
        "hazus_class": assets.table["hazus_class"].raw,
        "importance": found.importance,
    }
    if (margin := found.roads.importance.margin) is not None:
        columns["importance_margin"] = np.where(margin > 0, margin, np.nan)
    if found.question.losses:
        columns["loss"] = found.assets.loss
    if "culvert" in assets.table:
        columns["culvert"] = assets.table["culvert"].numbers == 1
    return pd.DataFrame(columns)


def _trip_tables(roads: Roads, by_trip: Margined) -> dict[str, pd.DataFrame]:
    """A node's figure is the mean, by demand, over the trips that start or end there."""
    trips, names = roads.drawn.trips, np.array(roads.nodes, object)
    ends, several = names[trips.destination], list(roads.journeys.ends)
    ends[several] = [roads.destination_name(trip) for trip in several]
    table = pd.DataFrame({"from": names[trips.origin], "to": ends, "demand": trips.demand, "value": by_trip.values})
    if by_trip.margin is not None:
        table["margin"] = np.where(by_trip.margin > 0, by_trip.margin, np.nan)
    if any(roads.journeys.closings):
        table.insert(2, "closes_at", np.array(list(roads.journeys.closings), object)[roads.journeys.closing_of])
    arriving = np.delete(np.arange(len(trips)), several)
    nodes, own = np.append(trips.origin, trips.destination[arriving]), np.append(np.arange(len(trips)), arriving)
    demand, harm = (
        np.bincount(nodes, weights[own], len(names)) for weights in (trips.demand, trips.demand * by_trip.values)
    )
    used = demand > 0
    return {
        "trips": table,
        "nodes": pd.DataFrame({"node": names[used], "demand": demand[used], "value": harm[used] / demand[used]}),
    }
