"""Runs a study."""

import os
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from spanwise import results
from spanwise._version import __version__
from spanwise.analyses.geometry import describe
from spanwise.analyses.schedule import Schedule, Source, load
from spanwise.errors import Place, refusal
from spanwise.output.folder import STORE, Folder
from spanwise.progress import Progress
from spanwise.results import Results, plain, table_files
from spanwise.runner import Runner
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.cluster import connected
from spanwise.sampling.store import Store
from spanwise.sampling.threads import cores, single_threaded_algebra


def run(
    study: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    only: str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
) -> Results:
    """Run a study, given as the path of its file or as a dict.

    `out` is a folder for results.json, report.html, the tables and checkpoints; without it nothing is written.
    `only` names one analysis, which runs with those that it needs. `seed` overrides the study's.
    `workers` threads share the sampling (by default, one for each core), or the Dask cluster of `scheduler` does:
    an address, or a `distributed.Client`. Neither changes the results.
    Bad input raises `InputError`, which lists every problem found.
    """
    schedule = load(study)
    folder = None if out is None else Folder.prepared(Path(out), schedule.study.files.paths)
    return execute(schedule, only, seed, workers, scheduler, Progress(), folder)


def execute(
    schedule: Schedule,
    only: str | None,
    seed: int | None,
    workers: int | None,
    scheduler: Any,
    progress: Progress,
    folder: Folder | None,
) -> Results:
    study, findings = schedule.study, schedule.study.scope.findings
    seed, order = study.spec.seed if seed is None else seed, schedule.order(only)
    if workers is not None and workers < 1:
        raise refusal(Place(), f"{workers} workers cannot run a study", "Ask for 1 or more.")
    store = Store(folder.path / STORE if folder else None)
    runner = Runner.of(schedule, seed, store, progress)
    with (
        single_threaded_algebra(),
        nullcontext() if scheduler is None else connected(scheduler, progress.note) as cluster,
    ):
        sampler = Sampler(seed, workers or cores(), progress, store, cluster)
        sampler.share(study)
        done = runner.run(order, sampler)
    findings.warnings += sorted(store.troubles)

    tables = {name: done[name].tables for name in schedule.tasks if name in done}
    inputs = [{"path": str(path), "sha256": digest} for path, digest in study.files.hashes.items()]
    seconds = {name: own.seconds for name, own in done.items()}
    data = {
        "format": results.FORMAT,
        "analyses": {name: done[name].figures | {"tables": files} for name, files in table_files(tables).items()},
        "model": plain(describe(study, {name: own.drawing for name, own in done.items() if own.drawing})),
        "warnings": findings.warnings,
        "run": {"version": __version__, "seed": seed, "inputs": inputs, "seconds": seconds},
    }
    found = Results(data, tables)
    if folder:
        folder.write(found)
        runner.clear_up()
    return found
