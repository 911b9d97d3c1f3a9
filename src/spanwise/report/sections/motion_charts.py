"""Spectra and hysteresis loops."""

from collections.abc import Sequence

from spanwise.report import charts
from spanwise.report.section import Chart, Json


def spectra(found: Json, description: str) -> Chart:
    periods, records = found["periods"], found["records"]
    traces = [
        charts.line(own["name"], periods, own["values"], charts.COLOURS[k % 6], width=1.3)
        for k, own in enumerate(records)
    ]
    if found["target"]:
        traces.append(charts.line("Target", periods, found["target"], charts.INK, dash="dash"))
    layout = {
        "xaxis": charts.axis("Period (s)"),
        "yaxis": charts.axis("Acceleration (g)", rangemode="tozero"),
        "showlegend": len(records) < 8,
    }
    return Chart("Response spectra", f"At 5% damping. {description}", traces, layout)


def loop(displacement: Sequence[float], force: Sequence[float], unit: str, description: str) -> Chart:
    layout = {"xaxis": charts.axis("Displacement (m)"), "yaxis": charts.axis(f"Force ({unit})")}
    return Chart("Hysteresis", description, [charts.line("Path", displacement, force, width=1)], layout)
