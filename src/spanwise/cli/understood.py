"""What `spanwise check` took the study to say."""

from collections import Counter

from spanwise.analyses.schedule import Schedule
from spanwise.errors import some
from spanwise.report.wording import count
from spanwise.study.hazards import Hazard


def understood(schedule: Schedule) -> list[str]:
    study = schedule.study
    lines = [f"Study: {study.spec.title}"] if study.spec.title else []
    lines += [f"{name}: {reading}" for name, reading in study.files.readings.items()]
    if study.scope.variables:
        lines.append(f"Variables: {some(study.scope.variables, 12)}")
    if study.assets:
        table = study.assets.table
        lines.append(f"Assets: {table.size:,}")
        if classes := Counter(filter(None, table["hazus_class"].raw)):
            lines.append(f"  Hazus classes: {some((f'{name} ({n:,})' for name, n in classes.most_common()), 8)}")
    lines += [f"Hazard {name}: {_hazard(hazard)}" for name, hazard in study.hazards.items()]
    if study.losses:
        lines.append(f"Losses: {some(loss.name + ' (lives)' * loss.is_lives for loss in study.losses)}")
    if study.measures:
        measures = (f"{measure.name} ({count(len(measure.rows), 'asset')})" for measure in study.measures)
        lines.append(f"Measures: {some(measures, 12)}")
    if study.roads:
        network = study.roads.drawn
        sizes = (count(network.nodes, "node"), count(len(network.tail), "link"), count(len(network.trips), "trip"))
        lines.append(f"Network: {', '.join(sizes)}; {count(int(network.oneway.sum()), 'one-way link')}")
        if (placements := study.roads.placements) is not None:
            for reason, own in placements.drop_duplicates("asset").groupby("reason"):
                spread = f", {own['metres'].min():,.0f} to {own['metres'].max():,.0f} m from a road" * (
                    reason != "no position"
                )
                lines.append(
                    f"  {'Left off' if reason in ('too far', 'no position') else 'Placed'} ({reason}): "
                    f"{len(own):,}{spread}"
                )
    lines.append(f"Analyses, in order: {', '.join(f'{n} ({schedule.tasks[n].kind})' for n in schedule.order())}")
    return lines


def _hazard(hazard: Hazard) -> str:
    parts = ["results per year" if hazard.rate else "no rate, so results per event"]
    if hazard.levels:
        parts.append(f"levels {some(hazard.levels, 8)}")
    elif hazard.event_count > 1:
        parts.append(count(hazard.event_count, "event"))
    if measures := list(filter(None, hazard.source.measures)):
        parts.append(f"gives {some(measures, 8)}")
    if hazard.scatter:
        within = "each site's own" if hazard.scatter.by_site else f"{hazard.scatter.within:g}"
        parts.append(f"scatter {hazard.scatter.between:g} between events and {within} within")
    return "; ".join(parts)
