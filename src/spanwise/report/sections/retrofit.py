import math
from typing import Any

from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections.road_terms import INDEPENDENCE, Terms
from spanwise.report.wording import money, number

_MOST_STEPS = 5000
_RULES = {
    "weakest_first": "Weakest first",
    "busiest_first": "Busiest first",
    "benefit_cost_first": "Best benefit for its cost first",
}


def section(result: Json, model: Json) -> Section:
    terms, currency = Terms(result), model["currency"]
    in_currency, yearly = f" ({currency})" if currency else "", result["years"] is not None
    points = [own for _, own in sorted({point["budget"]: point for point in result["frontier"]}.items())]
    start = [point["budget"] for point in points].index(result["budget"])
    slides = [_slide(result, point, model, place, place == start) for place, point in enumerate(points)]
    shown, bridges = slides[start], {step["asset"] for step in result["plan"]}
    rules = [
        [_RULES[name], number(own["treated"], 9), _cost(own["cost"]), number(own["value"])]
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
        [_cost(p["budget"]), _cost(p["cost"]), number(p["value"]), "best" if p["optimal"] else number(p["bound"])]
        for p in result["frontier"]
    ]
    return Section(
        shown["answer"],
        shown["assurance"],
        shown["figures"],
        [_curve(result, terms, in_currency), *([_pareto(result)] if result["pareto"] else [])],
        [
            Listing(
                "The plan",
                ["Bridge", "Measure", *["Year"] * yearly, f"Cost{in_currency}", "Risk added if dropped"],
                shown["rows"],
                2,
                role="plan",
            ),
            Listing("Year by year", ["Year", "Spent", terms.label, "Bound"], years),
            Listing(
                "Beside the usual rules",
                ["Rule", "Bridges", "Cost", terms.label],
                [["This plan", str(len(bridges)), _cost(result["cost"]), number(result["value"])], *rules],
            ),
            Listing("What other budgets buy", ["Budget", "Cost", terms.label, "Bound"], frontier, 0),
            Listing("The same plan at each level", ["Level", "Today", "Afterwards"], levels),
        ],
        [
            f"Method: {result['method']}. The bound is a value that no plan within the budget can beat. Of equal "
            "plans, the cheapest is given.",
            *([INDEPENDENCE] if result["scope"]["trips"] else []),
            "A bridge's importance is the value with it failed, less the value with it standing. The usual rules are "
            "compared at the study's own budget.",
        ],
        {"points": slides, "start": start} if len(slides) > 1 else None,
    )


def _slide(result: Json, point: Json, model: Json, place: int, is_chosen: bool) -> dict[str, Any]:
    """All that the slider changes. Budgets that only give context had short searches."""
    context = {"goal": "budget", "target": None, "years": None, "reasons": None, "stopped_by": None}
    own = result if is_chosen else {**result, **point, **context}
    terms, currency, bridges = Terms(own), model["currency"], list(dict.fromkeys(step["asset"] for step in own["plan"]))
    dropped = {asset: reason["if_dropped"] for asset, reason in (own["reasons"] or {}).items()}
    if model["drawing"]:
        dropped = {model["assets"]["id"][row]: value for row, _, _, value in model["drawing"]["plans"][place]}
    digits = 2 if own["statistical"] else 3
    rows = [
        [
            step["asset"],
            step["measure"],
            *[str(step.get("year", wording.NONE))] * (result["years"] is not None),
            _cost(step["cost"]),
            number(dropped.get(step["asset"]), digits),
        ]
        for step in sorted(own["plan"], key=lambda step: (step.get("year", 0), -step["cost"]))[:_MOST_STEPS]
    ]
    goal = (
        f"of a budget of {wording.large(own['budget'])}"
        if own["target"] is None
        else f"to reach {number(own['target'])}"
    )
    goal = goal if own["net_benefit"] is None else f"for a net benefit of {money(own['net_benefit'], currency)}"
    fall = (
        f"{wording.percent(1 - own['value'] / own['baseline'], 2)} less; "
        if 0 <= own["value"] < own["baseline"]
        else ""
    )
    return {
        "budget": money(own["budget"], currency),
        "answer": _answer(own, terms, bridges, currency),
        "assurance": _assurance(own, terms, currency),
        "figures": [
            Figure("Risk today", terms.say(own["baseline"]), terms.exactly(own["baseline"])),
            Figure(
                "The plan",
                wording.count(len(bridges), "bridge") if bridges else "No work",
                f"of {model['asset_count']:,} studied",
            ),
            Figure("Its cost", money(own["cost"], currency), goal),
            Figure("Risk afterwards", terms.say(own["value"]), fall + terms.exactly(own["value"])),
            _how_sure(own, terms),
        ],
        "rows": rows,
        "mark": [own["budget"], own["value"]],
    }


def _cost(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else number(amount, 6)


def _how_sure(result: Json, terms: Terms) -> Figure:
    if result["optimal"]:
        return Figure("How sure", "Proved best", "for the study's inputs")
    gap = 1 - result["bound"] / result["value"] if result["value"] > 0 else 1.0
    close = gap < 0.2 and result["target"] is None and not result["years"]
    label = f"Within {wording.percent(max(math.ceil(1000 * gap), 1) / 1000)}" if close else "Best found"
    return Figure("How sure", label, f"no plan gets below {terms.say(result['bound'])}")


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
        judged = (
            "On fresh samples the plan gives {} to {} (95%).".format(*map(number, result["interval"]))
            if result["interval"]
            else "This is a rough estimate."
        )
        return f"{judged} A better plan may exist; with 99.9% confidence, none gets below {terms.say(result['bound'])}."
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
    traces.append(
        charts.points("This plan", [result["budget"]], [result["value"]], charts.COLOURS[1], size=15)
        | {"meta": "follows the slider"}
    )
    layout = {
        "xaxis": charts.money_axis(f"Budget{in_currency}"),
        "yaxis": charts.axis(terms.label, charts.spans_decades(values), rangemode="tozero"),
    }
    bend = f" Past about {wording.large(result['knee']['cost'], 2)}, more money buys less." if result["knee"] else ""
    return Chart("Risk against budget", f"Each dot is a computed plan; the lines only join them.{bend}", traces, layout)
