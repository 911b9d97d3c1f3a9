"""The roads' part of a metric, and the curves of recovery and exceedance, from sampled scenarios."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from spanwise.analyses.asset_means import priced
from spanwise.analyses.scenarios import Scenarios, Stratum
from spanwise.arrays import Floats
from spanwise.network.metrics import Total
from spanwise.network.patterns import Forcing, drawn, find_patterns
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.means import Tally, sample_until

LEAST_CHUNKS = 16
SECOND = 1e9  # costs are guesses at nanoseconds, so that no result depends on a clock
_CHUNK_CELLS, _LEAST_FLIPPED, _THRESHOLDS = 2e6, 96, 40


def chunk_size(scenarios: Scenarios, cost: float, work: float) -> int:
    """For samples that each cost this much, within so much work in all."""
    cells = len(scenarios.question.exposure.assets) * scenarios.strata + (
        scenarios.forcing.assets.size if scenarios.forcing else 0
    )
    size = int(np.clip(min(_CHUNK_CELLS / cells, min(0.1 * SECOND, work / LEAST_CHUNKS) / cost), 4, 4096))
    return size if size < 64 else size // 64 * 64


@dataclass(frozen=True)
class Sampled:
    """One pass over scenarios. Beside the value, it tallies by level, by trip, by asset and by threshold."""

    scenarios: Scenarios
    metric: Total | None
    thresholds: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def cost(self) -> float:
        return self.scenarios.strata * (self.scenarios.cost + (self.metric.cost if self.metric else 0))

    def outcomes(self, stratum: Stratum, values: Floats, chunk: Chunk) -> Floats:
        """Each scenario's whole figure, with the losses at the assets themselves."""
        question, strike, rng = self.scenarios.question, stratum.strike, chunk.rng("losses")
        for option in self.scenarios.plan if question.losses else ():
            for damage in question.exposure.damage(strike, option, reduced=False):
                uniforms = stratum.uniforms[:, damage.rows, None]
                for own, money in priced(question, strike, option, damage):
                    chance, probability, amount = (
                        a[:, min(stratum.event, a.shape[1] - 1)] for a in (own.chance, own.probability, money)
                    )
                    reached = np.cumsum(chance[..., ::-1], axis=-1)[..., ::-1]
                    due = probability if own.loss.is_lives else rng.random(uniforms.shape) < probability
                    values = values + ((uniforms < reached) * (uniforms >= reached - chance) * due * amount).sum(
                        axis=(1, 2)
                    )
        return values

    def __call__(self, chunk: Chunk) -> Tally:
        question, total, levels = self.scenarios.question, np.zeros(chunk.size), []
        by_trip, scores, passed = np.zeros(1), np.zeros(len(question.exposure.assets)), np.zeros(len(self.thresholds))
        for stratum in self.scenarios.draw(chunk):
            values = np.zeros(chunk.size)
            if self.metric:
                values, own = self.metric.values_by_trip(stratum.scenarios, stratum.weights * stratum.price)
                values, by_trip = values * stratum.price, by_trip + own
                scores += _scores(self.scenarios, stratum, values)
            total += stratum.weights * values
            levels += [values * stratum.likelihood] * bool(stratum.strike.hazard.levels)
            if len(passed):
                passed += (
                    stratum.weights[:, None] * (self.outcomes(stratum, values, chunk)[:, None] > self.thresholds)
                ).sum(axis=0)
        return Tally.of(np.column_stack([total, *levels]), np.concatenate([passed, scores, by_trip]) / chunk.size)

    def split(self, besides: Floats) -> list[Floats]:
        """By threshold, by asset and by trip."""
        return np.split(besides, np.cumsum([len(self.thresholds), len(self.scenarios.question.exposure.assets)]))

    def pilot(self, chunk: Chunk) -> tuple[Floats, Floats, Floats]:
        """Each sample's figure, the outcomes met, and the mean chances of reaching each condition."""
        total, met, reaching, weight = np.zeros(chunk.size), [], np.zeros((1, 1)), 1e-300
        for stratum in self.scenarios.draw(chunk):
            values = self.metric.values(stratum.scenarios) * stratum.price if self.metric else 0 * total
            total, weight = total + stratum.weights * values, weight + stratum.weights.sum()
            met.append(self.outcomes(stratum, values, chunk))
            weights = stratum.weights if len(stratum.reaching) > 1 else stratum.weights.sum(keepdims=True)
            reaching = reaching + (weights[:, None, None] * stratum.reaching).sum(axis=0)
        return total, np.concatenate(met), reaching / weight

    def tuned(self, precision: float) -> "Sampled":
        """With thresholds, and leaning towards damage where pilot runs show that to pay."""
        sampler = self.scenarios.context.sampler.branch("pilot")

        def tried(sampled: Sampled) -> tuple[float, Floats, Floats]:
            size = chunk_size(sampled.scenarios, sampled.cost, SECOND)
            runs = list(
                sampler.chunks(sampled.pilot, size, size * int(np.clip(min(SECOND / sampled.cost, 4096) / size, 2, 16)))
            )
            total = np.concatenate([run[0] for run in runs])
            tally = Tally.of(total)
            work = (
                (tally.cov / precision) ** 2 * len(total) * sampled.cost
                if tally.hits[0] >= min(10, len(total) / 2)
                else np.inf
            )
            return work, np.concatenate([run[1] for run in runs]), np.mean([run[2] for run in runs], axis=0)

        best, (work, met, reaching) = self, tried(self)
        if (
            self.metric
            and (model := self.scenarios.question.conditions)
            and precision
            and work > max(5 * SECOND, 2e4 * self.cost)
        ):
            forcing = Forcing.of(
                find_patterns(self.metric, model.conditions, reaching, sampler.rng("patterns")), reaching
            )
            leaning = replace(self, scenarios=replace(self.scenarios, shifted=True, forcing=forcing))
            if (found := tried(leaning))[0] <= work:
                best, met = leaning, found[1]
        met = np.unique(met[met > 0])
        thresholds = np.geomspace(np.quantile(met, 0.02), 2 * met[-1], _THRESHOLDS) if len(met) > 1 else np.zeros(0)
        return replace(best, thresholds=np.unique([float(f"{own:.2g}") for own in thresholds]))

    def run(self, precision: float, work: float, most: float = np.inf) -> Tally:
        size = min(chunk_size(self.scenarios, self.cost, work), 256 if most < np.inf else 4096)
        chunks = max(LEAST_CHUNKS, int(min(work / self.cost, most) / size))
        sampler = self.scenarios.context.sampler
        return sample_until(
            sampler,
            self,
            size=size,
            precision=precision,
            most=chunks * size,
            least=LEAST_CHUNKS * size,
            patience=min(chunks * size / 16, 500_000) if precision else np.inf,
        )

    def flipped(self, work: float) -> tuple[Floats, Floats] | None:
        """Each asset's importance and its margin, by solving scenarios again with it failed and standing."""
        assert self.metric
        assets = len(self.scenarios.question.exposure.assets)
        cost = self.cost + self.scenarios.strata * (10 if self.scenarios.forcing else assets) * (
            self.metric.cost + 2 * assets
        )
        if work / cost < _LEAST_FLIPPED:
            return None
        size = int(
            np.clip(min(work / cost / LEAST_CHUNKS, 2**24 / assets**2 if not self.scenarios.forcing else 256), 1, 1024)
        )
        most, sampler = size * int(min(work / cost, 20_000) / size), self.scenarios.context.sampler.branch("importance")
        return sample_until(
            sampler,
            partial(_flips, self.scenarios, self.metric),
            size=size,
            precision=0,
            most=most,
            label="Weighing each asset",
        ).besides()


