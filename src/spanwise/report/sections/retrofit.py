from spanwise.report import charts, wording
from spanwise.report.maps import Map
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections.road_terms import INDEPENDENCE, Terms
from spanwise.report.wording import money, number

_RULES = {
    "weakest_first": "Weakest first",
    "busiest_first": "Busiest first",
    "benefit_cost_first": "Best benefit for its cost first",
}


def section(result: Json, model: Json) -> Section:
    terms, currency = Terms(result), model["currency"]
    bridges = list(dict.fromkeys(step["asset"] for step in result["plan"]))
    in_currency = f" ({currency})" if currency else ""
    steps = sorted(result["plan"], key=lambda step: -step["cost"])
    reasons, yearly = result["reasons"] or {}, result["years"] is not None
    plan = [
        [
            step["asset"],
            step["measure"],
            *[str(step.get("year"))] * yearly,
            number(step["cost"], 9),
            number(reasons.get(step["asset"], {}).get("if_dropped")),
        ]
        for step in steps
    ]
    rules = [
        [_RULES[name], number(own["treated"], 9), number(own["cost"], 9), number(own["value"])]
        for name, own in result["rules"].items()
    ]
    years = [
        [str(own["year"]), *(number(own[key], 9 if key == "cost" else 3) for key in ("cost", "value", "bound"))]
        for own in result["years"] or ()
    ]
    levels = [
        [name, number(own["baseline"]), number(own["value"])]
        for name, own in (result["all_levels"] or {}).get("by_level", {}).items()
    ]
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
    if result["net_benefit"] is not None:
        goal = f"its net benefit is {money(result['net_benefit'], currency)}"
    return Section(
        _answer(result, terms, bridges, currency),
        _assurance(result, terms, currency),
        [
            Figure("Today", terms.say(result["baseline"]), terms.exactly(result["baseline"])),
            Figure("The plan", wording.count(len(bridges), "bridge"), f"of {model['asset_count']:,}"),
            Figure("Its cost", money(result["cost"], currency), goal),
            Figure("Afterwards", terms.say(result["value"]), terms.exactly(result["value"])),
        ],
        [
            *([_map(result, model)] if model["network"] else []),
            _curve(result, terms, in_currency),
            *([_pareto(result)] if result["pareto"] else []),
        ],
        [
            Listing(
                "The plan",
                ["Bridge", "Measure", *["Year"] * yearly, f"Cost{in_currency}", "Risk added if dropped"],
                plan,
                2,
            ),
            Listing("Year by year", ["Year", "Spent", terms.label, "Bound"], years),
            Listing(
                "Beside the usual rules",
                ["Rule", "Bridges", "Cost", terms.label],
                [["This plan", str(len(bridges)), number(result["cost"], 9), number(result["value"])], *rules],
            ),
            Listing("What other budgets buy", ["Budget", "Cost", terms.label, "Bound"], frontier, 0),
            Listing("The same plan at each level", ["Level", "Today", "Afterwards"], levels),
        ],
        [
            f"Method: {result['method']}. The bound is a value that no plan within the budget can beat. Of equal "
            "plans, the cheapest is given.",
            *([INDEPENDENCE] if result["scope"]["trips"] else []),
        ],
    )


def _pareto(result: Json) -> Chart:
    terms = [Terms({**result, **own}) for own in result["metrics"]]
    first, second = zip(*(point["values"] for point in result["pareto"]), strict=True)
    trace = charts.line("Plans", first, second, shape="hv") | {"mode": "lines+markers"}
    whole = "It is proved that there are no others." if result["pareto_proved"] else "There may be others, and better."
    layout = {"xaxis": charts.axis(terms[0].label), "yaxis": charts.axis(terms[1].label)}
    return Chart("One goal against the other", f"Plans that no other beats on both. {whole}", [trace], layout)


def _answer(result: Json, terms: Terms, bridges: list[str], currency: str | None) -> str:
    today = terms.say(result["baseline"])
    if not bridges and result["target"] is not None:
        return f"No work is needed: {terms.subject} is {today}{terms.condition}, which meets the target."
    if not bridges and result["goal"] == "best":
        return f"No measure is worth its cost: {terms.subject} stays {today}."
    if not bridges:
        verb = "lowers" if result["optimal"] else "was found to lower"
        return f"No plan within {money(result['budget'], currency)} {verb} {terms.subject}: it stays {today}."
    where = wording.count(len(bridges), "bridge") + (f" ({wording.listing(bridges)})" if len(bridges) <= 5 else "")
    after = terms.say(result["value"])
    if after == today:
        today, after = (number(result[key], 6) for key in ("baseline", "value"))
    spent = money(result["cost"], currency)
    verb = "cuts" if result["value"] < result["baseline"] else "takes"
    return f"Spending {spent} on {where} {verb} {terms.subject}{terms.condition} from {today} to {after}."


def _assurance(result: Json, terms: Terms, currency: str | None) -> str:
    inputs = "" if result["exact"] else " It rests on the estimate of another analysis."
    if result["scope"]["assignment"] == "equilibrium":
        inputs = " That is as far as the equilibria are solved."
    if result["statistical"]:
        low, high = (number(end) for end in result["interval"])
        return (
            f"On fresh samples the plan gives {low} to {high} (95%). A better plan may exist; with 99.9% "
            f"confidence, none gets below {terms.say(result['bound'])}."
        )
    if result["optimal"]:
        claims = {"target": "no cheaper plan meets the target", "best": "no plan has a greater net benefit"}
        return f"It is proved that {claims.get(result['goal'], 'no plan within the budget does better')}.{inputs}"
    lead = "The search was cut short: a" if result["stopped_by"] else "A"
    if result["target"] is not None:
        return (
            f"{lead} cheaper plan may meet the target, but none under {money(result['cost_bound'], currency)}.{inputs}"
        )
    if result["years"]:
        return f"{lead} better order of work may exist, but no year can beat its bound.{inputs}"
    return f"{lead} better plan may exist, but none gets below {terms.say(result['bound'])}.{inputs}"


def _curve(result: Json, terms: Terms, in_currency: str) -> Chart:
    frontier = sorted(result["frontier"], key=lambda point: point["budget"])
    budgets, values = ([point[key] for point in frontier] for key in ("budget", "value"))
    traces = [charts.line("Best plan found", budgets, values) | {"mode": "lines+markers"}]
    if not all(point["optimal"] for point in frontier):
        traces.append(charts.line("Bound", budgets, [p["bound"] for p in frontier], charts.MUTED, dash="dot"))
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
