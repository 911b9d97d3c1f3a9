"""The page that sets the other papers' printed figures beside what Spanwise computes."""

from typing import Any

import spanwise
from spanwise.decision import crossing
from spanwise.quantity.functions import icaf
from spanwise.report.wording import number
from tools.markdown import example, table

HEADERS = ["Quantity", "Printed", "Computed"]
# MacDonald's Table 3: the chance of failure for each of 1, 10, 100 and 1,000 vehicles, in per cent.
TABLE_3 = {
    "negligible": (1e-4, 1.1e-5, 1.2e-6, 1.2e-7),
    "low": (2.5e-3, 2.8e-4, 2.9e-5, 2.9e-6),
    "moderate": (0.025, 2.8e-3, 2.9e-4, 2.9e-5),
    "high": (0.175, 0.019, 2.1e-3, 2.1e-4),
    "extreme": (0.25, 0.028, 2.9e-3, 2.9e-4),
}


def _options(name: str, rate: float | None = None) -> dict[str, Any]:
    study = example(name)
    if rate:
        study["hazards"]["threat"]["rate"] = rate
    (asset,) = spanwise.run(study).analyses["risk"]["assets"].values()
    return asset["options"]


def _stewart() -> list[list[str]]:
    ship = _options("stewart-ship")
    rare, likelier = (_options("stewart-building", rate)["hardening"] for rate in (1e-4, 1e-3))
    return [
        ["Bridge: collapses a year", "5.02e-3", number(ship["existing"]["failure_rate"])],
        ["Bridge: individual risk", "1e-3", number(ship["existing"]["individual_risk"])],
        ["Fender: most worth spending a year", "714,086", number(ship["fender"]["benefit"], 6)],
        ["Larger pier: the same", "690,402", number(ship["larger pier"]["benefit"], 6)],
        ["Stronger pier: the same", "618,635", number(ship["stronger pier"]["benefit"], 6)],
        ["Fender: over 25 years at 4%", "**54,900,000**", number(ship["fender"]["present_benefit"], 4)],
        ["Fender: cost per life", "5,000,000", number(ship["fender"]["cost_per_life"])],
        ["Fender: benefit over cost", "2.86", number(ship["fender"]["benefit_cost_ratio"])],
        ["Building: mean individual risk at a rate of 1e-4", "**3e-6**", number(rare["individual_risk"], 2)],
        ["Building: rate for a negligible risk, at 95%", "**1.6e-5**", number(rare["negligible_rate"], 2)],
        ["Building: rate for failure at 1e-5 a year", "6.7e-5", number(rare["target_rate"], 2)],
        ["Building: break-even rate", "**5.6e-4**", number(rare["break_even_rate"], 2)],
        ["Building: chance that it pays at a rate of 1e-3", "**0.35**", number(likelier["chance_worthwhile"], 1)],
    ]


def _macdonald() -> list[list[str]]:
    convoy = spanwise.run(example("macdonald-crossing"), only="convoy").analyses["convoy"]
    battles = {
        "Battle of the Bulge": (19_000, 610_000, 40, 25),
        "101st Airborne": (341, 11_800, 18, 45),
        "Battle of Britain": (446, 2367, 113, 49),
    }
    rows = [["Ten vehicles at 0.006% each", "high", convoy["level"]]]
    for name, (deaths, people, days, printed) in battles.items():
        rows.append(
            [
                f"Table 1: {name}, % a year",
                str(printed),
                number(100 * crossing.yearly_risk(deaths, people, days / 365), 2),
            ]
        )
    for level, printed_row in TABLE_3.items():
        limits = (crossing.vehicle_limit(crossing.LEVELS[level], crossing.needed(n, 0.85)) for n in (1, 10, 100, 1000))
        cells = ("; ".join(number(value) for value in row) for row in (printed_row, (100 * limit for limit in limits)))
        rows.append([f"Table 3: {level}, % for 1, 10, 100 and 1,000 vehicles", *cells])
    return rows


def page() -> str:
    game = spanwise.run(example("lee-game")).analyses["security"]
    lives = " to ".join(number(icaf(gdp, life, 1 / 8) / 1e6, 2) for gdp, life in ((2600, 56), (14_000, 73)))
    parts = [
        "# The decision papers, printed beside computed\n",
        "Computed from the shipped examples, with no input bent. A **bold** figure does not follow "
        "from the paper's own\n"
        "inputs; Spanwise follows the equations.\n",
        "## Stewart (2010), *Acceptable risk criteria for infrastructure protection*\n",
        table(HEADERS, _stewart()),
        "The yearly sums differ by the paper's rounding. Its distributions are censored at 0 and 1, not truncated.\n",
        "## Faber, *Reliability of exceptional structures*\n",
        table(HEADERS, [["Eq. 15: the cost of averting a death, in millions", "**2 to 3**", lives]]),
        "## Lee, Tong and Dong, on bridges under several hazards\n",
        table(HEADERS, [["The defender's best strategy", "more security", game["defender"]]]),
        "The inputs of its figures are not given. Its rate of three loads meeting repeats a term; the factor is\n"
        "μᵢμⱼ + μᵢμₖ + μⱼμₖ. It discounts continuously, where Stewart does so yearly.\n",
        "## MacDonald and others (2016), on acceptable risk in bridge crossings\n",
        table(HEADERS, _macdonald()),
        "Its Eq. 1 should read deaths over people. Its Eq. 3 is misprinted; Eqs. 3a and 3b are right.\n",
    ]
    return "\n".join(parts)
