"""What can be done to each asset, at what cost, within what the owner insists on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spanwise.analyses.base import Context
from spanwise.arrays import Flags, Floats, Ints, groups
from spanwise.quantity.evaluation import Setting
from spanwise.sampling.chunks import Chunk
from spanwise.study.assets import Assets
from spanwise.study.economics import Economics
from spanwise.study.measures import Measure, Option

_COST_DRAWS = 2**22  # over all the assets


@dataclass(frozen=True)
class Menus:
    assets: Assets
    options: Sequence[Option]
    option_of: Ints  # assets × choices; choice 0 is to do nothing, as are those that pad a row
    cost: Floats  # infinite in the padding
    charges: dict[Measure, Floats]

    @classmethod
    def of(cls, assets: Assets, options: Sequence[Option], economics: Economics, context: Context) -> "Menus":
        charges = {
            measure: _charge(measure, len(assets), economics, context)
            for own in options
            for measure in own.measures[-1:]
        }
        width = np.bincount(np.concatenate([own.rows for own in options])).max()
        option_of, cost, filled = (
            np.zeros((len(assets), width), int),
            np.full((len(assets), width), np.inf),
            np.zeros(len(assets), int),
        )
        for number, option in enumerate(options):
            at = (option.rows, filled[option.rows])
            option_of[at], cost[at] = number, sum(charges[measure][option.rows] for measure in option.measures)
            filled[option.rows] += 1
        return cls(assets, options, option_of, cost, charges)

    def plan(self, choices: Ints) -> list[Option]:
        return [
            Option(self.options[number].measures, rows)
            for number, rows in groups(self.option_of[self.assets.rows, choices])
        ]

    def each_choice(self, figure: Callable[[list[Option]], Floats], axis: int) -> Floats:
        """A figure by asset, for all assets taking choice 0, then 1, and so on, stacked along this axis."""
        found = [figure(self.plan(np.full(len(self.assets), choice))) for choice in range(self.cost.shape[1])]
        return np.stack(np.broadcast_arrays(*found), axis)

    def steps(self, choices: Ints) -> list[dict[str, Any]]:
        return [
            {"asset": self.assets.scope.ids[row], "measure": measure.name, "cost": float(self.charges[measure][row])}
            for row in np.flatnonzero(choices).tolist()
            for measure in self.options[self.option_of[row, choices[row]]].measures
        ]

    @property
    def includes(self) -> Flags:
        """Assets × choices × choices: whether the one holds all the work of the other."""
        sets = [set(option.measures) for option in self.options]
        return np.array([[one >= other for other in sets] for one in sets])[
            self.option_of[:, :, None], self.option_of[:, None]
        ]


def _charge(measure: Measure, assets: int, economics: Economics, context: Context) -> Floats:
    """What a budget pays for the measure on each asset; where that is random, its mean."""
    setting: Setting = context.drawn(Chunk(context.sampler.seed, -4, int(np.clip(_COST_DRAWS / assets, 16, 2**16))))
    charge = np.zeros(assets)
    if measure.cost:
        charge[measure.rows] += measure.cost.values(setting.at(measure.rows)).mean(axis=0)
    if measure.annual_cost:
        charge[measure.rows] += (
            measure.annual_cost.values(setting.at(measure.rows)) * economics.annuity(setting)
        ).mean(axis=0)
    return np.maximum(charge, 0.0)
