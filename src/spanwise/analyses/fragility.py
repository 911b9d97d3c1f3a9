"""`fragility`: a bridge's curves from its own piers, or from counts of observed damage."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import Context, Job, Preparation, Result
from spanwise.analyses.ground_motion import Motions, RecordsField, read_motions, spectra
from spanwise.analyses.limit_state import answering
from spanwise.analyses.piers import Piered
from spanwise.dynamics.bridges import system_of
from spanwise.dynamics.system import Record
from spanwise.errors import refusal, suggestion
from spanwise.fragility.fitting import Fit, most_likely, through_points
from spanwise.fragility.shaking import Bridge, chances
from spanwise.hazard.events import measure_name
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, Quantity
from spanwise.readers.numbers import plain_number
from spanwise.sampling.chunks import derive
from spanwise.sampling.store import key_of
from spanwise.study.fragilities import FAILURE, Computed
from spanwise.study.schema import Shown, table_of
from spanwise.study.spec import Amount, Id, Spec
from spanwise.study.tables import known_column, read_table


class ObservedRow(Spec):
    """Bridges that met one intensity."""

    intensity: Amount = Field(description="The intensity.")
    count: Amount = Field(description="How many met it.")
    damaged: Amount = Field(description="How many of them failed.")


class Analysis(Piered):
    """Fragility by nonlinear time history, or fitted to observed damage. Use it as `NAME.curve` or `NAME.table`."""

    records: RecordsField = Field(None, description="The ground motions, all equally likely.")
    intensity: str = Field(
        "PGA", description="The measure that the records are scaled to: PGA or SA(T). Any, for `observed`."
    )
    intensities: list[Id] | None = Field(None, description="Where to compute the chances, in g.")
    thresholds: Annotated[Any, Shown(dict[str, Amount])] = Field(
        None, description="The damage index of each state, mildest first: {failure: 0.4}."
    )
    fails_at: Id | None = Field(None, description="The state that is failure: `extensive`, else the last.")
    method: Literal["auto", "importance", "directional", "monte_carlo"] = Field(
        "auto", description="How each chance is found."
    )
    precision: Amount = Field(None, description="The coefficient of variation at which sampling stops: 0.1.")
    observed: Annotated[Any, table_of(ObservedRow)] = Field(
        None, description="Counts of damage to fit a curve to, instead of `piers`."
    )

    def computed_fragility(self) -> Computed:
        states = (
            tuple(map(str, self.thresholds)) if isinstance(self.thresholds, dict) and self.thresholds else (FAILURE,)
        )
        fails_at = self.fails_at if self.fails_at in states else "extensive" if "extensive" in states else states[-1]
        return Computed(states, states.index(fails_at), measure_name(self.intensity), tuple(self.intensities or ()))

    def prepare(self, preparation: Preparation) -> Job:
        shape = self.computed_fragility()
        if self.one_of("piers", "observed") == "observed":
            for key in self.written(*(set(self.known_keys()) - {"kind", "observed", "intensity"})):
                raise refusal(self.place_of(key), f"`{key}` has no bearing on observed damage", "Remove it.")
            return self._observed(preparation, shape)
        for key in (key for key in ("records", "intensities") if not getattr(self, key)):
            raise refusal(self.place, f"'{key}' is missing", "Add it.")
        levels = [plain_number(level) for level in shape.levels]
        if not all(0 < level <= 20 for level in levels) or len(set(levels)) < len(levels):
            raise refusal(
                self.place_of("intensities"), "intensities are distinct numbers above 0, in g", "Write [0.15, 0.25]."
            )
        if shape.measure != "PGA" and not shape.measure.startswith("SA("):
            raise refusal(
                self.place_of("intensity"), f"records cannot be scaled to {self.intensity}", "Use PGA or SA(T)."
            )
        if self.fails_at not in (None, *shape.states):
            raise refusal(
                self.place_of("fails_at"),
                f"there is no state '{self.fails_at}'",
                suggestion(str(self.fails_at), shape.states),
            )
        if self.thresholds is not None and not (isinstance(self.thresholds, dict) and self.thresholds):
            raise refusal(
                self.place_of("thresholds"),
                "thresholds need their states' names",
                "Write {slight: 0.1, extensive: 0.4}.",
            )
        bridge, motions = self.bridge(preparation), read_motions(self.records, self.place, preparation, 3)
        thresholds = [
            preparation.number(own, "threshold", POSITIVE, 0.4) for own in (self.thresholds or {FAILURE: None}).values()
        ]
        return partial(_shaken, self, bridge, motions, thresholds, preparation.precision(self.precision, 0.1))

    def _observed(self, preparation: Preparation, shape: Computed) -> Job:
        study = preparation.study
        table = read_table(self.observed, ObservedRow, study.files, study.scope)
        ranges = {"intensity": POSITIVE, "count": POSITIVE, "damaged": NOT_NEGATIVE}
        levels, counts, damaged = (known_column(table, study.scope, *own) for own in ranges.items())
        for row in np.flatnonzero(damaged > counts).tolist():
            raise refusal(table.row_place(row), "more are damaged than were counted", "Correct the row.")
        with answering(table.place):
            fit = most_likely(levels, counts, damaged)
        seen = (
            pd.DataFrame({"intensity": levels, "count": counts, "damaged": damaged})
            .groupby("intensity", as_index=False)
            .sum()
        )
        state: dict[str, Any] = fit._asdict() | {"threshold": None, "by_level": {}}
        return lambda context: FragilityResult(
            exact=False,
            intensity=shape.measure,
            fails_at=FAILURE,
            states={FAILURE: state},
            **_top(fit),
            observed=seen.to_dict("records"),
        )


@dataclass(kw_only=True)
class FragilityResult(Result):
    unit: str = "probability"
    intensity: str
    fails_at: str
    median: float | None
    dispersion: float | None
    states: dict[str, Any]
    observed: list[dict[str, float]] | None = None
    histories: int = 0
    unsolved: int = 0
    spectra: dict[str, Any] | None = None
    loop: dict[str, Any] | None = None


def _top(fit: Fit | None) -> dict[str, Any]:
    return {"median": fit and fit.median, "dispersion": fit and fit.dispersion}


def _at_intensity(inputs: tuple[Any, ...]) -> dict[str, Any]:
    answers, histories, unsolved = chances(*inputs)
    points = [
        {key: getattr(own, key) for key in ("pf", "interval", "method", "upper_bound", "converged")} for own in answers
    ]
    return {"points": points, "histories": histories, "unsolved": unsolved}


def _shaken(
    spec: Analysis,
    built: Callable[[Setting], Bridge],
    motions: Motions,
    limits: list[Quantity],
    precision: Quantity,
    context: Context,
) -> FragilityResult:
    shape, bridge, found, sampler = spec.computed_fragility(), built(context.setting), motions(context), context.sampler
    thresholds, levels = [own.number(context.setting) for own in limits], np.array(shape.levels, float)
    if (np.diff(thresholds) <= 0).any():
        raise refusal(spec.place_of("thresholds"), "the thresholds must rise", "List the mildest state first.")
    scales = 1 / np.array(
        [own.intensity(0.0 if shape.measure == "PGA" else float(shape.measure[3:-1])) for own in found]
    )
    records = [
        replace(own.record, accelerations=own.record.accelerations * scale)
        for own, scale in zip(found, scales, strict=True)
    ]
    asked = [
        (
            bridge,
            records,
            level,
            thresholds,
            spec.method,
            precision.number(context.setting),
            derive(sampler.seed, level),
        )
        for level in levels.tolist()
    ]
    keys = [key_of("fragility", *inputs) for inputs in asked]
    done = {key: sampler.store.get(key) for key in keys}
    missing = [k for k, key in enumerate(keys) if done[key] is None]
    with answering(spec.place), sampler.progress.task("Shaking the bridge") as update:
        for count, (k, own) in enumerate(
            zip(missing, sampler.unsaved().map(_at_intensity, [asked[k] for k in missing]), strict=True), 1
        ):
            sampler.store.put(keys[k], own)
            done[keys[k]] = own
            update(count / len(missing), f"{shape.levels[k]} g")
        certain = not bridge.factor.size
    states, rows, fits = {}, [], []
    for number, (name, threshold) in enumerate(zip(shape.states, thresholds, strict=True)):
        points = dict(zip(shape.levels, (done[key]["points"][number] for key in keys), strict=True))
        fits.append(
            through_points(levels, *(np.array([own[key] for own in points.values()]) for key in ("pf", "interval")))
        )
        states[name] = {"threshold": threshold, **_top(fits[-1]), "by_level": points}
        rows += [(name, float(level), own["pf"], *own["interval"], own["method"]) for level, own in points.items()]
        for level, own in ((level, own) for level, own in points.items() if not own["converged"]):
            context.warn(
                f"{name} at {level} g is {'only an upper bound' if own['upper_bound'] else 'short of the precision'}"
            )
        if fits[-1] is None:
            context.warn(f"no curve is fitted to {name}; that needs two intensities with chances between 0 and 1")
    histories, unsolved = (sum(own[name] for own in done.values()) for name in ("histories", "unsolved"))
    if unsolved:
        context.warn(f"{unsolved:,} of {histories:,} time histories did not converge, and count as damage")
    if certain:
        context.warn("no property is uncertain, so each chance is only the share of the records that do such damage")
    return FragilityResult(
        exact=False,
        intensity=shape.measure,
        fails_at=shape.states[shape.fails_at],
        **_top(fits[shape.fails_at]),
        states=states,
        histories=histories,
        unsolved=unsolved,
        spectra=spectra(found, scales),
        loop=_loop(bridge, records[0], float(levels.max())),
        tables={"chances": pd.DataFrame(rows, columns=["state", "intensity", "pf", "low", "high", "method"])},
    )


def _loop(bridge: Bridge, record: Record, intensity: float) -> dict[str, Any] | None:
    """The first pier's, with mean properties, under the first record."""
    system = system_of({name: mean[:, None] for name, mean in bridge.means.items()}, bridge.model, bridge.deck)
    if (parts := int(system.parts(record.step, 40)[0])) > 200:
        return None
    path = system.history(record, intensity, parts)[1][:: parts * math.ceil(len(record.accelerations) / 1500)]
    return {"intensity": intensity, "displacement": path[:, 0].round(5), "force": (path[:, 1] / 1e6).round(4)}
