from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.sections import limit_state_terms as terms
from spanwise.report.sections.limit_state_terms import index, said
from spanwise.report.wording import number
from spanwise.sampling.means import Z95

_VERDICTS = {True: "meets", False: "misses", None: "cannot be shown to meet"}


def section(result: Json, model: Json) -> Section:
    if "weakest" in result:
        return _inventory(result)
    if "by_year" in result:
        return _years(result)
    target, prior = result["target"], result["prior"]
    answer = f"the chance of failure is {said(result)}"
    if result["method"] == "interval arithmetic":
        answer = "failure is certain" if result["pf"] else "it cannot fail: the chance is 0"
    if prior:
        answer = f"given the evidence, {answer} (before it, {said(prior)})"
    if target:
        answer += f", which {_VERDICTS[result['meets_target']]} the target of {terms.target_words(target)}"
    figures = [
        Figure("Chance of failure", said(result), number(result["pf"])),
        Figure("Reliability index", index(result["beta"])),
    ]
    if prior:
        figures.append(Figure("Before the evidence", said(prior), f"index {index(prior['beta'])}"))
    if target:
        figures.append(Figure("Target index", index(target["beta"]), target["name"] or ""))
    checks = [
        [terms.METHODS[c["method"]], number(c["pf"]), "agrees" if c["agrees"] else "differs"] for c in result["checks"]
    ]
    return Section(
        wording.sentence(f"{answer}."),
        terms.assurance(result),
        figures,
        terms.sensitivities(result) + _convergence(result),
        [terms.design_point(result), Listing("Other methods", ["Method", "Its chance", "Verdict"], checks, 1, False)],
        [terms.DEFINITION, *["Evidence is taken in by conditional probability (Faber's Eqs. 3 to 5)."] * bool(prior)],
    )


def _convergence(result: Json) -> list[Chart]:
    if len(result["convergence"]) < 3 or result["upper_bound"]:
        return []
    counts, means, errors = zip(*result["convergence"], strict=True)
    low, high = ([max(m + side * Z95 * e, 0) for m, e in zip(means, errors, strict=True)] for side in (-1, 1))
    traces = [charts.band("95% interval", counts, low, high), charts.line("Estimate", counts, means)]
    layout = {"xaxis": charts.axis("Samples, or runs"), "yaxis": charts.axis("Chance of failure"), "height": 280}
    return [Chart("Convergence", "The estimate as sampling went on.", traces, layout)]


def _years(result: Json) -> Section:
    rows, target, missed = result["by_year"], result["target"], result["first_year_missed"]
    years, last = [row["year"] for row in rows], rows[-1]
    answer = f"The chance of failure within {wording.count(len(rows), 'year')} is {said(result)}."
    if missed:
        answer = f"It first misses the yearly target of {terms.target_words(target)} in year {missed}. {answer}"
    elif target:
        answer = (
            f"It {_VERDICTS[result['meets_target']]} the target of {terms.target_words(target)} in every year. {answer}"
        )
    traces = [charts.line("Index", years, [row["beta"] for row in rows]), *terms.target_line(target, years)]
    layout = {"xaxis": charts.axis("Year"), "yaxis": charts.axis("Reliability index for the year")}
    table = [
        [str(r["year"]), "≤ " * r["upper_bound"] + number(r["pf"], 2), index(r["beta"]), number(r["cumulative_pf"], 2)]
        for r in rows
    ]
    return Section(
        answer,
        terms.assurance(result),
        [Figure(f"In year {row['year']}", said(row), f"index {index(row['beta'])}") for row in (rows[0], last)],
        [Chart("Year by year", "Given that it has survived so far.", traces, layout)],
        [Listing("Year by year", ["Year", "Chance that year", "Index", "Chance by then"], table, 0, False)],
        [terms.DEFINITION, "Each year's chance is that of failing then, given no failure in any earlier year."],
    )


def _inventory(result: Json) -> Section:
    weakest, target = result["weakest"], result["target"]
    first, count = weakest[0], wording.count(result["count"], "asset")
    answer = f"Of {count}, the likeliest to fail is {first['asset']}, at {said(first)}."
    if target:
        answer = f"{result['missing_target']:,} of the assets miss the target of {terms.target_words(target)}. {answer}"
    betas = sorted(own["beta"] for own in (result["assets"] or {}).values() if own["beta"] is not None)
    ranks = list(range(1, len(betas) + 1))
    layout = {"xaxis": charts.axis("Assets, weakest first"), "yaxis": charts.axis("Reliability index")}
    traces = [charts.line("Index", ranks, [round(beta, 3) for beta in betas]), *terms.target_line(target, ranks or [0])]
    rows = [[own["asset"], "≤ " * own["upper_bound"] + number(own["pf"], 2), index(own["beta"])] for own in weakest]
    return Section(
        answer,
        terms.assurance(result),
        [],
        [Chart("The inventory", "Every asset's index.", traces, layout)] if len(betas) > 1 else [],
        [Listing("The weakest", ["Asset", "Chance of failure", "Index"], rows)],
        [terms.DEFINITION],
    )
