from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.wording import chance, number


def section(result: Json, model: Json) -> Section:
    convoy, level = wording.count(result["vehicles"], "vehicle"), result["level"]
    if level is None:
        name = result["allowed"] or "negligible"
        limit = result["allowed_pf"] or result["limits"][name]
        answer = (
            f"For {convoy} at the level {name}, each may break the bridge with a chance of at most {chance(limit)}."
        )
    else:
        answer = f"The risk in a crossing by {convoy} is {'beyond every level' if level == 'beyond' else level}"
        allowed = f"what is allowed ({result['allowed']}{', because of civilians' * result['capped_by_civilians']})"
        verdicts = {None: ".", True: f", within {allowed}.", False: f", above {allowed}, so it needs higher approval."}
        answer += verdicts[result["within_allowed"]]
    figures = [Figure("Must get across", f"{result['needed']:,}", f"of {convoy}")]
    if level:
        figures.append(
            Figure("Chance that too few do", chance(result["convoy_pf"]), f"{number(result['pf'])} for each vehicle")
        )
    keys = ("operation_risks", "daily_risks", "annual_limits", "limits")
    rows = [
        [name, *(number(result[key][name], 4 if key == keys[0] else 2) for key in keys)] for name in result["limits"]
    ]
    headers = ["Level, up to", "Operation, a year", "Operation, a day", "Bridge, a year", "Bridge, a vehicle"]
    return Section(
        answer,
        "This is exact for the study's inputs." if result["exact"] else "This rests on another analysis's estimate.",
        figures,
        [_continuum(result)],
        [Listing("The levels, as chances of death", headers, rows)],
        [
            "A bridge may add one 400th of the operation's yearly risk of death, and always 1e-6 (MacDonald and "
            "others, 2016, Eq. 2). That is shared over the vehicles that must cross, one at a time and independently "
            "(Eqs. 3a and 3b, Table 3)."
        ],
    )


def _continuum(result: Json) -> Chart:
    risks, limits = (list(result[key].values()) for key in ("operation_risks", "limits"))
    labels = {"mode": "markers+text", "text": ["up to " + name for name in result["limits"]], "cliponaxis": False}
    labels["textposition"] = ["bottom right", "bottom right", "bottom right", "bottom center", "top left"]
    traces = [
        charts.line("Acceptable", [1e-4, *risks], [limits[0], *limits]),
        charts.points("Levels", risks, limits) | labels,
    ]
    if result["pf"]:
        traces.append(charts.line("This crossing", [1e-4, 1], [result["pf"]] * 2, charts.COLOURS[1], dash="dash"))
    if result["allowed_risk"]:
        traces.append(
            charts.points(
                "Allowed", [result["allowed_risk"]], [result["allowed_pf"]], charts.INK, size=14, symbol="diamond"
            )
        )
    layout = {
        "xaxis": charts.axis("The operation's yearly chance of death", True),
        "yaxis": charts.axis("Chance of failure, a vehicle", True),
    }
    return Chart("The continuum of acceptable risk", "", traces, layout)
