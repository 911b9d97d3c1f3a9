"""`crossing`: is this bridge safe enough for this convoy (MacDonald and others, 2016)?"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.decision import crossing
from spanwise.decision.crossing import BEYOND, LEVELS
from spanwise.errors import refusal, suggestion
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, SHARE, Quantity, Range
from spanwise.study.schema import Shown
from spanwise.study.spec import Amount, Spec, validated

_ROUNDING = 1 + 1e-9


class LossesSpec(Spec):
    """The deaths in an operation, from which its yearly risk follows."""

    deaths: Amount = Field(description="How many died.")
    people: Amount = Field(description="Of how many.")
    years: Amount = Field(description="In how long.")


class Analysis(AnalysisSpec):
    """The risk level of a convoy's crossing, and the limits for each level."""

    vehicles: Amount = Field(description="How many of the heaviest vehicles there are.")
    pf: Amount = Field(
        None, description="The chance that one of them breaks the bridge. Without it, only limits are given."
    )
    allowed: Annotated[Any, Shown(Amount, LossesSpec)] = Field(
        None, description="A level, the operation's yearly chance of death, or `{deaths, people, years}`."
    )
    civilians: Annotated[Any, Shown(bool, str)] = Field(
        None, description="`true` caps `allowed` at `negligible`; a level caps it there."
    )
    share: Amount = Field(None, description="The share of the vehicles that must get across: 0.85.")

    def prepare(self, preparation: Preparation) -> Job:
        vehicles = preparation.number(self.vehicles, "number of vehicles", Range(1))
        share = preparation.number(self.share, "share", Range(0, 1, open_low=True), 0.85)
        pf = None if self.pf is None else preparation.number(self.pf, "chance of failure", SHARE)
        caps = {"true": "negligible", "yes": "negligible", "false": None, "no": None, "none": None}
        word = str(self.civilians).strip().lower()
        if word not in (*caps, *LEVELS):
            raise refusal(
                self.place_of("civilians"), f"'{word}' is not a level", suggestion(word, ["true", "false", *LEVELS])
            )
        return partial(_run, vehicles, share, pf, self._allowed(preparation), caps.get(word, word))

    def _allowed(self, preparation: Preparation) -> Callable[[Setting], float] | None:
        written, place = self.allowed, self.place_of("allowed")
        if written is None:
            return None
        if isinstance(written, dict):
            spec = validated(LossesSpec, written, place, preparation.findings)
            given = [
                preparation.number(getattr(spec, k), k, NOT_NEGATIVE if k == "deaths" else POSITIVE)
                for k in spec.known_keys()
            ]

            def from_losses(setting: Setting) -> float:
                deaths, people, years = (quantity.number(setting) for quantity in given)
                if deaths > people:
                    raise refusal(place, "there are more deaths than people", "Correct them.")
                return crossing.yearly_risk(deaths, people, years)

            return from_losses
        word = str(written).strip().lower()
        if word in LEVELS:
            return lambda setting: LEVELS[word]
        if word.isalpha() and not preparation.study.scope.meanings(written):
            raise refusal(place, f"'{written}' is not a level", suggestion(word, LEVELS))
        return preparation.number(written, "yearly risk", SHARE).number


@dataclass(kw_only=True)
class CrossingResult(Result):
    unit: str = "probability"
    exact: bool = True
    vehicles: int
    needed: int
    limits: dict[str, float]
    annual_limits: dict[str, float]
    operation_risks: dict[str, float]
    daily_risks: dict[str, float]
    pf: float | None
    convoy_pf: float | None
    level: str | None
    allowed: str | None
    allowed_risk: float | None
    allowed_pf: float | None
    capped_by_civilians: bool
    within_allowed: bool | None
    needs_approval: bool | None


def _level(value: float, limits: dict[str, float]) -> str:
    return next((name for name, limit in limits.items() if value <= limit * _ROUNDING), BEYOND)


def _run(
    vehicles: Quantity,
    share: Quantity,
    chance: Quantity | None,
    allowed: Callable[[Setting], float] | None,
    cap: str | None,
    context: Context,
) -> CrossingResult:
    setting, count = context.setting, vehicles.number(context.setting)
    if count != int(count):
        raise refusal(vehicles.place, f"{count:g} is not a whole number of vehicles", "Give a whole number.")
    needed = crossing.needed(int(count), share.number(setting))
    limits = {name: crossing.vehicle_limit(risk, needed) for name, risk in LEVELS.items()}
    risk = min(allowed(setting), LEVELS["extreme"]) if allowed else None
    capped = cap is not None and (risk is None or LEVELS[cap] < risk)
    risk = LEVELS[str(cap)] if capped else risk
    pf, allowed_pf = (
        chance.number(setting) if chance else None,
        None if risk is None else crossing.vehicle_limit(risk, needed),
    )
    inside = None if pf is None or allowed_pf is None else pf <= allowed_pf * _ROUNDING
    return CrossingResult(
        vehicles=int(count),
        needed=needed,
        limits=limits,
        annual_limits={name: crossing.annual_limit(risk) for name, risk in LEVELS.items()},
        operation_risks=LEVELS,
        daily_risks={name: crossing.daily_risk(risk) for name, risk in LEVELS.items()},
        pf=pf,
        convoy_pf=None if pf is None else crossing.convoy_risk(pf, needed),
        level=None if pf is None else _level(pf, limits),
        allowed=None if risk is None else _level(risk, LEVELS),
        allowed_risk=risk,
        allowed_pf=allowed_pf,
        capped_by_civilians=capped,
        within_allowed=inside,
        needs_approval=None if inside is None else not inside,
    )
