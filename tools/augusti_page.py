"""The page that sets Augusti's Tables 5 to 9 beside what Spanwise computes."""

import csv
from itertools import groupby
from pathlib import Path
from typing import Any

import spanwise
from spanwise.report.wording import number
from tools.markdown import example, table

LEVELS = ("0.15", "0.25", "0.35")
# Table 5, by network and by the measure on every bridge. None is printed as about 0.
PRINTED: dict[str, dict[str, tuple[float | None, ...]]] = {
    "se": {
        "-": (3.63e-2, 0.920, 1),
        "I": (2.33e-2, 0.826, 1),
        "II": (1.14e-2, 0.674, 1),
        "III": (3.9e-4, 1.56e-2, 8.66e-2),
    },
    "pa": {
        "-": (None, 1.39e-4, 0.242),
        "I": (None, 1.43e-5, 0.1),
        "II": (None, 2.43e-6, 0.603),
        "III": (None, None, 1e-9),
    },
    "sp1": {
        "-": (7.47e-3, 0.632, 1),
        "I": (5.04e-3, 0.465, 1),
        "II": (3.07e-3, 0.303, 1),
        "III": (2.09e-4, 7.64e-3, 3.82e-2),
    },
    "sp2": {
        "-": (4.28e-4, 0.585, 1),
        "I": (1.71e-4, 0.387, 1),
        "II": (3.45e-5, 0.215, 1),
        "III": (1.1e-6, 1.1e-3, 2.81e-3),
    },
}
INTRODUCTION = """# Augusti's tables, printed beside computed

Augusti, Borri and Ciampoli (1994), *Optimal allocation of resources in reduction of the seismic risk of highway
networks*. The computed figures come from the `augusti-*` examples, which hold the paper's Tables 3 and 4 unchanged.
Where a printed figure does not follow from those tables, Spanwise follows the equations.

The paper's figure of the networks was not available. Bridges 1 to 5 of SE, PA and SP1 are schemes a to e. For SP2 the
schemes `c c d e d a a b b e` reproduce the four optima that the paper quotes for 0.25 g and 0.35 g.
"""


def _plan(measures: list[str]) -> list[dict[str, Any]]:
    return [{"asset": bridge, "measure": name} for bridge, name in enumerate(measures, 1) if name != "-"]


def _table_5() -> str:
    rows = []
    for network, printed in PRINTED.items():
        study = example(f"augusti-{network}")
        study["analyses"] = {
            name: {"kind": "network", "plan": _plan([name] * len(study["assets"]))} for name in printed
        }
        for name, result in spanwise.run(study).analyses.items():
            pairs = zip(printed[name], LEVELS, strict=True)
            cells = [cell for p, at in pairs for cell in (number(p) if p else "≈ 0", number(result["by_level"][at]))]
            rows.append([network.upper(), "none" if name == "-" else name, *cells])
    return table(["Network", "Measure", *(h for at in LEVELS for h in (f"{at} g printed", "computed"))], rows)


def _plans(network: str, level: str, printed: list[dict[str, str]]) -> str:
    study = example(f"augusti-{network}")
    scheme = [asset["scheme"] for asset in study["assets"]]
    price = {(m["name"], m["where"][-2]): m["cost"] for m in study["measures"]}
    study["analyses"] = {"best": {"kind": "retrofit", "level": level, "budgets": [row["budget"] for row in printed]}}
    for row in printed:
        study["analyses"][row["budget"]] = {"kind": "network", "level": level, "plan": _plan(row["plan"].split())}
    results, rows = spanwise.run(study).analyses, []
    for row, best in zip(printed, results["best"]["frontier"], strict=True):
        value, ours = results[row["budget"]]["value"], {step["asset"]: step["measure"] for step in best["plan"]}
        cost = sum(price.get(pair, 0) for pair in zip(row["plan"].split(), scheme, strict=True))
        beaten = "beaten" if value > best["value"] * (1 + 1e-9) else ""
        plan = " ".join(ours.get(str(bridge), "-") for bridge in range(1, len(scheme) + 1))
        verdict = f"costs {cost}" if cost > int(row["budget"]) else beaten
        rows.append([row["budget"], f"`{row['plan']}`", number(value), f"`{plan}`", number(best["value"]), verdict])
    headers = ["Budget", "Printed plan", "Its value", "Best plan", "Its value", "The printed plan"]
    return f"### {network.upper()} at {level} g\n\n{table(headers, rows)}"


def page() -> str:
    lines = Path(__file__).with_name("augusti_plans.csv").read_text().splitlines()
    printed = csv.DictReader(line for line in lines if not line.startswith("#"))
    plans = [_plans(*key, list(rows)) for key, rows in groupby(printed, lambda row: (row["network"], row["level"]))]
    note = (
        "A plan lists the measure on bridges 1, 2, and so on. Each best plan is proved. Some differences may be faults "
        "of\ntranscription: the copy of Table 9 that was read has one cell too many in each row, "
        "and the last is left out.\n"
    )
    heading = "## Table 5: chance of failure, with one measure on every bridge\n"
    return "\n".join([INTRODUCTION, heading, _table_5(), "## Tables 6 to 9: the best plans\n", note, *plans])
