from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections.limit_state_terms import index
from spanwise.report.wording import number

_RULES = {
    "wen": (
        "Wen's load coincidence",
        "Loads are Poisson pulses. The failure rate is Lee's sum over every load and every coincidence of loads, "
        "uncorrected, and the chance is 1 − exp(−rate × years).",
    ),
    "ferry_borges": (
        "the rule of Ferry Borges and Castanheta",
        "Each load is constant through intervals of its duration, and present in each with a chance "
        "of rate × duration.",
    ),
    "turkstra": (
        "Turkstra's rule",
        "Each load in turn is at its largest, with the others at an arbitrary instant. The rule "
        "understates the chance.",
    ),
}


def section(result: Json, model: Json) -> Section:
    (rule, method), hazards, meetings = _RULES[result["rule"]], result["hazards"], result["coincidences"] or {}
    causes = result["leading"] or {name: own["failure_rate"] or 0 for name, own in (hazards | meetings).items()}
    ranked = sorted(causes.items(), key=lambda entry: -entry[1])[:12]
    answer = f"By {rule}, the chance of failure in {number(result['years'])} years is {wording.chance(result['pf'])}."
    if len(ranked) > 1 and ranked[0][1]:
        answer += f" The load that matters most is {ranked[0][0].replace('+', ' with ')}."
    trace, layout = charts.bars(*zip(*ranked, strict=True))
    layout["xaxis"] = charts.axis(
        "Chance of failure, with this load leading" if result["leading"] else "Failures a year"
    )
    keys = ("return_period", "chance_in_life", "failure_return_period", "pf")
    alone = [[name, *(number(own[key]) for key in keys), index(own["beta"])] for name, own in hazards.items()]
    met = [[name, number(own["rate"]), number(own["failure_rate"])] for name, own in meetings.items()]
    headers = [
        "Hazard",
        "Return period",
        "Chance in the period",
        "Years between failures",
        "Chance of failure",
        "Index",
    ]
    return Section(
        answer,
        "By numerical convolution; halving its step suggests {} to {}.".format(
            *(number(end, 4) for end in result["interval"])
        ),
        [
            Figure("Chance of failure", wording.chance(result["pf"]), number(result["pf"])),
            Figure("Reliability index", index(result["beta"])),
        ],
        [Chart("What causes failure", "", [trace], layout)] if len(ranked) > 1 else [],
        [
            Listing("Each hazard alone", headers, alone),
            Listing("How often loads meet", ["Loads", "Times a year", "Failures a year"], met),
        ],
        [f"{method} Effects add, and are independent of each other and of the resistance (Lee, Tong and Dong)."],
    )
