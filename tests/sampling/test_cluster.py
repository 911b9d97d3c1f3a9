import json
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import spanwise
from spanwise.cli import examples
from spanwise.sampling import cluster as our_cluster
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.remarks import listening, remark
from tests.analyses.test_fragility import SHAKEN
from tests.cli.test_commands import command
from tests.clusters import cluster, wait_until
from tests.studies import long_study, national_study, two_in_series


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("dask"), workers=2) as processes:
        yield processes


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def mixed_study():
    """Sampled roads under correlated shaking, a plan, each asset alone, and time histories."""
    assets = [
        {"id": k, "lat": 45 + k / 50, "lon": 7, "size": 4 + k, "fragility": {"median": 0.3 + k / 10, "dispersion": 0.5}}
        for k in range(4)
    ]
    links = [{"from": a, "to": b, "assets": [k], "time": k + 1} for k, (a, b) in enumerate(["SA", "AD", "SB", "BD"])]
    return {
        "format": 1,
        "variables": {"load": "gumbel(mean=2, cov=0.2)"},
        "hazards": {"quake": {"levels": {0.3: 1}, "scatter": {"between": 0.3, "within": 0.5, "range": 10}}},
        "assets": assets,
        "measures": [{"name": "jacket", "cost": "size", "median_factor": 2}],
        "network": {"links": links, "trips": [{"from": "S", "to": "D"}]},
        "analyses": {
            "today": {"kind": "network", "precision": 0.005},
            "plan": {"kind": "retrofit", "budget": 9},
            "each": {"kind": "reliability", "limit_state": "size - load - today.value", "for_each": "assets"},
            "piers": SHAKEN | {"intensities": [0.3, 0.5], "precision": 0.2},
        },
    }


@pytest.mark.parametrize("study", [mixed_study(), national_study(9000, 150), "stewart-building", "faber-removal"])
def test_one_thread_many_and_a_cluster_agree_to_the_bit(pair, tmp_path, study):
    study = examples.copy(study, tmp_path) if isinstance(study, str) else study
    with pair.client() as client:
        before = sum(tasks_done(client).values())
        ways = [{"workers": 1}, {"workers": 3}, {"scheduler": client}]
        one, many, remote = (spanwise.run(study, **way) for way in ways)
        assert sum(tasks_done(client).values()) > before
        assert not any(client.run(lambda: len(sys.modules["spanwise.sampling.worker"]._runs)).values())
    assert json.dumps(one.analyses) == json.dumps(many.analyses) == json.dumps(remote.analyses)
    assert one.warnings == remote.warnings


def test_the_model_goes_once_and_keeps_its_identity_and_remarks_come_back(pair):
    model = {"table": np.arange(1e6)}
    table = model["table"]

    def work(k):
        remark(f"saw {k}")
        return table is model["table"], table[k]

    with our_cluster.connected(pair.address, print) as dask, listening() as heard:
        sampler = Sampler(cluster=dask)
        sampler.share(model)
        assert len(dask.cargo.packed(work)) < 2000
        assert list(sampler.map(work, range(3))) == [(True, 0), (True, 1), (True, 2)]
    assert heard == {"saw 0", "saw 1", "saw 2"}


def test_bad_input_met_on_a_worker_is_still_bad_input(pair):
    analysis = {"kind": "risk", "samples": 100_000}
    study = two_in_series(analyses={"it": analysis}, hazards={"quake": {"rate": "normal(mean=1, std=1)"}})
    messages = []
    for way in ({}, {"scheduler": pair.address}):
        with pytest.raises(spanwise.InputError, match="rate") as caught:
            spanwise.run(study, **way)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def started(study, folder, address):
    (folder / "s.json").write_text(json.dumps(study))
    call = [sys.executable, "-m", "spanwise", "run", "s.json", "--json", "--scheduler", address]
    return subprocess.Popen(call, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_losing_every_worker_costs_only_time(tmp_path):
    with cluster(tmp_path / "dask", workers=2) as processes, processes.client() as client:
        run = started(long_study(), tmp_path, processes.address)
        for worker in processes.started[1:]:
            done = max(tasks_done(client).values())
            wait_until(lambda done=done: min(tasks_done(client).values()) > done + 10)
            assert run.poll() is None
            workers = len(client.nthreads())
            worker.kill()
            wait_until(lambda workers=workers: len(client.nthreads()) < workers)
        processes.worker()
        printed, _ = run.communicate(timeout=200)
    assert json.loads(printed)["analyses"] == spanwise.run(long_study()).analyses


def test_a_lost_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
    with cluster(tmp_path / "dask", workers=1) as processes:
        with processes.client() as client:
            run = started(long_study(), tmp_path, processes.address)
            wait_until(lambda: sum(tasks_done(client).values()) > 5)
        processes.started[0].kill()
        _, said = run.communicate(timeout=100)
    assert run.returncode == 1
    assert "the Dask scheduler was lost" in said
    assert "Traceback" not in said


def test_no_workers_and_workers_on_another_version(tmp_path, monkeypatch):
    other = shutil.copytree(
        Path(spanwise.__file__).parent, tmp_path / "old/spanwise", ignore=shutil.ignore_patterns("__pycache__")
    )
    (other / "_version.py").write_text('__version__ = "0.0.1"\n')
    monkeypatch.setattr(our_cluster, "_NO_WORKER_SECONDS", 0.5)
    with cluster(tmp_path / "dask", workers=0) as processes:
        with pytest.raises(ConnectionError, match="has no workers"):
            spanwise.run(two_in_series(), scheduler=processes.address)
        monkeypatch.undo()
        processes.worker(PYTHONPATH=str(other.parent))
        with pytest.raises(spanwise.InputError, match=r"the worker tcp://127.0.0.1:\d+ has Spanwise 0.0.1"):
            spanwise.run(two_in_series(), scheduler=processes.address)


def test_an_unreachable_scheduler(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(two_in_series()))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = command("run", "s.json", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}", folder=tmp_path)
    assert done.returncode == 2
    assert "no Dask scheduler could be reached" in done.stderr
    assert "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]
