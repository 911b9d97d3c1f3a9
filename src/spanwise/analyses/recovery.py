"""Service against the days since an event: the share of demand that has a route."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from spanwise.analyses.base import Context
from spanwise.analyses.road_engines import diagrams_of, metric_of
from spanwise.analyses.road_question import RoadQuestion, conditions_on
from spanwise.analyses.road_sampling import LEAST_CHUNKS, SECOND, chunk_size
from spanwise.analyses.scenarios import Scenarios
from spanwise.arrays import Floats
from spanwise.errors import InputError
from spanwise.network.exact import condition_chances
from spanwise.network.metrics import Total
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.means import Tally, sample_until
from spanwise.study.conditions import DAYS
from spanwise.study.measures import Option

_MOST_DAYS, _MEGABYTES, _WORK = 24, 32, 1.5 * SECOND


def recovery(question: RoadQuestion, plan: Sequence[Option], context: Context) -> list[dict[str, float]] | None:
    """Given an event. None where some asset that closes a road has no repair_days."""
    assert question.roads
    try:
        model = conditions_on(question.roads, question.exposure, plan, [DAYS])
    except InputError:
        return None
    question, conditions = (
        replace(question, metric="disconnection", conditions=model, columns={}, losses=[], price=None),
        model.conditions,
    )
    days = np.unique(np.append(conditions.days[conditions.closed.any(axis=0)], 0))
    if len(days) > _MOST_DAYS:
        days = np.unique(np.quantile(days, np.linspace(0, 1, _MOST_DAYS), method="nearest"))
    diagrams = None if question.must_draw else diagrams_of(question, context.setting, _MEGABYTES)
    events = question.exposure.event_count
    if diagrams and diagrams.cost * events * len(days) < _WORK:
        sums, margin = np.zeros(len(days) + 1), np.zeros(len(days) + 1)
        for block in question.exposure.blocks(context.setting):
            chances = condition_chances(model.reaching(block, plan)[0])
            cut = [diagrams.means(chances * (conditions.days > day))[0] for day in days]
            sums += np.array([*cut, np.ones(len(chances))]) @ block.weights[0]
    else:
        scenarios, metric = Scenarios.of(question, plan, context), metric_of(question, context.setting)
        cost = scenarios.strata * (scenarios.cost + len(days) * (metric.cost + 5 * len(conditions.count)))
        size = min(chunk_size(scenarios, cost, _WORK), 512)
        most, work = (
            size * int(np.clip(_WORK / cost / size, LEAST_CHUNKS, 40)),
            partial(_cut_by_day, scenarios, metric, days),
        )
        sums, margin = sample_until(
            context.sampler.branch("recovery"), work, size=size, precision=0, most=most
        ).besides()
    if not sums[-1]:
        return None
    return [
        {"day": day, "service": 1 - cut / sums[-1], "margin": off / sums[-1]}
        for day, cut, off in zip(days, sums, margin, strict=False)
    ]


def _cut_by_day(scenarios: Scenarios, metric: Total, days: Floats, chunk: Chunk) -> Tally:
    sums, conditions = np.zeros(len(days) + 1), metric.parts[0].conditions
    for stratum in scenarios.draw(chunk):
        struck = stratum.scenarios
        lasting = conditions.at(conditions.days, struck)
        cut = [metric.values(struck * (lasting > day)) for day in days]
        sums += (np.array([*cut, np.ones(chunk.size)]) * stratum.weights).sum(axis=1)
    return Tally.of(np.zeros(chunk.size), sums / chunk.size)
