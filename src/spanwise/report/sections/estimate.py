from spanwise.report import charts, wording
from spanwise.report.section import Chart, Figure, Json, Listing, Section
from spanwise.report.wording import number


def section(result: Json, model: Json) -> Section:
    prior, name = result["prior"], result["of"]
    if not result["samples"]:
        return Section(f"The value of {name} is {number(result['mean'], 6)}.", "Nothing in it is random.")
    spread = f"{number(result['p05'])} and {number(result['p95'])}"
    answer = f"{name} has a mean of {number(result['mean'])}, and a 90% chance of lying between {spread}."
    stages = {"Before the evidence": prior, "After it": result} if prior else {"Estimate": result}
    rows = [
        [label, *(number(own[key]) for key in ("mean", "std", "p05", "p50", "p95"))] for label, own in stages.items()
    ]
    traces = [
        charts.line(
            label, own["density"]["x"], own["density"]["y"], charts.COLOURS[0] if own is result else charts.MUTED
        )
        for label, own in stages.items()
        if own["density"]
    ]
    layout = {"xaxis": charts.axis(name), "yaxis": charts.axis("Density")}
    low, high = (number(end, 5) for end in result["interval"])
    return Section(
        wording.sentence(f"given the evidence, {answer}" if prior else f"the quantity {answer}"),
        f"From {result['samples']:,} samples; the mean's 95% interval is {low} to {high}.",
        [
            Figure(label, number(own["mean"]), f"standard deviation {number(own['std'])}")
            for label, own in stages.items()
        ],
        [Chart("Its distribution", "From the samples.", traces, layout)] if traces else [],
        [Listing("Figures", ["", "Mean", "Std", "5%", "50%", "95%"], rows)],
        ["Evidence is taken in by Bayes' rule (Faber's Eqs. 4 and 5), with importance sampling of the posterior."],
    )
