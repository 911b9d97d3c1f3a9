"""`risk`: is it safe enough, and is a measure worth its cost (Stewart, 2010)?"""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import MOST_ASSETS_IN_JSON, Context, Job, Preparation, Result
from spanwise.analyses.drawing import failure_curves, short
from spanwise.analyses.risk_figures import RiskModel
from spanwise.analyses.risk_focus import focus
from spanwise.analyses.risk_table import RISKS, Criteria, Sampling, nested, risk_table, within
from spanwise.analyses.targets import Target, Targeted, TargetOf
from spanwise.errors import refusal, suggestion
from spanwise.quantity.quantity import OPEN_SHARE, Quantity, Range
from spanwise.reliability.summary import THREE_DIGITS
from spanwise.sampling.means import Z95, Tally
from spanwise.study.consequences import checked_losses
from spanwise.study.exposure import expose
from spanwise.study.measures import EXISTING, Option, options
from spanwise.study.spec import Amount, Id

_PILOT, _LEAST, _MOST, _WORK = 2000, 500, 2**21, 3e7
_RANKED = 50


class Analysis(Targeted):
    """Each asset's risk against three criteria, and what each measure is worth."""

    hazard: Id | None = Field(None, description="The one hazard to count; otherwise all add up.")
    level: Id | None = Field(None, description="Takes an event of this level as given.")
    negligible: Amount = Field(None, description="The yearly individual risk below which it is negligible: 1e-6.")
    unacceptable: Amount = Field(None, description="The yearly individual risk above which it is unacceptable: 1e-3.")
    aversion: Amount = Field(None, description="N deaths at once are valued as N to this power; 1 is neutral.")
    focus: Id | None = Field(
        None, description="The asset that the report shows in detail; else the one with most to gain."
    )
    precision: Amount = Field(None, description="The totals' coefficient of variation; by default for three digits.")
    samples: Amount = Field(None, description="A fixed number of samples, in place of a precision.")

    def prepare(self, preparation: Preparation) -> Job:
        study, findings = preparation.study, preparation.findings
        limits = [
            preparation.number(getattr(self, k), f"{k} risk", OPEN_SHARE, v)
            for k, v in (("negligible", 1e-6), ("unacceptable", 1e-3))
        ]
        precision = preparation.precision(self.precision, THREE_DIGITS)
        samples = preparation.number(self.samples, "number of samples", Range(100, 1e7), 0.0)
        target, aversion = (
            self.read_target(preparation),
            preparation.number(self.aversion, "aversion", Range(1, 3), 1.0),
        )
        exposure, economics = expose(study, self.hazard, self.level, self.place), study.economics
        study.intact("losses", "measures", "economics")
        if self.focus is not None and self.focus not in exposure.assets.row_of:
            remedy = suggestion(self.focus, exposure.assets.ids[:5000], "Name one of the assets.")
            raise refusal(self.place_of("focus"), f"there is no asset '{self.focus}'", remedy)
        every = options(study.measures, exposure.assets)
        damage = exposure.checked_quantities(every)
        inputs = checked_losses(exposure, study.losses, all(quantity.is_known for quantity in damage), findings)
        for measure in study.measures:
            inputs += [*measure.costs, *filter(None, [measure.side_benefit])]
            if measure.cost:
                economics.discounting(measure.place, "spreading a one-off cost over the years")
        inputs += filter(None, [economics.discount_rate, economics.horizon])
        if any(loss.is_lives for loss in study.losses):
            inputs += filter(None, [economics.value_of_life])
        preparation.uses(damage + inputs)
        uncertain = any(quantity.is_random for quantity in preparation.used)
        model = RiskModel(exposure, study.losses, economics, aversion)
        return partial(_run, _Request(self, model, every, inputs, uncertain, limits, target, precision, samples))


@dataclass(frozen=True)
class _Request:
    spec: Analysis
    model: RiskModel
    options: list[Option]
    inputs: list[Quantity]  # apart from those of the damage
    uncertain: bool
    limits: list[Quantity]
    target: TargetOf | None
    precision: Quantity
    samples: Quantity


@dataclass(kw_only=True)
class RiskResult(Result):
    unit: str = "money, lives and failures"
    basis: str
    samples: int
    count: int
    limits: dict[str, float]
    target: Target | None
    total: dict[str, float]
    interval: dict[str, tuple[float, float]]
    verdicts: dict[str, int]
    missing_target: int | None
    worthwhile: dict[str, float] | None
    ranking: list[dict[str, Any]]
    focus: dict[str, Any]
    assets: dict[str, Any] | None