def _failure(scenarios: Scenarios, stratum: Stratum) -> Floats:
    """Samples × assets of the chance of failure; 0 for an asset on no road."""
    assert scenarios.question.conditions
    conditions = scenarios.question.conditions.conditions
    chance = stratum.reaching[
        :, np.arange(len(conditions.count)), np.minimum(conditions.first_failed, stratum.reaching.shape[2]) - 1
    ]
    return np.broadcast_to(chance * (conditions.first_failed < conditions.count), stratum.uniforms.shape)


def _scores(scenarios: Scenarios, stratum: Stratum, values: Floats) -> Floats:
    """Each asset's importance, summed over the samples, from how the value goes with its fate."""
    chance, weighted = _failure(scenarios, stratum), stratum.weights * values
    score = np.where(stratum.uniforms < chance, 1 / np.maximum(chance, 1e-300), -1 / np.maximum(1 - chance, 1e-300))
    others = (values.sum() - values) / (len(values) - 1)  # a baseline that is independent of the sample's own fate
    return np.einsum("s,sa->a", weighted - stratum.weights * others, score * (chance > 0) * (chance < 1))


def _flips(scenarios: Scenarios, metric: Total, chunk: Chunk) -> Tally:
    """Where damage is forced, only failed assets are flipped, and weighted by how seldom they fail."""
    assert scenarios.question.conditions
    conditions, rng = scenarios.question.conditions.conditions, chunk.rng("flips")
    sums = np.zeros(len(conditions.count))
    for stratum in scenarios.draw(chunk):
        base, chance = stratum.scenarios, _failure(scenarios, stratum)
        failed, values = base >= conditions.first_failed, metric.values(base)
        sample, asset = np.nonzero(failed if scenarios.forcing else np.broadcast_to(conditions.count > 1, base.shape))
        was_failed, own, fresh = failed[sample, asset], chance[sample, asset], rng.random(len(sample))
        reaching = stratum.reaching[sample if len(stratum.reaching) > 1 else 0, asset]
        other, first = (
            drawn(reaching, np.where(was_failed, own + fresh * (1 - own), fresh * own)),
            conditions.first_failed[asset],
        )
        flipped = base[sample]
        flipped[np.arange(len(sample)), asset] = np.where(was_failed, other * (other < first), np.maximum(other, first))
        change = (
            (metric.values(flipped) - values[sample]) * np.where(was_failed, -1, 1) / (own if scenarios.forcing else 1)
        )
        sums += np.bincount(asset, change * (stratum.weights * stratum.price)[sample], len(sums))
    return Tally.of(np.zeros(chunk.size), sums / chunk.size)
