"""How a kind of analysis plugs in."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from pydantic import Field

from spanwise.errors import Findings
from spanwise.quantity.draws import Draws
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.nataf import Correlations
from spanwise.quantity.quantity import ANY, OPEN_SHARE, Quantity, Range, constant
from spanwise.sampling.chunks import Chunk, Sampler
from spanwise.sampling.remarks import remark
from spanwise.study.fragilities import Computed
from spanwise.study.measures import Option
from spanwise.study.model import Study
from spanwise.study.spec import Spec

DEFAULT_PRECISION = 0.02
MOST_ASSETS_IN_JSON = 10_000


@dataclass(kw_only=True)
class Result:
    """What every kind returns. Its fields, bar the tables and the drawing, are the keys in results.json."""

    unit: str
    exact: bool
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    drawing: dict[str, Any] | None = None  # by asset, for the report's map


@dataclass(frozen=True)
class Context:
    """What an analysis has while it runs."""

    sampler: Sampler
    setting: Setting  # knows the results of the analyses before it
    warn: Callable[[str], None]
    correlations: Correlations

    def under(self, plan: Iterable[Option], *asked: object) -> "Context":
        """Keeps the checkpoints of this plan, and of what is asked about it, apart from any others."""
        return replace(self, sampler=self.sampler.about([(option.name, option.rows) for option in plan], *asked))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """Chunks warn by `remark`, so the run's findings need not go to a worker."""
        return Context, (self.sampler, self.setting, remark, self.correlations)

    def drawn(self, chunk: Chunk) -> Setting:
        """The setting, with this chunk's draws of the random variables."""
        return Draws(chunk, self.correlations, self.setting).setting


Job = Callable[[Context], Result]


@dataclass
class Preparation:
    """What an analysis has while it is checked. It notes the quantities used, which order the analyses."""

    study: Study
    used: list[Quantity] = field(default_factory=list)

    @property
    def findings(self) -> Findings:
        return self.study.scope.findings

    def uses(self, quantities: Iterable[Quantity]) -> None:
        self.used.extend(quantities)

    def quantity(self, written: Any, name: str, allowed: Range = ANY, **options: Any) -> Quantity:
        """A bad one is put on record, so that checking goes on; the job will then never run."""
        with self.findings.gathering():
            self.used.append(self.study.scope.quantity(written, name, allowed, **options))
            return self.used[-1]
        return constant(float("nan"), name)

    def number(self, written: Any, name: str, allowed: Range = ANY, default: float | None = None) -> Quantity:
        """A quantity that may not be random."""
        if written is None and default is not None:
            return constant(default, name)
        return self.quantity(written, name, allowed, fixed=True)

    def precision(self, written: Any, default: float = DEFAULT_PRECISION) -> Quantity:
        return self.number(written, "precision", OPEN_SHARE, default)


class AnalysisSpec(Spec):
    kind: str = Field(description="The kind of analysis.")

    def chosen_names(self) -> Collection[str]:
        """The names whose values this analysis chooses."""
        return ()

    def computed_fragility(self) -> Computed | None:
        return None

    def prepare(self, preparation: Preparation) -> Job:
        """Checks the analysis against the study, computing nothing."""
        raise NotImplementedError


def by_asset(table: pd.DataFrame) -> dict[str, Any] | None:
    """A table with a row for each asset, by id; None where there are too many for results.json."""
    return table.set_index("asset").to_dict("index") if len(table) <= MOST_ASSETS_IN_JSON else None
