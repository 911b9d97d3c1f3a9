"""What `spanwise check` took the study to say."""

from collections import Counter

from spanwise.analyses.schedule import Schedule
from spanwise.errors import some
from spanwise.report.wording import count
from spanwise.study.hazards import Hazard


def understood(schedule: Schedule) -> list[str]:
    study = schedule.study
    lines = [f"Study: {study.spec.title}"] if study.spec.title else []
    if study.scope.variables:
        lines.append(f"Variables: {some(study.scope.variables, 12)}")
    if study.assets:
        table = study.assets.table
        lines.append(f"Assets: {table.size:,}, from {'; '.join([table.place.file, *table.notes])}")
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
        parts.append(f"scatter {hazard.scatter.between:g} between events and {hazard.scatter.within:g} within")
    return "; ".join(parts)
