"""The kinds of analysis. Each is the class `Analysis` in the module of its name, loaded when first used."""

from importlib import import_module
from typing import Any

from spanwise.analyses.base import AnalysisSpec
from spanwise.study.schema import StudySpec

KINDS = (
    "network",
    "retrofit",
    "reliability",
    "estimate",
    "design",
    "calibration",
    "risk",
    "combination",
    "lifecycle",
    "crossing",
    "operation",
    "game",
    "vessel",
    "response",
    "fragility",
)


def spec_of(kind: str) -> type[AnalysisSpec]:
    return import_module(f"spanwise.analyses.{kind}").Analysis


def json_schema() -> dict[str, Any]:
    schema = StudySpec.model_json_schema()
    for kind in KINDS:
        own = spec_of(kind).model_json_schema()
        own["title"], own["properties"]["kind"]["const"] = kind, kind
        schema["$defs"] |= own.pop("$defs", {}) | {kind: own}
    each = {"oneOf": [{"$ref": f"#/$defs/{kind}"} for kind in KINDS]}
    schema["properties"]["analyses"] |= {"type": "object", "additionalProperties": each}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "Spanwise study"}
