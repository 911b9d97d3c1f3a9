"""What damage costs, in money and in lives."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Flags, Floats
from spanwise.errors import Place
from spanwise.fragility import hazus
from spanwise.quantity.quantity import AMOUNT, SHARE, Quantity, constant
from spanwise.quantity.tree import Apply, Column, Node, Varying
from spanwise.study.assets import Assets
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


def hazus_repair(assets: Assets, is_hazus: Flags) -> Loss:
    """Hazus's shares of the replacement cost, for the assets that have its fragility."""
    cells, scope, name = assets.table["replacement_cost"], assets.scope, "repair"
    assets.require(np.flatnonzero(is_hazus), "replacement_cost", "Hazus's cost of repair")
    worth = scope.column(cells, "replacement cost", AMOUNT, 0.0)
    ratios = hazus.repair_ratios(scope.numbers("spans", default=1.0)) * is_hazus[:, None]
    shares: dict[str, Node] = {
        s: Column(name, own, cells.place_of) for s, own in zip(hazus.STATES, ratios.T, strict=True)
    }
    amount = replace(worth, node=Apply("*", (worth.node, Varying("state", shares, worth.place))), unlisted_state=0.0)
    return Loss(name, worth.place, False, amount, constant(1.0), False)
