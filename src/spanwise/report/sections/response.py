from spanwise.report import charts
from spanwise.report.section import Chart, Figure, Json, Section
from spanwise.report.sections import motion_charts
from spanwise.report.wording import number, percent


def section(result: Json, model: Json) -> Section:
    history, ductility, peak = (
        result["history"],
        result["ductility"],
        f"{number(1000 * result['peak_displacement'])} mm",
    )
    state = "" if ductility is None else f", {number(ductility, 2)} times its yield displacement"
    layout = {"xaxis": charts.axis("Time (s)"), "yaxis": charts.axis("Displacement (m)"), "height": 280}
    return Section(
        f"Under {result['record']} at {number(result['pga'])} g, the oscillator moves up to {peak}{state}.",
        f"Doubling the time step changes that peak by {percent(max(result['step_error'], 1e-6), 1)}.",
        [
            Figure("Peak displacement", peak),
            Figure("At the record's end", f"{number(1000 * result['residual_displacement'], 2)} mm"),
            Figure("Energy dissipated", f"{number(result['hysteretic_energy'])} J/kg", "by yielding"),
        ],
        [
            Chart(
                "Time history",
                "Relative to the ground.",
                [charts.line("Displacement", history["time"], history["displacement"], width=1.2)],
                layout,
            ),
            *(
                []
                if ductility is None
                else [
                    motion_charts.loop(
                        history["displacement"], history["force"], "g", "The loops' area is the energy dissipated."
                    )
                ]
            ),
            motion_charts.spectra(result["spectra"], "Of the record as scaled."),
        ],
        method=[
            f"The spring is {result['model'].replace('_', '-')}, with damping on its initial stiffness. The "
            "record is linear between its "
            f"samples, and is followed by central differences in steps of {number(result['step'])} s."
        ],
    )
