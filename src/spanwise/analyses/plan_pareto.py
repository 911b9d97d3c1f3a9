"""The plans that no other beats on both of two metrics."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spanwise.analyses.plan_judging import Judge
from spanwise.arrays import Ints
from spanwise.network.exact import Enumeration
from spanwise.retrofit.objectives import Blend, Exact, Linear, Worst
from spanwise.retrofit.solver import Allowance, meets, price
from spanwise.retrofit.tables import pareto_plans

_BLENDS, _MOST_ASSETS = (0.5, 0.25, 0.75, 0.1, 0.9, 0.375, 0.625), 60


def pareto(
    judges: Sequence[Judge], budget: float, allowance: Allowance, ends: Sequence[Ints]
) -> tuple[list[tuple[Ints, list[float]]], bool]:
    """By rising first value, with their values; and whether the set is proved whole. `ends` are each one's best."""
    planners = [judge.planner for judge in judges]
    objectives, cost = [planner.objective for planner in planners], planners[0].cost
    worst = [own for own in objectives if isinstance(own, Worst)]
    if worst:
        plans, proved = planners[objectives[0] is worst[0]].against_worst(worst[0], budget, allowance)
    elif goals := _tables(judges):
        plans, proved = pareto_plans(goals, cost, budget, allowance, ends)
    else:
        spans = [max(abs(own.value(ends[0]) - own.value(ends[1])), 1e-300) for own in objectives]
        plans, proved, mover = (
            list(ends),
            False,
            max(judges, key=lambda judge: judge.model.question.roads is not None).model,
        )
        for k, share in enumerate(_BLENDS):
            blend = Blend(objectives, (share / spans[0], (1 - share) / spans[1]))
            plans.append(mover.moves(blend).search(cost, budget, allowance.share(len(_BLENDS) - k), plans)[0])
    ranked = sorted(
        ((own, [judge.fresh.value(own) for judge in judges]) for own in (*plans, *ends)),
        key=lambda pair: (*pair[1], price(cost, pair[0])),
    )
    kept: list[tuple[Ints, list[float]]] = []
    for plan, values in ranked:
        if not kept or not meets(kept[-1][1][1], values[1]):
            kept = [*(own for own in kept if not meets(values[0], own[1][0])), (plan, values)]
    return kept, proved and not any(judge.statistical for judge in judges)


def _tables(judges: Sequence[Judge]) -> list[Exact] | None:
    tables = [judge.model.table() if judge.model.question.roads else None for judge in judges]
    some, goals = next((own[0] for own in tables if own), None), []
    for judge, table in zip(judges, tables, strict=True):
        objective = judge.planner.objective
        if table and not table[1]:
            goals.append(table[0])
        elif (
            some
            and isinstance(objective, Linear)
            and isinstance(some.method, Enumeration)
            and len(objective.terms) <= _MOST_ASSETS
        ):
            goals.append(
                Exact(replace(some.method, table=0 * some.method.table), some.chances[:1], np.ones(1), objective.terms)
            )
    return goals if len(goals) == 2 else None
