"""The reference of a study's keys, from its schema."""

from collections.abc import Iterator
from inspect import cleandoc
from typing import Literal, get_args, get_origin

from spanwise.analyses.kinds import KINDS, spec_of
from spanwise.study import schema
from spanwise.study.spec import Spec
from tools.markdown import table

SECTIONS: dict[str, type[Spec]] = {
    "Top level": schema.StudySpec,
    "`economics`": schema.EconomicsSpec,
    "`hazards.NAME`": schema.HazardSpec,
    "`hazards.NAME.curve`": schema.CurveRow,
    "`hazards.NAME.events`": schema.EventRow,
    "`hazards.NAME.earthquake`": schema.EarthquakeRow,
    "`hazards.NAME.scatter`": schema.ScatterSpec,
    "Fragility curves": schema.CurvesSpec,
    "A fragility in a file": schema.FragilityFileSpec,
    "A table in a file": schema.TableSpec,
    "`assets`": schema.AssetRow,
    "`measures`": schema.MeasureRow,
    "A plan": schema.PlanRow,
    "`network`": schema.NetworkSpec,
    "`network.links`": schema.LinkRow,
    "`network.nodes`": schema.NodeRow,
    "`network.trips`": schema.TripRow,
    "`losses.NAME`": schema.LossSpec,
    "`losses.NAME.closure`": schema.ClosureSpec,
}


def _section(title: str, spec: type[Spec]) -> str:
    rows = []
    for name, field in spec.model_fields.items():
        text = str(field.description)
        if get_origin(field.annotation) is Literal:
            choices = (f"`{c}`" + " (default)" * (c == field.default) for c in get_args(field.annotation))
            text += f" One of {', '.join(choices)}."
        if name != "kind":
            rows.append([f"`{field.alias or name}`", text + " **Needed.**" * field.is_required()])
    return f"## {title}\n\n{cleandoc(spec.__doc__ or '')}\n\n{table(['Key', 'Meaning'], rows)}"


def _nested(annotation: object) -> Iterator[type[Spec]]:
    """The models that a field's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, Spec):
        yield annotation
    for inner in getattr(annotation, "shapes", get_args(annotation)):
        yield from _nested(inner)


def page() -> str:
    sections = dict(SECTIONS)
    for kind in KINDS:
        sections[f"`kind: {kind}`"] = spec_of(kind)
        for name, field in spec_of(kind).model_fields.items():
            for inner in (inner for part in (field.annotation, *field.metadata) for inner in _nested(part)):
                sections |= {} if inner in sections.values() else {f"Within `{name}`": inner}
    head = "# Every key of a study\n\nThe rules that hold across keys are in [the study file](study.md).\n"
    return "\n".join([head, *(_section(title, spec) for title, spec in sections.items())])
