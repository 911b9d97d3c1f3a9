from spanwise.report import charts, wording
from spanwise.report.curves import lognormal_line
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections import motion_charts
from spanwise.report.wording import number


def section(result: Json, model: Json) -> Section:
    measure, failing = result["intensity"], result["states"][result["fails_at"]]
    unit, figures = " g" * (measure == "PGA" or measure.startswith("SA(")), []
    if result["median"]:
        answer = f"The chance of failure reaches one half at {measure} = {number(result['median'], 2)}{unit}."
        figures = [
            Figure("Median", number(result["median"]) + unit, measure),
            Figure("Dispersion", number(result["dispersion"], 2)),
        ]
    else:
        level, point = list(failing["by_level"].items())[-1]
        answer = (
            f"At {measure} = {level} g the chance of failure is "
            f"{'at most ' * point['upper_bound']}{wording.chance(point['pf'], 2)}."
        )
    if result["observed"]:
        low, high = (number(end) for end in failing["median_interval"])
        assurance = (
            f"Fitted to {sum(own['count'] for own in result['observed']):,.0f} cases; the median's 95% interval is "
            f"{low} to {high}."
        )
        return Section(
            answer,
            assurance,
            figures,
            [_curves(result)],
            method=["A lognormal curve of greatest likelihood, taking the cases as independent."],
        )
    rows = [
        [
            state,
            level,
            "at most " * own["upper_bound"] + number(own["pf"], 2),
            " to ".join(number(end, 2) for end in own["interval"]),
        ]
        for state, each in result["states"].items()
        for level, own in each["by_level"].items()
    ]
    shown, loop = [_curves(result), motion_charts.spectra(result["spectra"], f"For {measure} = 1 g.")], result["loop"]
    if loop:
        shown.append(
            motion_charts.loop(
                loop["displacement"],
                loop["force"],
                "MN",
                f"The first pier, with mean properties, at {number(loop['intensity'])} g.",
            )
        )
    return Section(
        answer,
        f"From {result['histories']:,} time histories. The intervals cover sampling, not the choice of records "
        "or of the model.",
        figures,
        shown,
        [
            Listing(
                "Chance of reaching each state", ["State", f"{measure} (g)", "Chance", "95% interval"], rows, 1, False
            )
        ],
        [
            "Each pier is an oscillator with a plastic hinge, and the bridge is as damaged as its worst pier. "
            "Damage adds peak curvature "
            "and dissipated energy (Augusti, Borri and Ciampoli, 1994, Eq. 6). The curve is fitted to the "
            "computed points."
        ],
    )


def _curves(result: Json) -> Chart:
    traces, seen = [], result["observed"] or []
    top = 1.25 * max(
        [
            *(own["intensity"] for own in seen),
            *(float(level) for own in result["states"].values() for level in own["by_level"]),
        ]
    )
    for k, (name, own) in enumerate(result["states"].items()):
        colour = charts.COLOURS[k % 6]
        traces += [lognormal_line(name, own["median"], own["dispersion"], top, colour)] if own["median"] else []
        points = [(float(level), at["pf"]) for level, at in own["by_level"].items()] or [
            (at["intensity"], at["damaged"] / at["count"]) for at in seen
        ]
        traces.append(
            charts.points(name, [x for x, _ in points], [y for _, y in points], colour)
            | {"showlegend": not own["median"]}
        )
    layout = {
        "xaxis": charts.axis(result["intensity"], rangemode="tozero"),
        "yaxis": charts.axis("Chance of reaching the state"),
    }
    return Chart("Fragility", f"Dots are {'observed' if seen else 'computed'}; lines are fitted.", traces, layout)
