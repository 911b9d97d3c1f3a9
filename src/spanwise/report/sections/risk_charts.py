"""One asset's risk in pictures, after Stewart's Figs. 3 to 5."""

from spanwise.report import charts
from spanwise.report.charts import COLOURS, INK, MUTED
from spanwise.report.section import Chart, Json


def focus_charts(result: Json, currency: str | None) -> list[Chart]:
    focus, label = result["focus"], f"Net benefit a year{f' ({currency})' if currency else ''}"
    found = [
        _individual(focus, result["limits"]),
        _by_rate(focus, label),
        _histogram(focus, label),
        _tornado(focus, label),
        _fn(focus),
    ]
    return [chart for chart in found if chart]


def _individual(focus: Json, limits: Json) -> Chart | None:
    bands = {name: own for name, own in focus["individual_risk_per_event"].items() if own["mean"]}
    if not bands:
        return None
    means = [own["mean"] for own in bands.values()]
    ends = [
        limits["negligible"] / max(means) / 10,
        limits["unacceptable"] / min(means) * 3,
        *filter(None, [focus["rate"]]),
    ]
    rates, traces = [min(ends), max(ends)], []
    for (name, own), colour in zip(bands.items(), (COLOURS[1], COLOURS[0]), strict=False):
        low, mean, high = ([rate * own[key] for rate in rates] for key in ("p05", "mean", "p95"))
        traces.append(charts.line(name, rates, mean, colour))
        traces += [charts.band("5% to 95%", rates, low, high, colour) | {"showlegend": False}] * (0 < low[0] < high[0])
    traces += [
        charts.line(name, rates, [limits[name]] * 2, MUTED, dash=d, width=1.5)
        for name, d in (("unacceptable", "dash"), ("negligible", "dot"))
    ]
    if focus["rate"]:
        traces.append(
            charts.points("At the study's rate", [focus["rate"]] * len(means), [focus["rate"] * m for m in means], INK)
        )
    layout = {"xaxis": charts.axis("Events a year", True), "yaxis": charts.axis("Individual risk a year", True)}
    return Chart(
        f"Risk to life at {focus['asset']}, against the hazard's rate",
        "Any band holds 90% of the samples.",
        traces,
        layout,
    )


def _by_rate(focus: Json, label: str) -> Chart | None:
    if "net_benefit_by_rate" not in focus:
        return None
    rates, mean, low, high = (
        [own[key] for own in focus["net_benefit_by_rate"]] for key in ("rate", "mean", "p05", "p95")
    )
    traces = [charts.line("Mean", rates, mean), *[charts.band("5% to 95%", rates, low, high)] * (low != high)]
    own = focus["options"][focus["option"]]
    if own["break_even_rate"] is not None:
        traces.append(charts.points("Break-even", [own["break_even_rate"]], [0], COLOURS[1], size=12))
    if focus["rate"]:
        traces.append(charts.points("At the study's rate", [focus["rate"]], [own["net_benefit"]], INK))
    layout = {"xaxis": charts.axis("Events a year"), "yaxis": charts.money_axis(label)}
    return Chart(
        f"What {focus['option']} nets, against the hazard's rate", "It pays where the line is above 0.", traces, layout
    )


def _histogram(focus: Json, label: str) -> Chart | None:
    if "histogram" not in focus:
        return None
    net, share = focus["histogram"]["net_benefit"], focus["histogram"]["share"]
    trace = {"type": "bar", "x": net, "y": share, "marker": {"color": [COLOURS[value <= 0] for value in net]}}
    layout = {"xaxis": charts.money_axis(label), "yaxis": charts.axis("Share of samples"), "height": 280}
    return Chart(
        f"How sure it is that {focus['option']} pays", "It pays in the samples to the right of 0.", [trace], layout
    )


def _tornado(focus: Json, label: str) -> Chart | None:
    if not focus.get("tornado", {}).get("bars"):
        return None
    middle, bars = focus["tornado"]["middle"], focus["tornado"]["bars"]
    names, traces = [f"{bar['input']} ({bar['swing']})" for bar in bars], []
    for key, colour in (("low", COLOURS[0]), ("high", COLOURS[1])):
        trace, layout = charts.bars(names, [bar[key] - middle for bar in bars], colour)
        traces.append(trace | {"base": middle, "name": f"Input {key}"})
    return Chart(
        "What moves the net benefit",
        "One input at a time.",
        traces,
        layout | {"barmode": "overlay", "xaxis": charts.money_axis(label)},
    )


def _fn(focus: Json) -> Chart | None:
    curves = {name: own for name, own in focus.get("fn", {}).items() if own["deaths"]}
    if not curves:
        return None
    start, end = (
        min(1, *(own["deaths"][0] for own in curves.values())),
        max(200, *(own["deaths"][-1] for own in curves.values())),
    )
    traces = [
        charts.line(name, [start, *own["deaths"]], [own["rate"][0], *own["rate"]], colour, shape="vh")
        for (name, own), colour in zip(curves.items(), (COLOURS[1], COLOURS[0]), strict=False)
    ]
    traces.append(charts.line("Larsen", [1, 20, 200], [3e-3, 5e-6, 5e-6], MUTED, dash="dash", width=1.5, shape="hv"))
    traces.append(charts.line("Dutch", [10, end], [1e-5, 1e-3 / end**2], MUTED, dash="dot", width=1.5))
    traces.append(charts.points("HSE", [50], [2e-4], INK, symbol="diamond"))
    layout = {"xaxis": charts.axis("Deaths at once, N", True), "yaxis": charts.axis("Rate of N or more, a year", True)}
    return Chart(f"Societal risk at {focus['asset']}", "A curve should stay below the limits.", traces, layout)
