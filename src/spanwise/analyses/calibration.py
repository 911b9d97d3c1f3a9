"""`calibration`: the factors that bring a set of design cases closest to one target index."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy
from pydantic import Field

from spanwise.analyses.base import Context, Job, Preparation, Result, by_asset
from spanwise.analyses.each_asset import check_cells
from spanwise.analyses.limit_state import Choice, LimitStateAnalysis
from spanwise.analyses.targets import Target, TargetOf
from spanwise.arrays import Floats
from spanwise.errors import refusal, some
from spanwise.quantity.quantity import NOT_NEGATIVE, Quantity, constant
from spanwise.reliability import inventory
from spanwise.reliability.expression import LimitState
from spanwise.study.assets import Assets
from spanwise.study.spec import Amount, Unread


class Analysis(LimitStateAnalysis):
    """The factors that bring the design cases, which are the rows of `assets`, closest to a target index."""

    choose: dict[str, Unread] = Field(description="The factors, each with its range.")
    weight: Amount = Field(None, description="How much each case counts; 1 if not given.")
    current: dict[str, Amount] = Field({}, description="The factors in use, to compare with.")

    def chosen_names(self) -> Collection[str]:
        return self.choose

    def prepare(self, preparation: Preparation) -> Job:
        study = preparation.study
        cases = study.need(study.assets, "assets", self.place)
        choice = Choice.read(self.choose, self.place_of("choose"), preparation)
        target = self.read_target(preparation, needed=True)
        state = LimitState(
            self.read_limit_state(preparation, per_asset=True, chosen=self.choose).node, study.correlations
        )
        choice.check_used(preparation, self.place_of("choose"))
        check_cells(state, cases)
        if self.current and set(self.current) != set(self.choose):
            raise refusal(
                self.place_of("current"), "`current` must name just the factors", f"Give {some(self.choose)}."
            )
        current = [preparation.number(self.current[name], name) for name in self.choose if self.current]
        weight = constant(1.0)
        if self.weight is not None:
            weight = preparation.quantity(self.weight, "weight", NOT_NEGATIVE, per_asset=True, fixed=True)
        assert target
        return partial(_run, _Code(self, state, cases, choice), target, weight, current)


@dataclass(kw_only=True)
class CalibrationResult(Result):
    unit: str = "reliability index"
    exact: bool = False
    method: str = "form"
    factors: dict[str, float]
    target: Target
    deviation: float
    beta_range: tuple[float, float]
    on_edge: list[str]
    current: dict[str, Any] | None
    assets: dict[str, Any] | None


@dataclass(frozen=True)
class _Code:
    spec: Analysis
    state: LimitState
    cases: Assets
    choice: Choice

    def indices(self, context: Context, factors: Floats) -> Floats:
        """Each case's index by FORM; under `min`, that of the combination which governs."""
        betas = np.full(len(self.cases), np.inf)
        for space in inventory.spaces(self.state, self.choice.at(context.setting, factors).at(self.cases.rows)):
            if not (space.dimension and space.continuous) or any(len(own) > 1 for own in space.cut_sets()):
                cause = "calibration uses FORM, which needs continuous variables, and `min` but not `max` outermost"
                raise refusal(self.spec.place_of("limit_state"), cause, "Write one margin for each load combination.")
            for (gradient,) in space.cut_sets():
                found, rows = inventory.nearest_points(space, gradient).found, space.setting.rows
                if not found.converged.all():
                    ids = some(self.cases.scope.ids[row] for row in rows[~found.converged])
                    cause = f"at {self.choice.describe(factors)}, FORM did not converge for {ids}"
                    raise refusal(self.spec.place_of("limit_state"), cause, "Check those cases, or narrow the ranges.")
                betas[rows] = np.minimum(betas[rows], found.beta)
        return betas


def _run(
    code: _Code, target_of: TargetOf, weight: Quantity, current: list[Quantity], context: Context
) -> CalibrationResult:
    setting, choice = context.setting, code.choice
    target, box, weights = target_of(setting), choice.box(setting), weight.values(setting.at(code.cases.rows))[0]
    if not weights.any():
        raise refusal(weight.place, "every weight is 0", "Give some case a weight.")
    roots = np.sqrt(weights / weights.sum())

    def misses(unit: Floats) -> Floats:
        return roots * (code.indices(context, box.at(unit)) - target.beta)

    starts = [np.full(len(box.low), 0.5), *np.random.default_rng(0).uniform(0.1, 0.9, (3, len(box.low)))]
    fits = [scipy.optimize.least_squares(misses, start, bounds=(0, 1), diff_step=1e-4, max_nfev=60) for start in starts]
    fit = min(fits, key=lambda found: round(found.cost, 10))
    strengths = np.linalg.svd(fit.jac, compute_uv=False)
    if len(strengths) < len(box.low) or strengths[-1] < 1e-4 * strengths[0]:
        context.warn("other factors fit just as well, since the cases cannot tell some apart; fix one of them")
    if not fit.success:
        context.warn("the search for the factors did not converge, so better ones may exist")

    def judged(factors: Floats) -> tuple[Floats, dict[str, Any]]:
        betas = code.indices(context, factors)
        deviation = float(np.linalg.norm(roots * (betas - target.beta)))
        return betas, {
            "factors": choice.named(factors),
            "deviation": deviation,
            "beta_range": (betas.min(), betas.max()),
        }

    betas, best = judged(box.at(fit.x))
    table, before = pd.DataFrame({"asset": code.cases.ids, "weight": weights, "beta": betas}), None
    if current:
        table["current_beta"], before = judged(np.array([quantity.number(setting) for quantity in current]))
    edges = choice.edges(box, box.at(fit.x), context.warn)
    return CalibrationResult(
        **best, target=target, on_edge=edges, current=before, assets=by_asset(table), tables={"assets": table}
    )
