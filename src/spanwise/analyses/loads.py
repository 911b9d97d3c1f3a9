"""The study's hazards as loads that come and go, for `combination` and `lifecycle`."""

from collections.abc import Sequence
from dataclasses import dataclass

from spanwise.analyses.base import Context, Preparation
from spanwise.decision.atoms import Atoms, atoms
from spanwise.decision.combination import Load
from spanwise.decision.lattice import Lattice
from spanwise.errors import Place, refusal, some
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import Quantity
from spanwise.study.hazards import Hazard

_STRETCHED = 0.1  # rate × duration


@dataclass(frozen=True)
class Resolution:
    steps: int
    atoms: int


FINE, COARSE = Resolution(6000, 60_001), Resolution(3000, 30_001)  # their difference gauges the error


@dataclass(frozen=True)
class Loading:
    hazards: Sequence[Hazard]

    @classmethod
    def read(cls, preparation: Preparation, resistances: Sequence[Quantity], place: Place) -> "Loading":
        study = preparation.study
        every = study.need(study.hazards, "hazards", place).values()
        hazards = [hazard for hazard in every if hazard.effect]
        if not hazards:
            raise refusal(place, "no hazard has an `effect`", "Give each load a rate, a duration and an effect.")
        if others := [hazard.name for hazard in every if not hazard.effect]:
            preparation.findings.warn(f"{some(others)} has no `effect`, and is left out", place)
        for hazard in hazards:
            if not hazard.rate or hazard.rate.is_random or (not hazard.duration and len(hazards) > 1):
                cause = f"the load '{hazard.name}' needs a rate that is not random and, beside others, a duration"
                raise refusal(hazard.place, cause, "Add them; a duration is in years, or as in `4 h`.")
            preparation.uses(filter(None, [hazard.rate, hazard.duration, hazard.effect]))
        for resistance in resistances:
            _check_independent([resistance, *(hazard.effect for hazard in hazards if hazard.effect)], preparation)
        return cls(hazards)

    def on_lattice(
        self, context: Context, setting: Setting, strongest: float, resolution: Resolution
    ) -> tuple[Lattice, list[Load]]:
        effects, timing = [], []
        for hazard in self.hazards:
            assert hazard.rate and hazard.effect
            here = setting.at(hazard=hazard.name)
            effects.append(atoms(hazard.effect, here, context.correlations, resolution.atoms))
            timing.append((hazard.rate.number(here), hazard.duration.number(here) if hazard.duration else 0.0))
        lattice = Lattice.spanning(effects, strongest, resolution.steps)
        return lattice, [Load(*own, lattice.masses(effect)) for own, effect in zip(timing, effects, strict=True)]

    def warn_if_stretched(self, loads: Sequence[Load], context: Context) -> None:
        for hazard, load in zip(self.hazards, loads, strict=True):
            if load.presence > _STRETCHED and len(loads) > 1:
                context.warn(
                    f"Wen's approximation is stretched: rate × duration is {load.presence:.2g} for '{hazard.name}', "
                    "which is not small, so the failure rate is overstated; compare the rule ferry_borges"
                )


def strength(resistance: Quantity, context: Context, setting: Setting, resolution: Resolution) -> Atoms:
    return atoms(resistance, setting, context.correlations, resolution.atoms // 5)


def _check_independent(quantities: list[Quantity], preparation: Preparation) -> None:
    owner: dict[tree.Random, Quantity] = {}
    tied = [variable for q in quantities for variable in tree.randoms(q.node) if owner.setdefault(variable, q) is not q]
    for pair in preparation.study.correlations.pairs:
        tied += [pair.first] * (
            pair.first in owner and pair.second in owner and owner[pair.first] is not owner[pair.second]
        )
    if tied:
        cause = f"the loads and the resistance must be independent, but '{tied[0].name}' ties two of them"
        raise refusal(owner[tied[0]].place, cause, "Give each its own variables, or use the kind `reliability`.")
