"""The report: one HTML file that needs nothing beside it."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from spanwise.report.curves import before_and_after
from spanwise.report.maps import can_draw, geometry
from spanwise.report.section import Json, sections

MOST_ROWS = 1000
_SCRIPTS = ("words.js", "tables.js", "map.js", "panel.js", "explorer.js")
_TITLES = {
    "retrofit": "Where the budget should go",
    "network": "What the hazard does",
    "risk": "Is it safe enough, and is a measure worth it?",
    "reliability": "Structural reliability",
    "estimate": "An estimate",
    "design": "A design",
    "calibration": "Partial factors",
    "combination": "Loads in combination",
    "lifecycle": "Life-cycle cost",
    "crossing": "A crossing",
    "operation": "An operation",
    "game": "Defender and attacker",
    "vessel": "Vessel collision",
    "response": "A time history",
    "fragility": "Fragility",
}


@cache
def _templates() -> Environment:
    loader = PackageLoader("spanwise.report", "assets")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates


def _asset(name: str) -> str:
    return (files("spanwise.report") / "assets" / name).read_text("utf-8")


def _plotly_script() -> str:
    """Read as a file, since importing the package takes longer than most studies."""
    package = find_spec("plotly")
    assert package and package.origin
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def report_html(results: Json) -> str:
    shown, model = sections(results), results["model"]
    name, first = next(iter(shown.items()))
    shown[name] = replace(first, charts=[*first.charts, *before_and_after(results)])
    drawings = model["drawings"] if can_draw(model) else {}
    # The map is drawn before the far larger library of charts is read.
    scripts = ["\n".join(map(_asset, _SCRIPTS))]
    scripts += [_plotly_script(), _asset("charts.js")] if any(own.charts for own in shown.values()) else []
    return (
        _templates()
        .get_template("report.html")
        .render(
            results=results,
            sections=shown,
            titles=_TITLES,
            drawings=drawings,
            geometry=geometry(model) if drawings else None,
            most_rows=MOST_ROWS,
            style=_asset("report.css"),
            scripts=scripts,
        )
    )


def notebook_html(results: Json) -> str:
    return (
        _templates()
        .get_template("notebook.html")
        .render(results=results, sections=sections(results), report=report_html(results))
    )
