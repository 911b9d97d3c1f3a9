"""The hazards that an analysis counts, and the damage that they do to assets under an option."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from spanwise.arrays import Flags, Floats, Ints
from spanwise.errors import Findings, Place, refusal, some, suggestion
from spanwise.fragility import hazus, lognormal
from spanwise.hazard.events import Events
from spanwise.hazard.scatter import named_range
from spanwise.quantity.evaluation import Setting, evaluate
from spanwise.quantity.quantity import Quantity
from spanwise.study.assets import Assets
from spanwise.study.fragilities import Fragility, FragilityColumn
from spanwise.study.hazards import UNNAMED, Hazard
from spanwise.study.measures import Option
from spanwise.study.model import Study

_BLOCK_CELLS = 2**19


@dataclass(frozen=True)
class Strike:
    """One hazard's events."""

    hazard: Hazard
    events: Events
    rate: Floats  # one for each sample, or one for all; 1 where results are per event
    setting: Setting

    @property
    def weights(self) -> Floats:
        """Samples × events."""
        return self.rate[:, None] * self.events.shares

    def values(self, quantity: Quantity, rows: Ints, **case: str | None) -> Floats:
        """Samples × events × assets; either of the first two may be 1."""
        return quantity.across(self.setting.at(rows, **case), "level", self.events.levels)

    def by_state(self, quantity: Quantity, rows: Ints, states: Sequence[str], **case: str | None) -> Floats:
        """The same, × states."""
        states = states if "state" in quantity.axes else states[:1]
        each = [self.values(quantity, rows, state=state, **case) for state in states]
        return np.stack(np.broadcast_arrays(*each), axis=-1)

    def varies_by_state(self, quantity: Quantity, rows: Ints, **case: str | None) -> Flags:
        """1 × events × assets × 1: where the quantity is written `by_state`, which shows in a state that none names."""
        if "state" not in quantity.axes:
            return np.zeros((1, 1, 1, 1), bool)
        probe = replace(self.setting.at(rows, state="", **case), unlisted_state=np.nan)
        levels = self.events.levels if "level" in quantity.axes else self.events.levels[:1]
        found = [
            np.atleast_2d(evaluate(quantity.node, probe.at(level=level)))[0] + np.zeros(len(rows)) for level in levels
        ]
        return np.isnan(found)[None, :, :, None]


@dataclass(frozen=True)
class Damage:
    """The damage to some assets that share a fragility."""

    rows: Ints
    fragility: Fragility
    exceedance: Floats  # samples × events × assets × states; either of the first two may be 1
    intensity: Floats | None  # samples × events × assets

    @property
    def failure(self) -> Floats:
        return self.exceedance[..., self.fragility.fails_at]


