"""One analysis as a reader sees it, in the terminal or on the page."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

Json = Mapping[str, Any]
_LEADING = {"retrofit": 0, "risk": 1}


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Listing:
    title: str
    headers: list[str]
    rows: list[list[str]]
    words: int = 1  # how many leading columns hold text; the rest hold figures
    in_summary: bool = True
    role: str = ""  # `assets` where the first column names them; `plan` where the slider changes it too


@dataclass(frozen=True)
class Chart:
    title: str
    description: str
    traces: list[dict[str, Any]]
    layout: dict[str, Any]


@dataclass(frozen=True)
class Section:
    answer: str
    assurance: str  # how far the answer can be trusted
    figures: list[Figure] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    slides: dict[str, Any] | None = None  # the words and the plan for each of several budgets


def sections(results: Json) -> dict[str, Section]:
    """Decisions come first, being what the other analyses are for."""
    analyses = sorted(results["analyses"].items(), key=lambda entry: _LEADING.get(entry[1]["kind"], len(_LEADING)))
    return {
        name: import_module(f"spanwise.report.sections.{result['kind']}").section(
            result, results["model"] | {"drawing": results["model"]["drawings"].get(name)}
        )
        for name, result in analyses
    }
