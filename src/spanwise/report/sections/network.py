from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections.road_terms import INDEPENDENCE, Terms
from spanwise.report.wording import number


def section(result: Json, model: Json) -> Section:
    terms, treated = Terms(result), result["scope"]["treated"]
    lead = f"with the plan's work on {wording.count(treated, 'bridge')}, " if treated else ""
    at_most = "at most " if result["upper_bound"] else ""
    assets = sorted((result["assets"] or {}).items(), key=lambda entry: -entry[1]["importance"] * entry[1]["pf"])
    rows = [[asset, number(own["pf"]), number(own["importance"])] for asset, own in assets]
    trips = [[own["from"], own["to"], number(own["demand"], 6), number(own["value"])] for own in result["trips"]]
    levels = [[level, number(value)] for level, value in result["by_level"].items()]
    cuts = [[cut["trip"], ", ".join(cut["assets"]), number(cut["pf"])] for cut in result["cuts"]]
    routes = [[" → ".join(route["nodes"]), number(route["pf"])] for route in result["routes"]]
    figures = [Figure(terms.label, at_most + terms.say(result["value"]), terms.exactly(result["value"]))]
    if assets and assets[0][1]["importance"] * assets[0][1]["pf"] > 0:
        figures.append(Figure("Bridge that matters most", assets[0][0], "by its importance × its chance of failure"))
    if result["parts"]:
        figures.append(Figure("Of which delay", terms.say(result["parts"]["delay"]), "until the repairs end"))
    if result["recovery"]:
        figures.append(
            Figure("Trips with a route", wording.percent(result["recovery"][0]["service"], 2), "just after an event")
        )
    return Section(
        wording.sentence(f"{lead}{terms.subject} is {at_most}{terms.say(result['value'])}{terms.condition}."),
        _assurance(result),
        figures,
        [
            *([_recovery(result["recovery"])] if len(result["recovery"] or ()) > 1 else []),
            *([_exceedance(result["exceedance"], terms)] if result["exceedance"] else []),
        ],
        [
            Listing(
                "Trips that suffer most",
                ["From", "To", "Demand", "For each unit of it"],
                trips if len(trips) > 1 else [],
                2,
                False,
            ),
            Listing("By level", ["Level", "Value, given that level"], levels if len(levels) > 1 else []),
            Listing(
                "Bridges that matter most",
                ["Bridge", f"Chance of failure, {terms.per}", "Importance"],
                rows,
                role="assets",
            ),
            Listing("Likeliest cuts found", ["Trip", "Bridges", f"Chance that all fail, {terms.per}"], cuts, 2, False),
            Listing("Safest routes found", ["Route", f"Chance that it closes, {terms.per}"], routes, 1, False),
        ],
        [
            f"Method: {result['method']}. {INDEPENDENCE}",
            "A bridge's importance is the value with it failed, less the value with it standing. Cuts and routes "
            "are those that a search found for the busiest trips.",
        ],
    )


def _assurance(result: Json) -> str:
    if result["exact"]:
        return "This is exact for the study's inputs."
    low, high = (number(end) for end in result["interval"])
    if not result["samples"] and result["scope"]["assignment"] == "equilibrium":
        return f"Every combination of damage was solved; the equilibria's own error is gauged at {low} to {high}."
    if not result["samples"]:
        return "This rests on the estimate of another analysis."
    return f"Estimated from {result['samples']:,} samples; the 95% interval is {low} to {high}."


def _recovery(points: list[Json]) -> Chart:
    days, service = ([point[key] for point in points] for key in ("day", "service"))
    trace = charts.line("Service", [*days, 1.1 * days[-1]], [*service, service[-1]], shape="hv")
    layout = {"xaxis": charts.axis("Days since the event"), "yaxis": charts.axis("Trips with a route", tickformat="~%")}
    return Chart(
        "Recovery", "The mean over events, with all repairs starting at once.", [trace], layout | {"height": 300}
    )


def _exceedance(points: list[Json], terms: Terms) -> Chart:
    points = [point for point in points if point["chance"] > point["margin"]] or points
    sizes, chances, margins = ([point[key] for point in points] for key in ("value", "chance", "margin"))
    low, high = ([max(c + side * m, c / 10) for c, m in zip(chances, margins, strict=True)] for side in (-1, 1))
    layout = {
        "xaxis": charts.axis(f"{terms.name} in one event", True, exponentformat="B", minexponent=3),
        "yaxis": charts.axis(f"Chance of more, {terms.per}", True),
    }
    traces = [charts.band("95% interval", sizes, low, high), charts.line("Sampled", sizes, chances)]
    return Chart("How bad it may get", "The chance of exceeding each size.", traces, layout)
