"""A limit state that is an expression, whose tree gives its gradient, its components and its limits."""

import math
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product

import numpy as np

from spanwise.arrays import Floats, Ints, Value
from spanwise.quantity import tree
from spanwise.quantity.enclosure import enclosure
from spanwise.quantity.evaluation import Setting, evaluate, value_in
from spanwise.quantity.nataf import Correlations
from spanwise.quantity.slopes import Slopes
from spanwise.quantity.tree import Apply, Constant, Node, Random
from spanwise.reliability.evidence import Evidence
from spanwise.reliability.space import Gradient, Reading, Space

_MOST_CUT_SETS = 200
_EDGE = 37.0  # a normal variable passes this with a chance under 1e-299


@dataclass(frozen=True)
class LimitState:
    node: Node
    correlations: Correlations = field(default_factory=Correlations)
    evidence: Evidence = field(default_factory=Evidence)


class ExpressionSpace(Space):
    """The setting's assets must hold the same expressions in their cells. Samplers use only the first."""

    tolerance = 3e-5

    def __init__(self, state: LimitState, setting: Setting, budget: float = math.inf) -> None:
        self.state, self.setting, self.row = state, setting, int(setting.rows[0])
        drawn = tree.randoms(state.node, *state.evidence.nodes, row=self.row)
        self.variables = [variable for variable in drawn if not _is_fixed(variable)]
        super().__init__([variable.name for variable in self.variables], budget)
        self.position = {variable: k for k, variable in enumerate(self.variables)}
        self.mixing = state.correlations.mixing(self.variables, setting)
        self.has_evidence = bool(state.evidence.nodes)
        at_origin = self.setting_at(np.zeros((1, self.dimension)))
        self.continuous = all(evaluate(variable.law, at_origin).continuous for variable in self.variables)
        self._slopes = cache(partial(Slopes, row=self.row))

    def _mixing_for(self, which: Ints | None) -> Floats:
        assert self.mixing is not None
        return self.mixing[0] if which is None or len(self.mixing) == 1 else self.mixing[which]

    def setting_at(self, points: Floats, which: Ints | None = None) -> Setting:
        """`which` gives each point's asset, as a position in the setting's rows."""
        if self.mixing is not None:
            points = np.einsum("...ij,...j->...i", self._mixing_for(which), points)
        normals, rows = np.ascontiguousarray(points.T), self.setting.rows

        def normal(variable: Random, _: Ints) -> Floats:
            return normals[self.position[variable]] if variable in self.position else np.zeros(1)

        rows, base = rows[:1] if which is None or len(rows) == 1 else rows[which], self.setting
        return Setting(rows, base.case, base.parameters, normal, base.look_up)

    def margin(self, points: Floats, which: Ints | None = None) -> Floats:
        return _spread(evaluate(self.state.node, self.setting_at(points, which)), len(points))

    def unmetered(self, points: Floats) -> Reading:
        return self._reading(self.setting_at(points), {}, len(points))

    def draw(self, rng: np.random.Generator, size: int) -> Reading:
        if self.mixing is not None:
            return super().draw(rng, size)
        known: dict[Node, Value] = {}
        setting = replace(self.setting, rows=self.setting.rows[:1], normals=lambda variable, rows: np.zeros(1))
        with np.errstate(all="ignore"):
            for variable in self.variables:
                known[variable] = value_in(variable.law, setting, known).draw(rng, size)
        return self._reading(setting, known, size)

    def _reading(self, setting: Setting, known: dict[Node, Value], size: int) -> Reading:
        value_of, evidence = partial(evaluate, setting=setting, known=known), self.state.evidence
        if not self.has_evidence:
            return Reading.of(_spread(value_of(self.state.node), size))
        with np.errstate(all="ignore"):
            figures = value_of(self.state.node), evidence.log_likelihood(value_of), evidence.violation(value_of)
        return Reading(*(_spread(figure, size) for figure in figures))

    def gradient(self, points: Floats, which: Ints, node: Node | None = None) -> tuple[Floats, Floats]:
        self.spend(len(points))
        value, by_variable = self._slopes(node or self.state.node).at(self.setting_at(points, which))
        slopes = np.zeros(points.shape)
        for variable, slope in by_variable.items():
            if variable in self.position:
                slopes[:, self.position[variable]] = slope
        if self.mixing is not None:
            slopes = np.einsum("...ij,...i->...j", self._mixing_for(which), slopes)
        return _spread(value, len(points)), slopes

    def cut_sets(self) -> list[list[Gradient]]:
        sets = _cut_sets(self.state.node) or [[self.state.node]]
        return [[partial(self.gradient, node=node) for node in members] for members in sets]

    def physical_values(self, points: Floats, which: Ints | None = None) -> Floats:
        """Points × variables."""
        setting, known = self.setting_at(points, which), dict[Node, Value]()
        return np.column_stack([_spread(evaluate(v, setting, known), len(points)) for v in self.variables])

    def physical(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.names, self.physical_values(point[None])[0].tolist(), strict=True))

    def influence(self, direction: Floats, which: Ints | None = None) -> Floats:
        if self.mixing is None:
            return direction
        own = np.linalg.solve(np.swapaxes(self._mixing_for(which), -1, -2), direction[..., None])[..., 0]
        return own / np.linalg.norm(own, axis=-1, keepdims=True)

    def certainty(self) -> float | None:
        """By interval arithmetic, on ever smaller boxes."""
        low, high = np.full((1, self.dimension), -_EDGE), np.full((1, self.dimension), _EDGE)
        setting, fates = replace(self.setting, rows=self.setting.rows[:1]), set[float]()
        fixed = dict.fromkeys(tree.randoms(self.state.node, row=self.row), (np.zeros(1), np.zeros(1)))
        for cut in range(12 if self.dimension <= 6 else 1):
            boxes = fixed | {variable: (low[:, k], high[:, k]) for k, variable in enumerate(self.variables)}
            least, most = (_spread(limit, len(low)) for limit in enclosure(self.state.node, boxes, setting))
            fates |= {fate for fate, holds in ((0.0, least > 0), (1.0, most <= 0)) if holds.any()}
            undecided = ~((least > 0) | (most <= 0))
            if len(fates) > 1 or not undecided.any() or not self.dimension:
                break
            low, high, k = low[undecided].repeat(2, axis=0), high[undecided].repeat(2, axis=0), cut % self.dimension
            middle = np.sinh((np.arcsinh(low[::2, k] * 4) + np.arcsinh(high[::2, k] * 4)) / 2) / 4
            high[::2, k] = low[1::2, k] = middle
        return fates.pop() if len(fates) == 1 and not undecided.any() else None


def _spread(value: Value, size: int) -> Floats:
    return value if np.shape(value) == (size,) else np.broadcast_to(value, size)


def _is_fixed(variable: Random) -> bool:
    """Whether it was written with a spread of 0."""
    law = variable.law.value if isinstance(variable.law, Constant) else None
    return np.size(getattr(law, "chances", ())) == 1


def _cut_sets(node: Node) -> list[list[Node]] | None:
    """None where there are too many."""
    if not isinstance(node, Apply) or node.function not in ("min", "max"):
        return [[node]]
    each = [sets for operand in node.operands if (sets := _cut_sets(operand))]
    count = sum(map(len, each)) if node.function == "min" else math.prod(map(len, each))
    if len(each) < len(node.operands) or count > _MOST_CUT_SETS:
        return None
    if node.function == "min":
        return [members for sets in each for members in sets]
    return [[member for members in chosen for member in members] for chosen in product(*each)]
