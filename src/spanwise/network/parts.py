"""Assets joined in series and in parallel into parts that fail as one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints


class Gate(NamedTuple):
    series: bool
    left: int
    right: int


def joint_failure(series: bool, left: Floats, right: Floats) -> Floats:
    """In this form a chance of 1e-15 keeps its digits."""
    return left + right * (1 - left) if series else left * right


@dataclass
class Parts:
    """Parts 0 to `assets` − 1 are the assets; each later one is a gate on two earlier ones."""

    assets: int
    gates: list[Gate] = field(default_factory=list)

    def gate(self, part: int) -> Gate | None:
        return self.gates[part - self.assets] if part >= self.assets else None

    def join(self, series: bool, parts: Iterable[int]) -> int:
        # Gates first: a large part then grows by one asset at a time, which keeps its frontier cheap.
        joined, *others = sorted(parts, reverse=True)
        for other in others:
            self.gates.append(Gate(series, joined, other))
            joined = self.assets + len(self.gates) - 1
        return joined

    def failure(self, assets: Floats) -> Floats:
        """Every part's chance of failure from the assets'. The first axis runs over assets, or parts."""
        chances = np.empty((self.assets + len(self.gates), *assets.shape[1:]))
        chances[: self.assets] = assets
        for part, (series, left, right) in enumerate(self.gates, self.assets):
            chances[part] = joint_failure(series, chances[left], chances[right])
        return chances

    def asset_slopes(self, chances: Floats, tops: Ints, slopes: Floats) -> Floats:
        """Derivatives by each asset's chance of failure, from those by the chances of the `tops`."""
        found = np.zeros((len(chances), *slopes.shape[1:]))
        found[tops] = slopes
        for part, (series, left, right) in reversed(list(enumerate(self.gates, self.assets))):
            found[left] += found[part] * (1 - chances[right] if series else chances[right])
            found[right] += found[part] * (1 - chances[left] if series else chances[left])
        return found[: self.assets]
