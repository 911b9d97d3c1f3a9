"""The value of any plan, and of every change to one asset, from a single pass."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.exact import Diagrams, Enumeration
from spanwise.network.metrics import Total
from spanwise.retrofit.solver import Objective
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.means import Z95

_PASS_WORK, _LEAST_SCENARIOS, _BLOCK_CELLS = 2.5e8, 32, 2**23


def picked(table: Floats, choices: Ints) -> Floats:
    return table[np.arange(len(choices)), choices]


@dataclass(frozen=True)
class Linear:
    """A sum over the assets."""

    terms: Floats  # assets × choices

    def value(self, choices: Ints) -> float:
        return float(picked(self.terms, choices).sum())

    def changes(self, choices: Ints) -> Floats:
        return self.terms - picked(self.terms, choices)[:, None]


@dataclass(frozen=True)
class Worst:
    """The largest of the assets' terms."""

    terms: Floats

    def value(self, choices: Ints) -> float:
        return float(picked(self.terms, choices).max())

    def changes(self, choices: Ints) -> Floats:
        own = picked(self.terms, choices)
        second, first = np.sort(np.append(own, -np.inf))[-2:]
        return np.maximum(np.where(own[:, None] == first, second, first), self.terms) - first


@dataclass(frozen=True)
class Exact:
    """The roads' metric by an exact method, plus a sum over the assets."""

    method: Diagrams | Enumeration
    chances: Floats  # cases × assets × choices × conditions
    weights: Floats
    terms: Floats

    def given_case(self, choices: Ints) -> Floats:
        return self.method.means(self.chances[:, np.arange(len(choices)), choices])[0]

    def value(self, choices: Ints) -> float:
        return float(self.given_case(choices) @ self.weights) + Linear(self.terms).value(choices)

    def changes(self, choices: Ints) -> Floats:
        effects = self.method.means(self.chances[:, np.arange(len(choices)), choices])[1]
        each = np.einsum("eac,eaoc->ao", effects * self.weights[:, None, None], self.chances)
        return Linear(each + self.terms).changes(choices)


@dataclass(frozen=True)
class Blend:
    parts: Sequence[Objective]
    weights: Sequence[float]

    def value(self, choices: Ints) -> float:
        return sum(weight * part.value(choices) for part, weight in zip(self.parts, self.weights, strict=True))

    def changes(self, choices: Ints) -> Floats:
        return np.sum([w * part.changes(choices) for part, w in zip(self.parts, self.weights, strict=True)], axis=0)


@dataclass(frozen=True)
class Pool:
    """The roads' metric on common random numbers, plus a sum over the assets."""

    metric: Total
    conditions: Ints  # assets × choices × scenarios; a sample is `strata` scenarios in a row
    weights: Floats
    strata: int
    terms: Floats
    sampler: Sampler
    _passes: list[None] = field(default_factory=list)

    def samples(self, conditions: Ints, metric: Total | None = None) -> Floats:
        """Each sample's figure, from assets × scenarios of conditions."""
        rows = np.ascontiguousarray(conditions.T)
        blocks = np.array_split(rows, int(np.clip(len(rows) * self.metric.cost / 2e7, 1, 16)))
        values = np.concatenate(list(self.sampler.threads((metric or self.metric).values, blocks)))
        return (values * self.weights).reshape(-1, self.strata).sum(axis=1)

    def value(self, choices: Ints) -> float:
        return float(self.samples(picked(self.conditions, choices)).mean()) + Linear(self.terms).value(choices)

    def margin(self, choices: Ints, other: Ints) -> float:
        """Of the difference between two plans' values, at 95%."""
        apart = self.samples(picked(self.conditions, choices)) - self.samples(picked(self.conditions, other))
        return float(Z95 * apart.std(ddof=1) / len(apart) ** 0.5)

    def changes(self, choices: Ints) -> Floats:
        """On as many of the scenarios as a quick pass allows; each call takes the next ones."""
        total, assets = len(self.weights), len(choices)
        flips = (self.conditions[..., :64] != picked(self.conditions[..., :64], choices)[:, None]).any(
            axis=1
        ).sum() / 64
        count = (
            int(max(_PASS_WORK / (1 + flips) / (self.metric.cost + assets), _LEAST_SCENARIOS) // self.strata + 1)
            * self.strata
        )
        scenarios = (len(self._passes) * count + np.arange(min(count, total))) % total
        self._passes.append(None)
        blocks = np.array_split(
            scenarios, min(len(scenarios), max(2, int(len(scenarios) * (1 + flips) * assets / _BLOCK_CELLS)))
        )
        self.sampler.share(self)
        sums = np.sum(list(self.sampler.unsaved().map(partial(self._flipped, choices), blocks)), axis=0)
        return sums * self.strata / len(scenarios) + Linear(self.terms).changes(choices)

    def _flipped(self, choices: Ints, scenarios: Ints) -> Floats:
        every = self.conditions[..., scenarios]
        base = np.ascontiguousarray(picked(every, choices).T)
        asset, choice, scenario = np.nonzero(every != base.T[:, None])
        codes = (scenario * len(choices) + asset) * 128 + every[asset, choice, scenario]
        _, first, which = np.unique(codes, return_index=True, return_inverse=True)
        rows = base[scenario[first]]
        rows[np.arange(len(first)), asset[first]] = codes[first] % 128
        change = (self.metric.values(rows)[which] - self.metric.values(base)[scenario]) * self.weights[scenarios][
            scenario
        ]
        return np.bincount(asset * every.shape[1] + choice, change, self.terms.size).reshape(self.terms.shape)
