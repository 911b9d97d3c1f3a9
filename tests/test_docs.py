import os
import re
import shlex
import signal
import socket
import subprocess
import sys

import pytest

import spanwise
from spanwise.cli import examples
from tests.cli.test_commands import command
from tools import write_docs


@pytest.mark.parametrize("name", write_docs.PAGES)
def test_generated_pages_are_current(name):
    assert (write_docs.DOCS / name).read_text("utf-8") == write_docs.content(name), "run python -m tools.write_docs"


def test_the_tutorial_prints_what_it_says(tmp_path):
    text = (write_docs.DOCS / "tutorial.md").read_text("utf-8")
    study, printed = (re.search(rf"```{kind}\n(.*?)```", text, re.DOTALL)[1] for kind in ("yaml", "text"))
    (tmp_path / "study.yaml").write_text(study)
    assert command("run", "study.yaml", folder=tmp_path).stdout.startswith(printed)


ROOT = write_docs.DOCS.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(write_docs.DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_readmes_commands_and_every_python_snippet_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [line for block in blocks(PAGES[0], "sh") for line in block.splitlines() if line.startswith("spanwise ")]
    assert [command(*shlex.split(line, comments=True)[1:]).returncode for line in lines] == [0, 0, 0]
    snippets = [block for page in PAGES for block in blocks(page, "python")]
    assert snippets
    for snippet in snippets:
        exec(snippet, {})


def test_the_reliability_page_and_the_tutorials_other_questions_run(tmp_path):
    study, page = tmp_path / "study.yaml", write_docs.DOCS / "tutorial.md"
    study.write_text("format: 1\n" + blocks(write_docs.DOCS / "reliability.md", "yaml")[0])
    assert spanwise.run(study).analyses["check"]["meets_target"] is False
    questions = re.findall(r"`(\{kind: .*?\})`", page.read_text("utf-8"))
    study.write_text(blocks(page, "yaml")[0] + "".join(f"  q{k}: {own}\n" for k, own in enumerate(questions)))
    assert len(spanwise.run(study).analyses) == 6


def test_the_cluster_pages_commands_run(tmp_path):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = str(free.getsockname()[1])
    *servers, run = blocks(write_docs.DOCS / "cluster.md", "sh")[0].replace("8786", port).splitlines()
    examples.copy("region", tmp_path / "region")
    started = [
        subprocess.Popen([sys.executable, "-m", *line.split()[:-1]], cwd=tmp_path, start_new_session=True)
        for line in servers
    ]
    try:
        assert command(*run.split()[1:], folder=tmp_path).stdout.startswith("Spending")
    finally:
        for process in started:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings]
