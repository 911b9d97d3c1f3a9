"""What the kinds that solve a limit state share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import Field

from spanwise.analyses.base import DEFAULT_PRECISION, Preparation
from spanwise.analyses.targets import Targeted
from spanwise.arrays import Floats
from spanwise.errors import Place, refusal
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import Quantity, Range
from spanwise.readers.document import place_of
from spanwise.reliability.answer import NoAnswerError
from spanwise.reliability.optimum import Box
from spanwise.reliability.solve import Method, Request
from spanwise.study.spec import Amount

SAMPLES = Range(100, 1e12)
_TESTS = ("<", "<=", ">", ">=", "==", "!=", "and", "or", "not")


class LimitStateAnalysis(Targeted):
    limit_state: Amount = Field(description="An expression that is 0 or less at failure.")

    def read_limit_state(self, preparation: Preparation, **options: Any) -> Quantity:
        margin = preparation.quantity(self.limit_state, "limit state", **options)
        if isinstance(margin.node, tree.Apply) and margin.node.function in _TESTS:
            cause = "the limit state is a condition, and not a margin"
            raise refusal(margin.place, cause, "Write what is 0 or less at failure: R - S, not R < S.")
        for node in (node for node in tree.walk(margin.node) if isinstance(node, tree.Varying)):
            raise refusal(node.place, f"a limit state cannot vary by {node.axis}", "Give one value.")
        return margin


class SolvedAnalysis(LimitStateAnalysis):
    method: Method = Field("auto", description="How the chance is found.")
    precision: Amount = Field(None, description="The coefficient of variation at which sampling stops: 0.02.")
    samples: Amount = Field(None, description="The most samples; all are drawn if no `precision` is given.")

    def read_request(
        self, preparation: Preparation, default: float = DEFAULT_PRECISION
    ) -> Callable[[Setting], Request]:
        precision = preparation.precision(self.precision, default if self.samples is None else 0.0)
        samples = preparation.number(self.samples, "number of samples", SAMPLES, 0.0)
        return lambda setting: Request(self.method, precision.number(setting), int(samples.number(setting)) or None)


@contextmanager
def answering(place: Place, context: str = "") -> Iterator[None]:
    """A problem that the method cannot answer is bad input, at this place."""
    try:
        yield
    except NoAnswerError as error:
        raise refusal(place, context + error.cause, error.remedy) from None


@dataclass(frozen=True)
class Choice:
    """The key `choose`: design variables, each with its range."""

    ranges: Mapping[str, tuple[Quantity, Quantity]]

    @classmethod
    def read(cls, written: Mapping[str, Any], place: Place, preparation: Preparation) -> "Choice":
        ranges = {}
        for name, ends in written.items():
            if not isinstance(ends, list) or len(ends) != 2 or None in ends:
                raise refusal(place_of(ends, place), f"'{name}' needs a range", f"Write {name}: [low, high].")
            ranges[name] = (
                preparation.number(ends[0], f"low end of {name}"),
                preparation.number(ends[1], f"high end of {name}"),
            )
        if not 0 < len(ranges) <= 8:
            raise refusal(place, "there must be 1 to 8 names to choose", "Write choose: {z: [low, high]}.")
        return cls(ranges)

    def check_used(self, preparation: Preparation, place: Place) -> None:
        used = {
            node.name for node in tree.walk(*(q.node for q in preparation.used)) if isinstance(node, tree.Parameter)
        }
        if (idle := [name for name in self.ranges if name not in used]) and not preparation.findings.problems:
            raise refusal(place, f"nothing in this analysis depends on '{idle[0]}'", "Use it, or do not choose it.")

    def box(self, setting: Setting) -> Box:
        for name, (low, high) in self.ranges.items():
            if low.number(setting) >= high.number(setting):
                raise refusal(low.place, f"the range of '{name}' is empty", "Give the low end first.")
        return Box(*np.array([[end.number(setting) for end in ends] for ends in self.ranges.values()]).T)

    def named(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.ranges, point.tolist(), strict=True))

    def at(self, setting: Setting, point: Floats, **others: float) -> Setting:
        return replace(setting, parameters={**others, **self.named(point)})

    def describe(self, point: Floats) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in self.named(point).items())

    def edges(self, box: Box, point: Floats, warn: Callable[[str], None]) -> list[str]:
        """The names whose best value is at an end of their range."""
        names = [name for name, edge in zip(self.ranges, box.on_edge(point), strict=True) if edge]
        for name in names:
            warn(f"the best {name} is on the edge of its range, so a better one may lie beyond; widen the range")
        return names
