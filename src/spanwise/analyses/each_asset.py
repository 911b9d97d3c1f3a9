"""`reliability` with `for_each: assets`."""

from contextlib import closing
from dataclasses import astuple, dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from spanwise.analyses.base import Context, by_asset
from spanwise.analyses.limit_state import answering
from spanwise.analyses.reliability_result import Question, ReliabilityResult, meets
from spanwise.arrays import Ints
from spanwise.errors import Findings, Place, some
from spanwise.quantity import tree
from spanwise.quantity.quantity import MOST_LISTED
from spanwise.reliability import inventory
from spanwise.reliability.expression import ExpressionSpace, LimitState
from spanwise.reliability.solve import Request, solve
from spanwise.sampling.means import Z95
from spanwise.study.assets import Assets

_FEW = 20  # so few assets are each explored in full
_FIGURES = ("pf", "beta", "method", "upper_bound")
_KINKED = ("min", "max", "abs", "clip", "where", "floor", "ceil", "sin", "cos", "tan", "<", "<=", ">", ">=")


@dataclass(kw_only=True)
class InventoryResult(ReliabilityResult):
    assets: dict[str, Any] | None
    count: int
    missing_target: int | None
    weakest: list[dict[str, Any]]


def check_cells(state: LimitState, assets: Assets) -> None:
    """Refuses empty cells in the columns that the limit state and its evidence name."""
    columns = [node for node in tree.walk(state.node, *state.evidence.nodes) if isinstance(node, tree.Column)]
    in_some_cells = set(tree.walk(*(part for column in columns for part in column.parts)))
    for column in columns:
        if column not in in_some_cells:
            assets.require(assets.rows, column.name, "the limit state")


class _Sheet:
    """Each asset's figures, filled in as they are found."""

    def __init__(self, size: int) -> None:
        self.size, self.open = size, np.ones(size, bool)
        self.columns: dict[str, Any] = {name: np.full(size, np.nan) for name in ("pf", "beta", "low", "high")}
        self.columns |= {"method": np.full(size, "", object), "upper_bound": np.zeros(size, bool)}
        self.evaluations = 0

    def put(self, rows: Ints | int, **figures: Any) -> None:
        self.open[rows] = False
        for name, values in figures.items():
            if name not in self.columns:
                self.columns[name] = np.full(self.size, np.nan)
            self.columns[name][rows] = values

    def put_by_variable(self, rows: Ints | int, prefix: str, values: dict[str, Any] | None) -> None:
        self.put(rows, **{f"{prefix}.{name}": value for name, value in (values or {}).items()})


def run(question: Question, assets: Assets, context: Context) -> InventoryResult:
    request, sheet = question.request(context.setting), _Sheet(len(assets))
    nodes = tree.walk(question.state.node)
    smooth = not any(isinstance(node, tree.Apply) and node.function in _KINKED for node in nodes)
    together = request.method == "form" or (request.method in ("auto", "importance") and smooth and request.precision)
    if together and len(assets) > _FEW and not question.state.evidence.nodes:
        for space in inventory.spaces(question.state, context.setting.at(assets.rows)):
            if space.dimension and space.continuous and len(sets := space.cut_sets()) == len(sets[0]) == 1:
                _solve_together(space, request, context, sheet)
    _solve_alone(question, assets, request, context, sheet)

    target = question.target(context.setting) if question.target else None
    table = pd.DataFrame({"asset": assets.ids, **sheet.columns})
    verdicts = [meets(pf, bound, target) for pf, bound in zip(table["pf"], table["upper_bound"], strict=True)]
    table.insert(3, "meets_target", verdicts)
    listed = by_asset(table)
    weakest = table.nlargest(25, "pf")[["asset", "pf", "beta", "upper_bound", "meets_target"]]
    return InventoryResult(
        exact=bool((table["method"] == "interval arithmetic").all()),
        method=request.method,
        evaluations=sheet.evaluations,
        target=target,
        meets_target=False if False in verdicts else None if None in verdicts else True,
        assets=listed and {asset: _nested(row) for asset, row in listed.items()},
        count=len(assets),
        missing_target=verdicts.count(False) if target else None,
        weakest=weakest.to_dict("records"),
        tables={"assets": table},
    )


