"""`combination`: the chance that loads which come and go together pass a resistance."""

import math
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from typing import Any, Literal

from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.analyses.loads import COARSE, FINE, Loading, Resolution, strength
from spanwise.decision import combination
from spanwise.decision.combination import Load
from spanwise.errors import refusal
from spanwise.quantity.quantity import POSITIVE, Quantity
from spanwise.reliability.answer import index_of
from spanwise.study.spec import Amount

_ALL_LISTED, _ALL_SOLVED = 12, 5  # loads, past which only meetings of up to three are listed, and none solved


class Analysis(AnalysisSpec):
    """The chance that the hazards' load effects together pass a resistance."""

    rule: Literal["wen", "ferry_borges", "turkstra"] = Field("wen", description="How the loads are combined.")
    resistance: Amount = Field(description="The resistance, which may be random and does not change with time.")
    years: Amount = Field(description="The period.")

    def prepare(self, preparation: Preparation) -> Job:
        resistance, years = (
            preparation.quantity(self.resistance, "resistance"),
            preparation.number(self.years, "period", POSITIVE),
        )
        return partial(_run, self, Loading.read(preparation, [resistance], self.place), resistance, years)


@dataclass(kw_only=True)
class CombinationResult(Result):
    unit: str = "probability"
    exact: bool = False
    rule: str
    years: float
    pf: float
    beta: float
    interval: tuple[float, float]
    rate: float | None
    hazards: dict[str, Any]
    coincidences: dict[str, Any] | None
    leading: dict[str, float] | None


class _Combined:
    def __init__(
        self, loading: Loading, resistance: Quantity, years: float, context: Context, resolution: Resolution
    ) -> None:
        self.years, self.resistance = years, strength(resistance, context, context.setting, resolution)
        self.lattice, self.loads = loading.on_lattice(
            context, context.setting, self.resistance.values.max(), resolution
        )

    def passing(self, loads: list[Load]) -> float:
        """The chance of failure when these loads meet."""
        return self.lattice.exceeding(reduce(self.lattice.added, (load.effect for load in loads)), self.resistance)

    def figures(self, rule: str) -> list[float]:
        """Wen's rate, Ferry Borges' chance, or Turkstra's chance for each leading load."""
        if rule == "wen":
            totals = [combination.wen(self.lattice, self.loads)]
        elif rule == "ferry_borges":
            totals = [combination.ferry_borges(self.lattice, self.loads, self.years)]
        else:
            totals = combination.turkstra(self.lattice, self.loads, self.years)
        return [self.lattice.exceeding(total, self.resistance) for total in totals]

    def over_life(self, rate: float) -> float:
        return -math.expm1(-rate * self.years)


def _run(
    spec: Analysis, loading: Loading, resistance: Quantity, years: Quantity, context: Context
) -> CombinationResult:
    fine, coarse = (
        _Combined(loading, resistance, years.number(context.setting), context, own) for own in (FINE, COARSE)
    )
    names, is_wen = [hazard.name for hazard in loading.hazards], spec.rule == "wen"
    if is_wen:
        loading.warn_if_stretched(fine.loads, context)
    else:
        _check_intervals(loading, fine.loads)
    figures = fine.figures(spec.rule)
    pf, rough = (fine.over_life(max(f)) if is_wen else min(max(f), 1.0) for f in (figures, coarse.figures(spec.rule)))
    error = 2 * abs(pf - rough) + 1e-19 * fine.years * sum(load.rate for load in fine.loads)
    if error > 0.05 * pf:
        context.warn("the chance is too small, or the distributions too rough, to be found closely; see the interval")
    return CombinationResult(
        rule=spec.rule,
        years=fine.years,
        pf=pf,
        beta=index_of(pf),
        interval=(max(pf - error, 0.0), min(pf + error, 1.0)),
        rate=figures[0] if is_wen else None,
        hazards={name: _alone(fine, load) for name, load in zip(names, fine.loads, strict=True)},
        coincidences=_coincidences(fine, names) if is_wen else None,
        leading=dict(zip(names, figures, strict=True)) if spec.rule == "turkstra" else None,
    )


def _check_intervals(loading: Loading, loads: list[Load]) -> None:
    for hazard, load in zip(loading.hazards, loads, strict=True):
        if not load.duration or load.presence > 1 + 1e-6:
            cause = f"this rule needs a duration above 0 and a rate × duration of 1 or less, not {load.presence:.4g}"
            raise refusal(hazard.place, cause, "A load that is always there has a rate of 1 / duration.")


def _alone(combined: _Combined, load: Load) -> dict[str, float]:
    """One hazard on the scales that all share."""
    failure_rate = load.rate * combined.passing([load])
    return {
        "rate": load.rate,
        "return_period": 1 / load.rate if load.rate else math.inf,
        "chance_in_life": combined.over_life(load.rate),
        "failure_rate": failure_rate,
        "failure_return_period": 1 / failure_rate if failure_rate else math.inf,
        "pf": combined.over_life(failure_rate),
        "beta": index_of(combined.over_life(failure_rate)),
    }


def _coincidences(combined: _Combined, names: list[str]) -> dict[str, Any]:
    found = {}
    for size in range(2, len(names) + 1 if len(names) <= _ALL_LISTED else 4):
        for members in combinations(range(len(names)), size):
            loads = [combined.loads[k] for k in members]
            rate = combination.coincidence_rate(loads)
            failure_rate = rate * combined.passing(loads) if len(names) <= _ALL_SOLVED else None
            found["+".join(names[k] for k in members)] = {"rate": rate, "failure_rate": failure_rate}
    return found
