"""Fragility curves as lines."""

import math
from typing import Any

from spanwise.report import charts
from spanwise.report.section import Chart, Json

_MOST_CHARTS = 8


def lognormal_line(name: str, median: float, dispersion: float, top: float, colour: str) -> dict[str, Any]:
    at = [top * k / 80 for k in range(1, 81)]
    return charts.line(
        name,
        [round(x, 5) for x in at],
        [round(math.erfc(math.log(median / x) / dispersion / 2**0.5) / 2, 5) for x in at],
        colour,
    )


def before_and_after(results: Json) -> list[Chart]:
    """For each asset whose fragility was computed, its curve beside those of its measures."""
    found = []
    for asset, options in results["model"]["computed_fragilities"].items():
        curves = {
            option: own for option, name in options.items() if (own := results["analyses"].get(name)) and own["median"]
        }
        if len(curves) > 1:
            top = 1.5 * max(
                float(level)
                for own in curves.values()
                for level in [own["median"], *own["states"][own["fails_at"]]["by_level"]]
            )
            traces = [
                lognormal_line(name, own["median"], own["dispersion"], top, charts.COLOURS[k % 6])
                for k, (name, own) in enumerate(curves.items())
            ]
            layout = {
                "xaxis": charts.axis(next(iter(curves.values()))["intensity"]),
                "yaxis": charts.axis("Chance of failure"),
                "height": 300,
            }
            found.append(
                Chart(
                    f"Fragility of {asset}, before and after each measure", "Fitted to time histories.", traces, layout
                )
            )
    return found[:_MOST_CHARTS]
