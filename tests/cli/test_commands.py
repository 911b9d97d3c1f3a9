import json
import subprocess
import sys

import pytest

import spanwise


def command(*arguments, folder=None, flags=()):
    call = [sys.executable, *flags, "-m", "spanwise", *arguments]
    return subprocess.run(call, capture_output=True, text=True, cwd=folder)


def test_help_loads_nothing_heavy():
    done = command("--help", flags=["-X", "importtime"])
    assert "Usage" in done.stdout
    assert not {"numpy", "numba", "pandas"} & set(done.stderr.split())
    assert spanwise.__version__ in command("--version").stdout


def test_new_check_run(tmp_path):
    assert command("new", "augusti-se", "se", folder=tmp_path).returncode == 0
    assert command("new", "augusti-se", "se", folder=tmp_path).returncode == 2
    assert "5 links" in command("check", "se/study.yaml", folder=tmp_path).stdout
    assert command("run", "se/study.yaml", folder=tmp_path).stdout.startswith("Spending 27 units on")
    printed = json.loads(command("run", "se/study.yaml", "--json", "--only", "today", folder=tmp_path).stdout)
    assert printed == json.loads((tmp_path / "se/study-results/results.json").read_text())
    assert list(printed["analyses"]) == ["today"]


@pytest.mark.parametrize("content", [b"format: [1", b"", b"\x00\x01\xff\x81", b"- a", b"format: 1"])
def test_bad_input_exits_2_and_writes_nothing(tmp_path, content):
    (tmp_path / "s.yaml").write_bytes(content)
    done = command("run", "s.yaml", folder=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "s.yaml" in done.stderr
    assert "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["s.yaml"]
