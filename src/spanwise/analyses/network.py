"""`network`: what the hazards do to the trips."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import Context, Job, Preparation, Result, by_asset
from spanwise.analyses.road_question import RoadAnalysis, RoadQuestion, by_level, event_weights
from spanwise.analyses.weak_spots import cuts_and_routes
from spanwise.arrays import Floats
from spanwise.network.connectivity import Connectivity
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.means import Z95, Estimate, Tally, estimate_of, sample_until
from spanwise.study.exposure import Strike
from spanwise.study.measures import Option, read_plan
from spanwise.study.schema import PlanRow, table_of

_MOST_WORK = 4e10  # steps of sampling: about a minute
_CHUNK_CELLS = 2e6


class Analysis(RoadAnalysis):
    """What the hazards do to the trips, as things stand or after a plan."""

    plan: Annotated[Any, table_of(PlanRow)] = Field(None, description="Measures to take as done.")

    def prepare(self, preparation: Preparation) -> Job:
        question, study = self.question(preparation), preparation.study
        assets = question.exposure.assets
        plan = [Option((), assets.rows)]
        if self.plan is not None:
            plan = read_plan(self.plan, study.files, assets, study.need(study.measures, "measures", self.place))
        quantities = question.exposure.checked_quantities(plan)
        preparation.uses(quantities)
        return partial(_run, question, plan, any(quantity.is_random for quantity in quantities))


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
    importance: dict[str, float] | None
    assets: dict[str, Any] | None
    cuts: list[dict[str, Any]]
    routes: list[dict[str, Any]]


@dataclass(frozen=True)
class _Figures:
    estimate: Estimate
    given_event: Floats
    importance: Floats
    importance_error: Floats | None = None


@dataclass(frozen=True)
class _Model:
    """The network under draws of the study's random variables."""

    question: RoadQuestion
    plan: list[Option]
    connectivity: Connectivity
    context: Context

    def draw(self, chunk: Chunk) -> tuple[list[Strike], Floats, Floats]:
        """The strikes, samples × events of weights, and assets × samples × events of chances of failure."""
        strikes = list(self.question.exposure.strikes(self.context.drawn(chunk)))
        return strikes, event_weights(strikes), self.question.exposure.failure(strikes, self.plan)

    def solved(self, chunk: Chunk) -> Tally:
        """Each draw exactly: the value, the value given each event, and each asset's importance."""
        _, weights, chances = self.draw(chunk)
        values, slopes = self.connectivity.exact(chances.reshape(len(chances), -1))
        values = np.broadcast_to(values.reshape(chances.shape[1:]), (chunk.size, weights.shape[1]))
        importance = np.broadcast_to(
            (slopes.reshape(chances.shape) * weights).sum(axis=2).T, (chunk.size, len(chances))
        )
        return Tally.of(np.column_stack([(values * weights).sum(axis=1), values, importance]))

    def sampled(self, chunk: Chunk) -> Tally:
        """One scenario for each draw and event: the value, and the value given each event."""
        _, weights, chances = self.draw(chunk)
        rng, events = chunk.rng("damage"), range(weights.shape[1])
        values = np.column_stack([self.connectivity.sampled(chances[..., e], rng, chunk.size) for e in events])
        return Tally.of(np.column_stack([(values * weights).sum(axis=1), values]))

    def sampled_importance(self, chunk: Chunk) -> Tally:
        _, weights, chances = self.draw(chunk)
        rng, importance = chunk.rng("importance"), np.zeros((len(chances), chunk.size))
        for event in range(weights.shape[1]):
            importance += weights[:, event] * self.connectivity.sampled_importance(chances[..., event], rng, chunk.size)
        return Tally.of(importance.T)


