"""Importance sampling of rare damage: some scenarios are made to hold a pattern that is known to matter.

A pattern is some assets, each in at least a given condition. Scenarios are weighted by the whole mixture, which
includes plain draws, so the estimate is unbiased whatever the patterns miss.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.network.conditions import Conditions
from spanwise.network.metrics import Total

Pattern = tuple[tuple[int, int], ...]  # assets, each with its condition
_PLAIN_SHARE, _TILTED_SHARE = 0.2, 0.2
_MOST_PATTERNS, _LARGEST = 1500, 10
_SEARCH_WORK = 5e9


def drawn(reaching: Floats, uniforms: Floats) -> Ints:
    """Scenarios, from (samples or 1) × assets × conditions of the chance of reaching each."""
    scenarios = (uniforms < reaching[..., 0]).view(np.int8)
    for condition in range(1, reaching.shape[-1]):
        scenarios += uniforms < reaching[..., condition]
    return scenarios


def _tilted(reaching: Floats, odds: Floats | float) -> Floats:
    """With the odds of any damage multiplied."""
    return reaching * odds / (1 + reaching[..., :1] * (odds - 1))


def find_patterns(metric: Total, conditions: Conditions, reaching: Floats, rng: np.random.Generator) -> set[Pattern]:
    """Single assets that matter alone, and what is left of heavy damage once all that can be is repaired."""
    assets, found = len(reaching), set[Pattern]()
    for condition in range(1, reaching.shape[1] + 1):
        able = np.flatnonzero((reaching[:, condition - 1] > 0) & (conditions.count > condition))
        for block in np.array_split(able, 1 + len(able) // 500):
            scenarios = np.zeros((len(block), assets), np.int8)
            scenarios[np.arange(len(block)), block] = condition
            found |= {((asset, condition),) for asset in block[metric.values(scenarios) != 0].tolist()}
    size = int(np.clip(_SEARCH_WORK / 100 / (metric.cost + 10 * assets), 16, 8000))
    for share in (0.01, 0.03, 0.1, 0.3, 0.7):
        odds = max(share / (1 - share) / max(reaching[:, 0].mean(), 1e-300), 1.0)
        scenarios = drawn(_tilted(reaching, odds)[None], rng.random((size, assets)))
        scenarios = scenarios[metric.values(scenarios) != 0][: max(size // 20, 16)]
        order = np.argsort(np.where(scenarios > 0, reaching[:, 0] * rng.uniform(1, 2, scenarios.shape), np.inf), axis=1)
        for asset in order.T[: min((scenarios > 0).sum(axis=1).max(initial=0), 300)]:
            trial = scenarios.copy()
            trial[np.arange(len(trial)), asset] = 0
            scenarios = np.where((metric.values(trial) != 0)[:, None], trial, scenarios)
        found |= {tuple((a, int(row[a])) for a in np.flatnonzero(row).tolist()) for row in scenarios}
        if len(scenarios) >= size // 20:
            break
    return found


@dataclass(frozen=True)
class Forcing:
    assets: Ints  # patterns × places, padded with −1
    conditions: Ints
    shares: Floats

    @classmethod
    def of(cls, patterns: Iterable[Pattern], reaching: Floats) -> "Forcing | None":
        chance = {
            own: float(np.prod([reaching[a, c - 1] for a, c in own])) for own in patterns if 0 < len(own) <= _LARGEST
        }
        kept = sorted((own for own in chance if chance[own] > 0), key=lambda own: (-chance[own], own))[:_MOST_PATTERNS]
        if not kept:
            return None
        table = np.array([[*own, *[(-1, 0)] * (max(map(len, kept)) - len(own))] for own in kept])
        shares = np.array([chance[own] for own in kept]) / chance[kept[0]]
        return cls(table[..., 0], table[..., 1], 0.8 * shares / shares.sum() + 0.2 * shares**0.5 / np.sum(shares**0.5))

    def draw(self, reaching: Floats, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """Uniforms that lean towards the patterns, and their likelihood ratios."""
        rows, uniforms = np.arange(size)[:, None], rng.random((size, reaching.shape[1]))
        chances = np.where(self.assets >= 0, reaching[:, self.assets, self.conditions - 1], 1.0)
        whole = chances.prod(axis=2)
        # Tilted draws have a few damaged assets, and meet patterns that were not found.
        odds = np.maximum((self.assets[0] >= 0).sum() / np.maximum(reaching[..., 0].sum(axis=1), 1e-100), 1.0)[
            :, None, None
        ]
        way, chosen = rng.random(size), rng.choice(len(self.shares), size, p=self.shares)
        own = np.broadcast_to(chances, (size, *chances.shape[1:]))[rows[:, 0], chosen]
        forced = (way >= _PLAIN_SHARE + _TILTED_SHARE) & (own.prod(axis=1) > 0)
        row, place = np.nonzero(forced[:, None] & (self.assets[chosen] >= 0))
        uniforms[row, self.assets[chosen][row, place]] *= own[row, place]
        first, tilted = reaching[..., 0], _tilted(reaching, odds)[..., 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            back = np.where(
                uniforms < tilted, uniforms * first / tilted, 1 - (1 - uniforms) * (1 - first) / (1 - tilted)
            )
        uniforms = np.where((way < _TILTED_SHARE)[:, None], back, uniforms)
        scenarios = drawn(reaching, uniforms)
        holds = (scenarios[:, self.assets] >= self.conditions).all(axis=2)
        by_pattern = (np.where(whole > 0, holds / np.maximum(whole, 1e-300), 1.0) * self.shares).sum(axis=1)
        normaliser = np.log1p(reaching[..., 0] * (odds[..., 0] - 1)).sum(axis=1)
        tilt = np.exp(np.minimum((scenarios > 0).sum(axis=1) * np.log(odds[:, 0, 0]) - normaliser, 600))
        return uniforms, 1 / (_PLAIN_SHARE + _TILTED_SHARE * tilt + (1 - _PLAIN_SHARE - _TILTED_SHARE) * by_pattern)