def _run(request: _Request, context: Context) -> RiskResult:
    model, setting = request.model, context.setting
    target = request.target(setting) if request.target else None
    negligible, unacceptable = (limit.number(setting) for limit in request.limits)
    if negligible > unacceptable:
        raise refusal(request.spec.place, "the negligible risk is above the unacceptable one", "Correct the limits.")
    criteria = Criteria(model.exposure.basis == "per_year", negligible, unacceptable, target.pf if target else None)
    _warn_of_gaps(model, len(request.options) > 1, context)
    sampling = Sampling(model, context, _samples(request, context))
    table, totals = risk_table(sampling, request.options, criteria)
    tally = Tally.of(np.column_stack([totals[name] for name in RISKS]))
    if (reached := _worst_cov(tally)) > 2 * request.precision.number(setting) and request.spec.samples is None:
        context.warn(
            f"with {tally.count:,} samples an asset, the totals are good to {Z95 * reached:.2%}; "
            "`samples` asks for more"
        )
    existing, ranking = table[table["option"] == EXISTING], _ranking(table, criteria.yearly)
    chosen = table[table["best"] & (table["option"] != EXISTING)] if criteria.yearly else None
    return RiskResult(
        exact=sampling.samples == 1,
        basis=model.exposure.basis,
        samples=sampling.samples if sampling.samples > 1 else 0,
        count=len(existing),
        limits={"negligible": negligible, "unacceptable": unacceptable},
        target=target,
        total=dict(zip(RISKS, tally.mean, strict=True)),
        interval={name: (m - Z95 * e, m + Z95 * e) for name, m, e in zip(RISKS, tally.mean, tally.error, strict=True)},
        verdicts=dict(Counter(existing["verdict"].dropna())),
        missing_target=int((~existing["meets_target"]).sum()) if target and criteria.yearly else None,
        worthwhile=None if chosen is None else {"assets": len(chosen), **chosen[["annual_cost", "net_benefit"]].sum()},
        ranking=ranking.head(_RANKED).to_dict("records"),
        focus=_focus(request, sampling, criteria, table, ranking),
        assets=nested(table) if len(existing) <= MOST_ASSETS_IN_JSON else None,
        tables={"assets": table},
        drawing={
            "pf": short(existing["failure_rate"].to_numpy()),
            "loss": short(existing["annual_loss"].to_numpy()) if model.losses else None,
            "curves": short(failure_curves(model.exposure, request.options[:1], setting)[:, None]),
            "measure": model.exposure.measure,
        }
        if "lat" in model.exposure.assets.table
        else None,
    )


def _warn_of_gaps(model: RiskModel, has_measures: bool, context: Context) -> None:
    if model.exposure.basis != "per_year":
        context.warn(
            "with no yearly rate, figures are per event, and there are no verdicts or benefits; see the break-even rate"
        )
    if any(loss.is_lives for loss in model.losses) and not model.economics.value_of_life:
        context.warn(
            "there is no value_of_life, so the loss and the net benefit leave lives out; see the cost per life"
        )
    if has_measures and not model.losses:
        context.warn("the study has no `losses`, so no measure can avert any")


def _worst_cov(tally: Tally) -> float:
    counted = np.abs(tally.mean) > 0
    return float((tally.error[counted] / np.abs(tally.mean[counted])).max(initial=0.0))


def _samples(request: _Request, context: Context) -> int:
    """Enough for the precision, by a pilot on the first assets, unless that would take over about a minute."""
    if not request.uncertain:
        return 1
    if asked := int(request.samples.number(context.setting)):
        return asked
    pilot = Sampling(request.model, context, _PILOT)
    figures = pilot.figures(within(request.options, request.model.exposure.assets.rows[:20]))
    cov = max(
        _worst_cov(Tally.of(np.column_stack([own[n].sum(axis=1) for n in (*RISKS, "benefit")]))) for own in figures
    )
    wanted = max(1.1 * _PILOT * (cov / request.precision.number(context.setting)) ** 2, 10 * _PILOT)
    affordable = _WORK / sum(len(option.rows) for option in request.options) / max(1, pilot.events / 4)
    return int(np.clip(min(wanted, affordable), _LEAST, _MOST))


def _ranking(table: pd.DataFrame, yearly: bool) -> pd.DataFrame:
    """Each asset as it is, with its most promising measure; those with most to gain, or to lose, first."""
    existing = table.loc[table["option"] == EXISTING, ["asset", *RISKS, "verdict"]]
    measures = table.loc[table["option"] != EXISTING, ["asset", "option", "net_benefit", "break_even_rate"]]
    key = "net_benefit" if yearly else "break_even_rate"
    promising = measures.sort_values(key, ascending=not yearly, kind="stable").drop_duplicates("asset")
    ranking = existing.merge(promising, how="left", on="asset")
    return ranking.sort_values(
        [key, "annual_loss", "failure_rate"], ascending=[not yearly, False, False], kind="stable"
    )


def _focus(
    request: _Request, sampling: Sampling, criteria: Criteria, table: pd.DataFrame, ranking: pd.DataFrame
) -> dict[str, Any]:
    asset = request.spec.focus or ranking["asset"].iloc[0]
    option = ranking.loc[ranking["asset"] == asset, "option"].fillna(EXISTING).iloc[0]
    own = within(request.options, np.array([request.model.exposure.assets.row_of[asset]]))
    exposure = request.model.exposure
    shares = [share for hazard in exposure.hazards for share in hazard.levels.values()]  # these cannot move alone
    damage = [quantity for quantity in exposure.checked_quantities(own) if quantity not in shares]
    detail = focus(sampling, own, option, criteria, damage + request.inputs)
    return {"asset": asset, **nested(table[table["asset"] == asset])[asset], **detail}
