"""What damage costs, in money and in lives."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Place
from spanwise.quantity.quantity import AMOUNT, SHARE, Quantity, constant
from spanwise.quantity.tree import Apply
from spanwise.study.schema import LossSpec
from spanwise.study.scope import Scope


@dataclass(frozen=True, eq=False)
class Loss:
    name: str
    place: Place
    is_lives: bool
    amount: Quantity  # money, or people exposed
    probability: Quantity
    given_event: bool


def read_loss(name: str, spec: LossSpec, scope: Scope) -> Loss:
    key = spec.one_of("cost", "people", "closure")
    if spec.closure:
        parts = [scope.quantity(getattr(spec.closure, k), k, AMOUNT, per_asset=True) for k in spec.closure.known_keys()]
        node = Apply("*", tuple(part.node for part in parts))
        amount = Quantity(node, spec.place, f"cost of '{name}'", AMOUNT, ids=scope.ids)
    else:
        amount = scope.quantity(getattr(spec, str(key)), f"{key} of '{name}'", AMOUNT, per_asset=True)
    probability = scope.optional(spec.probability, f"probability of '{name}'", SHARE, per_asset=True) or constant(1.0)
    amount, probability = (replace(quantity, unlisted_state=0.0) for quantity in (amount, probability))
    return Loss(name, spec.place, key == "people", amount, probability, spec.given == "event")


def state_chances(exceedance: Floats) -> Floats:
    """The chance of being in just each state, from that of reaching it."""
    return exceedance - np.concatenate([exceedance[..., 1:], np.zeros_like(exceedance[..., :1])], axis=-1)
