"""Runs a study."""

import os
import time
from functools import partial
from pathlib import Path
from typing import Any

from spanwise import results
from spanwise._version import __version__
from spanwise.analyses.base import Context
from spanwise.analyses.geometry import describe
from spanwise.analyses.references import Finished
from spanwise.analyses.schedule import Schedule, Source, load
from spanwise.errors import Findings, Place, refusal, some
from spanwise.output.folder import STORE, Folder
from spanwise.progress import Progress
from spanwise.quantity.evaluation import Setting
from spanwise.results import Results, plain, table_files
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.store import Store


def run(
    study: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    only: str | None = None,
    seed: int | None = None,
    workers: int | None = None,
) -> Results:
    """Run a study, given as the path of its file or as a dict.

    `out` is a folder for results.json, report.html and the tables; without it nothing is written.
    `only` names one analysis, which runs with those that it needs. `seed` overrides the study's.
    `workers` threads share the sampling (by default, one for each core) and do not change the results.
    Bad input raises `InputError`, which lists every problem found.
    """
    schedule = load(study)
    folder = None if out is None else Folder.prepared(Path(out), schedule.study.files.paths)
    found = execute(schedule, only, seed, workers, Progress(), folder)
    if folder:
        folder.write(found)
    return found


def execute(
    schedule: Schedule,
    only: str | None,
    seed: int | None,
    workers: int | None,
    progress: Progress,
    folder: Folder | None,
) -> Results:
    study, findings = schedule.study, schedule.study.scope.findings
    seed = study.spec.seed if seed is None else seed
    if workers is not None and workers < 1:
        raise refusal(Place(), f"{workers} workers cannot run a study", "Ask for 1 or more.")
    sampler = Sampler(seed, workers or _cores(), progress, Store(folder.path / STORE if folder else None))
    done: dict[str, Any] = {}
    tables: dict[str, Any] = {}
    drawings: dict[str, Any] = {}
    seconds, setting = {}, Setting(look_up=Finished(done, tables).look_up)
    for name in schedule.order(only):
        task, start = schedule.tasks[name], time.perf_counter()
        if not all(need in done for need in task.needs):
            continue
        with findings.gathering():
            warn = partial(_warn, findings, name)
            result = task.job(Context(sampler.branch(name), setting, warn, study.correlations))
            if result.exact and (estimated := [need for need in task.needs if not done[need]["exact"]]):
                result.exact = False
                warn(f"this rests on the estimate from {some(estimated)}, whose error it does not include")
            done[name], tables[name] = {"kind": task.kind, **plain(result)}, result.tables
            drawings |= {name: result.drawing} if result.drawing else {}
        seconds[name] = round(time.perf_counter() - start, 4)
    findings.raise_problems()
    findings.warnings += sorted(sampler.store.troubles)

    tables = {name: tables[name] for name in schedule.tasks if name in done}
    inputs = [{"path": str(path), "sha256": digest} for path, digest in study.files.hashes.items()]
    data = {
        "format": results.FORMAT,
        "analyses": {name: done[name] | {"tables": files} for name, files in table_files(tables).items()},
        "model": plain(describe(study, drawings)),
        "warnings": findings.warnings,
        "run": {"version": __version__, "seed": seed, "inputs": inputs, "seconds": seconds},
    }
    return Results(data, tables)


def _warn(findings: Findings, analysis: str, text: str) -> None:
    findings.warn(f"{analysis}: {text}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
