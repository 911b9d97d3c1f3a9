from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections import limit_state_terms as terms
from spanwise.report.sections.limit_state_terms import index, said
from spanwise.report.wording import number


def section(result: Json, model: Json) -> Section:
    chosen = wording.assignments(result["choice"])
    figures = [Figure(name, number(value, 4)) for name, value in result["choice"].items()]
    figures.append(Figure("Chance of failure", said(result), f"index {index(result['beta'])}"))
    if result["objective"] is None:
        answer = f"A design with {chosen} reaches the target of {terms.target_words(result['target'])}."
    else:
        answer = f"The best design found has {chosen}, and a chance of failure of {said(result)}."
    if result["feasible"] is not None:
        answer += f" Its expected benefit is {number(result['objective'], 4)}"
        answer += ", so it is worth building." if result["feasible"] else ", so it is not worth building."
    factors = [
        [
            name,
            number(result["characteristic"][name], 4),
            number((result["design_point"] or {}).get(name), 4),
            number(factor),
        ]
        for name, factor in result["partial_factors"].items()
    ]
    return Section(
        answer,
        terms.assurance(result),
        figures,
        [_curve(result), *terms.sensitivities(result)],
        [
            Listing("Partial factors", ["Variable", "Characteristic", "Design value", "Factor"], factors),
            terms.design_point(result),
        ],
        [
            terms.DEFINITION,
            "A load's factor is its design value over its characteristic value, and a resistance's the inverse "
            "(Faber's Eqs. 8 and 9). An optimum (Eqs. 10 and 11) is the best of a scan of the ranges, refined "
            "locally; it is not proved to be the best of all.",
        ],
    )


def _curve(result: Json) -> Chart:
    (name, value), x = next(iter(result["choice"].items())), [point["x"] for point in result["curve"]]
    key, label = ("beta", "Reliability index") if result["objective"] is None else ("objective", "Objective")
    y = [point[key] for point in result["curve"]]
    traces = [
        charts.line(label, x, y),
        charts.points("This design", [value], [result[key]], charts.COLOURS[1], size=14),
    ]
    layout = {"xaxis": charts.axis(name), "yaxis": charts.axis(label)}
    if key == "beta":
        traces += terms.target_line(result["target"], x)
    elif (reach := max(y) - sorted(y)[len(y) // 4]) > 0:  # the cost of sure failure would flatten the rest
        layout["yaxis"]["range"] = [max(min(y), max(y) - 2 * reach), max(y) + 0.2 * reach]
    return Chart(f"{label} against {name}", "", traces, layout)
