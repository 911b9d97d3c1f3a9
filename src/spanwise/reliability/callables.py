"""Reliability of a Python function of SciPy distributions."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from spanwise.arrays import Floats
from spanwise.errors import Place, refusal, suggestion
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.laws import Frozen
from spanwise.quantity.nataf import Correlations, Pair
from spanwise.quantity.tree import Constant, Random
from spanwise.reliability.answer import Answer, NoAnswerError
from spanwise.reliability.solve import METHODS, Method, Request, solve
from spanwise.reliability.space import Space
from spanwise.sampling.chunks import Sampler


def failure_probability(
    limit_state: Callable[..., Any],
    variables: Mapping[str, Any],
    *,
    correlations: Iterable[tuple[str, str, float]] = (),
    method: Method = "auto",
    precision: float = 0.02,
    max_evaluations: int = 1_000_000,
    vectorized: bool = False,
    seed: int = 0,
    workers: int = 1,
) -> Answer:
    """The chance that `limit_state(**variables)` is 0 or less.

    Each variable is a frozen SciPy distribution or a number. The function gets numbers, or arrays if it
    is `vectorized`, and is evaluated at no more than `max_evaluations` points. With several `workers` it
    is called from several threads. Raises `NoAnswerError` where the method cannot answer.
    """
    if method not in METHODS:
        raise refusal(Place(), f"there is no method '{method}'", suggestion(method, METHODS))
    if not 0 < precision < 1 or workers < 1:
        raise refusal(
            Place(), "precision or workers is out of range", "Give a precision under 1, and 1 or more workers."
        )
    space = _CallableSpace(limit_state, variables, list(correlations), vectorized, max_evaluations)
    answer = solve(space, Request(method, precision), Sampler(seed, workers), probe=False)
    if space.undefined:
        point = min(space.undefined, key=np.linalg.norm)
        text = f"the limit state was undefined at {len(space.undefined):,} points, such as {space.physical(point)}"
        if np.linalg.norm(point) ** 2 < max(answer.beta, 0) ** 2 + space.dimension + 6:
            raise NoAnswerError(
                f"{text}, which is about as likely as failure", "Return a number there; 0 or less fails."
            )
        answer.warnings.append(f"{text}; all are far less likely than failure, and are counted as safe")
    return answer


class _CallableSpace(Space):
    def __init__(
        self,
        function: Callable[..., Any],
        variables: Mapping[str, Any],
        pairs: list[Any],
        vectorized: bool,
        budget: int,
    ) -> None:
        self.function, self.vectorized = function, vectorized
        self.laws = {name: Frozen(law) for name, law in variables.items() if hasattr(law, "isf")}
        self.fixed = {name: value for name, value in variables.items() if name not in self.laws}
        if not self.laws or not all(isinstance(value, int | float) for value in self.fixed.values()):
            remedy = "Give numbers and at least one frozen SciPy distribution, such as scipy.stats.norm(0, 1)."
            raise refusal(Place(), "the variables cannot be used", remedy)
        super().__init__(list(self.laws), budget)
        nodes = {name: Random(Constant(law), name, name) for name, law in self.laws.items()}
        for name in (name for pair in pairs for name in pair[:2] if name not in nodes):
            raise refusal(Place(), f"a correlation names no random variable: '{name}'", suggestion(name, nodes))
        correlations = Correlations([Pair(nodes[a], nodes[b], value, Place()) for a, b, value in pairs])
        mixing = correlations.mixing(list(nodes.values()), Setting())
        self.mixing = np.eye(self.dimension) if mixing is None else mixing[0]
        self.continuous = all(law.continuous for law in self.laws.values())
        self.undefined: list[Floats] = []

    def _values(self, points: Floats) -> dict[str, Floats]:
        normals = self.mixing @ points.T
        return {name: law.from_normal(own) for (name, law), own in zip(self.laws.items(), normals, strict=True)}

    def margin(self, points: Floats) -> Floats:
        values = self._values(points)
        if self.vectorized:
            margins = self.function(**values, **self.fixed)
        else:
            rows = zip(*(column.tolist() for column in values.values()), strict=True)
            margins = [self.function(**dict(zip(values, row, strict=True)), **self.fixed) for row in rows]
        margins = np.asarray(margins)
        if margins.shape != (len(points),) or margins.dtype.kind not in "fiuc":
            raise refusal(Place(), "the limit state must return one number for each point", "Return the margin.")
        margins = np.where(margins.imag == 0, margins.real, np.nan)  # Python's (−1) ** 0.5 is complex
        self.undefined += list(points[np.isnan(margins)])
        return margins

    def physical(self, point: Floats) -> dict[str, float]:
        return {name: float(value[0]) for name, value in self._values(point[None]).items()}

    def influence(self, direction: Floats) -> Floats:
        own = np.linalg.solve(self.mixing.T, direction)
        return own / np.linalg.norm(own)
