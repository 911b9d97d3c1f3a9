"""`operation`: the risk and cost of each way to do a job, phase by phase (Faber, section IV)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from graphlib import CycleError, TopologicalSorter
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.decision.elimination import TooDenseError
from spanwise.decision.operation import Chance, Condition, ImpossibleError, phase_chances
from spanwise.errors import Place, refusal, suggestion
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import NOT_NEGATIVE, SHARE, Quantity
from spanwise.readers.bayes import read_bayes
from spanwise.readers.document import place_of
from spanwise.study.spec import Amount, Id, Spec, Unread

States = Mapping[str, tuple[str, ...]]


class NodeSpec(Spec):
    """A node of a Bayesian network."""

    states: list[Id] = Field(min_length=2, description="Its states.")
    parents: list[Id] = Field([], description="The nodes that it depends on.")
    table: list[Unread] = Field(
        description="Its states' chances: a row for each state of its parents, the last fastest."
    )


class PhaseSpec(Spec):
    """A phase of the work."""

    name: Id = Field(description="Its name.")
    fails_when: dict[str, Id | list[Id]] = Field(
        min_length=1, description="It fails when all these nodes are in these states."
    )
    cost: Amount = Field(None, description="Paid if the phase is reached; 0 if not given.")
    failure_cost: Amount = Field(None, description="Paid on top if it fails; 0 if not given.")


class Analysis(AnalysisSpec):
    """Ways to carry out an operation, compared in a Bayesian network."""

    nodes: dict[str, NodeSpec] = Field({}, description="The network's nodes, by name.")
    file: str | None = Field(None, description="A network in BIF, XMLBIF, NET or XDSL; `nodes` add to it.")
    observed: dict[str, Id] = Field({}, description="Nodes whose states are known.")
    options: dict[str, list[PhaseSpec]] = Field(min_length=1, description="Each option's phases, in order.")

    def prepare(self, preparation: Preparation) -> Job:
        if self.file and not find_spec("pyagrum"):
            raise refusal(
                self.place_of("file"), "reading a network needs the extra `bayes`", 'Run pip install ".[bayes]".'
            )
        findings = preparation.findings
        read = read_bayes(preparation.study.files.open(self.file, self.place_of("file"))) if self.file else {}
        states = {name: node.states for name, node in read.items()} | {
            n: tuple(own.states) for n, own in self.nodes.items()
        }
        builders = {}
        for name, own in self.nodes.items():
            with findings.gathering():
                if name in read:
                    raise refusal(own.place, f"the file has a node '{name}' already", "Rename this one.")
                builders[name] = _node(own, states, preparation)
        try:
            TopologicalSorter({name: own.parents for name, own in self.nodes.items()}).prepare()
        except CycleError as error:
            cause = f"the nodes form a cycle: {' → '.join(error.args[1])}"
            findings.refuse(self.nodes[error.args[1][0]].place, cause, "Remove one of those parents.")
        with findings.gathering():
            _condition(self.observed, states, self.place_of("observed"))
        phases: dict[str, list[_Phase]] = {name: [] for name in self.options}
        for name, listed in self.options.items():
            if not listed:
                findings.refuse(self.place_of("options"), f"the option '{name}' has no phases", "Give it one.")
            for phase in listed:
                with findings.gathering():
                    costs = (
                        preparation.number(getattr(phase, k), k, NOT_NEGATIVE, 0.0) for k in ("cost", "failure_cost")
                    )
                    phases[name].append(_Phase(phase.name, _condition(phase.fails_when, states, phase.place), *costs))
        return partial(_run, self, read, builders, phases)


class _Phase(NamedTuple):
    name: str
    condition: Condition
    cost: Quantity
    failure_cost: Quantity


def _known_node(name: str, states: States, place: Place) -> tuple[str, ...]:
    if name not in states:
        raise refusal(place, f"there is no node '{name}'", suggestion(name, states))
    return states[name]


def _condition(written: Mapping[str, str | list[str]], states: States, place: Place) -> Condition:
    condition = {name: [own] if isinstance(own, str) else own for name, own in written.items()}
    for name, wanted in condition.items():
        for state in (state for state in wanted if state not in _known_node(name, states, place)):
            raise refusal(place, f"'{name}' has no state '{state}'", suggestion(state, states[name]))
    return condition


def _node(spec: NodeSpec, states: States, preparation: Preparation) -> Callable[[Setting], Chance]:
    if len(set(spec.states)) < len(spec.states) or len(set(spec.parents)) < len(spec.parents):
        raise refusal(spec.place, "a state or a parent is listed twice", "Keep one.")
    shape = [len(_known_node(parent, states, spec.place_of("parents"))) for parent in spec.parents]
    place, rows = (
        spec.place_of("table"),
        spec.table if any(isinstance(row, list) for row in spec.table) else [spec.table],
    )
    if len(rows) != math.prod(shape) or not all(isinstance(row, list) and len(row) == len(spec.states) for row in rows):
        cause = f"the table must have {math.prod(shape)} rows of {len(spec.states)} chances"
        raise refusal(place, cause, "Give a row for each combination of the parents' states, the last parent fastest.")
    cells = [[preparation.quantity(cell, "chance", SHARE, fixed=True, place=place) for cell in row] for row in rows]

    def build(setting: Setting) -> Chance:
        table = np.array([[cell.number(setting) for cell in row] for row in cells])
        for k in np.flatnonzero(np.abs(table.sum(axis=1) - 1) > 2e-6):
            cause = f"row {k + 1} of the table sums to {table[k].sum():.7g}, not 1"
            raise refusal(place_of(rows[k], place), cause, "Give the chances of all the states.")
        return Chance(
            tuple(spec.states), tuple(spec.parents), (table / table.sum(axis=1, keepdims=True)).reshape(*shape, -1)
        )

    if all(cell.is_known and cell.place.key for row in cells for cell in row):
        build(Setting())
    return build


@dataclass(kw_only=True)
class OperationResult(Result):
    unit: str = "money and probability"
    exact: bool = True
    best: str
    observed: dict[str, str]
    options: dict[str, Any]


def _run(
    spec: Analysis,
    read: dict[str, Chance],
    builders: dict[str, Callable[[Setting], Chance]],
    phases: dict[str, list[_Phase]],
    context: Context,
) -> OperationResult:
    setting, options = context.setting, {}
    nodes = read | {name: build(setting) for name, build in builders.items()}
    for option, own in phases.items():
        try:
            reached, failed = phase_chances(nodes, spec.observed, [phase.condition for phase in own]).T
        except ImpossibleError:
            raise refusal(
                spec.place_of("observed"), "what is observed is impossible in this network", "Check both."
            ) from None
        except TooDenseError:
            cause = "the network is too densely linked to solve exactly"
            raise refusal(spec.place, cause, "Give its nodes fewer parents or states.") from None
        cost = reached * [p.cost.number(setting) for p in own] + failed * [p.failure_cost.number(setting) for p in own]
        columns = {
            "reached": reached,
            "pf": failed,
            "cumulative_pf": failed.cumsum(),
            "cost": cost,
            "cumulative_cost": cost.cumsum(),
        }
        listed = pd.DataFrame({"name": [phase.name for phase in own], **columns}).to_dict("records")
        options[option] = {"pf": failed.sum(), "expected_cost": cost.sum(), "phases": listed}
    table = pd.DataFrame([{"option": name, **phase} for name, own in options.items() for phase in own["phases"]])
    best = min(options, key=lambda name: (options[name]["expected_cost"], options[name]["pf"]))
    return OperationResult(best=best, observed=spec.observed, options=options, tables={"phases": table})
