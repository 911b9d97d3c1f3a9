"""What the generated pages share."""

from collections.abc import Iterable, Sequence
from typing import Any

from ruamel.yaml import YAML

from spanwise.cli.examples import HOME, STUDY


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (headers, ["---"] * len(headers), *rows))


def example(name: str) -> dict[str, Any]:
    return YAML(typ="safe").load(HOME / name / STUDY)
