"""The key `evidence`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from spanwise.analyses.base import Preparation
from spanwise.errors import refusal
from spanwise.quantity import tree
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import POSITIVE
from spanwise.reliability.evidence import Evidence
from spanwise.study.correlations import random_variable
from spanwise.study.scope import known_values
from spanwise.study.spec import Amount, Id, Spec


class EvidenceSpec(Spec):
    """One thing that has been observed."""

    holds: Amount = Field(None, description="A condition known to be true, such as survival or a proof load.")
    measured: Amount = Field(None, description="What was measured; with `value` and `error`.")
    value: Amount = Field(None, description="The reading.")
    error: Amount = Field(None, description="The standard deviation of the reading's normal error.")
    samples_of: Id | None = Field(None, description="A variable with uncertain parameters; with `values`.")
    values: list[Amount] | None = Field(None, description="Earlier draws of that variable.")


_COMPANIONS = {"holds": [], "measured": ["value", "error"], "samples_of": ["values"]}


def read_evidence(specs: Sequence[EvidenceSpec], preparation: Preparation, **options: Any) -> Evidence:
    holds, measured, samples = [], [], []
    for spec in specs:
        with preparation.findings.gathering():
            key = str(spec.one_of(*_COMPANIONS))
            if spec.written("value", "error", "values") != _COMPANIONS[key]:
                wanted = " and ".join(f"`{name}`" for name in _COMPANIONS[key]) or "no other key"
                raise refusal(spec.place, f"`{key}` goes with {wanted}", "Give each observation an entry of its own.")
            if key == "holds":
                holds.append(preparation.quantity(spec.holds, "condition", **options).node)
            elif key == "measured":
                what = preparation.quantity(spec.measured, "measured quantity", **options)
                value = preparation.quantity(spec.value, "reading", fixed=True, **options)
                measured.append(
                    (what.node, value.node, preparation.quantity(spec.error, "error", POSITIVE, **options).node)
                )
            else:
                samples.append(_samples(spec, preparation, options))
    return Evidence(holds, measured, samples)


def _samples(spec: EvidenceSpec, preparation: Preparation, options: dict[str, Any]) -> tuple[tree.Node, Any]:
    scope, name, place = preparation.study.scope, str(spec.samples_of), spec.place_of("samples_of")
    law = random_variable(name, place, scope).law
    preparation.quantity(name, "sampled variable", place=place, **options)
    if not tree.randoms(law):
        scope.findings.warn(f"'{name}' has no uncertain parameter, so samples of it teach nothing", place)
    values = [known_values(scope.quantity(v, "sample", place=place), Setting().rows)[0] for v in spec.values or ()]
    return law, np.array(values)
