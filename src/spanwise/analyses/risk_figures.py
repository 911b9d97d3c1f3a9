"""Each asset's risk under each option, sample by sample (Stewart's Eqs. 1, 2 and 5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import Quantity
from spanwise.study.consequences import Consequence, consequences
from spanwise.study.economics import Economics
from spanwise.study.exposure import Exposure, Strike, reduced_damage
from spanwise.study.losses import Loss, state_chances
from spanwise.study.measures import Option

Figures = dict[str, Floats]  # each samples × assets


@dataclass(frozen=True)
class RiskModel:
    exposure: Exposure
    losses: Sequence[Loss]
    economics: Economics
    aversion: Quantity

    def figures(self, setting: Setting, samples: int, options: Sequence[Option]) -> list[Figures]:
        """The first option is doing nothing, on rows that hold all the others'. Rows are in rising order."""
        strikes = list(self.exposure.strikes(setting))
        found = [self.risk(strikes, samples, option) for option in options]
        annuity = self.economics.annuity(setting) if self.economics.horizon and self.economics.discount_rate else np.nan
        rate = sum(strike.rate for strike in strikes)
        for option, own in zip(options, found, strict=True):
            at, here = np.searchsorted(options[0].rows, option.rows), setting.at(option.rows)
            cost, side = np.zeros((2, *own["annual_loss"].shape))
            for measure in option.measures:
                cost += measure.annual_cost.values(here) if measure.annual_cost else 0
                cost += measure.cost.values(here) / annuity if measure.cost else 0
                side += measure.side_benefit.values(here) if measure.side_benefit else 0
            benefit = found[0]["annual_loss"][:, at] - own["annual_loss"] + side
            own |= {"benefit": benefit, "present_benefit": benefit * annuity, "annual_cost": cost, "side_benefit": side}
            own |= {"net_benefit": benefit - cost, "lives_saved": found[0]["fatalities"][:, at] - own["fatalities"]}
            own["rate"] = np.broadcast_to(np.reshape(rate, (-1, 1)), cost.shape)
        return found

    def risk(self, strikes: list[Strike], samples: int, option: Option) -> Figures:
        shape = (samples, len(option.rows))
        failure, fatalities, money = np.zeros((3, *shape))
        individual = {loss: np.zeros(shape) for loss in self.losses if loss.is_lives}
        for strike in strikes:
            weights, life = strike.weights[:, :, None], self.economics.value_of_life
            for damage in self.exposure.damage(strike, option, reduced=False):
                at = np.searchsorted(option.rows, damage.rows)
                failure[:, at] += (weights * reduced_damage(strike, option, damage).failure).sum(axis=1)
                for own in consequences(strike, option, damage, self.losses):
                    often, size = weights[..., None] * own.chance, own.probability * own.amount
                    if not own.loss.is_lives:
                        money[:, at] += (often * size).sum(axis=(1, 3))
                        continue
                    fatalities[:, at] += (often * size).sum(axis=(1, 3))
                    individual[own.loss][:, at] += (often * own.probability * (own.amount != 0)).sum(axis=(1, 3))
                    if life:
                        felt = size * np.maximum(size, 1) ** (self.aversion.number(strike.setting) - 1)
                        money[:, at] += (often * felt).sum(axis=(1, 3)) * life.values(strike.setting)
        worst = np.max(list(individual.values()), axis=0) if individual else np.full(shape, np.nan)
        return {"failure_rate": failure, "individual_risk": worst, "fatalities": fatalities, "annual_loss": money}

    def outcomes(self, setting: Setting, samples: int, option: Option) -> tuple[Floats, Floats]:
        """Assets × outcomes, of deaths and of rates. An outcome is a sample, an event and a damage state."""
        lives, parts = [loss for loss in self.losses if loss.is_lives], list[tuple[Ints, Floats]]()
        for strike in self.exposure.strikes(setting):
            for damage in self.exposure.damage(strike, option, reduced=False):
                chance = state_chances(reduced_damage(strike, option, damage).exceedance)
                deaths = _deaths(consequences(strike, option, damage, lives), chance)
                rates = strike.weights[:, :, None, None] * np.concatenate(
                    [1 - chance.sum(-1, keepdims=True), chance], -1
                )
                shape = (samples, len(strike.events), len(damage.rows), rates.shape[-1])
                both = np.array([np.broadcast_to(deaths, shape), np.broadcast_to(rates / samples, shape)])
                parts.append(
                    (np.searchsorted(option.rows, damage.rows), np.moveaxis(both, 3, 1).reshape(2, shape[2], -1))
                )
        filled = np.zeros(len(option.rows), int)
        widths = np.sum([np.bincount(at, minlength=len(filled)) * part.shape[2] for at, part in parts], axis=0)
        table = np.zeros((2, len(filled), widths.max()))
        for at, part in parts:
            table[:, at[:, None], filled[at, None] + np.arange(part.shape[2])] = part
            filled[at] += part.shape[2]
        return table[0], table[1]


def _deaths(lives: list[Consequence], chance: Floats) -> Floats:
    """The deaths with no damage and in each state, whose chances are `chance`."""
    deaths = np.zeros((1, 1, 1, 1 + chance.shape[-1]))
    for own in lives:
        size = own.probability * own.amount
        if not own.loss.given_event:  # what a measure takes off this loss alone, it takes off the deaths
            size = size * own.chance / np.where(chance > 0, chance, 1)
            size = np.concatenate([np.zeros_like(size[..., :1]), size], axis=-1)
        deaths = deaths + size
    return deaths