@dataclass(frozen=True)
class Exposure:
    hazards: list[Hazard]
    level: int | None  # of the one hazard, where the analysis is conditioned on it
    assets: Assets
    fragility: FragilityColumn

    @property
    def basis(self) -> Literal["per_year", "per_event"]:
        return "per_year" if self.level is None and self.hazards[0].rate else "per_event"

    @property
    def event_count(self) -> int:
        return sum(hazard.event_count for hazard in self.hazards)

    def strikes(self, setting: Setting) -> Iterator[Strike]:
        for hazard in self.hazards:
            here, events = setting.at(hazard=hazard.name), hazard.events(setting)
            if self.level is not None:
                yield Strike(hazard, events.given(self.level), np.ones(1), here)
            else:
                yield Strike(hazard, events, hazard.rate.values(here)[:, 0] if hazard.rate else np.ones(1), here)

    def first_strikes(self) -> Iterator[Strike]:
        """Enough of the events to show what is wrong with a quantity."""
        for strike in self.strikes(Setting()):
            yield strike if strike.hazard.levels else replace(strike, events=strike.events.part(0, 1))

    def blocks(self, setting: Setting, events: int | None = None) -> Iterator[Strike]:
        """The strikes, cut into so many events; by default, so that events × assets fit in little memory."""
        size = max(1, _BLOCK_CELLS // len(self.assets) if events is None else events)
        for strike in self.strikes(setting):
            for start in range(0, len(strike.events), size):
                yield replace(strike, events=strike.events.part(start, start + size))

    def fragilities(self, hazard: Hazard, option: Option) -> Iterator[tuple[Fragility, Ints]]:
        """Each fragility that the option's assets have, with those assets."""
        rows = option.rows
        for column in [*(measure.fragility for measure in option.measures), self.fragility]:
            for fragility, positions in column.under(hazard.name, rows):
                yield fragility, rows[positions]
            rows = rows[column.kind_of[rows] < 0]

    def damage(self, strike: Strike, option: Option, reduced: bool = True) -> Iterator[Damage]:
        """`reduced` says whether the measures' `risk_reduction` is taken off."""
        for fragility, rows in self.fragilities(strike.hazard, option):
            states, intensity = fragility.states, self._intensity(strike, fragility, rows)
            if fragility.chance:
                chances = strike.by_state(fragility.chance, rows, states)
            else:
                assert intensity is not None
                factor, taken = (
                    _median_factor(strike, option, rows, states),
                    str(_measure_for(strike.hazard, fragility)),
                )
                scatter = strike.events.scatter(taken, rows)[:, None]
                if fragility.bounded:
                    chances = fragility.bounded.exceedance(intensity[..., None] / factor, scatter)
                else:  # a lognormal scatter of the intensity is, for one asset, a wider dispersion
                    median, dispersion = self._curves(strike, fragility, rows)
                    chances = lognormal.exceedance(intensity, median * factor, np.hypot(dispersion, scatter))
            damage = Damage(rows, fragility, lognormal.uncrossed(chances) if fragility.chance else chances, intensity)
            yield reduced_damage(strike, option, damage) if reduced else damage

    def failure_curves(self, strike: Strike, option: Option) -> Iterator[tuple[Ints, Floats]]:
        """The assets that have lognormal curves, with assets × (median, dispersion, ceiling) for failure."""
        for fragility, rows in self.fragilities(strike.hazard, option):
            if not (fragility.chance or fragility.bounded):
                states, (median, dispersion) = fragility.states, self._curves(strike, fragility, rows)
                each = (
                    median * _median_factor(strike, option, rows, states),
                    dispersion,
                    remaining(strike, option, rows, states, None),
                )
                yield (
                    rows,
                    np.column_stack(
                        [
                            np.broadcast_to(own, (1, 1, len(rows), len(states)))[0, 0, :, fragility.fails_at]
                            for own in each
                        ]
                    ),
                )

    @property
    def measure(self) -> str | None:
        """That of the fragilities under the first hazard, if they agree."""
        used = {
            own.measure or self.hazards[0].measure
            for own, _ in self.fragility.under(self.hazards[0].name, self.assets.rows)
        }
        return used.pop() if len(used) == 1 else None

    def failure(self, strikes: list[Strike], options: Sequence[Option]) -> Floats:
        """Assets × samples × events of all the strikes, for options that share no asset."""
        by_strike = [[damage for option in options for damage in self.damage(s, option)] for s in strikes]
        samples = max(len(damage.failure) for damages in by_strike for damage in damages)
        chances = [np.zeros((samples, len(strike.events), len(self.assets))) for strike in strikes]
        for part, damages in zip(chances, by_strike, strict=True):
            for damage in damages:
                part[..., damage.rows] = damage.failure
        return np.concatenate(chances, axis=1).transpose(2, 0, 1)

    def _intensity(self, strike: Strike, fragility: Fragility, rows: Ints) -> Floats | None:
        measure = _measure_for(strike.hazard, fragility)
        if measure is None:
            return None
        return strike.events.at(measure, rows) * strike.values(self.assets.site_factor, rows)

    def _curves(self, strike: Strike, fragility: Fragility, rows: Ints) -> tuple[Floats, Floats]:
        if fragility.median and fragility.dispersion:
            median, dispersion = fragility.median, fragility.dispersion
            return strike.by_state(median, rows, fragility.states), strike.by_state(dispersion, rows, fragility.states)
        ratio, events = None, strike.events
        if hazus.SHAPE_MEASURE in events.source.measures:
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = events.median(hazus.MEASURE, rows) / events.median(hazus.SHAPE_MEASURE, rows)
        return self.assets.hazus_curves(rows).medians(ratio), np.array(hazus.DISPERSION)

    def checked_quantities(self, options: Sequence[Option]) -> list[Quantity]:
        """All that the damage under these options rests on. Refuses what the hazards cannot strike."""
        failures, found = Findings(), {id(self.assets.site_factor): self.assets.site_factor}
        for hazard in self.hazards:
            used: dict[str | None, Fragility] = {}
            quantities = hazard.quantities if self.level is None else list(hazard.levels.values())
            for option in options:
                quantities += [q for m in option.measures for q in (m.median_factor, m.risk_reduction) if q]
                with failures.gathering():
                    for fragility, rows in self.fragilities(hazard, option):
                        quantities += fragility.quantities
                        used.setdefault(fragility.measure, fragility)
                        with failures.gathering():
                            self._check(hazard, fragility, rows, option)
            found |= {id(quantity): quantity for quantity in quantities}
            if UNNAMED in hazard.source.measures and len(named := sorted(filter(None, used))) > 1:
                cause = f"the fragilities use {' and '.join(named)}, but '{hazard.name}' gives one intensity"
                failures.refuse(hazard.place, cause, "Give the fragilities one measure, and name it in `intensity`.")
        failures.raise_problems()
        if all(quantity.is_known for quantity in found.values()):
            for strike in self.first_strikes():
                for option in options:
                    with failures.gathering():
                        list(self.damage(strike, option))
        failures.raise_problems()
        return list(found.values())

    def _check(self, hazard: Hazard, fragility: Fragility, rows: Ints, option: Option) -> None:
        if fragility.chance:
            if fragility.analysis and (
                hazard.scatter or "site_factor" in self.assets.table or hazard.measure not in (None, fragility.measure)
            ):
                cause = f"a table holds only at its own levels of {fragility.measure}, with no scatter or site_factor"
                raise refusal(fragility.place, cause, f"Use {fragility.analysis}.curve.")
            for measure in option.measures:
                factor = measure.median_factor
                if factor and (not factor.is_known or factor.axes or (factor.values(Setting(rows)) != 1).any()):
                    whose = some(self.assets.scope.ids[row] for row in rows[:3])
                    cause = f"'{measure.name}' has a median_factor, but the fragility of {whose} has no median"
                    raise refusal(measure.place, cause, "Use `risk_reduction` or a new `fragility` instead.")
            return
        if not hazard.source.measures:
            cause = f"the hazard '{hazard.name}' has no intensity, which fragility curves need"
            raise refusal(
                hazard.place,
                cause,
                "Give it `levels` that are numbers, a `curve`, `events`, a `shakemap` or an `earthquake`.",
            )
        if (taken := _measure_for(hazard, fragility)) is None:
            wanted = f"is in {fragility.measure}" if fragility.measure else "names no `intensity`"
            cause = f"this fragility {wanted}, and '{hazard.name}' gives {some(hazard.source.measures, 8)}"
            raise refusal(fragility.place, cause, "Set the fragility's `intensity` to one of those.")
        if hazard.scatter and hazard.scatter.by_site and taken not in hazard.scatter.by_site:
            cause = f"the `uncertainty` grid has no deviation of {taken}, only of {some(hazard.scatter.by_site)}"
            raise refusal(hazard.place, cause, "Use the event's uncertainty.xml, or a `scatter` instead.")
        if hazard.scatter and isinstance(name := hazard.scatter.reach, str) and named_range(name, taken) is None:
            cause = f"Jayaram and Baker give ranges for PGA and SA(T), not for {taken or 'an unnamed intensity'}"
            raise refusal(hazard.place, cause, "Give the `range` in km, or name the hazard's `intensity`.")
        if fragility.is_hazus:
            self.assets.check_hazus(rows)


def remaining(strike: Strike, option: Option, rows: Ints, states: Sequence[str], loss: str | None) -> Floats:
    """The share that the measures' risk reductions leave of a loss, or of the damage itself."""
    share = np.ones((1, 1, 1, 1))
    for measure in option.measures:
        if measure.risk_reduction:
            share = share * (1 - strike.by_state(measure.risk_reduction, rows, states, loss=loss))
    return share


def _median_factor(strike: Strike, option: Option, rows: Ints, states: Sequence[str]) -> Floats:
    factors = (
        strike.by_state(measure.median_factor, rows, states) for measure in option.measures if measure.median_factor
    )
    return reduce(np.multiply, factors, np.ones(1))


def reduced_damage(strike: Strike, option: Option, damage: Damage) -> Damage:
    if not any(measure.risk_reduction for measure in option.measures):
        return damage
    left = remaining(strike, option, damage.rows, damage.fragility.states, None)
    return replace(damage, exceedance=lognormal.uncrossed(damage.exceedance * left))


def _measure_for(hazard: Hazard, fragility: Fragility) -> str | None:
    """Which of the hazard's intensities the fragility takes."""
    supplied, wanted = list(hazard.source.measures), fragility.measure or hazard.measure
    if supplied == [UNNAMED] or (wanted is None and len(supplied) == 1):
        return supplied[0]
    return wanted if wanted in supplied else None


def expose(study: Study, hazard: str | None, level: str | None, place: Place) -> Exposure:
    assets = study.need(study.assets, "assets", place)
    fragility = study.need(study.fragility, "fragility", place)
    assets.require(assets.rows, "fragility", "this analysis")
    hazards = list(study.need(study.hazards, "hazards", place).values())
    if hazard is not None:
        if hazard not in study.hazards:
            raise refusal(place, f"there is no hazard '{hazard}'", suggestion(hazard, study.hazards))
        hazards = [study.hazards[hazard]]
    if level is not None:
        having = [found for found in hazards if found.level(level) is not None]
        if not having:
            known = [name for found in hazards for name in found.levels]
            raise refusal(place, f"there is no level '{level}'", f"Use one of: {some(known, 12) or 'none'}.")
        if len(having) > 1:
            raise refusal(place, f"several hazards have the level '{level}'", "Name one with `hazard`.")
        return Exposure(having, having[0].level(level), assets, fragility)
    if len(hazards) > 1 and (rateless := [found.name for found in hazards if found.rate is None]):
        cause = f"hazards add up by their rates, and {some(rateless)} has none"
        raise refusal(place, cause, "Give each a `rate`, or study one at a time with `hazard`.")
    return Exposure(hazards, None, assets, fragility)
