"""`vessel`: how often ships and barges bring a bridge down, by AASHTO's Method II."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Context, Job, Preparation, Result
from spanwise.arrays import Floats
from spanwise.decision import vessel
from spanwise.errors import refusal, some
from spanwise.quantity.quantity import ANY, NOT_NEGATIVE, POSITIVE, SHARE, Quantity, Range
from spanwise.readers.table import Table
from spanwise.study.schema import table_of
from spanwise.study.spec import Amount, Id, Spec
from spanwise.study.tables import numbered_ids, read_table

_PER_METRE, _PER_MEGANEWTON = 1 / 0.3048, 1 / 4.4482216152605e-3  # feet and kips


class PierRow(Spec):
    """A pier that vessels can reach."""

    id: Id = Field(description="Its name.")
    offset: Amount = Field(description="From its centre to the vessels' path.")
    width: Amount = Field(description="Its width, as a vessel meets it.")
    resistance: Amount = Field(description="The lateral force that it can take.")
    protection: Amount = Field(None, description="The share of vessels that its protection stops; 0 if not given.")


class VesselRow(Spec):
    """A class of vessels."""

    id: Id = Field(description="Its name.")
    type: Literal["ship", "barge"] = Field(description="What it is.")
    count: Amount = Field(description="Passages a year.")
    tonnes: Amount = Field(description="A ship's deadweight, or a barge tow's displacement.")
    length: Amount = Field(description="Its length overall; for barges, the whole tow's.")
    beam: Amount = Field(description="Its width.")
    speed: Amount = Field(description="Its speed in the channel.")
    clearance: Amount = Field(None, description="Under a barge's keel, as a share of its draft; needed for barges.")


class WaterwaySpec(Spec):
    """The waterway at the bridge."""

    edge: Amount = Field(description="From the vessels' path to the channel's edge.")
    least_speed: Amount = Field(description="The speed of a drifting vessel: the yearly mean current.")
    region: Literal["straight", "transition", "bend"] = Field(description="Where the bridge stands.")
    angle: Amount = Field(None, description="The turn's angle in degrees; needed unless straight.")
    current: Amount = Field(description="Along the path, in knots.")
    cross_current: Amount = Field(description="Across it, in knots.")
    density: Literal["low", "average", "high"] = Field(description="Of the traffic.")


class Analysis(AnalysisSpec):
    """The yearly rate of collapse by vessel collision."""

    units: Literal["si", "us"] = Field(description="Metres, m/s and MN; or feet, ft/s and kips.")
    waterway: WaterwaySpec = Field(description="The waterway.")
    piers: Annotated[Any, table_of(PierRow)] = Field(description="The piers.")
    vessels: Annotated[Any, table_of(VesselRow)] = Field(description="The classes of vessels.")

    def prepare(self, preparation: Preparation) -> Job:
        water = self.waterway
        if water.region != "straight" and water.angle is None:
            raise refusal(water.place, f"a {water.region} needs its `angle`", "Give the turn in degrees.")
        keys = ("edge", "least_speed", "angle", "current", "cross_current")
        site = {key: preparation.number(getattr(water, key), key, NOT_NEGATIVE, 0.0) for key in keys}
        sizes = {"offset": ANY, "width": NOT_NEGATIVE, "resistance": NOT_NEGATIVE, "protection": SHARE}
        piers = _Rows(self.piers, PierRow, sizes, preparation)
        sizes = dict.fromkeys(("count", "beam", "speed", "clearance"), NOT_NEGATIVE) | dict.fromkeys(
            ("tonnes", "length"), POSITIVE
        )
        vessels = _Rows(self.vessels, VesselRow, sizes, preparation)
        for row, word in enumerate(vessels.words("type", preparation)):
            if word not in ("ship", "barge", "") or (word == "barge" and vessels.table["clearance"].empty[row]):
                cause = "a barge needs its `clearance`" if word == "barge" else f"'{word}' is not a type of vessel"
                raise refusal(
                    vessels.table.row_place(row), cause, "Give ship, or barge with its clearance (0.5 if deep)."
                )
        barge = np.array(vessels.words("type", preparation)) == "barge"
        return partial(_run, self, site, piers, vessels, barge)


class _Rows:
    def __init__(self, written: Any, row: type[Spec], ranges: dict[str, Range], preparation: Preparation) -> None:
        study = preparation.study
        self.table: Table = read_table(written, row, study.files, study.scope)
        if not self.table.size:
            raise refusal(self.table.place, "the table has no rows", "Add one.")
        needed = [name for name, field in row.model_fields.items() if field.is_required()]
        self.table.require(*needed)
        self.ids = list(numbered_ids(self.table, preparation.findings))
        scope = study.scope.over(self.table, self.table.words("id", preparation.findings))
        self.columns = {n: scope.column(self.table[n], n, r, np.nan if n in needed else 0.0) for n, r in ranges.items()}
        preparation.uses(self.columns.values())
        for quantity in (quantity for quantity in self.columns.values() if quantity.is_random):
            raise refusal(quantity.place, f"the {quantity.name} cannot be random in Method II", "Give a number.")

    def words(self, name: str, preparation: Preparation) -> list[str]:
        return [word.lower() for word in self.table.words(name, preparation.findings)]

    def values(self, context: Context) -> dict[str, Floats]:
        setting = context.setting.at(np.arange(self.table.size))
        return {name: quantity.values(setting)[0] for name, quantity in self.columns.items()}


@dataclass(kw_only=True)
class VesselResult(Result):
    unit: str = "collapses"
    basis: str = "per_year"
    exact: bool = True
    units: str
    rate: float
    impact_rate: float
    pf: float
    limits: dict[str, float]
    meets: dict[str, bool]
    piers: dict[str, Any]
    vessels: dict[str, Any]
    working: list[dict[str, Any]]


def _run(
    spec: Analysis, site: dict[str, Quantity], piers: _Rows, vessels: _Rows, barge: Floats, context: Context
) -> VesselResult:
    feet, kips = (_PER_METRE, _PER_MEGANEWTON) if spec.units == "si" else (1.0, 1.0)
    scales = dict.fromkeys(("edge", "least_speed", "offset", "width", "length", "beam", "speed"), feet) | {
        "resistance": kips
    }

    def converted(values: dict[str, Any]) -> dict[str, Any]:
        return {name: value * scales.get(name, 1.0) for name, value in values.items()}

    numbers = converted({name: quantity.number(context.setting) for name, quantity in site.items()})
    water = vessel.Waterway(**numbers, region=spec.waterway.region, density=spec.waterway.density)
    fleet = vessel.Vessels(barge, **converted(vessels.values(context)))
    found = vessel.collisions(water, fleet, **converted(piers.values(context)))
    if far := [pier for pier, own in zip(piers.ids, found.geometric, strict=True) if not own.any()]:
        context.warn(f"{some(far)} is over three vessel lengths from the path, and counts for nothing")
    found = found._replace(speed=found.speed / feet, force=found.force / kips)
    names = {"pier": np.repeat(piers.ids, len(vessels.ids)), "vessel": np.tile(vessels.ids, len(piers.ids))}
    table = pd.DataFrame(names | {name: values.ravel() for name, values in found._asdict().items()})

    def totals(ids: list[str], axis: int) -> dict[str, Any]:
        sums = zip(ids, found.collapse_rate.sum(axis), found.impact_rate.sum(axis), strict=True)
        return {
            name: {"rate": rate, "impact_rate": hits, "pf": rate / hits if hits else 0.0} for name, rate, hits in sums
        }

    rate, impacts = float(found.collapse_rate.sum()), float(found.impact_rate.sum())
    return VesselResult(
        units=spec.units,
        rate=rate,
        impact_rate=impacts,
        pf=rate / impacts if impacts else 0.0,
        limits=vessel.LIMITS,
        meets={name: rate <= limit for name, limit in vessel.LIMITS.items()},
        piers=totals(piers.ids, 1),
        vessels=totals(vessels.ids, 0),
        working=table.to_dict("records"),
        tables={"working": table},
    )
