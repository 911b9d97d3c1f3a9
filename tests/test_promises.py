"""What every later version must keep."""

import inspect
from pathlib import Path

import pytest

import spanwise
from spanwise.sampling.store import Store, decoded
from tests.cli.test_commands import command

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
_MAY_CHANGE = ("method", "evaluations", "samples", "seconds", "version")


def assert_holds(new, old, path="results"):
    """Keys may be added."""
    if isinstance(old, dict):
        for key, own in old.items():
            assert key in new, f"{path}.{key} is gone"
            if key not in _MAY_CHANGE:
                assert_holds(new[key], own, f"{path}.{key}")
    elif isinstance(old, list):
        for k, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{path}[{k}]")
    else:
        assert new == (pytest.approx(old, rel=1e-6) if isinstance(old, float) else old), path


def test_a_study_of_format_1_gives_its_results():
    old = spanwise.Results.load(FORMAT_1 / "results")
    new = spanwise.run(FORMAT_1 / "study.yaml")
    assert_holds(new.analyses, old.analyses)
    for name, tables in old.tables.items():
        for table, frame in tables.items():
            assert set(frame) <= set(new.tables[name][table])


def test_results_of_format_1_open_whole(tmp_path):
    old = spanwise.Results.load(FORMAT_1 / "results")
    assert old.tables["today"]["assets"]["asset"].tolist() == ["Mill", "Weir", "0042"]
    assert command("report", FORMAT_1 / "results", "--out", tmp_path / "r.html").returncode == 0
    assert (tmp_path / "r.html").read_text("utf-8").count('class="answer"') == len(old.analyses) == 4


def test_stored_work_of_format_1_opens():
    chunk, arrays = Store(FORMAT_1 / "store").get("chunks")
    tally, remarks = decoded(chunk)
    assert (tally.count, tally.mean[0], remarks, arrays["table"].tolist()) == (10, 0.3, ["a remark"], [0, 1, 2])


def test_the_public_names():
    documented = (Path(__file__).parents[1] / "docs/results.md").read_text("utf-8").partition("## What stays")[2]
    assert {"InputError", "NoAnswerError", "Results", "__version__", "failure_probability", "run"} <= set(
        spanwise.__all__
    )
    assert all(getattr(spanwise, name) and f"`{name}`" in documented for name in spanwise.__all__)
    inspect.signature(spanwise.run).bind(study=0, out=0, only=0, seed=0, workers=0, scheduler=0)
    options = ("correlations", "method", "precision", "seed", "workers", "max_evaluations", "vectorized")
    inspect.signature(spanwise.failure_probability).bind(0, 0, **dict.fromkeys(options))
