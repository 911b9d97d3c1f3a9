"""What the hazards do to each asset alone, which needs no joint draws of damage."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from spanwise.analyses.base import Context
from spanwise.analyses.road_question import RoadQuestion
from spanwise.arrays import Floats
from spanwise.quantity.evaluation import Setting
from spanwise.sampling.chunks import Chunk
from spanwise.sampling.means import Estimate, Tally, estimate_of, sample_until
from spanwise.study.consequences import Consequence, consequences
from spanwise.study.exposure import Damage, Strike, reduced_damage
from spanwise.study.measures import Option

_CELLS, _MOST_WORK, _LEAST_CHUNKS = 2**20, 3e8, 16
_LEAST_ASSETS, _CELLS_IN_CACHE = 4096, 2**16


@dataclass(frozen=True)
class AssetMeans:
    """By asset, on the analysis's basis."""

    pf: Floats
    intensity: Floats
    loss: Floats
    if_failed: Floats  # the loss with it failed
    if_standing: Floats
    by_level: Floats  # levels × assets: the loss given each
    total: Estimate  # of the loss
    margin: Floats  # of each loss, at 95%


def priced(question: RoadQuestion, strike: Strike, option: Option, damage: Damage) -> list[tuple[Consequence, Floats]]:
    """Each loss that has a price, with its amount in money. `damage` is before any risk reduction."""
    life = question.economics.value_of_life
    each = consequences(strike, option, damage, [loss for loss in question.losses if life or not loss.is_lives])
    return [
        (own, own.amount * life.values(strike.setting)[..., None, None] if life and own.loss.is_lives else own.amount)
        for own in each
    ]


def _figures(question: RoadQuestion, options: Sequence[Option], strike: Strike, rows: range) -> tuple[Floats, Floats]:
    """Samples × (pf, intensity, loss, if failed, if standing) × assets; and samples × named events × assets of loss."""
    parts = []
    for option in options:
        for damage in question.exposure.damage(strike, option, reduced=False):
            failure, fails_at = reduced_damage(strike, option, damage).failure, damage.fragility.fails_at
            loss = failed = standing = np.zeros((1, 1, 1))
            for own, money in priced(question, strike, option, damage):
                due = own.probability * money
                expected = own.chance * due
                mild = expected[..., : 1 if own.loss.given_event else fails_at].sum(axis=-1)
                if own.loss.given_event:
                    loss, failed, standing = loss + mild, failed + mild, standing + mild
                    continue
                severe = expected[..., fails_at:].sum(axis=-1)
                first = np.broadcast_to(due, expected.shape)[..., fails_at]
                loss = loss + mild + severe
                failed = failed + np.where(failure > 0, severe / np.maximum(failure, 1e-300), first)
                standing = standing + np.where(failure < 1, mild / np.maximum(1 - failure, 1e-300), 0.0)
            weights, intensity = strike.weights[..., None], np.full((1, 1), np.nan)
            if damage.intensity is not None:
                intensity = (damage.intensity * strike.events.shares[:, None]).sum(axis=1)
            pf, *amounts = ((weights * figure).sum(axis=1) for figure in (failure, loss, failed, standing))
            parts.append((damage.rows, np.stack(np.broadcast_arrays(pf, intensity, *amounts), axis=1), loss))
    samples, assets = max((len(part) for _, part, _ in parts), default=1), len(rows)
    table, levels = (
        np.zeros((samples, 5, assets)),
        np.zeros((samples, len(strike.events) * bool(strike.hazard.levels), assets)),
    )
    for own_rows, part, loss in parts:
        table[..., own_rows - rows.start] = part
        if strike.hazard.levels:
            levels[..., own_rows - rows.start] = loss
    return table, levels


def _summed(question: RoadQuestion, options: Sequence[Option], blocks: Iterable[Strike], rows: range) -> Floats:
    """Samples × (the five figures, then the levels) × assets."""
    total, levels = np.zeros((1, 1, 1)), []
    for block in blocks:
        table, by_level = _figures(question, options, block, rows)
        total = total + table
        levels.append(by_level)
    return np.concatenate([total, *(np.broadcast_to(own, (len(total), *own.shape[1:])) for own in levels)], axis=1)


def _drawn(question: RoadQuestion, options: Sequence[Option], context: Context, chunk: Chunk) -> Tally:
    exposure = question.exposure
    table = _summed(question, options, exposure.blocks(context.drawn(chunk)), range(len(exposure.assets)))
    first = table[:, 2 if question.losses else 0].sum(axis=1)
    return Tally.of(np.broadcast_to(first, chunk.size), table.mean(axis=0))


def _of_some(question: RoadQuestion, options: Sequence[Option], setting: Setting, rows: range) -> Floats:
    """(The five figures, then the levels) × these assets."""
    own = [
        Option(o.measures, mine) for o in options if len(mine := o.rows[(o.rows >= rows.start) & (o.rows < rows.stop)])
    ]
    return _summed(question, own, question.exposure.blocks(setting, _CELLS_IN_CACHE // len(rows)), rows)[0]


def _exact(question: RoadQuestion, options: Sequence[Option], context: Context) -> Floats:
    count, assets = question.exposure.event_count, len(question.exposure.assets)
    size, parts = max(_LEAST_ASSETS, _CELLS // count), []
    blocks = [range(start, min(start + size, assets)) for start in range(0, assets, size)]
    with context.sampler.progress.task(f"Striking the assets with {count:,} events") as update:
        for part in context.sampler.map(partial(_of_some, question, options, context.setting), blocks):
            parts.append(part)
            update(len(parts) / len(blocks), "")
    return np.hstack(parts)


def asset_means(question: RoadQuestion, options: Sequence[Option], context: Context) -> AssetMeans:
    """For options that share no asset. Random inputs take the same draws whatever the options."""
    exposure, context = question.exposure, context.under(options, question.metric, question.exposure.level)
    if question.random_damage or question.random_amounts:
        cells = len(exposure.assets) * exposure.event_count
        size, precision = int(np.clip(_CELLS / cells, 1, 512)), question.precision.number(context.setting)
        work, most = (
            partial(_drawn, question, options, context),
            size * max(_LEAST_CHUNKS, int(_MOST_WORK / cells / size)),
        )
        tally = sample_until(
            context.sampler.branch("assets"),
            work,
            size=size,
            precision=precision,
            most=most,
            least=_LEAST_CHUNKS * size,
            patience=20_000,
        )
        table, margin = (own.reshape(-1, len(exposure.assets)) for own in tally.besides())
        total = estimate_of(tally, precision, floor=-np.inf) if question.losses else Estimate.exactly(0.0)
    else:
        table = _exact(question, options, context)
        margin, total = np.zeros(table.shape), Estimate.exactly(float(table[2].sum()))
    intensity = table[1] if len(exposure.hazards) == 1 else table[1] * np.nan  # hazards have no common unit
    return AssetMeans(table[0], intensity, table[2], table[3], table[4], table[5:], total, margin[2])
