"""What the sections on limit states share."""

from collections.abc import Sequence

from spanwise.report import charts, wording
from spanwise.report.section import Chart, Json, Listing
from spanwise.report.wording import number

METHODS = {
    "form": "FORM",
    "sorm": "SORM",
    "monte_carlo": "Monte Carlo",
    "importance": "importance sampling",
    "subset": "subset simulation",
    "directional": "directional simulation",
    "auto": "importance sampling or Monte Carlo",
}
DEFINITION = "Failure is a limit state of 0 or less (Faber's Eqs. 1 and 2). The reliability index is β = −Φ⁻¹(pf)."


def index(beta: float | None) -> str:
    return wording.NONE if beta is None else f"{beta:.2f}"


def said(result: Json) -> str:
    return "at most " * result["upper_bound"] + wording.chance(result["pf"], 2)


def target_words(target: Json) -> str:
    source = f", {target['name']}" if target["name"] else ""
    return f"{wording.chance(target['pf'], 2)} (index {index(target['beta'])}{source})"


def assurance(result: Json) -> str:
    method = METHODS.get(result["method"], result["method"])
    if result["method"] == "interval arithmetic":
        return "Interval arithmetic proves this, to within 1e-299."
    if result["method"] in ("form", "sorm"):
        return f"This is {method}'s approximation, whose error is not known; the method auto checks it."
    text = f"By {method}, from {result['evaluations']:,} evaluations"
    if result["interval"]:
        text += f"; the 95% interval is {number(result['interval'][0])} to {number(result['interval'][1])}"
    agreeing = [METHODS[check["method"]] for check in result["checks"] if check["agrees"]]
    return f"{text}." + (f" Checked against {wording.listing(agreeing)}." if agreeing else "")


def _ranked(result: Json) -> list[tuple[str, float]]:
    return sorted((result["alpha"] or {}).items(), key=lambda entry: -abs(entry[1]))


def design_point(result: Json) -> Listing:
    rows = [[name, number(result["design_point"][name], 4), f"{a:.3f}", f"{a * a:.0%}"] for name, a in _ranked(result)]
    return Listing("The likeliest way to fail", ["Variable", "Value", "α", "Share"], rows)


def sensitivities(result: Json) -> list[Chart]:
    ranked = _ranked(result)[:15]
    if len(ranked) < 2:
        return []
    colours = [charts.COLOURS[alpha > 0] for _, alpha in ranked]
    text = "α at the likeliest way to fail: to the left where low values harm, to the right where high ones do."
    trace, layout = charts.bars([name for name, _ in ranked], [alpha for _, alpha in ranked], colours)
    return [Chart("What matters", text, [trace], layout | {"xaxis": charts.axis("α", range=[-1, 1])})]


def target_line(target: Json | None, x: Sequence[float]) -> list[dict[str, object]]:
    return (
        [charts.line("Target", [min(x), max(x)], [target["beta"]] * 2, charts.INK, dash="dash", width=1.5)]
        if target
        else []
    )
