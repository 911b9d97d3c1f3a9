"""The keys by which an analysis is given a target reliability."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Preparation
from spanwise.errors import refusal, suggestion
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import NOT_NEGATIVE, OPEN_SHARE, POSITIVE, Range
from spanwise.readers.document import Entries, placed
from spanwise.reliability import targets
from spanwise.reliability.answer import chance_of, index_of
from spanwise.study.schema import Shown
from spanwise.study.spec import Amount, Spec, validated

_LQI_KEYS = ("safety_cost", "discount_rate", "obsolescence", "willingness", "deaths")


class TargetSpec(Spec):
    """A target by name, with what that name needs."""

    name: str = Field(description="Such as `jcss-normal-moderate`, `en1990-rc2` or `lqi`.")
    life: Amount = Field(None, description="For a lifetime target: the life, in years.")
    safety_cost: Amount = Field(None, description="For `lqi`: the marginal cost of safety, C₁.")
    discount_rate: Amount = Field(None, description="For `lqi`: the discount rate, γ.")
    obsolescence: Amount = Field(None, description="For `lqi`: the rate of obsolescence, ω.")
    willingness: Amount = Field(None, description="For `lqi`: society's willingness to pay for a life.")
    deaths: Amount = Field(None, description="For `lqi`: the deaths expected, given failure.")


@dataclass(frozen=True)
class Target:
    pf: float
    beta: float
    name: str | None = None


TargetOf = Callable[[Setting], Target]


class Targeted(AnalysisSpec):
    target_pf: Amount = Field(None, description="The largest acceptable chance of failure.")
    target_beta: Amount = Field(None, description="The least acceptable reliability index.")
    target: Annotated[Any, Shown(str, TargetSpec)] = Field(None, description="A published target, by name.")
    reference_period: Amount = Field(None, description="The years that the chance covers, for a named target: 1.")

    def read_target(self, preparation: Preparation, needed: bool = False) -> TargetOf | None:
        key = self.one_of("target_pf", "target_beta", "target", needed=needed)
        if self.reference_period is not None and key != "target":
            raise refusal(self.place_of("reference_period"), "this converts only a named `target`", "Remove it.")
        if key == "target_pf":
            pf = preparation.number(self.target_pf, "target chance", OPEN_SHARE)
            return lambda setting: Target(pf.number(setting), index_of(pf.number(setting)))
        if key == "target_beta":
            beta = preparation.number(self.target_beta, "target index", Range(-8, 37))
            return lambda setting: Target(chance_of(beta.number(setting)), beta.number(setting))
        return self._named(preparation) if key else None

    def _named(self, preparation: Preparation) -> TargetOf:
        place = self.place_of("target")
        written = placed(Entries(name=self.target), place) if isinstance(self.target, str) else self.target
        spec = validated(TargetSpec, written, place, preparation.findings)
        name = spec.name.lower()
        if name not in targets.names():
            raise refusal(place, f"there is no target '{spec.name}'", suggestion(name, targets.names()))
        keys = _LQI_KEYS if name == targets.LQI else ("life",) * targets.is_for_life(name)
        if tuple(spec.written("life", *_LQI_KEYS)) != keys:
            remedy = f"Write target: {{{', '.join([f'name: {name}', *(f'{key}: ...' for key in keys)])}}}."
            raise refusal(place, f"the target '{name}' takes {', '.join(keys) or 'no other key'}", remedy)
        may_be_zero = ("discount_rate", "obsolescence")
        given = [preparation.number(getattr(spec, k), k, NOT_NEGATIVE if k in may_be_zero else POSITIVE) for k in keys]
        period = preparation.number(self.reference_period, "reference period", POSITIVE, 1.0)

        def target(setting: Setting) -> Target:
            values, years = [quantity.number(setting) for quantity in given], period.number(setting)
            if name != targets.LQI:
                pf = targets.target_pf(name, years, *values)
                return Target(pf, index_of(pf), name)
            try:
                pf = targets.converted(targets.lqi_pf(*values), 1, years)
            except ValueError as error:
                raise refusal(place, str(error), "Check its inputs, or give `target_beta`.") from None
            return Target(pf, index_of(pf), name)

        return target
