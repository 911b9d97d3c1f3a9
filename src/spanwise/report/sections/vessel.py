from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.wording import frequency, number


def section(result: Json, model: Json) -> Section:
    meets, piers = result["meets"], sorted(result["piers"].items(), key=lambda entry: -entry[1]["rate"])
    verdict = (
        "meets the limit for a typical bridge but not for a critical one" if meets["typical"] else "misses both limits"
    )
    answer = f"Vessels bring the bridge down at a rate of {frequency(result['rate'], 2)}, which "
    answer += "meets the limit even for a critical bridge." if meets["critical"] else f"{verdict}."
    if len(piers) > 1 and result["rate"]:
        answer += (
            f" Pier {piers[0][0]} accounts for {wording.percent(piers[0][1]['rate'] / result['rate'], 2)} of that."
        )
    force, keys = (
        "MN" if result["units"] == "si" else "kips",
        ("aberrancy", "geometric", "force", "collapse", "collapse_rate"),
    )
    rows = [[own["pier"], own["vessel"], *(number(own[key]) for key in keys)] for own in result["working"]]
    trace, layout = charts.bars([name for name, _ in piers], [own["rate"] for _, own in piers])
    return Section(
        answer,
        "This is Method II's arithmetic on the study's inputs; the method itself is empirical.",
        [
            Figure("Collapses", frequency(result["rate"], 2), "the limits are 1e-4 and 1e-3"),
            Figure("Impacts", frequency(result["impact_rate"], 2)),
        ],
        [Chart("By pier", "", [trace], layout | {"xaxis": charts.axis("Collapses a year")})] if len(piers) > 1 else [],
        [
            Listing(
                "The working", ["Pier", "Vessels", "PA", "PG", f"Force ({force})", "PC", "Collapses a year"], rows, 2
            )
        ],
        [
            "AASHTO LRFD 3.14, Method II: passages × the chance of straying (PA) × of then meeting the pier (PG) × of "
            "its collapse (PC), less the share that its protection stops. Check the coefficients against the edition "
            "that governs."
        ],
    )
