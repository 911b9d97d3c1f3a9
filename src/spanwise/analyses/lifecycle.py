"""`lifecycle`: the design of least expected cost over its life (Lee, Tong and Dong)."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.analyses.limit_state import Choice
from spanwise.analyses.loads import COARSE, FINE, Loading, Resolution, strength
from spanwise.arrays import Floats
from spanwise.decision.combination import wen
from spanwise.decision.lattice import Lattice
from spanwise.errors import refusal
from spanwise.quantity import tree
from spanwise.quantity.quantity import NOT_NEGATIVE, Quantity, Range, constant
from spanwise.reliability.answer import index_of
from spanwise.reliability.optimum import minimise
from spanwise.study.economics import Economics
from spanwise.study.spec import Amount, Spec, Unread

_COST_FACTORS, _LIFE_FACTORS = (0.2, 1.0, 5.0), (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)


class LimitSpec(Spec):
    """A limit state of a life-cycle design."""

    resistance: Amount = Field(description="The total load effect at which it is reached.")
    cost: Amount = Field(description="What reaching it costs, on top of any milder limit state.")
    min_beta: Amount = Field(None, description="A floor on its reliability index for one year.")


class Analysis(AnalysisSpec):
    """The design of least expected cost over the horizon, under all the loads."""

    choose: dict[str, Unread] = Field(description="The design variables, each with its range: `{x: [low, high]}`.")
    initial_cost: Amount = Field(description="The cost of building it.")
    maintenance: Amount = Field(None, description="A year; 0 if not given.")
    limit_states: dict[str, LimitSpec] = Field(min_length=1, description="The limit states, by name.")

    def chosen_names(self) -> Collection[str]:
        return self.choose

    def prepare(self, preparation: Preparation) -> Job:
        study, choice = preparation.study, Choice.read(self.choose, self.place_of("choose"), preparation)
        cost = partial(preparation.quantity, fixed=True, chosen=self.choose)
        initial = cost(self.initial_cost, "initial cost")
        upkeep = constant(0.0) if self.maintenance is None else cost(self.maintenance, "maintenance")
        limits = {
            name: _Limit(
                preparation.quantity(own.resistance, "resistance", chosen=self.choose),
                cost(own.cost, "cost", NOT_NEGATIVE),
                None if own.min_beta is None else preparation.number(own.min_beta, "least index", Range(-8, 8)),
            )
            for name, own in self.limit_states.items()
        }
        loading = Loading.read(preparation, [limit.resistance for limit in limits.values()], self.place)
        study.intact("economics")
        for quantity in study.economics.discounting(self.place, "a life-cycle cost"):
            preparation.uses([quantity])
            if quantity.is_random:
                raise refusal(quantity.place, f"the {quantity.name} cannot be random in `lifecycle`", "Give a number.")
        choice.check_used(preparation, self.place_of("choose"))
        return partial(_run, _Design(self, choice, initial, upkeep, limits, loading, study.economics))


class _Limit(NamedTuple):
    resistance: Quantity
    cost: Quantity
    floor: Quantity | None


@dataclass(frozen=True)
class _Design:
    spec: Analysis
    choice: Choice
    initial: Quantity
    upkeep: Quantity
    limits: dict[str, _Limit]
    loading: Loading
    economics: Economics


@dataclass(kw_only=True)
class LifecycleResult(Result):
    unit: str = "money"
    exact: bool = False
    choice: dict[str, float]
    expected_cost: float
    interval: tuple[float, float]
    costs: dict[str, float]
    limit_states: dict[str, Any]
    on_edge: list[str]
    horizon: float
    curve: list[dict[str, float]]
    sensitivity: list[dict[str, Any]]


def _annual_index(rate: float) -> float:
    return index_of(-math.expm1(-rate))


class _Costing:
    def __init__(self, design: _Design, context: Context, resolution: Resolution) -> None:
        self.design, self.context, self.resolution = design, context, resolution
        self.box = design.choice.box(context.setting)
        settings = [design.choice.at(context.setting, self.box.at(unit)) for unit in self.box.scan(9)]
        resistances = [limit.resistance for limit in design.limits.values()]
        self.strongest = 1.2 * max(
            strength(r, context, at, COARSE).values.max() for r in resistances for at in settings
        )
        effects = [hazard.effect.node for hazard in design.loading.hazards if hazard.effect]
        self.loads_vary = any(tree.contains(effect, tree.Parameter) for effect in effects)
        self._arrivals, self._rates = cache(self._arrivals_at), cache(self._rates_at)

    def _arrivals_at(self, *point: float) -> tuple[Lattice, Floats]:
        setting = self.design.choice.at(self.context.setting, np.array(point))
        lattice, loads = self.design.loading.on_lattice(self.context, setting, self.strongest, self.resolution)
        self.design.loading.warn_if_stretched(loads, self.context)
        return lattice, wen(lattice, loads)

    def _rates_at(self, *point: float) -> list[float]:
        lattice, arrivals = self._arrivals(*(point if self.loads_vary else self.box.low))
        setting = self.design.choice.at(self.context.setting, np.array(point))
        strengths = (
            strength(own.resistance, self.context, setting, self.resolution) for own in self.design.limits.values()
        )
        return [lattice.exceeding(arrivals, own) for own in strengths]

    def rates(self, point: Floats) -> list[float]:
        return self._rates(*point.tolist())

    def costs(self, point: Floats, dearer: float = 1.0, longer: float = 1.0) -> dict[str, float]:
        design, setting = self.design, self.design.choice.at(self.context.setting, point)
        annuity = float(design.economics.annuity(setting, longer)[0, 0])
        yearly = np.dot(self.rates(point), [limit.cost.number(setting) for limit in design.limits.values()])
        upkeep = design.upkeep.number(setting)
        return {
            "initial": design.initial.number(setting),
            "maintenance": annuity * upkeep,
            "failure": annuity * dearer * yearly,
        }

    def best(self, dearer: float = 1.0, longer: float = 1.0) -> Floats:
        floors = np.array([_floor(limit, self.context) for limit in self.design.limits.values()])

        def judge(point: Floats) -> tuple[float, Floats]:
            indices = np.clip([_annual_index(rate) for rate in self.rates(point)], -20, 20)
            return sum(self.costs(point, dearer, longer).values()), (indices - floors)[np.isfinite(floors)]

        if (point := minimise(judge, self.box)) is None:
            cause = "no design in the ranges was found that meets every min_beta"
            raise refusal(self.design.spec.place_of("choose"), cause, "Widen the ranges, or lower the floors.")
        return point


def _floor(limit: _Limit, context: Context) -> float:
    return limit.floor.number(context.setting) if limit.floor else -math.inf


def _run(design: _Design, context: Context) -> LifecycleResult:
    costing, choice = _Costing(design, context, FINE), design.choice
    point = costing.best()
    costs = costing.costs(point)
    total = sum(costs.values())
    error = 2 * abs(total - sum(_Costing(design, context, COARSE).costs(point).values()))
    assert design.economics.horizon
    horizon, sensitivity = design.economics.horizon.number(context.setting), []
    for dearer in _COST_FACTORS:
        for longer in _LIFE_FACTORS:
            other = costing.best(dearer, longer)
            betas = dict(zip(design.limits, map(_annual_index, costing.rates(other)), strict=True))
            sensitivity.append(
                {"cost_factor": dearer, "years": longer * horizon, "choice": choice.named(other), "beta": betas}
            )
    along = [np.append(x, point[1:]) for x in np.linspace(costing.box.low[0], costing.box.high[0], 49)]
    limit_states = {
        name: {
            "rate": rate,
            "beta": _annual_index(rate),
            "on_floor": _annual_index(rate) < _floor(limit, context) + 1e-3,
        }
        for (name, limit), rate in zip(design.limits.items(), costing.rates(point), strict=True)
    }
    return LifecycleResult(
        choice=choice.named(point),
        expected_cost=total,
        interval=(total - error, total + error),
        costs=costs,
        limit_states=limit_states,
        on_edge=choice.edges(costing.box, point, context.warn),
        horizon=horizon,
        curve=[{"x": at[0], **costing.costs(at), "total": sum(costing.costs(at).values())} for at in along],
        sensitivity=sensitivity,
    )
