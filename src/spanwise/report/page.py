"""The report: one HTML file that needs nothing beside it."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from spanwise.report.curves import before_and_after
from spanwise.report.section import Json, sections

MOST_ROWS = 1000


@cache
def _templates() -> Environment:
    loader = PackageLoader("spanwise.report", "assets")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def _plotly_script() -> str:
    """Read as a file, since importing the package takes longer than most studies."""
    package = find_spec("plotly")
    assert package and package.origin
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def report_html(results: Json) -> str:
    shown, assets = sections(results), files("spanwise.report") / "assets"
    if shown:
        name, first = next(iter(shown.items()))
        shown[name] = replace(first, charts=[*first.charts, *before_and_after(results)])
    scripts = [_plotly_script(), (assets / "report.js").read_text("utf-8")]
    return (
        _templates()
        .get_template("report.html")
        .render(
            results=results,
            sections=shown,
            most_rows=MOST_ROWS,
            style=(assets / "report.css").read_text("utf-8"),
            scripts=scripts if any(section.charts for section in shown.values()) else [],
        )
    )


def notebook_html(results: Json) -> str:
    return _templates().get_template("notebook.html").render(results=results, sections=sections(results))
