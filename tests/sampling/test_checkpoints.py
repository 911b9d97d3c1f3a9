import errno
import json
import signal
import subprocess
import sys
from contextlib import closing
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spanwise
from spanwise import runner
from spanwise.cli import examples
from spanwise.output import folder
from spanwise.sampling import checkpoints
from spanwise.sampling.chunks import Sampler
from spanwise.sampling.store import Store
from tests.cli.test_commands import command
from tests.clusters import wait_until
from tests.studies import long_study, national_study, two_in_series


def series(path, count, topic="", scale=1):
    """Takes so many outputs and stops. Returns them, and the items that were computed."""
    kept, computed = checkpoints.Checkpoints(Store(path)), []

    def work(k):
        computed.append(k)
        return np.arange(3) * scale + k

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checkpoints, "SAVE_EVERY", 1e-4)
        patch.setattr(checkpoints, "_WORTH_KEEPING", -1)
        with closing(Sampler(checkpoints=kept).about(topic).map(work, range(40))) as outputs:
            taken = [own.tolist() for own in islice(outputs, count)]
    kept.save()
    assert taken == [[k, k + scale, k + 2 * scale] for k in range(count)]
    return computed, kept.store.troubles


@settings(max_examples=30)
@given(st.lists(st.integers(1, 40), min_size=2, max_size=4))
def test_only_the_first_chunk_is_computed_twice(tmp_path_factory, stops):
    path, reached = tmp_path_factory.mktemp("store"), 1
    for stop in stops:
        assert series(path, stop) == ([0, *range(reached, stop)], set())
        reached = max(reached, stop)


def test_other_work_and_damaged_files_are_not_used(tmp_path):
    series(tmp_path, 20)
    for file in (files := list(tmp_path.iterdir())):
        file.write_bytes(file.read_bytes()[:-1] + b"\x01")
    computed, troubles = series(tmp_path, 20)
    assert files
    assert computed == list(range(20))
    assert "damaged" in troubles.pop()
    assert series(tmp_path, 20, topic="another plan")[0] == series(tmp_path, 20, scale=2)[0] == list(range(20))


def start(path, *options):
    call = [sys.executable, "-m", "spanwise", "run", "s.json", "--out", "out", *options]
    return subprocess.Popen(
        call,
        cwd=path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def test_a_run_goes_on_after_a_kill_and_after_ctrl_c(tmp_path):
    study = long_study(samples=2e8)
    (tmp_path / "s.json").write_text(json.dumps(study))

    def saved():
        return len(list(tmp_path.glob("out/.store/checkpoints/*/*/[!.]*")))

    for stop in (signal.SIGKILL, signal.SIGINT):
        before, run = saved(), start(tmp_path, "--workers", "1")
        wait_until(lambda before=before: saved() > before)
        run.send_signal(stop)
        said = run.communicate()[1]
    assert run.returncode == 1
    assert "Going on from the checkpoints of 'it'" in said
    assert "Interrupted" in said
    assert not (tmp_path / "out/results.json").exists()
    resumed = command("run", "s.json", "--out", "out", "--json", folder=tmp_path)
    assert json.loads(resumed.stdout)["analyses"] == spanwise.run(study).analyses
    assert not (tmp_path / "out/.store").exists()


@pytest.mark.parametrize("study", ["region", "stewart-ship", "faber-removal", national_study(50, 3)])
def test_after_a_full_disk_finished_analyses_are_taken_up_unless_stale(tmp_path, monkeypatch, study):
    study = examples.copy(study, tmp_path) if isinstance(study, str) else study
    plain = spanwise.run(study, out=tmp_path / "plain")

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(runner, "SAVE_EVERY", -1)
        patch.setattr(folder, "write_workbook", full)
        with pytest.raises(OSError, match="No space"):
            spanwise.run(study, out=tmp_path / "out")
    monkeypatch.setattr(runner.Runner, "_computed", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        spanwise.run(study, out=tmp_path / "out", seed=1)
    resumed = spanwise.run(study, out=tmp_path / "out")
    assert [resumed[key] for key in ("analyses", "model", "warnings")] == [
        plain[key] for key in ("analyses", "model", "warnings")
    ]
    for table in (tmp_path / "plain").glob("*.csv"):
        assert (tmp_path / "out" / table.name).read_bytes() == table.read_bytes()


def test_two_runs_into_one_folder_leave_one_whole_set(tmp_path):
    uncertain = {"quake": {"rate": "lognormal(mean=0.01, cov=1)"}}
    (tmp_path / "s.json").write_text(json.dumps(two_in_series(hazards=uncertain)))
    (left := tmp_path / "out/.spanwise-writing-killed").mkdir(parents=True)
    runs = [start(tmp_path, "--seed", seed) for seed in "123"]
    assert [run.communicate() and run.returncode for run in runs] == [0, 0, 0]
    seed = spanwise.Results.load(tmp_path / "out")["run"]["seed"]
    spanwise.run(tmp_path / "s.json", seed=seed, out=tmp_path / "alone")
    assert (tmp_path / "out/it-assets.csv").read_text() == (tmp_path / "alone/it-assets.csv").read_text()
    assert f"seed {seed}" in (tmp_path / "out/report.html").read_text("utf-8")
    assert not left.exists()
