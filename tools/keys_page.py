"""The reference of a study's keys, from its schema."""

from inspect import cleandoc
from typing import Literal, get_args, get_origin

from spanwise.analyses.evidence import EvidenceSpec
from spanwise.analyses.kinds import KINDS, spec_of
from spanwise.analyses.targets import TargetSpec
from spanwise.study import schema
from spanwise.study.spec import Spec
from tools.markdown import table

SECTIONS: dict[str, type[Spec]] = {
    "Top level": schema.StudySpec,
    "`economics`": schema.EconomicsSpec,
    "`hazards.NAME`": schema.HazardSpec,
    "Fragility curves": schema.CurvesSpec,
    "A table in a file": schema.TableSpec,
    "`assets`": schema.AssetRow,
    "`measures`": schema.MeasureRow,
    "A plan": schema.PlanRow,
    "`network`": schema.NetworkSpec,
    "`network.links`": schema.LinkRow,
    "`network.nodes`": schema.NodeRow,
    "`network.trips`": schema.TripRow,
    "An entry of `evidence`": EvidenceSpec,
    "A named `target`": TargetSpec,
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


def page() -> str:
    sections = SECTIONS | {f"`kind: {kind}`": spec_of(kind) for kind in KINDS}
    head = "# Every key of a study\n\nThe rules that hold across keys are in [the study file](study.md).\n"
    return "\n".join([head, *(_section(title, spec) for title, spec in sections.items())])
