"""What each damage state does to an asset's roads, gathered into the conditions that a metric tells apart."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.errors import refusal
from spanwise.fragility import hazus
from spanwise.network.conditions import Conditions
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting, evaluate
from spanwise.quantity.quantity import NOT_NEGATIVE, SHARE, Quantity
from spanwise.study.exposure import Exposure, Strike
from spanwise.study.fragilities import Fragility
from spanwise.study.losses import state_chances
from spanwise.study.measures import Option

SPEED, CAPACITY, DAYS = "remaining_speed", "remaining_capacity", "repair_days"
_Key = tuple[str, tuple[str, ...], int, bool]


def read_effects(exposure: Exposure, names: Collection[str]) -> dict[str, Quantity]:
    """These columns of the assets."""
    assets, found = exposure.assets, {}
    for name in names:
        allowed, neutral = (NOT_NEGATIVE, np.nan) if name == DAYS else (SHARE, 1.0)
        found[name] = quantity = replace(
            assets.scope.column(assets.table[name], name, allowed, neutral), unlisted_state=neutral
        )
        if quantity.is_random or quantity.axes - {"state", "hazard"} or tree.contains(quantity.node, tree.Reference):
            cause = f"the {name} can vary by state and by hazard, but not at random, by level or with a result"
            raise refusal(quantity.place, cause, "Give its mean.")
    return found


@dataclass(frozen=True)
class ConditionModel:
    exposure: Exposure
    conditions: Conditions
    condition_of: dict[_Key, Ints]  # assets × states

    def reaching(self, strike: Strike, options: Sequence[Option]) -> Floats:
        """Samples × events × assets × conditions: the chance of reaching each past the intact one."""
        damages = [damage for option in options for damage in self.exposure.damage(strike, option)]
        samples, events = (max(damage.exceedance.shape[axis] for damage in damages) for axis in (0, 1))
        width = max(self.conditions.count.max() - 1, 1)
        found = np.zeros((samples, max(events, len(strike.events)), len(self.exposure.assets), width))
        for damage in damages:
            condition = self.condition_of[_key(strike.hazard.name, damage.fragility)][damage.rows]
            rising, assets = (np.diff(condition) >= 0).all(), np.arange(len(condition))
            for k in range(width):
                if rising:
                    first = (condition > k).argmax(axis=1)
                    found[..., damage.rows, k] = damage.exceedance[..., assets, first] * (condition[:, -1] > k)
                else:
                    found[..., damage.rows, k] = (state_chances(damage.exceedance) * (condition > k)).sum(axis=-1)
        return found


def _key(hazard: str, fragility: Fragility) -> _Key:
    return hazard, fragility.states, fragility.fails_at, fragility.is_hazus


def condition_model(
    exposure: Exposure,
    options: Sequence[Option],
    effects: dict[str, Quantity],
    closes_at: Sequence[str],
    on_roads: Flags,
) -> ConditionModel:
    """`closes_at` has, for each class of trips, the state that already closes an asset to it, or nothing."""
    intact = (0.0, *[0.0] * len(closes_at), 1.0, 1.0, 0.0)
    described: dict[_Key, dict[int, list[tuple[float, ...]]]] = {}
    for hazard in exposure.hazards:
        for option in options:
            for fragility, rows in exposure.fragilities(hazard, option):
                known = described.setdefault(_key(hazard.name, fragility), {})
                if len(rows := np.array([row for row in rows.tolist() if on_roads[row] and row not in known], int)):
                    table = _effects(exposure, hazard.name, fragility, rows, effects, closes_at)
                    known.update(
                        {row: list(map(tuple, own)) for row, own in zip(rows.tolist(), table.tolist(), strict=True)}
                    )
    listed = [{intact: None} for _ in range(len(exposure.assets))]
    for known in described.values():
        for row, states in known.items():
            listed[row].update(dict.fromkeys(states))
    ordered = [sorted(own, key=lambda condition: condition[0]) for own in listed]
    condition_of = {}
    for key, known in described.items():
        condition_of[key] = np.zeros((len(listed), len(key[1])), int)
        for row, states in known.items():
            condition_of[key][row] = [ordered[row].index(state) for state in states]
    count = np.array([len(own) for own in ordered])
    failed, *closed, speed, capacity, days = (
        np.array([own + own[-1:] * (count.max() - len(own)) for own in ordered]).transpose(2, 0, 1).copy()
    )
    return ConditionModel(
        exposure, Conditions(count, failed > 0, np.array(closed) > 0, speed, capacity, days), condition_of
    )


def _effects(
    exposure: Exposure,
    hazard: str,
    fragility: Fragility,
    rows: Ints,
    effects: dict[str, Quantity],
    closes_at: Sequence[str],
) -> Floats:
    """Assets × states × (failed, closed to each class, speed, capacity, days), without what can make no difference."""
    states, rank = fragility.states, np.arange(len(fragility.states)) + np.zeros((len(rows), 1))
    failed = rank >= fragility.fails_at
    closed = [failed | (rank >= states.index(name)) if name in states else failed for name in closes_at]
    settings = [Setting(rows, {"hazard": hazard, "state": state}, unlisted_state=np.nan) for state in states]
    speed, capacity = (
        np.where(
            failed,
            1.0,
            np.transpose([effects[name].values(setting)[0] for setting in settings]) if name in effects else 1.0,
        )
        for name in (SPEED, CAPACITY)
    )
    days = np.zeros(rank.shape)
    if DAYS in effects:
        days = np.transpose([evaluate(effects[DAYS].node, setting) + np.zeros(len(rows)) for setting in settings])
        if fragility.is_hazus:
            days = np.where(exposure.assets.table[DAYS].empty[rows, None], hazus.restoration_days(), days)
        is_closed = np.any(closed, axis=0)
        for row, state in zip(*np.nonzero(~(days >= 0) & is_closed), strict=True):
            cause = (
                f"'{exposure.assets.scope.ids[rows[row]]}' has no repair_days for the state '{states[state]}', which "
                "closes it"
            )
            raise refusal(exposure.assets.table[DAYS].place_of(rows[row]), cause, "This metric needs them; add them.")
        days = np.where(is_closed | (speed * capacity < 1), np.nan_to_num(days), 0.0)
    return np.stack([failed, *closed, speed, capacity, days], axis=-1)
