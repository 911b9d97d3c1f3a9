"""The roads' part of a metric under one plan: exact where it can be, else sampled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from spanwise.analyses.base import Context
from spanwise.analyses.road_engines import diagrams_of, metric_of
from spanwise.analyses.road_question import CONNECTIVITY, RoadQuestion
from spanwise.analyses.road_sampling import LEAST_CHUNKS, SECOND, Sampled, chunk_size
from spanwise.analyses.scenarios import Scenarios
from spanwise.arrays import Floats
from spanwise.network.exact import (
    Diagrams,
    Enumeration,
    can_enumerate,
    combination_chances,
    condition_chances,
    importance,
)
from spanwise.network.metrics import Total
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.means import Estimate, Tally, estimate_of, sample_until
from spanwise.study.measures import Option

_MOST_WORK, _SIDE_WORK = 120 * SECOND, 3 * SECOND
_MEGABYTES_FOR_DRAWS = 16  # a larger diagram takes longer for one draw than the scenarios that it saves
_GAP_GAUGE = 10  # times the gap and the intact travel time: what an equilibrium's total time may be off by


@dataclass(frozen=True)
class Margined:
    values: Floats
    margin: Floats | None = None  # at 95%; None where the values are exact


@dataclass(frozen=True)
class RoadFigures:
    estimate: Estimate
    method: str
    by_level: Floats
    importance: Margined
    by_trip: Margined | None
    exceedance: tuple[Floats, Margined] | None = None  # thresholds, and how often each is passed
    travel_time: float | None = None


def road_figures(
    question: RoadQuestion, plan: Sequence[Option], context: Context, detailed: bool = True
) -> RoadFigures:
    """Without `detailed`, only what comes with the value at no cost."""
    context = context.under(plan, question.metric, question.exposure.level, detailed)
    metric = metric_of(question, context.setting) if question.roads else None
    sampled = Sampled(Scenarios.of(question, plan, context), metric)
    if metric is None:
        nothing = Margined(np.zeros(len(question.exposure.assets)))
        figures = RoadFigures(
            Estimate.exactly(0.0), "each asset alone", np.zeros(len(question.level_names)), nothing, None
        )
    else:
        figures = _solved(sampled.scenarios, metric) or _from_scenarios(sampled, detailed)
        figures = replace(figures, travel_time=metric.travel_time)
    has_sizes = question.unit != "probability" and question.metric != "worst_loss"
    wanting = (has_sizes and figures.exceedance is None) or (metric and figures.by_trip is None)
    wanting = detailed and wanting and figures.method != "sampling"
    if wanting and sampled.cost >= _SIDE_WORK / 200:
        context.warn("the study is too large for the figures that need whole scenarios, such as `exceedance`")
    elif wanting:
        sampled = sampled.tuned(0.2 if metric else 0)
        side = _side_figures(sampled, sampled.run(0, _SIDE_WORK / 3, 20_000))
        figures = replace(figures, exceedance=side[0], by_trip=figures.by_trip or (side[2] if metric else None))
    return figures if has_sizes else replace(figures, exceedance=None)


def _solved(scenarios: Scenarios, metric: Total) -> RoadFigures | None:
    question, context = scenarios.question, scenarios.context
    assert question.conditions
    if question.must_draw:
        diagrams = diagrams_of(question, context.setting, _MEGABYTES_FOR_DRAWS)
        return (
            _over_draws(scenarios, diagrams)
            if diagrams and diagrams.cost < 30 * (scenarios.cost + metric.cost)
            else None
        )
    model, price = question.conditions, float(scenarios.price(context.setting)[0])
    solver: Diagrams | Enumeration | None = diagrams_of(question, context.setting)
    if solver is None and not can_enumerate(model.conditions, metric):
        if question.metric in CONNECTIVITY:
            context.warn("the exact method would outgrow its `memory`, so the value is sampled")
        return None
    blocks = list(question.exposure.blocks(context.setting))

    def cases(number: int) -> tuple[Floats, Floats]:
        return condition_chances(model.reaching(blocks[number], scenarios.plan)[0]), price * blocks[number].weights[0]

    joint, by_trip = np.zeros(1), None
    if solver is None:
        joint = sum((combination_chances(model.conditions, *cases(number)) for number in range(len(blocks))), joint)
        solver = Enumeration.of(model.conditions, metric, context.sampler, joint)
        by_trip = solver.trip_means
    value, levels, weighty = 0.0, list[float](), np.zeros(1)
    for number, block in enumerate(blocks):
        chances, weights = cases(number)
        values, effects = solver.means(chances)
        value, weighty = (
            value + float(values @ weights),
            weighty + weights @ importance(model.conditions, chances, effects),
        )
        levels += list(price * values) if block.hazard.levels else []
        if isinstance(solver, Diagrams) and (own := solver.by_trip(chances, weights)) is not None:
            by_trip = own if by_trip is None else by_trip + own
    gauge = 0.0
    if question.congested:
        days = model.conditions.days.max() if question.price else 1.0
        gauge = _GAP_GAUGE * question.gap.number(context.setting) * (metric.travel_time or 0) * days * joint[1:].sum()
    estimate = Estimate(value, (value - gauge, value + gauge))
    return RoadFigures(
        estimate, solver.method, np.array(levels), Margined(weighty), None if by_trip is None else Margined(by_trip)
    )


def _solve_draws(scenarios: Scenarios, diagrams: Diagrams, chunk: Chunk) -> Tally:
    assert scenarios.question.conditions
    model, total, levels, besides = scenarios.question.conditions, np.zeros(chunk.size), [], np.zeros(1)
    for strike, likelihood in scenarios.strikes(chunk):
        reaching = model.reaching(strike, scenarios.plan)
        for event in range(len(strike.events)):
            chances, weights = condition_chances(reaching[:, event]), likelihood * strike.weights[:, event]
            values, effects = diagrams.means(chances)
            total += weights * values
            levels += [likelihood * values] * bool(strike.hazard.levels)
            weights = weights if len(chances) > 1 else weights.sum(keepdims=True)
            by_trip = diagrams.by_trip(chances, weights)
            weighty = np.einsum("s,sa->a", weights, importance(model.conditions, chances, effects))
            besides = besides + np.append(weighty, [] if by_trip is None else by_trip)
    return Tally.of(np.column_stack([total, *levels]), besides / chunk.size)


def _over_draws(scenarios: Scenarios, diagrams: Diagrams) -> RoadFigures:
    question, context = scenarios.question, scenarios.context
    cost, precision = (
        scenarios.strata * (scenarios.cost + 2 * diagrams.cost),
        question.precision.number(context.setting),
    )
    size, pilot = min(chunk_size(scenarios, cost, _MOST_WORK), 512), context.sampler.branch("pilot")
    ways = [scenarios, replace(scenarios, shifted=True)]
    plain, shifted = (_solve_draws(way, diagrams, Chunk(pilot.seed, 0, size)) for way in ways)
    # A plain pilot that misses the strong events looks steadier than it is, so the leaning has the benefit of doubt.
    scenarios = ways[int(shifted.cov < 1.2 * plain.cov)]
    most, work = size * max(LEAST_CHUNKS, int(_MOST_WORK / cost / size)), partial(_solve_draws, scenarios, diagrams)
    tally = sample_until(
        context.sampler,
        work,
        size=size,
        precision=precision,
        most=most,
        least=LEAST_CHUNKS * size,
        patience=min(most / 16, 50_000),
    )
    (weighty, by_trip), (margin, trip_margin) = (
        np.split(own, [len(question.exposure.assets)]) for own in tally.besides()
    )
    method = "decision diagram, over draws of the uncertain inputs"
    trips = Margined(by_trip, trip_margin) if len(by_trip) else None
    return RoadFigures(_estimate(scenarios, tally, 1.0), method, tally.mean[1:], Margined(weighty, margin), trips)


def _estimate(scenarios: Scenarios, tally: Tally, ceiling: float) -> Estimate:
    question, context = scenarios.question, scenarios.context
    strikes = list(question.exposure.strikes(context.drawn(Chunk(context.sampler.seed, 0, 256))))
    ceiling *= sum(float(own.rate.max()) for own in strikes) * scenarios.price(strikes[0].setting).max()
    ceiling *= 1 if tally.hits[0] else scenarios.most_likelihood
    estimate = estimate_of(
        tally, question.precision.number(context.setting), ceiling, -np.inf if question.congested else 0.0
    )
    if estimate.upper_bound:
        context.warn(f"no trip was harmed in {tally.count:,} samples, so the value is only an upper bound")
    elif not estimate.converged:
        context.warn(f"sampling stopped after {tally.count:,} samples, short of the precision asked for")
    return estimate


def _side_figures(sampled: Sampled, tally: Tally) -> tuple[tuple[Floats, Margined] | None, Margined, Margined]:
    passed, scores, by_trip = map(Margined, *map(sampled.split, tally.besides()))
    return (sampled.thresholds, passed) if len(sampled.thresholds) else None, scores, by_trip


def _from_scenarios(sampled: Sampled, detailed: bool) -> RoadFigures:
    assert sampled.metric
    metric, precision = sampled.metric, sampled.scenarios.question.precision.number(sampled.scenarios.context.setting)
    sampled = sampled.tuned(precision)
    tally = sampled.run(precision, _MOST_WORK)
    exceedance, weighty, by_trip = _side_figures(sampled, tally)
    if detailed and (flipped := sampled.flipped(_SIDE_WORK)):
        weighty = Margined(*flipped)
    by_level = np.where(tally.hits[1:] > 0, tally.mean[1:], np.nan)
    return RoadFigures(
        _estimate(sampled.scenarios, tally, metric.ceiling), "sampling", by_level, weighty, by_trip, exceedance
    )
