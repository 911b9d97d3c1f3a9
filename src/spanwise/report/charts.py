"""The pieces of Plotly charts, in colours that colour-blind readers can tell apart."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

INK, MUTED = "#14263a", "#52606d"
COLOURS = ("#0a6aa1", "#d55e00", "#00875f", "#b0578d", "#b8860b", "#56b4e9")
_LONGEST_LABEL = 22


def text(words: object) -> str:
    """Plotly reads tags in its labels, so users' text is escaped."""
    return escape(str(words), quote=False)


def line(name: str, x: Iterable[Any], y: Iterable[Any], colour: str = COLOURS[0], **style: Any) -> dict[str, Any]:
    trace = {"type": "scatter", "mode": "lines", "name": text(name), "x": list(x), "y": list(y)}
    return trace | {"line": {"color": colour, "width": 2.5, **style}}


def points(name: str, x: Iterable[Any], y: Iterable[Any], colour: Any = COLOURS[0], **style: Any) -> dict[str, Any]:
    marker = {"color": colour, "size": 9, "line": {"color": "#fff", "width": 1}, **style}
    return {"type": "scatter", "mode": "markers", "name": text(name), "x": list(x), "y": list(y), "marker": marker}


def axis(title: str, log: bool = False, **options: Any) -> dict[str, Any]:
    scale = {"type": "log", "minorloglabels": "none"} if log else {}
    return {
        "title": {"text": text(title)},
        "automargin": True,
        "gridcolor": "#e8ecef",
        "exponentformat": "e",
        "minexponent": 5,
        **scale,
        **options,
    }


def money_axis(title: str) -> dict[str, Any]:
    return axis(title, exponentformat="B", minexponent=3)


def spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) > 100 * min(values)


def band(
    name: str, x: Sequence[Any], low: Sequence[Any], high: Sequence[Any], colour: str = COLOURS[0]
) -> dict[str, Any]:
    outline = line(name, [*x, *reversed(x)], [*low, *reversed(high)], colour, width=0)
    return outline | {"fill": "toself", "fillcolor": colour, "opacity": 0.18, "hoverinfo": "skip"}


def _folded(label: str) -> str:
    """A long label goes on two lines, so that it leaves room for its bar."""
    breaks = [found.end() for found in re.finditer(r"[ .+]", label)]
    if len(label) <= _LONGEST_LABEL or not breaks:
        return text(label)
    at = min(breaks, key=lambda place: abs(place - len(label) / 2))
    return f"{text(label[:at])}<br>{text(label[at:])}"


def bars(
    labels: Sequence[str], values: Sequence[Any], colours: Any = COLOURS[0]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Horizontal bars, first on top, and the layout that suits them."""
    trace: dict[str, Any] = {
        "type": "bar",
        "orientation": "h",
        "y": [_folded(label) for label in labels],
        "x": list(values),
    }
    names = {"type": "category", "autorange": "reversed", "automargin": True, "ticklabelstandoff": 8}
    return trace | {"marker": {"color": colours}}, {
        "yaxis": names,
        "height": 110 + (28 + 8 * any("<br>" in own for own in trace["y"])) * len(labels),
    }
