"""A bridge's chance of damage under records of a given intensity, with correlated lognormal properties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from spanwise.arrays import Floats, groups
from spanwise.dynamics.bridges import Deck, Properties, damage_index, system_of
from spanwise.dynamics.system import Record
from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.solve import Method, Request, solve
from spanwise.reliability.space import Space
from spanwise.sampling.chunks import Sampler

SOILS = ("sway_stiffness", "rocking_stiffness")
_PILOT, _MOST_PLAIN = 384, 8000


@dataclass(frozen=True)
class Bridge:
    means: Mapping[str, Floats]  # by pier, or by support
    model: str
    deck: Deck | None
    scatter: Mapping[
        str, tuple[float, float]
    ]  # a property's coefficient of variation, and its correlation between piers
    soil_correlation: tuple[float, float]  # between the two soil springs: of one pier, and of two

    @cached_property
    def factor(self) -> Floats:
        """Turns independent normals into the properties' logarithms."""
        name, pier = (
            np.array([(k, n) for k, key in enumerate(self.scatter) for n in range(len(self.means[key]))], int)
            .reshape(-1, 2)
            .T
        )
        cov, between = np.array(list(self.scatter.values())).reshape(-1, 2)[name].T
        same_pier, soil = pier[:, None] == pier, np.array([key in SOILS for key in self.scatter], bool)[name]
        unlike = (soil[:, None] & soil) * np.where(same_pier, *self.soil_correlation)
        correlation = np.where(name[:, None] == name, np.where(same_pier, 1.0, between), unlike)
        sizes, axes = np.linalg.eigh(np.log1p(correlation * np.outer(cov, cov)))
        if len(sizes) and sizes[0] < -0.005 * sizes[-1]:
            raise NoAnswerError("no lognormal properties have all these correlations", "Weaken the soil_correlation.")
        kept = sizes > 1e-9
        return axes[:, kept] * np.sqrt(sizes[kept])

    def properties(self, normals: Floats) -> Properties:
        logs = np.einsum("vd,sd->vs", self.factor, normals) - np.square(self.factor).sum(axis=1, keepdims=True) / 2
        found, start = {key: mean[:, None] + np.zeros(len(normals)) for key, mean in self.means.items()}, 0
        for key in self.scatter:
            found[key] *= np.exp(logs[start : (start := start + len(found[key]))])
        return found

    def damage(self, normals: Floats, record: Record, scale: float) -> Floats:
        """At the worst pier; NaN where the time history could not be solved."""
        own = self.properties(normals)
        return damage_index(own, system_of(own, self.model, self.deck).respond(record, scale)).max(axis=0)


class _Shaken(Space):
    """The last variable picks the record. What cannot be solved counts as damage."""

    continuous, most_samples, thrift = False, 10**6, 0.2

    def __init__(self, bridge: Bridge, records: Sequence[Record], intensity: float) -> None:
        super().__init__([str(k) for k in range(bridge.factor.shape[1] + 1)])
        self.bridge, self.records, self.intensity, self.threshold = bridge, records, intensity, 1.0
        self.histories = self.unsolved = 0

    def margin(self, points: Floats) -> Floats:
        damage, count = np.empty(len(points)), len(self.records)
        for number, rows in groups(np.minimum((scipy.special.ndtr(points[:, -1]) * count).astype(int), count - 1)):
            damage[rows] = self.bridge.damage(points[rows, :-1], self.records[number], self.intensity)
        self.histories, self.unsolved = self.histories + len(points), self.unsolved + int(np.isnan(damage).sum())
        return np.nan_to_num(np.log(self.threshold / np.maximum(damage, 1e-300)), nan=-10.0)


def chances(
    bridge: Bridge,
    records: Sequence[Record],
    intensity: float,
    thresholds: Sequence[float],
    method: Method,
    precision: float,
    seed: int,
) -> tuple[list[Answer], int, int]:
    """Of reaching each threshold; the time histories run, and those not solved. Each record is of intensity 1."""
    if not bridge.factor.size:
        damage = np.array([bridge.damage(np.zeros((1, 0)), record, intensity)[0] for record in records])
        shares = [float(np.mean(~(damage < threshold))) for threshold in thresholds]
        return (
            [Answer(pf, "each record", (pf, pf), exact=True) for pf in shares],
            len(damage),
            int(np.isnan(damage).sum()),
        )
    space, sampler, answers = _Shaken(bridge, records, intensity), Sampler(seed), []
    pilot = space.margin(sampler.rng("pilot").standard_normal((_PILOT, space.dimension)))
    for space.threshold in thresholds:
        share = np.mean(pilot + np.log(space.threshold) <= 0)
        way: Method = "monte_carlo" if 1 - share < share * precision**2 * _MOST_PLAIN else "importance"
        answers.append(
            solve(
                space,
                Request(way if method == "auto" else method, precision),
                sampler.branch(space.threshold),
                probe=False,
            )
        )
    return answers, space.histories, space.unsolved
