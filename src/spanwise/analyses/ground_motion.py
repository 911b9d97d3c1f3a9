"""The records that `response` and `fragility` shake with: files, or accelerograms made to match a spectrum."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from spanwise.analyses.base import Context, Preparation
from spanwise.arrays import Floats
from spanwise.dynamics import motions
from spanwise.dynamics.system import Record
from spanwise.errors import Place, refusal
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, Range
from spanwise.readers.document import Entries, place_of
from spanwise.readers.records import read_record
from spanwise.sampling.chunks import Sampler
from spanwise.study.schema import Shown, table_of
from spanwise.study.spec import Amount, Spec, validated
from spanwise.study.tables import known_column, read_table


class RecordSpec(Spec):
    """An accelerogram in a file."""

    file: str = Field(description="A PEER AT2 file, or two columns of time in seconds and acceleration.")
    units: Literal["g", "m/s2", "cm/s2"] | None = Field(
        None, description="Where the file does not say: g, m/s2 or cm/s2."
    )


class SpectrumRow(Spec):
    """A point of a spectrum at 5% damping."""

    period: Amount = Field(description="In seconds. The first is 0, for the peak ground acceleration.")
    acceleration: Amount = Field(description="In g.")


class ArtificialSpec(Spec):
    """Accelerograms made to match a spectrum."""

    ground: Literal["A", "B", "C", "D", "E"] | None = Field(
        None, description="Eurocode 8's ground type, A to E, for its spectrum."
    )
    type: Literal["1", "2"] = Field("1", description="Eurocode 8's spectrum type.")
    spectrum: Annotated[Any, table_of(SpectrumRow)] = Field(None, description="A spectrum of your own, instead.")
    count: int | None = Field(None, ge=1, le=100, description="How many: 3 for `fragility`.")
    duration: Amount = Field(None, description="In seconds: 27.")
    stationary: Amount = Field(None, description="The seconds at full strength: 20.")
    seed: int = Field(0, ge=0, description="The same seed gives the same records in every analysis and study.")


RecordField = Annotated[Any, Shown(str, RecordSpec, ArtificialSpec)]
RecordsField = Annotated[Any, Shown(str, RecordSpec, ArtificialSpec, list[str | RecordSpec | ArtificialSpec])]


@dataclass(frozen=True)
class Motion:
    name: str
    record: Record
    target: motions.Spectrum | None = None

    def intensity(self, period: float) -> float:
        """At period 0, the peak. An artificial record counts as its target, not as its own chance peaks."""
        if self.target:
            return float(self.target(np.array([period]))[0])
        return float(motions.spectrum_of(self.record, np.array([period]))[0]) if period else self.record.peak


Motions = Callable[[Context], list[Motion]]


def read_motions(written: Any, place: Place, preparation: Preparation, count: int) -> Motions:
    """`count` is the number of artificial records, unless the study says."""
    place, findings = place_of(written, place), preparation.findings
    if isinstance(written, list) and written:
        each = [read_motions(own, place, preparation, count) for own in written]
        return lambda context: [motion for own in each for motion in own(context)]
    if isinstance(written, Entries) and "file" not in written:
        return _artificial(validated(ArtificialSpec, written, place, findings), preparation, count)
    spec = None if isinstance(written, str) else validated(RecordSpec, written, place, findings)
    path = spec.file if spec else str(written)
    motion = Motion(
        path.replace("\\", "/").rpartition("/")[2],
        read_record(preparation.study.files.open(path, place), spec.units if spec else None),
    )
    return lambda context: [motion]


def _artificial(spec: ArtificialSpec, preparation: Preparation, count: int) -> Motions:
    study, duration = preparation.study, preparation.number(spec.duration, "duration", Range(5, 300), 27.0)
    stationary = preparation.number(spec.stationary, "stationary part", POSITIVE, 20.0)
    if spec.one_of("ground", "spectrum") == "ground":
        target = motions.eurocode(str(spec.ground), int(spec.type))
    else:
        table = read_table(spec.spectrum, SpectrumRow, study.files, study.scope)
        periods, values = (
            known_column(table, study.scope, "period", NOT_NEGATIVE),
            known_column(table, study.scope, "acceleration", POSITIVE),
        )
        if len(periods) < 2 or periods[0] or (np.diff(periods) <= 0).any():
            raise refusal(
                table.place, "a spectrum's periods must start at 0 and rise", "Give the peak ground acceleration first."
            )
        target = motions.tabled(periods, values)

    def made(context: Context) -> list[Motion]:
        times = duration.number(context.setting), stationary.number(context.setting)
        if times[1] >= times[0]:
            raise refusal(
                spec.place, "the stationary part is not shorter than the duration", "Lengthen the `duration`."
            )
        streams = [Sampler(spec.seed).rng(f"record {k}") for k in range(spec.count or count)]
        found = [
            Motion(f"artificial {k + 1}", motions.matched(target, *times, rng), target) for k, rng in enumerate(streams)
        ]
        mean = np.mean([motions.spectrum_of(own.record) for own in found], axis=0)
        if (off := np.abs(mean / target(motions.PERIODS) - 1).max()) > 0.1:
            context.warn(
                f"the artificial records' spectrum is up to {off:.0%} off its target; more records average better"
            )
        return found

    return made


def spectra(found: list[Motion], scales: Floats) -> dict[str, Any]:
    """For the report."""
    targets = [scale * own.target(motions.PERIODS) for own, scale in zip(found, scales, strict=True) if own.target]
    each = [
        {"name": own.name, "values": (scale * motions.spectrum_of(own.record)).round(5)}
        for own, scale in zip(found, scales, strict=True)
    ]
    return {"periods": motions.PERIODS.round(4), "records": each, "target": targets[0].round(5) if targets else None}
