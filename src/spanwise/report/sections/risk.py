from spanwise.report import wording
from spanwise.report.section import Figure, Json, Listing, Section
from spanwise.report.sections.risk_charts import focus_charts
from spanwise.report.wording import frequency, money, number

_YES_NO = {True: "yes", False: "no", None: wording.NONE}
_LIMITS = {"larsen": "Larsen's limits", "dutch": "the Dutch line", "hse": "the HSE's point"}


def section(result: Json, model: Json) -> Section:
    currency, focus, total = model["currency"], result["focus"], result["total"]
    per = "a year" if result["basis"] == "per_year" else "an event"
    figures = [Figure(f"Failures {per}", number(total["failure_rate"]), "expected")]
    if total["individual_risk"] is not None:
        figures.append(Figure(f"Deaths {per}", number(total["fatalities"]), "expected"))
    if total["annual_loss"]:
        figures.append(Figure(f"Loss {per}", money(total["annual_loss"], currency), "expected"))
    if result["worthwhile"] and result["worthwhile"]["assets"]:
        figures.append(
            Figure("Net benefit a year", money(result["worthwhile"]["net_benefit"], currency), "of the best measures")
        )
    assurance = (
        "This is exact for the study's inputs." if result["exact"] else "This rests on another analysis's estimate."
    )
    if result["samples"]:
        name = "annual_loss" if total["annual_loss"] else "failure_rate"
        low, high = (number(end, 4) for end in result["interval"][name])
        assurance = (
            f"Means of {result['samples']:,} samples; the 95% interval of the "
            f"{name.replace('_', ' ')} is {low} to {high}."
        )
    return Section(
        _inventory(result, currency) if result["count"] > 1 else f"{_safety(result)} {_worth(focus, currency)}".strip(),
        assurance,
        figures,
        focus_charts(result, currency),
        [*([_ranking(result, per)] if result["count"] > 1 else []), _criteria(focus, per), *_economics(focus)],
        [
            "Risk is summed over hazards, levels, damage states and losses (Stewart, 2010, Eqs. 1 and 2). Net benefit "
            "is the loss averted, plus any side benefit, less the yearly cost (Eq. 5); a one-off cost is spread over "
            "the horizon as an annuity. Cost per life is Eq. 6.",
            "The break-even rate is the hazard's rate at which a measure just pays. Several hazards "
            "are scaled together.",
        ],
    )


def _safety(result: Json) -> str:
    focus = result["focus"]
    own = focus["options"]["existing"]
    if result["basis"] != "per_year":
        return f"In the event, {focus['asset']} fails with a chance of {wording.chance(own['failure_rate'])}."
    text = f"As it stands, {focus['asset']} fails at a rate of {frequency(own['failure_rate'], 2)}"
    if own["meets_target"] is not None:
        text += f", which {'meets' if own['meets_target'] else 'misses'} the target"
    if own["verdict"]:
        text += f"; a person's risk of death, {frequency(own['individual_risk'], 2)}, is {own['verdict']}"
    return f"{text}."


def _worth(focus: Json, currency: str | None) -> str:
    name, own = focus["option"], focus["options"][focus["option"]]
    if name == "existing":
        return ""
    if focus["best"] not in (None, "existing"):
        sure = f", and pays with a chance of {own['chance_worthwhile']:.0%}" if own["chance_worthwhile"] < 0.995 else ""
        return f"The best measure is {name}: it nets {money(own['net_benefit'], currency)} a year{sure}."
    lead = "No measure is worth its cost; " if focus["best"] else ""
    if own["break_even_rate"] is None:
        return wording.sentence(f"{lead}no measure averts any loss that is priced.")
    return (
        f"{lead}{'the measure' if lead else 'The measure'} {name} pays if events come more "
        f"often than {frequency(own['break_even_rate'], 2)}."
    )


def _inventory(result: Json, currency: str | None) -> str:
    total, count, gains = result["total"], wording.count(result["count"], "asset"), result["worthwhile"]
    per = "a year" if gains else "in the event"
    text = f"Of {count}, {number(total['failure_rate'])} are expected to fail {per}"
    text += f", at a loss of {money(total['annual_loss'], currency)}." if total["annual_loss"] else "."
    if result["verdicts"]:
        text += f" The risk to life is unacceptable at {result['verdicts'].get('unacceptable', 0):,} of them."
    if result["missing_target"] is not None:
        text += f" The target is missed at {result['missing_target']:,}."
    if gains and gains["assets"]:
        return (
            f"{text} A measure pays at {gains['assets']:,.0f}, netting {money(gains['net_benefit'], currency)} a year."
        )
    return f"{text} {_worth(result['focus'], currency)}".strip()


def _ranking(result: Json, per: str) -> Listing:
    keys = {
        "failure_rate": f"Failures {per}",
        "annual_loss": f"Loss {per}",
        "net_benefit": "Net benefit",
        "break_even_rate": "Break-even rate",
    }
    rows = [
        [own["asset"], own["option"] or wording.NONE, *(number(own[key]) for key in keys)] for own in result["ranking"]
    ]
    return Listing(
        "Where there is most to gain", ["Asset", "Most promising measure", *keys.values()], rows, 2, role="assets"
    )


def _criteria(focus: Json, per: str) -> Listing:
    rows = []
    for name, own in focus["options"].items():
        passed = [_LIMITS[limit] for limit, held in (own["societal"] or {}).items() if not held]
        societal = (
            f"above {wording.listing(passed)}" if passed else "within the limits" if own["societal"] else wording.NONE
        )
        verdicts = [own["verdict"] or wording.NONE, _YES_NO[own["meets_target"]], societal]
        rows.append(
            [
                name,
                *verdicts,
                number(own["failure_rate"]),
                number(own["individual_risk"]),
                number(own["negligible_rate"]),
            ]
        )
    headers = [
        "Option",
        "Risk to life",
        "Meets target",
        "Societal risk",
        f"Failures {per}",
        "Individual risk",
        "Negligible below a rate of",
    ]
    return Listing(f"Is {focus['asset']} safe enough?", headers, rows, 4, False)


def _economics(focus: Json) -> list[Listing]:
    keys = {
        "annual_cost": "Cost a year",
        "benefit": "Most worth spending",
        "net_benefit": "Net benefit",
        "benefit_cost_ratio": "Benefit / cost",
        "cost_per_life": "Cost per life",
        "break_even_rate": "Break-even rate",
    }
    rows = [[name, *(number(own[key]) for key in keys)] for name, own in focus["options"].items() if name != "existing"]
    return [Listing(f"What each measure is worth at {focus['asset']}", ["Measure", *keys.values()], rows)]
