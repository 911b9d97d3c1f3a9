"""Runs a study's analyses in order, going on from the checkpoints of a run that was stopped."""

import shutil
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from spanwise.analyses.base import Context
from spanwise.analyses.references import Finished
from spanwise.analyses.schedule import Schedule
from spanwise.errors import InputError, some
from spanwise.progress import Progress
from spanwise.quantity.evaluation import Setting
from spanwise.results import plain
from spanwise.sampling.checkpoints import SAVE_EVERY, Checkpoints
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.remarks import listening
from spanwise.sampling.store import Store, key_of

_CHECKPOINTS, _WHOLE = "checkpoints", "whole"
_ABANDONED_AFTER = 30 * 86_400  # seconds


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any]
    drawing: dict[str, Any] | None
    warnings: list[str]
    seconds: float
    tables: dict[str, pd.DataFrame]

    def stored(self) -> list[Any]:
        tables = {
            name: {key: (str(own.dtype), _cells(own)) for key, own in table.items()}
            for name, table in self.tables.items()
        }
        return [self.figures, plain(self.drawing), self.warnings, self.seconds, tables]

    @classmethod
    def restored(cls, stored: list[Any]) -> "Outcome":
        figures, drawing, warnings, seconds, tables = stored
        frames = {
            name: pd.DataFrame({key: pd.Series(cells, dtype=kind) for key, (kind, cells) in table.items()})
            for name, table in tables.items()
        }
        return cls(figures, drawing, warnings, seconds, frames)


def _cells(column: pd.Series) -> Any:
    values = column.to_numpy()
    return values if values.dtype.kind in "biuf" else [None if cell is pd.NA else cell for cell in values]


@dataclass
class Runner:
    schedule: Schedule
    store: Store  # for this run's checkpoints
    done: dict[str, Outcome] = field(default_factory=dict)
    _used: list[Path] = field(default_factory=list)

    @classmethod
    def of(cls, schedule: Schedule, seed: int, store: Store, progress: Progress) -> "Runner":
        if store.folder is None:
            return cls(schedule, store)
        home = store.folder / _CHECKPOINTS
        own = home / key_of(list(schedule.study.files.hashes.values()), schedule.document, seed)[:32]
        if not own.exists() and any(home.glob("*")):
            progress.note(
                "The checkpoints in this folder are of other inputs, another seed or version, and are not used."
            )
        return cls(schedule, replace(store, folder=own))

    def run(self, order: list[str], sampler: Sampler) -> dict[str, Outcome]:
        findings = self.schedule.study.scope.findings
        for name in order:
            if all(need in self.done for need in self.schedule.tasks[name].needs):
                with findings.gathering():
                    self.done[name] = self._resumed(name, sampler.branch(name))
                    for text in self.done[name].warnings:
                        findings.warn(f"{name}: {text}")
        findings.raise_problems()
        return self.done

    def _resumed(self, name: str, sampler: Sampler) -> Outcome:
        if self.store.folder is None:
            return self._computed(name, sampler)
        # A search that a limit cut short may have given another result this time.
        needed = [self.done[need].figures for need in self.schedule.tasks[name].needs]
        self._used.append(self.store.folder / key_of(name, needed)[:32])
        store = replace(self.store, folder=self._used[-1])
        if self._used[-1].exists():
            sampler.progress.note(f"Going on from the checkpoints of '{name}'.")
        if stored := store.get(key := key_of(_WHOLE, self.store.folder.name, self._used[-1].name)):
            return Outcome.restored(stored)
        checkpoints = Checkpoints(store)
        try:
            outcome = self._computed(name, replace(sampler, checkpoints=checkpoints, topic=key))
        except BaseException as error:
            if not isinstance(error, InputError):
                checkpoints.save()
            raise
        if outcome.seconds > SAVE_EVERY and outcome.figures.get("stopped_by") != "interrupt":
            store.put(key, outcome.stored())
        return outcome

    def _computed(self, name: str, sampler: Sampler) -> Outcome:
        task, start, warnings = self.schedule.tasks[name], time.perf_counter(), list[str]()
        needed = {need: self.done[need] for need in task.needs}
        finished = Finished(
            {need: own.figures for need, own in needed.items()}, {need: own.tables for need, own in needed.items()}
        )
        sampler.share(finished)
        with listening() as heard:
            context = Context(
                sampler, Setting(look_up=finished.look_up), warnings.append, self.schedule.study.correlations
            )
            result = task.job(context)
        warnings += sorted(heard)
        if result.exact and (estimated := [need for need, own in needed.items() if not own.figures["exact"]]):
            result.exact = False
            warnings.append(f"this rests on the estimate from {some(estimated)}, whose error it does not include")
        seconds = round(time.perf_counter() - start, 4)
        return Outcome({"kind": task.kind, **plain(result)}, result.drawing, warnings, seconds, result.tables)

    def clear_up(self) -> None:
        """Once the results are safely written. Other runs' checkpoints stay until they are old."""
        assert self.store.folder
        for folder in self._used:
            shutil.rmtree(folder, ignore_errors=True)
        home = self.store.folder.parent
        with suppress(OSError):
            for other in home.iterdir():
                if time.time() - other.stat().st_mtime > _ABANDONED_AFTER:
                    shutil.rmtree(other, ignore_errors=True)
        for folder in (self.store.folder, home, home.parent):
            with suppress(OSError):
                folder.rmdir()
