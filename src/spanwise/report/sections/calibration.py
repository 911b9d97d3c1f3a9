from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections import limit_state_terms as terms
from spanwise.report.sections.limit_state_terms import index
from spanwise.report.wording import number


def section(result: Json, model: Json) -> Section:
    current, cases = result["current"], result["assets"] or {}

    def span(own: Json) -> str:
        return " to ".join(map(index, own["beta_range"]))

    answer = f"With {wording.assignments(result['factors'], 3)}, the cases' indices run from {span(result)}"
    answer += f" about the target of {index(result['target']['beta'])}"
    answer += f"; with the factors in use, from {span(current)}." if current else "."
    columns = {"Calibrated": "beta"} | ({"In use": "current_beta"} if current else {})
    x = list(range(1, len(cases) + 1))
    traces = [
        charts.points(label, x, [own[key] for own in cases.values()], colour)
        | {"hovertext": list(map(charts.text, cases))}
        for (label, key), colour in zip(columns.items(), (charts.COLOURS[0], charts.MUTED), strict=False)
    ]
    layout = {"xaxis": charts.axis("Design case"), "yaxis": charts.axis("Reliability index")}
    rows = [[case, *(index(own[key]) for key in columns.values())] for case, own in cases.items()]
    return Section(
        answer,
        "The indices are FORM's approximations, and the factors the best of several local searches.",
        [
            Figure(name, number(v), f"now {number(current['factors'][name])}" if current else "")
            for name, v in result["factors"].items()
        ],
        [Chart("Each case's index", "", traces + terms.target_line(result["target"], x), layout)] if cases else [],
        [Listing("Indices", ["Case", *columns], rows)],
        ["The factors minimise the weighted squares of the indices' distances from the target (Faber, section III.D)."],
    )
