"""Builds what the optimiser searches on, and picks the strongest way of searching that fits."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from spanwise.analyses.asset_means import asset_means
from spanwise.analyses.base import Context
from spanwise.analyses.plan_menus import Menus
from spanwise.analyses.road_engines import diagrams_of, metric_of
from spanwise.analyses.road_question import RoadQuestion, event_weights
from spanwise.analyses.road_sampling import SECOND, Sampled, chunk_size
from spanwise.analyses.scenarios import Scenarios
from spanwise.arrays import Floats, Ints
from spanwise.network.exact import Enumeration, can_enumerate, condition_chances
from spanwise.network.metrics import Total
from spanwise.network.patterns import drawn
from spanwise.network.traffic import routes_of
from spanwise.retrofit.goals import Planner
from spanwise.retrofit.knapsack import Knapsack, Threshold
from spanwise.retrofit.moves import Moves
from spanwise.retrofit.objectives import Exact, Linear, Pool, Worst
from spanwise.retrofit.sampled import SampledSearch
from spanwise.retrofit.search import DiagramSearch
from spanwise.retrofit.solver import Objective
from spanwise.retrofit.tables import MOST_CELLS, TableSearch
from spanwise.sampling.chunks import Chunk
from spanwise.study.exposure import Strike
from spanwise.study.measures import Option

_MOST_CHANCES, _MOST_POOL_BYTES = 3e7, 4e8
_DRAWN_CELLS, _LEAST_DRAWS, _MOST_DRAWS = 2e6, 400, 8000
_ROUTES = 200


@dataclass(frozen=True)
class PlanModel:
    question: RoadQuestion
    menus: Menus
    context: Context
    seconds: float  # sets how many scenarios are drawn; the clock does not

    @cached_property
    def _means(self) -> Floats:
        def figures(plan: list[Option]) -> Floats:
            means = asset_means(self.question, plan, self.context)
            return np.vstack([means.pf, means.loss, means.margin, means.by_level])

        return self.menus.each_choice(figures, 2)

    @property
    def pf(self) -> Floats:
        return self._means[0]

    @property
    def slack(self) -> float:
        """What sampling of the assets' own losses may have put on any plan's value."""
        margins = self._means[2].max(axis=1)
        return 2 * float(margins.max() if self.question.metric == "worst_loss" else margins.sum())

    @cached_property
    def metric(self) -> Total:
        return metric_of(self.question, self.context.setting)

    def planner(self, cost: Floats, reach: float, charge: float = 0.0) -> Planner:
        """`charge` adds so much of a plan's cost to its value."""
        question, terms = self.question, self._means[1] + charge * np.nan_to_num(self.menus.cost, posinf=0.0)
        if question.metric == "worst_loss":
            return Planner(Threshold(worst := Worst(terms)), worst, cost, True)
        if question.roads is None:
            return Planner(Knapsack(linear := Linear(terms)), linear, cost, True)
        diagrams = None if question.must_draw or not self._fits() else diagrams_of(question, self.context.setting)
        if diagrams and len(diagrams.each) == 1:
            exact = Exact(diagrams, *self._cases(), terms)
            closed = (exact.chances * diagrams.closed[0][:, None]).sum(axis=3).transpose(1, 2, 0)
            return Planner(
                DiagramSearch(diagrams.each[0], closed, exact.weights, reach, self.context.sampler), exact, cost, True
            )
        if table := self.table(terms):
            return Planner(TableSearch(table[0], self.moves(table[0]), table[1]), table[0], cost, not table[1])
        pool = self.pool("search", terms)
        days = question.conditions.conditions.days.max() if question.conditions and question.price else 1.0
        least = -(self.metric.travel_time or 0.0) * days * pool.weights.mean() * pool.strata
        return Planner(SampledSearch(pool, self.moves(pool), least), pool, cost, False)

    def by_level(self, objective: Objective, choices: Ints) -> dict[str, float]:
        """For an objective that is exact."""
        losses = self._means[3:, np.arange(len(choices)), choices]
        values = losses.max(axis=1) if self.question.metric == "worst_loss" else losses.sum(axis=1)
        if isinstance(objective, Exact) and len(values):
            price = self.question.price.number(self.context.setting) if self.question.price else 1.0
            values = values + price * replace(objective, chances=self._levels).given_case(choices)
        return dict(zip(self.question.level_names, values.tolist(), strict=True))

    @cached_property
    def _levels(self) -> Floats:
        strikes = self.question.exposure.strikes(self.context.setting)
        return condition_chances(np.concatenate([self._reaching(own)[0] for own in strikes if own.hazard.levels]))

    def moves(self, objective: Objective) -> Moves:
        rng, roads = self.context.sampler.rng("moves"), self.question.roads
        harm = self.pf / max(self.pf.max(), 1e-300) * 0.9 if self.question.exposure.basis == "per_year" else self.pf
        return Moves(objective, harm, routes_of(roads.network, harm[:, 0], rng, _ROUTES) if roads else [], rng)

    @property
    def _events(self) -> int:
        return self.question.exposure.event_count

    def _fits(self) -> bool:
        return self._events * self.menus.cost.size <= _MOST_CHANCES

    def _reaching(self, strike: Strike) -> Floats:
        """Samples × events × assets × choices × conditions."""
        assert self.question.conditions
        return self.menus.each_choice(partial(self.question.conditions.reaching, strike), 3)

    def _cases(self) -> tuple[Floats, Floats]:
        strikes, price = list(self.question.exposure.strikes(self.context.setting)), self.question.price
        weights = event_weights(strikes)[0] * (price.number(self.context.setting) if price else 1.0)
        counted = weights > 0 if weights.any() else np.arange(len(weights)) == 0
        return condition_chances(np.concatenate([self._reaching(strike)[0] for strike in strikes])[counted]), weights[
            counted
        ]

    def table(self, terms: Floats | None = None) -> tuple[Exact, int] | None:
        """The metric on every combination of damage, and the number of draws that it is averaged over, if any."""
        question, sampler = self.question, self.context.sampler
        terms = self._means[1] if terms is None else terms
        assert question.conditions
        conditions = question.conditions.conditions
        size = float(np.prod(conditions.count, dtype=float)) if len(conditions.count) < 200 else np.inf
        if (
            not can_enumerate(conditions, self.metric)
            or size * (1 if question.must_draw else self._events) > MOST_CELLS
        ):
            return None
        if not question.must_draw:
            return Exact(Enumeration.of(conditions, self.metric, sampler), *self._cases(), terms), 0
        scenarios = replace(
            Scenarios.of(question, self.menus.plan(np.zeros(len(terms), int)), self.context), shifted=True
        )
        samples = int(min(_DRAWN_CELLS / size, _MOST_DRAWS) / scenarios.strata) // 8 * 8
        if samples * scenarios.strata < _LEAST_DRAWS or samples < 64:
            return None
        chances, weights = [], []
        for strike, likelihood in scenarios.strikes(Chunk(sampler.branch("search").seed, 0, samples)):
            reaching = self._reaching(strike)
            chances.append(np.broadcast_to(reaching, (samples, *reaching.shape[1:])))
            weights.append((likelihood * scenarios.price(strike.setting))[:, None] * strike.weights / samples)
        cases = condition_chances(np.concatenate(chances, axis=1))
        return Exact(
            Enumeration.of(conditions, self.metric, sampler),
            cases.reshape(-1, *cases.shape[2:]),
            np.hstack(weights).ravel(),
            terms,
        ), samples

    @cached_property
    def _scenarios(self) -> Scenarios:
        nothing = self.menus.plan(np.zeros(len(self.menus.assets), int))
        return Sampled(Scenarios.of(self.question, nothing, self.context), self.metric).tuned(0.02).scenarios

    def pool(self, purpose: str, terms: Floats | None = None) -> Pool:
        scenarios, choices, sampler = self._scenarios, self.menus.cost.shape[1], self.context.sampler.branch(purpose)
        work, strata = min(self.seconds, 120) * SECOND, scenarios.strata
        to_draw, to_solve = (
            strata * scenarios.cost * (choices + 1),
            strata * (self.metric.cost + 2 * len(self.menus.assets)),
        )
        samples = int(
            np.clip(
                min(work / 5 / to_draw, work / 300 / to_solve, _MOST_POOL_BYTES / strata / self.menus.cost.size),
                128,
                50_000,
            )
        )
        chunks = list(sampler.chunks(self._common_numbers, min(chunk_size(scenarios, to_draw, work), 512), samples))
        conditions, weights = (np.concatenate([chunk[k] for chunk in chunks], axis=-1) for k in (0, 1))
        return Pool(
            self.metric, conditions, weights, strata, self._means[1] if terms is None else terms, sampler.quiet()
        )

    def _common_numbers(self, chunk: Chunk) -> tuple[Ints, Floats]:
        conditions, weights, reaching = [], [], np.zeros(0)
        for stratum in self._scenarios.draw(chunk):
            reaching = reaching if stratum.event else self._reaching(stratum.strike)
            own = reaching[:, stratum.event]
            conditions.append(drawn(own, np.broadcast_to(stratum.uniforms[..., None], (chunk.size, *own.shape[1:3]))))
            weights.append(stratum.weights * stratum.price)
        table = np.stack(conditions, axis=1)
        return np.ascontiguousarray(table.reshape(-1, *table.shape[2:]).transpose(1, 2, 0)), np.stack(
            weights, axis=1
        ).ravel()
