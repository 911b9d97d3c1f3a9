from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections.limit_state_terms import index
from spanwise.report.wording import money, number


def section(result: Json, model: Json) -> Section:
    currency, states = model["currency"], result["limit_states"]
    answer = (
        f"The cheapest design found over {number(result['horizon'])} years "
        f"has {wording.assignments(result['choice'])}, "
    )
    answer += f"at an expected cost of {money(result['expected_cost'], currency, 4)}."
    if floors := [name for name, own in states.items() if own["on_floor"]]:
        answer += f" The floor on {wording.listing(floors)} sets it."
    rows = [[name, number(own["rate"]), index(own["beta"])] for name, own in states.items()]
    return Section(
        answer,
        "It is the best of a scan, refined locally; halving the numerical step suggests {} to {}.".format(
            *(number(end, 6) for end in result["interval"])
        ),
        [
            Figure(f"{name.capitalize()} cost", money(cost, currency), "present value")
            for name, cost in result["costs"].items()
        ],
        [_costs(result), _optimal_index(result)],
        [Listing("Limit states", ["Limit state", "Times a year", "Index for a year"], rows)],
        [
            "The expected cost is the initial cost, plus the present value of maintenance and of each limit state's "
            "cost times its yearly rate by Wen's load coincidence (Lee, Tong and Dong). The structure is restored "
            "after each failure."
        ],
    )


def _costs(result: Json) -> Chart:
    (name, value), curve, least = next(iter(result["choice"].items())), result["curve"], result["expected_cost"]
    x = [point["x"] for point in curve]
    traces = [
        charts.line(key.capitalize(), x, [point[key] for point in curve], colour, dash=dash)
        for key, colour, dash in (
            ("total", charts.COLOURS[0], "solid"),
            ("initial", charts.MUTED, "dash"),
            ("failure", charts.COLOURS[1], "dot"),
        )
    ]
    traces.append(charts.points("This design", [value], [least], charts.INK, size=12))
    layout = {
        "xaxis": charts.axis(name),
        "yaxis": charts.money_axis("Expected cost") | ({"range": [0, 2 * least]} if least > 0 else {}),
    }
    return Chart(f"Cost against {name}", "", traces, layout)


def _optimal_index(result: Json) -> Chart:
    state, traces = list(result["limit_states"])[-1], []
    for factor, colour in zip(
        dict.fromkeys(own["cost_factor"] for own in result["sensitivity"]), charts.COLOURS, strict=False
    ):
        own = [point for point in result["sensitivity"] if point["cost_factor"] == factor]
        traces.append(
            charts.line(
                f"Failure costs × {factor:g}", [p["years"] for p in own], [p["beta"][state] for p in own], colour
            )
        )
    layout = {"xaxis": charts.axis("Life, in years"), "yaxis": charts.axis(f"Best yearly index for {state}")}
    return Chart("How the optimum moves", "With the life, and with the cost of failure.", traces, layout)
