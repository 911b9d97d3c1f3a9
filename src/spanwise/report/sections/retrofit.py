from spanwise.report import charts, wording
from spanwise.report.maps import Map
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections.road_terms import INDEPENDENCE, Terms
from spanwise.report.wording import money, number


def section(result: Json, model: Json) -> Section:
    terms, currency = Terms(result), model["currency"]
    bridges = list(dict.fromkeys(step["asset"] for step in result["plan"]))
    in_currency = f" ({currency})" if currency else ""
    steps = sorted(result["plan"], key=lambda step: -step["cost"])
    plan = [[step["asset"], step["measure"], number(step["cost"], 9)] for step in steps]
    frontier = [
        [
            number(p["budget"], 9),
            number(p["cost"], 9),
            number(p["value"]),
            "best" if p["optimal"] else number(p["bound"]),
        ]
        for p in result["frontier"]
    ]
    goal = f"the budget is {money(result['budget'], currency)}"
    if result["target"] is not None:
        goal = f"the target is {number(result['target'])}"
    return Section(
        _answer(result, terms, bridges, currency),
        _assurance(result, terms, currency),
        [
            Figure("Today", terms.say(result["baseline"]), terms.exactly(result["baseline"])),
            Figure("The plan", wording.count(len(bridges), "bridge"), f"of {len(model['assets']['id']):,}"),
            Figure("Its cost", money(result["cost"], currency), goal),
            Figure("Afterwards", terms.say(result["value"]), terms.exactly(result["value"])),
        ],
        [_map(result, model), _curve(result, terms, in_currency)],
        [
            Listing("The plan", ["Bridge", "Measure", f"Cost{in_currency}"], plan, 2),
            Listing("What other budgets buy", ["Budget", "Cost", terms.label, "Proved bound"], frontier, 0),
        ],
        [
            "Bridges in series and in parallel are solved by dynamic programming (Augusti, Borri and Ciampoli, "
            "1994), and the rest by branch and bound on a decision diagram of the network. The bound is a value "
            "that no plan within the budget can beat. Of equal plans, the cheapest is given.",
            INDEPENDENCE,
        ],
    )


def _answer(result: Json, terms: Terms, bridges: list[str], currency: str | None) -> str:
    today = terms.say(result["baseline"])
    if not bridges and result["target"] is not None:
        return f"No work is needed: {terms.subject} is {today}{terms.condition}, which meets the target."
    if not bridges:
        verb = "lowers" if result["optimal"] else "was found to lower"
        return f"No plan within {money(result['budget'], currency)} {verb} {terms.subject}: it stays {today}."
    where = wording.count(len(bridges), "bridge") + (f" ({wording.listing(bridges)})" if len(bridges) <= 5 else "")
    after = terms.say(result["value"])
    if after == today:
        today, after = (number(result[key], 6) for key in ("baseline", "value"))
    spent = money(result["cost"], currency)
    return f"Spending {spent} on {where} cuts {terms.subject}{terms.condition} from {today} to {after}."


def _assurance(result: Json, terms: Terms, currency: str | None) -> str:
    inputs = "" if result["exact"] else " It rests on the estimate of another analysis."
    if result["target"] is not None:
        if result["optimal"]:
            return "It is proved that no cheaper plan meets the target." + inputs
        least = money(result["cost_bound"], currency)
        return f"The search was cut short: a cheaper plan may meet the target, but none under {least}." + inputs
    if result["optimal"]:
        return "It is proved that no plan within the budget does better." + inputs
    return (
        f"The search was cut short: a better plan may exist, but none gets below {terms.say(result['bound'])}." + inputs
    )


def _curve(result: Json, terms: Terms, in_currency: str) -> Chart:
    frontier = sorted(result["frontier"], key=lambda point: point["budget"])
    budgets, values = ([point[key] for point in frontier] for key in ("budget", "value"))
    traces = [charts.line("Best plan found", budgets, values) | {"mode": "lines+markers"}]
    if not all(point["optimal"] for point in frontier):
        traces.append(charts.line("Proved bound", budgets, [p["bound"] for p in frontier], charts.MUTED, dash="dot"))
    traces.append(charts.points("This plan", [result["budget"]], [result["value"]], charts.COLOURS[1], size=15))
    layout = {
        "xaxis": charts.money_axis(f"Budget{in_currency}"),
        "yaxis": charts.axis(terms.label, charts.spans_decades(values), rangemode="tozero"),
    }
    return Chart("Risk against budget", "Each dot is a computed plan; the lines only join them.", traces, layout)


def _map(result: Json, model: Json) -> Chart:
    drawn, row_of = Map.of(model), {asset: row for row, asset in enumerate(model["assets"]["id"])}
    measures: dict[int, list[str]] = {}
    for step in result["plan"]:
        measures.setdefault(row_of[step["asset"]], []).append(step["measure"])
    rows: dict[str, list[int]] = {}
    for row, names in measures.items():
        rows.setdefault(" + ".join(names), []).append(row)
    rest = [row for row in row_of.values() if row not in measures]
    layers = [drawn.bridges("Left as it is", rest, ["left as it is"] * len(rest), "#8d99a4", size=6)]
    for k, (name, own) in enumerate(sorted(rows.items())):
        colour, symbol = (charts.COLOURS[k % len(charts.COLOURS)], ("circle", "diamond", "triangle-up", "cross")[k % 4])
        layers.append(drawn.bridges(name, own, [charts.text(name)] * len(own), colour, size=12, symbol=symbol))
    return drawn.chart("The bridges that the plan treats, by measure.", layers)
