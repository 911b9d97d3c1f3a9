"""A plan's whole metric: the losses at the assets, and what happens on the roads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spanwise.analyses.asset_means import AssetMeans, asset_means
from spanwise.analyses.base import Context
from spanwise.analyses.road_figures import RoadFigures, road_figures
from spanwise.analyses.road_question import RoadQuestion
from spanwise.arrays import Floats
from spanwise.sampling.means import Estimate
from spanwise.study.measures import Option


@dataclass(frozen=True)
class PlanValue:
    question: RoadQuestion
    assets: AssetMeans
    roads: RoadFigures

    @classmethod
    def of(cls, question: RoadQuestion, plan: Sequence[Option], context: Context, detailed: bool = True) -> "PlanValue":
        assets = asset_means(question, plan, context)
        if not assets.total.converged and assets.total.interval[0] < assets.total.interval[1]:
            context.warn(
                f"sampling of the losses stopped after {assets.total.samples:,} samples, short of the precision"
            )
        return cls(question, assets, road_figures(question, plan, context, detailed))

    @property
    def estimate(self) -> Estimate:
        if self.question.metric != "worst_loss":
            return self.roads.estimate + self.assets.total
        loss, margin = self.assets.loss, self.assets.margin
        return Estimate(
            float(loss.max()), (float((loss - margin).max()), float((loss + margin).max())), self.assets.total.samples
        )

    @property
    def exact(self) -> bool:
        return not (self.estimate.samples or self.question.congested)

    @property
    def by_level(self) -> dict[str, float]:
        worst = self.question.metric == "worst_loss"
        values = self.assets.by_level.max(axis=1) if worst else self.assets.by_level.sum(axis=1) + self.roads.by_level
        return dict(zip(self.question.level_names, values.tolist(), strict=True))

    @property
    def importance(self) -> Floats:
        assets = self.assets
        if self.question.metric != "worst_loss":
            return self.roads.importance.values + assets.if_failed - assets.if_standing
        second, first = np.sort(np.append(assets.loss, 0.0))[-2:]
        others = np.where(assets.loss == first, second, first)
        return np.maximum(others, assets.if_failed) - np.maximum(others, assets.if_standing)
