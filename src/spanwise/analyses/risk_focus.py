"""One asset's decision in detail: Stewart's Figs. 3 to 5, its F-N curves, and what moves its net benefit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spanwise.analyses.risk_table import Criteria, Sampling
from spanwise.arrays import Floats
from spanwise.decision import societal
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import Quantity
from spanwise.study.measures import Option

_SWING, _FIFTH = 0.25, 1.6448536269514722
_MOST_SAMPLES, _MOST_BARS = 50_000, 12


def focus(
    sampling: Sampling, options: Sequence[Option], chosen: str, criteria: Criteria, inputs: Sequence[Quantity]
) -> dict[str, Any]:
    """`options` are those of one asset; `chosen` names the one to look at."""
    pair = [options[0], next(option for option in options if option.name == chosen)]
    before, after = replace(sampling, samples=min(sampling.samples, _MOST_SAMPLES)).figures(pair)
    rate = float(after["rate"].mean())
    with np.errstate(divide="ignore", invalid="ignore"):
        averted = ((after["benefit"] - after["side_benefit"]) / after["rate"])[:, 0]
        individual = {
            o.name: _band((own["individual_risk"] / own["rate"])[:, 0])
            for o, own in zip(pair, (before, after), strict=True)
        }
        cost = (after["annual_cost"] - after["side_benefit"])[:, 0]
        even = cost.mean() / averted.mean()
    found: dict[str, Any] = {
        "option": chosen,
        "rate": rate if criteria.yearly else None,
        "individual_risk_per_event": individual,
    }
    if pair[1].measures and np.isfinite(averted).all():
        centre = even if 0 < even < np.inf else rate
        rates = np.linspace(0, 2 * max(centre, rate if criteria.yearly else 0), 21)
        found["net_benefit_by_rate"] = [{"rate": at, **_band(at * averted - cost)} for at in rates]
    if pair[1].measures and criteria.yearly:
        found["tornado"] = _tornado(sampling, pair, inputs)
        net = after["net_benefit"][:, 0]
        if np.ptp(ends := np.quantile(net, [0.001, 0.999])) > 1e-9 * np.abs(ends).max():
            counts, edges = np.histogram(net, 40, tuple(ends))
            found["histogram"] = {"net_benefit": (edges[1:] + edges[:-1]) / 2, "share": counts / len(net)}
    if criteria.yearly and any(loss.is_lives for loss in sampling.model.losses):
        found["fn"] = {o.name: societal.curve(*(part[0] for part in sampling.outcomes(o))) for o in pair}
    return found


def _band(values: Floats) -> dict[str, float]:
    low, high = np.quantile(values, [0.05, 0.95])
    return {"mean": values.mean(), "p05": low, "p95": high}


def _tornado(sampling: Sampling, pair: list[Option], inputs: Sequence[Quantity]) -> dict[str, Any]:
    """One input at a time, with every random variable otherwise at its median."""
    row, middle = (
        int(pair[0].rows[0]),
        replace(sampling.context.setting, normals=lambda variable, rows: np.zeros((1, 1))),
    )

    def net_benefit(setting: Setting) -> float:
        return float(sampling.model.figures(setting, 1, pair)[1]["net_benefit"][0, 0])

    def with_variable(moved: tree.Random, normal: float) -> Setting:
        return replace(middle, normals=lambda variable, rows: np.full((1, 1), normal * (variable is moved)))

    bars: list[dict[str, Any]] = []
    for variable in tree.randoms(*(quantity.node for quantity in inputs), row=row)[:200]:
        low, high = (net_benefit(with_variable(variable, normal)) for normal in (-_FIFTH, _FIFTH))
        bars.append({"input": variable.name.rpartition(" of ")[2], "swing": "5% to 95%", "low": low, "high": high})
    for quantity in [q for q in dict.fromkeys(inputs) if q.place.key and not tree.randoms(q.node, row=row)][:200]:
        low, high = (net_benefit(replace(middle, factors={quantity.node: 1 + side * _SWING})) for side in (-1, 1))
        bars.append({"input": quantity.name, "swing": f"±{_SWING:.0%}", "low": low, "high": high})
    bars = sorted((bar for bar in bars if bar["low"] != bar["high"]), key=lambda bar: -abs(bar["high"] - bar["low"]))
    return {"middle": net_benefit(middle), "bars": bars[:_MOST_BARS]}
