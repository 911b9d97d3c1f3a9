"""What owners add: assets that must or must not be treated, and ceilings on each one's risk."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from spanwise.analyses.base import Context, Preparation
from spanwise.analyses.plan_menus import Menus
from spanwise.analyses.risk_figures import RiskModel
from spanwise.analyses.road_question import RoadAnalysis
from spanwise.arrays import Flags, Floats
from spanwise.errors import refusal, some
from spanwise.quantity.quantity import NOT_NEGATIVE, Quantity, constant
from spanwise.retrofit.solver import meets
from spanwise.sampling.chunks import Chunk
from spanwise.study.consequences import checked_losses
from spanwise.study.economics import Economics
from spanwise.study.measures import Option
from spanwise.study.schema import IdList
from spanwise.study.spec import Amount
from spanwise.study.tables import id_list

_FIGURES = {"max_pf": "failure_rate", "max_individual_risk": "individual_risk"}
_CELLS = 2**21


class Limited(RoadAnalysis):
    must: IdList = Field(None, description="Assets that must be given some measure.")
    must_not: IdList = Field(None, description="Assets that must be left as they are.")
    max_pf: Amount = Field(None, description="A ceiling on each asset's chance of failure, on the analysis's basis.")
    max_individual_risk: Amount = Field(None, description="A ceiling on a person's risk of death at each asset.")

    def limits(self, preparation: Preparation, options: list[Option]) -> "Limits":
        study, exposure = preparation.study, self.exposure(preparation)
        listed = {
            key: exposure.assets.find(id_list(getattr(self, key), self.place_of(key)), self.place_of(key))
            for key in self.written("must", "must_not")
        }
        ceilings = {key: preparation.number(getattr(self, key), key, NOT_NEGATIVE) for key in self.written(*_FIGURES)}
        lives, inputs = (
            [loss for loss in study.losses if loss.is_lives and self.max_individual_risk],
            exposure.checked_quantities(options),
        )
        if self.max_individual_risk is not None:
            study.intact("losses")
            if not lives:
                raise refusal(self.place_of("max_individual_risk"), "no loss counts `people`", "Add one to `losses`.")
            inputs += checked_losses(exposure, lives, False, preparation.findings)
            preparation.uses(inputs)
        model = RiskModel(exposure, lives, Economics(), constant(1.0))
        return Limits(self, listed, ceilings, model, any(quantity.is_random for quantity in inputs))


@dataclass(frozen=True)
class Limits:
    spec: Limited
    listed: dict[str, tuple[int, ...]]
    ceilings: dict[str, Quantity]
    risks: RiskModel
    random: bool

    def allowed(self, menus: Menus, context: Context) -> dict[str, Flags]:
        """For each limit, assets × choices of what it allows."""
        treats, found = np.arange(menus.cost.shape[1]) > 0, {}
        for key, rows in self.listed.items():
            found[key] = ~np.isin(menus.assets.rows, rows)[:, None] | (treats == (key == "must"))
        for key, ceiling in self.ceilings.items():
            found[key] = menus.each_choice(self._figure(_FIGURES[key], context), 1) <= ceiling.number(
                context.setting
            ) * (1 + 1e-12)
        if self.ceilings and self.random:
            context.warn("the ceilings are held on sampled means, so an asset close to one may lie just above it")
        return found

    def _figure(self, name: str, context: Context) -> Callable[[list[Option]], Floats]:
        assets = self.risks.exposure.assets

        def by_asset(plan: list[Option]) -> Floats:
            found, samples = np.zeros(len(assets)), int(np.clip(_CELLS / len(assets), 64, 50_000)) if self.random else 1
            setting = context.drawn(Chunk(context.sampler.seed, -5, samples))
            strikes = list(self.risks.exposure.strikes(setting))
            for option in plan:
                cells = samples * len(option.rows) * sum(len(strike.events) for strike in strikes)
                for rows in np.array_split(option.rows, min(len(option.rows), 1 + cells // _CELLS)):
                    found[rows] = self.risks.risk(strikes, samples, Option(option.measures, rows))[name].mean(axis=0)
            return found

        return by_asset

    def cost_within(self, allowed: dict[str, Flags], menus: Menus, budget: float) -> Floats:
        """The costs, infinite for what is not allowed. Refuses limits that cannot all hold."""
        cost = np.where(np.all([np.isfinite(menus.cost), *allowed.values()], axis=0), menus.cost, np.inf)
        least, ids = cost.min(axis=1), np.array(menus.assets.ids, object)
        if meets(least.sum(), budget) and least.sum() < np.inf:
            return cost
        stuck = np.isinf(least) if np.isinf(least).any() else least > 0
        names = " and ".join(
            f"`{key}`" for key, own in allowed.items() if (~own & np.isfinite(menus.cost))[stuck].any()
        )
        if np.isinf(least).any():
            cause = f"no budget would do: nothing that can be done to {some(ids[stuck])} meets {names}"
            raise refusal(self.spec.place, cause, "Loosen the limits, or add measures for these assets.")
        cause = f"{names} cannot hold within a budget of {budget:,.10g}: work on {some(ids[stuck])} is needed"
        raise refusal(self.spec.place, cause, f"The least budget that would do is {least.sum():,.15g}.")
