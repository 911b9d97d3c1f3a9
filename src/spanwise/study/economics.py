"""What money and time are worth."""

from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Place, refusal
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import AMOUNT, POSITIVE, Quantity, Range
from spanwise.study.schema import EconomicsSpec
from spanwise.study.scope import Scope


@dataclass(frozen=True)
class Economics:
    currency: str | None = None
    discount_rate: Quantity | None = None
    horizon: Quantity | None = None
    continuous: bool = False
    value_of_life: Quantity | None = None
    value_of_time: Quantity | None = None

    def discounting(self, place: Place, subject: str) -> list[Quantity]:
        """The discount rate and the horizon, which `subject` cannot do without."""
        given = {"discount_rate": self.discount_rate, "horizon": self.horizon}
        if missing := [name for name, quantity in given.items() if quantity is None]:
            remedy = "Add `economics: {discount_rate: ..., horizon: ...}`; the rate may be 0."
            raise refusal(place, f"{subject} needs a {' and a '.join(missing)}", remedy)
        return [quantity for quantity in given.values() if quantity]

    def annuity(self, setting: Setting, stretch: float = 1.0) -> Floats:
        """The present value of 1 a year over the horizon, or over `stretch` times that."""
        assert self.discount_rate and self.horizon
        rate, years = self.discount_rate.values(setting), stretch * self.horizon.values(setting)
        force = rate if self.continuous else np.log1p(rate)
        return np.where(rate == 0, years, -np.expm1(-force * years) / np.where(rate == 0, 1.0, rate))


def read_economics(spec: EconomicsSpec, scope: Scope) -> Economics:
    rate = scope.optional(spec.discount_rate, "discount rate", Range(-1, 1, open_low=True, open_high=True))
    horizon = scope.optional(spec.horizon, "horizon", POSITIVE)
    life = scope.optional(spec.value_of_life, "value of life", AMOUNT)
    time = scope.optional(spec.value_of_time, "value of time", AMOUNT)
    return Economics(spec.currency, rate, horizon, spec.compounding == "continuous", life, time)
