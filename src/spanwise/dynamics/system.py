"""Masses on hysteretic springs, shaken at their base. Units are SI."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spanwise.arrays import Floats, Ints, Value, groups
from spanwise.dynamics import kernels
from spanwise.dynamics.kernels import LANES

GRAVITY = 9.80665
MODELS = ("elastic", "bilinear", "takeda", "menegotto_pinto")
SHAPES = {
    "elastic": 0.0,
    "bilinear": 0.0,
    "takeda": 0.4,
    "menegotto_pinto": 15.0,
}  # Takeda's α; Menegotto and Pinto's R0
GROUND = -1
MOST_PARTS = 2000
_STABLE_STEPS = 8  # to the shortest period; the method is stable from π


@dataclass(frozen=True)
class Record:
    step: float
    accelerations: Floats  # in g, and linear between samples

    @property
    def peak(self) -> float:
        return float(np.abs(self.accelerations).max())


class Spring(NamedTuple):
    """Figures are numbers, or have one for each sample."""

    model: str
    top: int
    foot: int
    stiffness: Value
    strength: Value = 1.0
    hardening: Value = 0.0
    shape: Value = 0.0


class Response(NamedTuple):
    """Springs × samples. NaN where the steps would be too many, or the motion did not stay finite."""

    peak: Floats
    peak_force: Floats
    energy: Floats
    last: Floats


@dataclass(frozen=True)
class System:
    masses: Floats  # masses × samples
    dashpots: Floats  # from each mass to the ground
    springs: list[Spring]
    period: Value  # the one that must be followed closely
    deck: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # a linear stiffness between the first masses

    def parts(self, step: float, steps_a_period: float) -> Ints:
        """Into how many each sample's steps are cut."""
        bound = np.zeros(self.masses.shape)  # Gershgorin's, on the stiffness
        bound[: len(self.deck)] += np.abs(self.deck).sum(axis=1)[:, None]
        for spring in self.springs:
            bound[list({spring.top, spring.foot} - {GROUND})] += spring.stiffness * (1 + (spring.foot != GROUND))
        shortest = 2 * np.pi / np.sqrt((bound / self.masses).max(axis=0))
        needed = np.ceil(step * np.maximum(steps_a_period / self.period, _STABLE_STEPS / shortest))
        return np.minimum(np.nan_to_num(needed, nan=np.inf), MOST_PARTS + 1).astype(int)

    def respond(self, record: Record, scale: Value = 1.0, steps_a_period: float = 40) -> Response:
        """A sample's result does not depend on which others are solved with it."""
        samples = self.masses.shape[1]
        found = np.full((4, len(self.springs), samples), np.nan)
        for parts, rows in groups(self.parts(record.step, steps_a_period)):
            if parts <= MOST_PARTS:
                found[..., rows] = self._solved(record, scale, parts, rows, np.zeros((0, 2)))
        return Response(*np.where(np.isfinite(found).all(axis=(0, 1)), found, np.nan))

    def history(self, record: Record, scale: float, parts: int) -> tuple[Response, Floats]:
        """Of the first sample; and its first spring's displacement and force at every step."""
        path = np.zeros(((len(record.accelerations) - 1) * parts + 1, 2))
        return Response(*self._solved(record, scale, parts, np.zeros(1, int), path)), path

    def _solved(self, record: Record, scale: Value, parts: int, rows: Ints, path: Floats) -> Floats:
        step, lanes = record.step / parts, np.resize(rows, (-(-len(rows) // LANES), LANES))

        def laid_out(items: list[tuple[Value, ...]], size: int) -> Floats:
            table = np.zeros((len(lanes), len(items), size // LANES, LANES))
            for item, figures in enumerate(items):
                for row, figure in enumerate(figures):
                    table[:, item, row] = figure[lanes] if np.ndim(figure) else figure
            return table.reshape(len(lanes), len(items), size)

        gain = 1 / (self.masses / step + self.dashpots / 2)
        each = zip((self.masses / step - self.dashpots / 2) * gain, gain, -GRAVITY * scale * self.masses, strict=True)
        masses, springs = (
            laid_out([*each, ()], kernels.MASS),
            laid_out([spring[3:] for spring in self.springs], kernels.SPRING),
        )
        links = np.array([(MODELS.index(spring.model), spring.top, spring.foot) for spring in self.springs])
        for own_springs, own_masses in zip(springs, masses, strict=True):
            kernels.shake(record.accelerations, parts, step, links, own_springs, own_masses, self.deck, path)
        wanted = (kernels.PEAK, kernels.PEAK_FORCE, kernels.WORK, kernels.AT)
        return np.array([np.hstack(list(springs[..., at : at + LANES]))[:, : len(rows)] for at in wanted])


def oscillators(
    model: str, period: Value, damping: Value, strength: Value = 1.0, hardening: Value = 0.0, shape: Value = None
) -> System:
    """Of 1 kg, with damping on the initial stiffness. `strength` is in g."""
    frequency = 2 * np.pi / np.atleast_1d(period)
    spring = Spring(
        model, 0, GROUND, frequency**2, strength * GRAVITY, hardening, SHAPES[model] if shape is None else shape
    )
    return System(np.ones((1, len(frequency))), 2 * damping * frequency[None], [spring], period)
