"""Checks a whole study, and orders its analyses so that each follows those whose results it uses."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from spanwise.analyses.base import AnalysisSpec, Job, Preparation
from spanwise.analyses.kinds import KINDS, spec_of
from spanwise.errors import Findings, InputError, Place, refusal, suggestion
from spanwise.quantity import tree
from spanwise.readers.document import Entries, from_python, place_of, placed, read_yaml
from spanwise.readers.files import Files
from spanwise.study.model import Study, named, read_study
from spanwise.study.schema import StudySpec
from spanwise.study.spec import validated

FORMAT = 1
Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Task:
    kind: str
    job: Job
    needs: tuple[str, ...]


@dataclass(frozen=True)
class Schedule:
    study: Study
    tasks: dict[str, Task]  # as the study lists them
    document: Any  # a study that was given as a dict; a file is known by its hash

    def order(self, only: str | None = None) -> list[str]:
        if only is not None and only not in self.tasks:
            raise refusal(self.study.spec.place, f"there is no analysis '{only}'", suggestion(only, self.tasks))
        wanted = list(self.tasks) if only is None else [only]
        for name in wanted:
            wanted += [need for need in self.tasks[name].needs if need not in wanted]
        return list(TopologicalSorter({name: self.tasks[name].needs for name in wanted}).static_order())


def load(source: Source) -> Schedule:
    """Raises InputError with every problem that can be found without computing."""
    findings = Findings()
    with findings.gathering():
        schedule = _load(source, findings)
    findings.raise_problems()
    return schedule


def _load(source: Source, findings: Findings) -> Schedule:
    if isinstance(source, Mapping):
        files, place = Files(), Place("the study")
        document = from_python(source, place)
    else:
        files = Files(Path(source).parent)
        file = files.open(Path(source).name, Place())
        document, place = read_yaml(file, findings), Place(file.name)
    spec = _top_level(document, place, findings)
    written = named(spec.analyses, "analyses", findings)
    if not written:
        findings.refuse(spec.place_of("analyses"), "there are no analyses", "Add one, such as {kind: network}.")
    specs: dict[str, AnalysisSpec] = {}
    for name, entries in written.items():
        with findings.gathering():
            specs[str(name)] = _analysis(entries, written.place_of(name), findings)
    computed = {name: shape for name, own in specs.items() if (shape := own.computed_fragility())}
    study = read_study(spec, files, findings, {name for own in specs.values() for name in own.chosen_names()}, computed)
    tasks = {}
    for name, own in specs.items():
        with findings.gathering():
            preparation = Preparation(study)
            job = own.prepare(preparation)
            nodes = tree.walk(*(quantity.node for quantity in preparation.used))
            needs = dict.fromkeys(node.analysis for node in nodes if isinstance(node, tree.Reference))
            tasks[name] = Task(own.kind, job, tuple(needs))
    try:
        TopologicalSorter({name: task.needs for name, task in tasks.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"the analyses need each other's results in a cycle: {' → '.join(circle)}"
        findings.refuse(written.place_of(circle[0]), cause, "Replace one of the references with a value.")
    return Schedule(study, tasks, document if isinstance(source, Mapping) else None)


def _top_level(document: Any, place: Place, findings: Findings) -> StudySpec:
    if not isinstance(document, Entries):
        raise refusal(place, "this is not a study", "A study has `format: 1` and `analyses`; see `spanwise new`.")
    if document.get("format") not in (None, str(FORMAT)):
        cause = f"this version reads studies of format {FORMAT}, not '{document['format']}'"
        raise refusal(document.place_of("format"), cause, "Correct it, or upgrade Spanwise.")
    try:
        return validated(StudySpec, document, place, findings)
    except InputError as error:  # go on without the faulty keys, to find the other problems too
        findings.problems.extend(error.problems)
        faulty = {problem.place.key for problem in error.problems}
        rest = {key: value for key, value in document.items() if key not in faulty and value is not None}
        return validated(
            StudySpec, placed(Entries({"format": "1", "analyses": Entries(), **rest}), place), place, findings
        )


def _analysis(written: Any, place: Place, findings: Findings) -> AnalysisSpec:
    kind = written.get("kind") if isinstance(written, Entries) else None
    if not isinstance(kind, str):
        raise refusal(place, "the analysis has no `kind`", f"Give one of: {', '.join(KINDS)}.")
    if kind not in KINDS:
        raise refusal(place_of(kind, place), f"unknown kind '{kind}'", suggestion(kind, KINDS))
    return validated(spec_of(kind), written, place, findings)
