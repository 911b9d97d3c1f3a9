"""`response`: one oscillator under one record."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.analyses.ground_motion import Motions, RecordField, read_motions, spectra
from spanwise.dynamics.system import GRAVITY, MOST_PARTS, SHAPES, oscillators
from spanwise.errors import refusal
from spanwise.quantity.quantity import Quantity, Range
from spanwise.study.spec import Amount, Spec

Model = Literal["elastic", "bilinear", "takeda", "menegotto_pinto"]
UNDER_ONE = Range(0, 1, open_high=True)
_STEPS_A_PERIOD, _MOST_STEPS, _MOST_SHOWN = 200, 2e7, 4000


class OscillatorSpec(Spec):
    """A mass on a spring."""

    model: Model = Field(description="The spring's rules.")
    period: Amount = Field(description="On its initial stiffness, in seconds.")
    damping: Amount = Field(description="As a share of critical, on its initial stiffness.")
    yield_: Amount = Field(None, alias="yield", description="Its strength over its weight; needed unless elastic.")
    hardening: Amount = Field(None, description="Its stiffness after yield, as a share of the first; 0 if not given.")
    shape: Amount = Field(None, description="Takeda's unloading exponent (0.4), or Menegotto and Pinto's R0 (15).")


class Analysis(AnalysisSpec):
    """The nonlinear time history of one oscillator."""

    record: RecordField = Field(description="A record's file, or the spectrum of an artificial one.")
    pga: Amount = Field(None, description="The peak ground acceleration to scale it to, in g.")
    oscillator: OscillatorSpec = Field(description="What is shaken.")

    def prepare(self, preparation: Preparation) -> Job:
        own = self.oscillator
        if (own.yield_ is None) != (own.model == "elastic"):
            cause = "an elastic spring has no `yield`" if own.yield_ else f"a {own.model} spring needs its `yield`"
            raise refusal(own.place, cause, "Give it for every model but elastic.")
        figures = [
            preparation.number(own.period, "period", Range(1e-3, 100)),
            preparation.number(own.damping, "damping", UNDER_ONE),
            preparation.number(own.yield_, "yield", Range(1e-6), 1.0),
            preparation.number(own.hardening, "hardening", UNDER_ONE, 0.0),
            preparation.number(
                own.shape, "shape", Range(1, 30) if own.model == "menegotto_pinto" else Range(0, 1), SHAPES[own.model]
            ),
        ]
        pga = preparation.number(self.pga, "pga", Range(0, 10, open_low=True), 0.0)
        return partial(_run, self, read_motions(self.record, self.place, preparation, 1), pga, figures)


@dataclass(kw_only=True)
class ResponseResult(Result):
    unit: str = "m, and J/kg"
    exact: bool = False
    model: str
    record: str
    pga: float
    peak_displacement: float
    residual_displacement: float
    peak_force: float
    ductility: float | None
    hysteretic_energy: float
    step: float
    step_error: float
    history: dict[str, Any]
    spectra: dict[str, Any]


def _run(spec: Analysis, motions: Motions, pga: Quantity, figures: list[Quantity], context: Context) -> ResponseResult:
    (motion, *others), model = motions(context), spec.oscillator.model
    if others:
        raise refusal(spec.place_of("record"), "`response` takes one record", "Write an analysis for each.")
    record, system = motion.record, oscillators(model, *(figure.number(context.setting) for figure in figures))
    scale = pga.number(context.setting) / motion.intensity(0) or 1.0
    parts = 2 * max(2, int(system.parts(record.step, _STEPS_A_PERIOD / 2)[0]))
    if parts > 2 * MOST_PARTS or parts * len(record.accelerations) > _MOST_STEPS:
        raise refusal(
            spec.oscillator.place, "so short a period would take too many steps on this record", "Lengthen it."
        )
    (found, path), coarse = system.history(record, scale, parts), system.history(record, scale, parts // 2)[0]
    peak, spring, path = float(found.peak[0, 0]), system.springs[0], path[::parts]
    columns = {
        "time": record.step * np.arange(len(path)),
        "ground": scale * record.accelerations,
        "displacement": path[:, 0],
        "force": path[:, 1] / GRAVITY,
    }
    every = -(-len(path) // _MOST_SHOWN)
    return ResponseResult(
        model=model,
        record=motion.name,
        pga=scale * motion.intensity(0),
        peak_displacement=peak,
        residual_displacement=float(found.last[0, 0]),
        peak_force=float(found.peak_force[0, 0]) / GRAVITY,
        ductility=None if model == "elastic" else peak * float(spring.stiffness[0] / spring.strength),
        hysteretic_energy=0.0 if model == "elastic" else max(float(found.energy[0, 0]), 0.0),
        step=record.step / parts,
        step_error=abs(float(coarse.peak[0, 0]) / peak - 1),
        history={name: [float(f"{value:.5g}") for value in values[::every]] for name, values in columns.items()},
        spectra=spectra([motion], np.array([scale])),
        tables={"history": pd.DataFrame(columns)},
    )
