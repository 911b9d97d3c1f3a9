"""Draws scenarios of damage: random inputs, an event, its scatter, and each asset's fate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spanwise.analyses.base import Context
from spanwise.analyses.road_question import RoadQuestion
from spanwise.arrays import Floats, Ints
from spanwise.network.patterns import Forcing, drawn
from spanwise.quantity.evaluation import Setting
from spanwise.sampling.chunks import Chunk, derive
from spanwise.study.exposure import Strike
from spanwise.study.measures import Option

_SHIFTS, _SHIFT_SHARES = np.array([0.0, 1.5, 3.0, 4.5]), np.array([0.4, 0.25, 0.2, 0.15])
_GUIDING_ASSETS = 500


@dataclass(frozen=True)
class Stratum:
    """Samples of one named level, or of all a hazard's unnamed events."""

    strike: Strike
    event: int
    reaching: Floats  # (samples or 1) × assets × conditions
    uniforms: Floats  # samples × assets; the lower, the worse the damage
    likelihood: Floats  # undoes the leaning towards damage
    weights: Floats  # the likelihood, times the rate and share
    price: Floats  # of a unit of the roads' metric

    @property
    def scenarios(self) -> Ints:
        return drawn(self.reaching, self.uniforms)


@dataclass(frozen=True)
class Scenarios:
    question: RoadQuestion
    plan: Sequence[Option]
    context: Context
    guides: dict[str, Floats]  # the chance of picking each event, for hazards with many
    shifted: bool = False  # whether events lean towards strong shaking
    forcing: Forcing | None = None

    @classmethod
    def of(cls, question: RoadQuestion, plan: Sequence[Option], context: Context) -> "Scenarios":
        exposure, guides = question.exposure, {}
        every = max(1, len(exposure.assets) // _GUIDING_ASSETS)
        few = [Option(option.measures, option.rows[::every]) for option in plan]
        for strike in exposure.strikes(context.drawn(Chunk(context.sampler.seed, -2, 1))):
            if len(strike.events) > 1 and not strike.hazard.levels:
                harm = sum(d.exceedance[0].sum(axis=(1, 2)) for option in few for d in exposure.damage(strike, option))
                harm = harm / max(np.max(harm), 1e-300) + 1e-30
                leanings = [strike.events.shares * harm**power for power in (0, 1, 2, 4)]
                guides[strike.hazard.name] = np.mean([own / own.sum() for own in leanings], axis=0)
        return cls(question, plan, context, guides)

    @property
    def strata(self) -> int:
        return len(self.question.level_names) + sum(not hazard.levels for hazard in self.question.exposure.hazards)

    @property
    def most_likelihood(self) -> float:
        return (4 if self.guides else 1) * (1 / _SHIFT_SHARES[0] if self.shifted else 1) * (5 if self.forcing else 1)

    @property
    def cost(self) -> float:
        """Roughly, nanoseconds to draw one stratum's sample."""
        question = self.question
        per_asset = 8 + 150 * bool(question.must_draw or self.guides or question.losses)
        return 30 + per_asset * len(question.exposure.assets) + (8 * self.forcing.assets.size if self.forcing else 0)

    def strikes(self, chunk: Chunk) -> Iterator[tuple[Strike, Floats]]:
        """Each with the likelihood of its samples."""
        for strike in self.question.exposure.strikes(self.context.drawn(chunk)):
            own = replace(chunk, seed=derive(chunk.seed, strike.hazard.name))
            events, scatter, rng, likelihood = (
                strike.events,
                strike.hazard.scatter,
                own.rng("event"),
                np.ones(chunk.size),
            )
            if strike.hazard.name in self.guides:
                events = events.drawn(self.guides[strike.hazard.name], rng, chunk.size)
            if scatter and scatter.is_shared:
                shifts = rng.choice(_SHIFTS, chunk.size, p=_SHIFT_SHARES) if self.shifted else np.zeros(chunk.size)
                residuals, along = scatter.draw(rng, shifts)
                if self.shifted:
                    likelihood = 1 / (np.exp(along[:, None] * _SHIFTS - _SHIFTS**2 / 2) * _SHIFT_SHARES).sum(axis=1)
                events = replace(events, scatter=scatter.unshared, residuals=residuals)
            yield replace(strike, events=events), likelihood

    def price(self, setting: Setting) -> Floats:
        return self.question.price.values(setting)[:, 0] if self.question.price else np.ones(1)

    def draw(self, chunk: Chunk) -> Iterator[Stratum]:
        model, rng, assets = self.question.conditions, chunk.rng("damage"), len(self.question.exposure.assets)
        for strike, likelihood in self.strikes(chunk):
            reaching = model.reaching(strike, self.plan) if model else np.zeros((1, len(strike.events), assets, 1))
            for event in range(len(strike.events)):
                if self.forcing:
                    uniforms, ratio = self.forcing.draw(reaching[:, event], rng, chunk.size)
                else:
                    uniforms, ratio = rng.random((chunk.size, assets)), np.ones(1)
                weights = likelihood * ratio * strike.weights[:, event]
                yield Stratum(
                    strike, event, reaching[:, event], uniforms, likelihood * ratio, weights, self.price(strike.setting)
                )