def _nested(row: dict[str, Any]) -> dict[str, Any]:
    low, high = row.pop("low"), row.pop("high")
    nested: dict[str, Any] = {"interval": None if np.isnan(low) else [low, high]}
    for key, value in row.items():
        outer, _, inner = key.partition(".")
        if not inner:
            nested[key] = value
        elif value == value:
            nested.setdefault(outer, {})[inner] = value
    return nested


def _solve_together(space: ExpressionSpace, request: Request, context: Context, sheet: _Sheet) -> None:
    """Fills in the assets that have one design point and, if sampled, reach the precision there."""
    nearest = inventory.nearest_points(space, space.gradient)
    found, which = nearest.found, np.flatnonzero(nearest.found.converged & nearest.alone)
    sheet.evaluations += space.evaluations
    if request.method == "form":
        beta = found.beta[which]
        sheet.put(space.setting.rows[which], pf=scipy.special.ndtr(-beta), beta=beta, method="form")
    else:
        pf, error, samples = inventory.sampled_at(space, found, which, context.sampler, request.precision).T
        sheet.evaluations += int(samples.sum())
        with np.errstate(all="ignore"):
            trusted = (error <= request.precision * pf) & (
                np.abs(np.log(pf / scipy.special.ndtr(-found.beta[which]))) < 1
            )
        which, pf, margin = which[trusted], pf[trusted], Z95 * error[trusted]
        interval = {"low": pf - margin, "high": np.minimum(pf + margin, 1)}
        sheet.put(space.setting.rows[which], pf=pf, beta=-scipy.special.ndtri(pf), method="importance", **interval)
    if len(which):
        rows = space.setting.rows[which]
        point, alpha = space.physical_values(found.points[which], which), space.influence(found.direction[which], which)
        for prefix, values in (("design_point", point), ("alpha", alpha)):
            sheet.put_by_variable(rows, prefix, dict(zip(space.names, values.T, strict=True)))


def _solved(state: LimitState, request: Request, context: Context, asset: tuple[int, str, Place]) -> dict[str, Any]:
    """One asset's figures, or its problems."""
    (row, name, place), failures = asset, Findings()
    with failures.gathering(), answering(place, f"for '{name}', "):
        space = ExpressionSpace(state, context.setting.at(np.array([row])))
        answer = solve(space, request, context.sampler.branch(name).quiet())
        return {
            key: getattr(answer, key)
            for key in (*_FIGURES, "interval", "design_point", "alpha", "evaluations", "warnings")
        }
    return {"problems": [astuple(problem) for problem in failures.problems]}


def _solve_alone(question: Question, assets: Assets, request: Request, context: Context, sheet: _Sheet) -> None:
    rows, failures, warned = np.flatnonzero(sheet.open).tolist(), Findings(), dict[str, str]()
    each = ((row, assets.scope.ids[row], assets.table.row_place(row)) for row in rows)
    answers = context.sampler.map(partial(_solved, question.state, request, context), each)
    with context.sampler.progress.task("Solving each asset") as update, closing(answers):
        for position, (row, own) in enumerate(zip(rows, answers, strict=True), 1):
            update(position / len(rows), asset := assets.scope.ids[row])
            if "problems" in own:
                for place, cause, remedy in own["problems"]:
                    failures.refuse(Place(*place), cause, remedy)
                if len(failures.problems) >= MOST_LISTED:
                    break
                continue
            low, high = own["interval"] or (np.nan, np.nan)
            sheet.put(row, low=low, high=high, **{key: own[key] for key in _FIGURES})
            sheet.put_by_variable(row, "design_point", own["design_point"])
            sheet.put_by_variable(row, "alpha", own["alpha"])
            sheet.evaluations += own["evaluations"]
            warned |= {asset: "; ".join(own["warnings"])} if own["warnings"] else {}
    failures.raise_problems()
    for asset, warnings in list(warned.items())[:5]:
        context.warn(f"for '{asset}', {warnings}")
    if len(warned) > 5:
        context.warn(f"there are warnings of these kinds for {some(list(warned)[5:])} too")
