"""The losses that damage brings (Stewart's Eqs. 1 and 2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Findings, refusal
from spanwise.fragility.lognormal import uncrossed
from spanwise.quantity.quantity import Quantity
from spanwise.study.exposure import Damage, Exposure, Strike, remaining
from spanwise.study.losses import Loss, state_chances
from spanwise.study.measures import Option


@dataclass(frozen=True)
class Consequence:
    """One loss on some assets. Arrays broadcast to samples × events × assets × outcomes."""

    loss: Loss
    chance: Floats  # of each outcome: each damage state, or, for a loss given the event, that alone
    probability: Floats  # of the loss, in that outcome
    amount: Floats


def consequences(strike: Strike, option: Option, damage: Damage, losses: Sequence[Loss]) -> list[Consequence]:
    """`damage` is before the option's risk reductions, which may differ from loss to loss."""
    rows, states, fails_at = damage.rows, damage.fragility.states, damage.fragility.fails_at
    found = []
    for loss in losses:
        if loss.given_event:
            left = remaining(strike, option, rows, states[fails_at : fails_at + 1], loss.name)
            probability, amount = (
                strike.values(q, rows, loss=loss.name)[..., None] for q in (loss.probability, loss.amount)
            )
            found.append(Consequence(loss, np.ones((1, 1, 1, 1)), probability * left, amount))
            continue
        chance = state_chances(uncrossed(damage.exceedance * remaining(strike, option, rows, states, loss.name)))
        due = np.arange(len(states)) >= fails_at
        for quantity in (loss.amount, loss.probability):
            due = due | strike.varies_by_state(quantity, rows, loss=loss.name)
        probability, amount = (
            strike.by_state(q, rows, states, loss=loss.name) for q in (loss.probability, loss.amount)
        )
        found.append(Consequence(loss, chance, probability * due, amount))
    return found


def checked_losses(
    exposure: Exposure, losses: Sequence[Loss], known_damage: bool, findings: Findings
) -> list[Quantity]:
    """Their quantities. Refuses what can already be seen to be wrong, and warns of a loss that is never due."""
    quantities = [quantity for loss in losses for quantity in (loss.amount, loss.probability)]
    for loss in losses:
        if loss.given_event and "state" in loss.amount.axes | loss.probability.axes:
            raise refusal(loss.place, "a loss that is given the event cannot vary by state", "Remove `given: event`.")
    existing = Option((), exposure.assets.rows)
    for hazard in exposure.hazards:
        for fragility, rows in exposure.fragilities(hazard, existing):
            for loss in losses:
                named = loss.amount.states | loss.probability.states
                if named and named.isdisjoint(fragility.states):
                    asset = exposure.assets.scope.ids[rows[0]]
                    findings.warn(
                        f"'{asset}' has none of the states that this loss names, under '{hazard.name}'", loss.place
                    )
    if known_damage:
        known = [loss for loss in losses if loss.amount.is_known and loss.probability.is_known]
        for strike in exposure.first_strikes():
            for damage in exposure.damage(strike, existing, reduced=False):
                consequences(strike, existing, damage, known)
    return quantities
