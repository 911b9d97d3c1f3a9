from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.wording import chance, money, number


def section(result: Json, model: Json) -> Section:
    currency, options = model["currency"], result["options"]
    best, safest = result["best"], min(options, key=lambda name: options[name]["pf"])
    given = wording.listing([f"{node} is {state}" for node, state in result["observed"].items()])
    answer = f"{f'given that {given}, ' if given else ''}the option of least expected cost is {best}, at "
    answer += (
        f"{money(options[best]['expected_cost'], currency)}; it fails with a chance of {chance(options[best]['pf'])}."
    )
    if options[safest]["pf"] < options[best]["pf"]:
        answer += f" The safest is {safest}, at {chance(options[safest]['pf'])}."
    keys = ("pf", "cumulative_pf", "cumulative_cost")
    rows = [
        [name, phase["name"], *(number(phase[key]) for key in keys)]
        for name, own in options.items()
        for phase in own["phases"]
    ]
    trace, layout = charts.bars(
        [f"{row[0]}: {row[1]}" for row in rows], [p["pf"] for own in options.values() for p in own["phases"]]
    )
    return Section(
        wording.sentence(answer),
        "This is exact for the study's inputs." if result["exact"] else "This rests on another analysis's estimate.",
        [
            Figure(name, money(own["expected_cost"], currency), f"fails at {chance(own['pf'])}")
            for name, own in options.items()
        ],
        [
            Chart("Risk by phase", "", [trace], layout | {"xaxis": charts.axis("Chance of failing in it")}),
            _course(options),
        ],
        [
            Listing(
                "Phase by phase", ["Option", "Phase", "Chance of failure", "By then", "Expected cost by then"], rows, 2
            )
        ],
        [
            "The phases are solved exactly in a Bayesian network, so that they share their common causes (Faber, "
            "section IV). Work stops at the first failure, and a phase is paid for if it is reached."
        ],
    )


def _course(options: Json) -> Chart:
    traces = []
    for k, (name, own) in enumerate(options.items()):
        cost, pf = ([0, *(phase[key] for phase in own["phases"])] for key in ("cumulative_cost", "cumulative_pf"))
        names = ["", *(charts.text(phase["name"]) for phase in own["phases"])]
        labels = {"mode": "lines+markers+text", "text": names, "textposition": "top left", "cliponaxis": False}
        traces.append(charts.line(name, cost, pf, charts.COLOURS[k % len(charts.COLOURS)]) | labels)
    layout = {"xaxis": charts.money_axis("Expected cost so far"), "yaxis": charts.axis("Chance of failure so far")}
    return Chart("Risk and cost as the work goes on", "", traces, layout)
