"""A made-up national study on one machine, and what Dask workers add."""

import json
import tempfile
from pathlib import Path

import spanwise
from benchmarks.measure import SPANWISE, process, timed
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.cluster import connected
from tests.clusters import cluster
from tests.studies import national_study

BRIDGES, EARTHQUAKES = 620_000, 1000
MAGNITUDES, SOILS = (5.5, 6.0, 6.5, 7.0, 7.5), (180, 300, 500, 760)
FOR_A_MINUTE, CHUNK = 200_000, 4096  # bridges


def written(bridges: int, folder: Path) -> Path:
    study = national_study(bridges, EARTHQUAKES, MAGNITUDES, SOILS)
    study["assets"].to_csv(folder / "bridges.csv", index=False)
    study["hazards"]["quakes"]["earthquake"].to_csv(folder / "quakes.csv", index=False)
    study["assets"], study["hazards"]["quakes"]["earthquake"] = "bridges.csv", {"file": "quakes.csv"}
    (folder / "study.json").write_text(json.dumps(study))
    return folder / "study.json"


def on_one_machine(folder: Path) -> None:
    for bridges in (BRIDGES // 10, BRIDGES):
        usage = process(*SPANWISE, "run", written(bridges, folder))
        own = json.loads((folder / "study-results/results.json").read_text())["run"]["seconds"]["it"]
        print(f"{bridges:,} bridges: {usage.seconds:.1f} s, {own:.1f} s of it the analysis; {usage.megabytes:,.0f} MB")


def on_dask(folder: Path) -> None:
    study, seconds = written(FOR_A_MINUTE, folder), {}
    with cluster(folder / "dask", workers=0) as processes, processes.client() as client:
        for workers in (1, 2):
            processes.worker()
            client.wait_for_workers(workers)
            seconds[workers], _ = timed(lambda: spanwise.run(study, scheduler=client), repeats=1)
        with connected(client, print) as dask:
            idle, _ = timed(lambda: list(Sampler(cluster=dask).map(abs, range(500))))
    print(
        f"{FOR_A_MINUTE:,} bridges: {seconds[1]:.1f} s on one worker, {seconds[2]:.1f} s on two: "
        f"{seconds[1] / seconds[2]:.2f} times"
    )
    shared_out, overhead = 2 * (seconds[1] - seconds[2]), idle / 500
    rest, chunks, scale = seconds[1] - shared_out, -(-BRIDGES // CHUNK), BRIDGES / FOR_A_MINUTE
    each = shared_out * scale / chunks
    print(f"A chunk takes {each:.2f} s and its handling {overhead * 1e3:.1f} ms; {rest:.1f} s is not shared out")
    projected = rest * scale + chunks * overhead + -(-chunks // 100) * each
    print(
        f"PROJECTION, not measured: {BRIDGES:,} bridges on 100 workers in {projected:.0f} s, against "
        f"{seconds[1] * scale:.0f} s on one"
    )


with tempfile.TemporaryDirectory() as scratch:
    on_one_machine(Path(scratch))
    on_dask(Path(scratch))
