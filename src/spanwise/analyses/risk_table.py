"""Sums up each asset's samples into one row for each option, and judges it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from spanwise.analyses.base import Context
from spanwise.analyses.risk_figures import Figures, RiskModel
from spanwise.arrays import EMPTY, Floats, Ints
from spanwise.decision import societal
from spanwise.sampling.chunks import Chunk
from spanwise.study.measures import Option

RISKS = ("failure_rate", "individual_risk", "fatalities", "annual_loss")
FIGURES = (*RISKS, "benefit", "present_benefit", "annual_cost", "net_benefit")
FRACTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_NEED_A_YEAR = ("benefit", "present_benefit", "net_benefit", "benefit_cost_ratio", "cost_per_life", "chance_worthwhile")
_CELLS = 2**20  # samples × assets × options held at once, for each figure
_SOCIETAL_SAMPLES = 2000


@dataclass(frozen=True)
class Criteria:
    yearly: bool
    negligible: float
    unacceptable: float
    target_pf: float | None


@dataclass(frozen=True)
class Sampling:
    """The model's figures over `samples` draws; one draw if nothing is random."""

    model: RiskModel
    context: Context
    samples: int

    @property
    def events(self) -> int:
        return self.model.exposure.event_count

    def _chunk(self, options: Sequence[Option], chunk: Chunk) -> list[Figures]:
        return self.model.figures(self.context.drawn(chunk), chunk.size, options)

    def figures(self, options: Sequence[Option]) -> list[Figures]:
        size = int(np.clip(2**19 / self.events, 256, 2**15))
        chunks = list(self.context.sampler.chunks(partial(self._chunk, options), size, self.samples))
        return [
            {name: np.concatenate([own[name] for own in each]) for name in each[0]}
            for each in zip(*chunks, strict=True)
        ]

    def outcomes(self, option: Option) -> tuple[Floats, Floats]:
        samples = min(self.samples, _SOCIETAL_SAMPLES)
        return self.model.outcomes(self.context.drawn(Chunk(self.context.sampler.seed, 0, samples)), samples, option)


def within(options: Sequence[Option], rows: Ints) -> list[Option]:
    """The options as far as they are open to these assets, which are a run of rows."""
    narrowed = [Option(o.measures, o.rows[(o.rows >= rows[0]) & (o.rows <= rows[-1])]) for o in options]
    return [option for option in narrowed if len(option.rows)]


def risk_table(sampling: Sampling, options: Sequence[Option], criteria: Criteria) -> tuple[pd.DataFrame, Figures]:
    """The table, and each sample's total over the assets as they are."""
    assets, samples = sampling.model.exposure.assets, sampling.samples
    block = max(1, int(_CELLS / samples / max(min(len(options), 8), sampling.events / 2)))
    frames, totals = [], {name: np.zeros(samples) for name in RISKS}
    with sampling.context.sampler.progress.task("Weighing the options") as update:
        for start in range(0, len(assets), block):
            update(start / len(assets), f"{start:,} assets")
            open_here = within(options, assets.rows[start : start + block])
            figures = sampling.figures(open_here)
            for option, own in zip(open_here, figures, strict=True):
                columns = _columns(own, criteria) | _societal(sampling, option, criteria)
                frames.append(pd.DataFrame({"row": option.rows, "option": option.name, **columns}))
            for name in RISKS:
                totals[name] += figures[0][name].sum(axis=1)
    table = pd.concat(frames).sort_values("row", kind="stable", ignore_index=True)
    best = np.zeros(len(table), bool)
    if criteria.yearly:
        best[table.groupby("row")["net_benefit"].idxmax()] = True
    table.insert(2, "best", best if criteria.yearly else None)
    table.insert(0, "asset", np.array(assets.ids, object)[table.pop("row")])
    return table, totals


def _ratio(above: Floats | float, below: Floats) -> Floats:
    return np.divide(
        above, below, out=np.full(np.broadcast_shapes(np.shape(above), below.shape), np.nan), where=below > 0
    )


def _columns(own: Figures, criteria: Criteria) -> dict[str, Any]:
    mean = {name: values.mean(axis=0) for name, values in own.items()}
    averted, rate = mean["benefit"] - mean["side_benefit"], mean["rate"]
    per_event = _ratio(own["individual_risk"], own["rate"])
    columns: dict[str, Any] = {name: mean[name] for name in FIGURES} | {
        "benefit_cost_ratio": _ratio(mean["benefit"], mean["annual_cost"]),
        "cost_per_life": _ratio(mean["annual_cost"], mean["lives_saved"]),
        "chance_worthwhile": (own["net_benefit"] > 0).mean(axis=0),
        "break_even_rate": _ratio(np.maximum(mean["annual_cost"] - mean["side_benefit"], 0) * rate, averted),
        "negligible_rate": _ratio(
            criteria.negligible, np.quantile(per_event, 0.95, axis=0) if len(per_event) > 1 else per_event[0]
        ),
        "tolerable_rate": _ratio(criteria.unacceptable * rate, mean["individual_risk"]),
        "target_rate": _ratio((criteria.target_pf or np.nan) * rate, mean["failure_rate"]),
    }
    risk = mean["individual_risk"]
    verdict = np.select(
        [risk > criteria.unacceptable, risk < criteria.negligible], ["unacceptable", "negligible"], "tolerable"
    )
    columns["verdict"] = np.where(np.isnan(risk) | (not criteria.yearly), EMPTY, verdict)
    columns["meets_target"] = (
        mean["failure_rate"] <= criteria.target_pf if criteria.target_pf and criteria.yearly else None
    )
    if len(own["rate"]) > 1:
        columns["net_benefit_margin"] = 1.96 * own["net_benefit"].std(axis=0) / len(own["rate"]) ** 0.5
        for name in FIGURES:
            fractiles = np.quantile(own[name], list(FRACTILES.values()), axis=0)
            columns |= {f"{name}.{label}": values for label, values in zip(FRACTILES, fractiles, strict=True)}
    if not criteria.yearly:
        columns |= {name: np.nan for name in columns if name.partition(".")[0].removesuffix("_margin") in _NEED_A_YEAR}
    return columns


def _societal(sampling: Sampling, option: Option, criteria: Criteria) -> dict[str, Any]:
    if not criteria.yearly or not any(loss.is_lives for loss in sampling.model.losses):
        return {}
    return {f"societal.{name}": held for name, held in societal.within_limits(*sampling.outcomes(option)).items()}


def nested(table: pd.DataFrame) -> dict[str, Any]:
    """The table as results.json holds it."""
    assets: dict[str, Any] = {}
    names = list(table.columns)
    for values in zip(*(table[name].tolist() for name in names), strict=True):
        row = dict(zip(names, values, strict=True))
        asset, option = assets.setdefault(row.pop("asset"), {"best": None, "options": {}}), row.pop("option")
        if row.pop("best"):
            asset["best"] = option
        row["spread"] = {name: {p: row.pop(f"{name}.{p}", row[name]) for p in FRACTILES} for name in FIGURES}
        row["societal"] = {name[9:]: row.pop(name) for name in list(row) if name.startswith("societal.")} or None
        asset["options"][option] = row
    return assets
