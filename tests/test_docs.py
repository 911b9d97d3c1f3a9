import re

import pytest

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
