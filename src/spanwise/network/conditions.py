"""The conditions that damage can leave each asset in, as far as a metric can tell them apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanwise.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Conditions:
    """Arrays are assets × conditions, mildest first and padded with the last. Condition 0 is intact.

    A scenario is a row of conditions, one for each asset.
    """

    count: Ints
    failed: Flags
    closed: Flags  # one such array for each class of trips
    speed: Floats
    capacity: Floats
    days: Floats

    @cached_property
    def first_failed(self) -> Ints:
        """For each asset; its `count` if it has no condition that is failure."""
        return np.where(self.failed.any(axis=1), self.failed.argmax(axis=1), self.count)

    @property
    def ordered(self) -> Flags:
        worse = [
            self.days + 0 * self.closed,
            *(-left * ~self.closed for left in (self.speed, self.capacity)),
            1.0 * self.closed,
        ]
        return np.asarray((np.diff(worse) >= 0).all(axis=(0, 1, 3)))

    def at(self, table: Floats, scenarios: Ints) -> Floats:
        return table.ravel()[scenarios + table.shape[1] * np.arange(len(table))]