def _run(question: RoadQuestion, plan: list[Option], uncertain: bool, context: Context) -> NetworkResult:
    model = _Model(question, plan, question.connectivity(context.setting), context)
    cells = len(question.exposure.assets) * sum(h.event_count for h in question.exposure.hazards)
    size = 64 * int(np.clip(_CHUNK_CELLS / cells / 64, 1, 128))
    strikes, weights, chances = model.draw(Chunk(context.sampler.seed, 0, size if uncertain else 1))
    events, diagram = weights.shape[1], model.connectivity.diagram
    if diagram is not None and not uncertain:
        mean = model.solved(Chunk(context.sampler.seed, 0, 1)).mean
        figures = _Figures(Estimate.exactly(float(mean[0])), mean[1 : 1 + events], mean[1 + events :])
        method = "decision diagram"
    else:
        figures = _sample(model, context, size, events, float(weights.sum(axis=1).max()))
        method = "sampling" if diagram is None else "decision diagram, over draws of the uncertain inputs"
    table = _asset_table(question, plan, strikes, (chances * weights).sum(axis=2).mean(axis=1), figures)
    listed, estimate = by_asset(table), figures.estimate
    cuts, routes = cuts_and_routes(question.roads, question.exposure.assets.ids, weights, chances)
    return NetworkResult(
        unit=question.unit,
        exact=not estimate.samples,
        metric=question.spec.metric,
        basis=question.exposure.basis,
        scope=question.scope | {"treated": sum(len(option.rows) for option in plan if option.measures)},
        value=estimate.value,
        interval=estimate.interval,
        upper_bound=estimate.upper_bound,
        method=method,
        samples=estimate.samples,
        by_level=by_level(strikes, figures.given_event),
        importance=listed and {asset: row["importance"] for asset, row in listed.items()},
        assets=listed,
        cuts=cuts,
        routes=routes,
        tables={"assets": table},
    )


def _sample(model: _Model, context: Context, size: int, events: int, ceiling: float) -> _Figures:
    connectivity, precision = model.connectivity, model.question.precision.number(context.setting)
    diagram, parts = connectivity.diagram, len(connectivity.reduced.tops)
    cost = events * (10 * parts + (connectivity.scenario_cost if diagram is None else 5 * len(diagram)) + 50)
    most = max(64, int(_MOST_WORK / cost))
    work = model.sampled if diagram is None else model.solved
    tally = sample_until(context.sampler, work, size=size, precision=precision, most=most, least=2000)
    estimate = estimate_of(tally, precision, ceiling)
    if diagram is None:
        context.warn("the exact method would outgrow its `memory`, so the value is sampled")
        flipped = int(np.clip(_MOST_WORK / 10 / (events * parts * connectivity.scenario_cost), 64, tally.count))
        each = sample_until(context.sampler, model.sampled_importance, size=size, precision=0, most=flipped)
        importance, error = each.mean, each.error
    else:
        importance, error = tally.mean[1 + events :], tally.error[1 + events :]
    if estimate.upper_bound:
        context.warn(f"no trip was cut in {tally.count:,} samples, so the value is only an upper bound")
    elif not estimate.converged:
        context.warn(f"sampling stopped after {tally.count:,} samples, short of the precision asked for")
    given = slice(1, 1 + events)
    return _Figures(estimate, np.where(tally.hits[given] > 0, tally.mean[given], math.nan), importance, error)


def _asset_table(
    question: RoadQuestion, plan: list[Option], strikes: list[Strike], pf: Floats, figures: _Figures
) -> pd.DataFrame:
    exposure = question.exposure
    intensity = np.full(len(pf), np.nan)
    if len(strikes) == 1:  # different hazards' intensities have no common unit
        for damage in (damage for option in plan for damage in exposure.damage(strikes[0], option)):
            if damage.intensity is not None:
                intensity[damage.rows] = (damage.intensity.mean(axis=0) * strikes[0].events.shares[:, None]).sum(0)
    columns = {
        "asset": exposure.assets.ids,
        "pf": pf,
        "intensity": intensity,
        "hazus_class": exposure.assets.table["hazus_class"].raw,
        "importance": figures.importance,
    }
    if figures.importance_error is not None:
        columns["importance_margin"] = np.where(figures.importance > 0, Z95 * figures.importance_error, np.nan)
    if "culvert" in exposure.assets.table:
        columns["culvert"] = exposure.assets.table["culvert"].numbers == 1
    return pd.DataFrame(columns)
