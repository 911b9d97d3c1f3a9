"""The keys of a study, apart from those of each kind of analysis."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, GetJsonSchemaHandler, WithJsonSchema
from pydantic_core import core_schema

from spanwise.study.spec import Amount, Id, Spec, Unread


class Shown:
    """Marks a field that is read later, piece by piece, and tells editors what it holds."""

    def __init__(self, *shapes: Any) -> None:
        self.shapes = shapes

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        shapes = core_schema.union_schema([handler.generate_schema(shape) for shape in self.shapes])
        return core_schema.no_info_plain_validator_function(lambda value: value, json_schema_input_schema=shapes)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return handler(schema)


class TableSpec(Spec):
    """A table in a file."""

    file: str | list[str] = Field(
        description="Its path, relative to the study, perhaps into a zip; or several, to read as one."
    )
    sheet: Id | None = Field(None, description="A workbook's sheet, or a GeoPackage's layer.")
    crs: Id | None = Field(
        None, description="The coordinate system of its shapes, or of its x and y, such as EPSG:32619."
    )
    encoding: str | None = Field(None, description="Such as cp1250, where it is not Unicode or cp1252.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where the file leaves doubt.")
    columns: dict[str, Id] = Field({}, description="Our name for a column: the file's.")
    set: dict[str, Unread] = Field({}, description="Columns with one value or expression for every row.")
    where: Amount = Field(None, description="Keeps the rows for which this is true.")
    join: Unread = Field(None, description="A table that adds and overrides columns, matched by `id`.")


class CurvesSpec(Spec):
    """Lognormal fragility curves."""

    median: Amount = Field(description="The median intensity; `by_state` for several states, mildest first.")
    dispersion: Amount = Field(description="The standard deviation of ln capacity.")
    intensity: str | None = Field(None, description="The intensity measure, such as PGA or SA(1.0).")
    fails_at: Id | None = Field(None, description="The state that is failure: `extensive`, else the last.")


class FragilityFileSpec(Spec):
    """Curves in one of OpenQuake's NRML fragility models."""

    file: str = Field(description="Its path.")
    function: Id | None = Field(None, description="The function's id; otherwise each asset's `taxonomy`.")
    fails_at: Id | None = Field(None, description="The state that is failure: `extensive`, else the last.")


FragilityField = Annotated[Any, Shown(CurvesSpec, FragilityFileSpec, Amount)]
IdList = Annotated[Any, WithJsonSchema({"type": ["array", "string", "number", "null"]})]


class AssetRow(Spec):
    """A bridge or other asset. Any further column can be used in expressions."""

    model_config = ConfigDict(extra="allow")
    id: Id = Field(description="Its name, kept as text.")
    fragility: FragilityField = Field(None, description="A chance of failure, curves, `hazus`, or a name.")
    lat: Amount = Field(None, description="Latitude, in degrees north.")
    lon: Amount = Field(None, description="Longitude, in degrees east.")
    site_factor: Amount = Field(None, description="Multiplies the intensity here; 1 if not given.")
    replacement_cost: Amount = Field(None, description="The cost of building it anew.")
    repair_days: Amount = Field(None, description="Until it is as before; `by_state`. Hazus assets have a default.")
    remaining_capacity: Amount = Field(
        None, description="The share of its roads' capacity left, `by_state`; 1 if not given."
    )
    remaining_speed: Amount = Field(None, description="The share of its roads' speed left, `by_state`; 1 if not given.")
    vs30: Amount = Field(None, description="The shear-wave speed of the top 30 m of ground, in m/s.")
    carries: Id | None = Field(None, description="The name of the road on it, which `snap` prefers.")
    crosses: Id | None = Field(None, description="The name of what is beneath it, which `snap` avoids.")
    hazus_class: str | None = Field(None, description="HWB1 to HWB28; wins over the Hazus rules.")
    link_from: Id | None = Field(None, description="With `link_to`, puts the asset on that link, both ways.")
    link_to: Id | None = Field(None, description="The link's other end.")


class MeasureRow(Spec):
    """Something that can be done to assets, at a cost."""

    name: Id = Field(description="Its name, which may recur for other assets.")
    assets: IdList = Field(None, description="The assets that can take it; all, unless this or `where` says.")
    where: Amount = Field(None, description="It is open to the assets for which this is true.")
    group: Id | None = Field(None, description="An asset takes at most one measure from each group.")
    cost: Amount = Field(None, description="Paid once, for each asset.")
    annual_cost: Amount = Field(None, description="Paid each year; a budget is charged its present value.")
    fragility: FragilityField = Field(None, description="The asset's fragility afterwards.")
    median_factor: Amount = Field(None, description="Multiplies the medians of the fragility curves.")
    risk_reduction: Amount = Field(
        None, description="The share taken off the chance of damage, or off a loss given the event."
    )
    side_benefit: Amount = Field(None, description="A year, apart from any loss averted.")


class PlanRow(Spec):
    """One measure on one asset."""

    asset: Id = Field(description="The asset's id.")
    measure: Id = Field(description="The measure's name.")
    cost: Amount = Field(None, description="As in a returned plan. The study's own cost is the one used.")


class LinkRow(Spec):
    """A road between two nodes."""

    from_: Id = Field(alias="from", description="One end.")
    to: Id = Field(description="The other end.")
    id: Id | None = Field(None, description="A label of your own.")
    name: Id | None = Field(None, description="A label of your own.")
    assets: IdList = Field(None, description="The assets that must all stand: a list, or ids joined by `;`.")
    oneway: bool = Field(False, description="Whether it runs only from `from` to `to`.")
    bridge: bool = Field(False, description="Whether it runs over a bridge, which `snap` prefers.")
    length: Amount = Field(None, description="Its length, for expressions in its other columns.")
    time: Amount = Field(None, description="The time to travel it when it is empty.")
    capacity: Amount = Field(None, description="Its capacity, each way.")
    b: Amount = Field(None, description="The BPR curve's factor.")
    power: Amount = Field(None, description="The BPR curve's power.")


class NodeRow(Spec):
    """A junction or a place."""

    id: Id = Field(description="Its name, as links and trips use it.")
    name: Id | None = Field(None, description="A label of your own.")
    lat: Amount = Field(None, description="Latitude, in degrees north.")
    lon: Amount = Field(None, description="Longitude, in degrees east.")
    assets: IdList = Field(None, description="The assets that must all stand for the node to be open.")


class TripRow(Spec):
    """A journey that should stay possible."""

    from_: Id | None = Field(None, alias="from", description="The node, or GMNS zone, where it starts.")
    from_lat: Amount = Field(None, description="With `from_lon`, starts it at the nearest node instead.")
    from_lon: Amount = Field(None, description="That place's longitude.")
    to_lat: Amount = Field(None, description="With `to_lon`, ends it at the nearest node instead.")
    to_lon: Amount = Field(None, description="That place's longitude.")
    to: IdList = Field(None, description="The node where it ends; or several, of which any will do.")
    closes_at: Id | None = Field(None, description="A damage state that already closes an asset to this trip.")
    demand: Amount = Field(None, description="How many make it; 1 if not given.")


def table_of(row: type[Spec]) -> Shown:
    return Shown(list[row], str, TableSpec)  # type: ignore[valid-type]


class NetworkSpec(Spec):
    """Links between nodes, and the trips that should stay possible."""

    links: Annotated[Any, table_of(LinkRow)] = Field(description="The roads.")
    nodes: Annotated[Any, table_of(NodeRow)] = Field(None, description="Nodes' positions and assets.")
    trips: Annotated[Any, table_of(TripRow)] = Field(
        description="The trips, as a list or a matrix; or `all` for every ordered pair."
    )
    snap: Amount = Field(
        None, description="Places each asset that is on no link on the nearest road within so many metres."
    )
    tolerance: Amount = Field(
        None, description="For a layer of lines, the metres within which an end meets another line: 1."
    )


class EconomicsSpec(Spec):
    """The terms on which costs and benefits are compared."""

    currency: str | None = Field(None, description="A label for amounts of money, such as USD.")
    value_of_life: Amount = Field(None, description="What averting one death is worth; see `icaf`.")
    value_of_time: Amount = Field(None, description="Of a unit of link time, to a unit of demand.")
    discount_rate: Amount = Field(None, description="A year, as a fraction.")
    horizon: Amount = Field(None, description="The years over which costs and benefits count.")
    compounding: Literal["annual", "continuous"] = Field(
        "annual", description="`annual` amounts are paid at each year's end."
    )


class CurveRow(Spec):
    """A point of a hazard curve."""

    intensity: Amount = Field(description="An intensity.")
    rate: Amount = Field(description="How often a year it is reached or passed.")
    asset: Id | None = Field(None, description="Whose curve this is, where each asset has its own.")


class EventRow(Spec):
    """What one event brings to one asset."""

    event: Id = Field(description="The event's name.")
    rate: Amount = Field(description="How often a year it comes.")
    asset: Id = Field(description="The asset's id.")
    intensity: Amount = Field(description="The intensity there.")
    measure: Id | None = Field(None, description="Its measure, where the table has several.")


class SiteRow(Spec):
    """A site of ground-motion fields."""

    site_id: Id = Field(description="As the fields name it.")
    lat: Amount = Field(description="Its latitude.")
    lon: Amount = Field(description="Its longitude.")


class EarthquakeRow(Spec):
    """An earthquake, as a point."""

    magnitude: Amount = Field(description="Its moment magnitude.")
    lat: Amount = Field(description="Its epicentre's latitude.")
    lon: Amount = Field(description="Its epicentre's longitude.")
    mechanism: Literal["strike_slip", "normal", "reverse"] = Field("strike_slip", description="How the fault slips.")
    model: Literal["BSSA14", "ASB14"] = Field("BSSA14", description="The ground-motion model; one for a hazard.")
    rate: Amount = Field(None, description="In a table of earthquakes, how often a year each comes.")


class ScatterSpec(Spec):
    """The scatter of ln intensity about the hazard's value, as its median."""

    between: Amount = Field(None, description="The standard deviation that all sites share in an event.")
    within: Amount = Field(None, description="The standard deviation from site to site.")
    range: Amount = Field(
        None, description="In km, for the correlation exp(−3h/range); or `jayaram_baker`, or `jayaram_baker_clustered`."
    )


class HazardSpec(Spec):
    """Something that strikes the assets."""

    rate: Amount = Field(None, description="Events a year. Without it, results are per event.")
    levels: Annotated[Any, Shown(dict[str, Amount])] = Field(
        None, description="An intensity or a name: its share of the events."
    )
    shakemap: str | None = Field(None, description="The path of a USGS ShakeMap grid.")
    uncertainty: str | None = Field(None, description="The path of the grid with the ShakeMap's standard deviations.")
    sites: Annotated[Any, table_of(SiteRow)] = Field(None, description="The sites of OpenQuake's ground-motion fields.")
    years: Amount = Field(None, description="The time that OpenQuake's events span, in place of a `rate`.")
    site_distance: Amount = Field(None, description="The most km from an asset to OpenQuake's nearest site: 15.")
    curve: Annotated[Any, table_of(CurveRow)] = Field(
        None, description="A hazard curve, for all assets or for each; `{id}` in a path stands for each asset's."
    )
    events: Annotated[Any, table_of(EventRow)] = Field(None, description="A set of events, each with its rate.")
    earthquake: Annotated[Any, Shown(EarthquakeRow, list[EarthquakeRow], str, TableSpec)] = Field(
        None, description="An earthquake by magnitude and place, or a table of them."
    )
    scatter: ScatterSpec | None = Field(None, description="How the intensity scatters about the values given.")
    intensity: str | None = Field(None, description="The measure of the levels, curve or events, such as PGA.")
    effect: Amount = Field(None, description="As a load: its effect in one event.")
    duration: Amount = Field(None, description="As a load: how long an event lasts, in years or as in `4 h`, `3 d`.")


class ClosureSpec(Spec):
    """The cost of a closure, where there is no network: the product of these four."""

    traffic: Amount = Field(description="Vehicles a day.")
    detour: Amount = Field(description="The extra distance or time for each.")
    days: Amount = Field(description="How long it stays closed.")
    unit_cost: Amount = Field(description="For one vehicle and one unit of detour.")


class LossSpec(Spec):
    """Something that is lost at each asset."""

    cost: Amount = Field(None, description="Money. A cost `by_state` is due in just that state, failure or not.")
    people: Amount = Field(None, description="How many are exposed.")
    closure: ClosureSpec | None = Field(None, description="A cost from traffic, detour and days.")
    probability: Amount = Field(None, description="Of the loss, or of one person's death; 1 if not given.")
    given: Literal["failure", "event"] = Field("failure", description="What the probability is conditional on.")


class StudySpec(Spec):
    """A Spanwise study."""

    format: int = Field(description="The version of the study format: 1.")
    title: Id | None = Field(None, description="The report's heading.")
    made_up: bool = Field(False, description="Says on the report that the inputs are invented.")
    seed: int = Field(0, ge=0, description="Fixes every random draw.")
    economics: Annotated[Any, Shown(EconomicsSpec)] = Field(None, description="What money and time are worth.")
    variables: Annotated[Any, Shown(dict[str, Amount])] = Field(None, description="Named quantities.")
    correlations: Annotated[Any, Shown(list[list[Amount]])] = Field(
        None, description="Between variables themselves, as `[[R, S, 0.3]]` (Nataf's model)."
    )
    hazards: Annotated[Any, Shown(dict[str, HazardSpec])] = Field(None, description="The hazards, by name.")
    fragilities: Annotated[Any, Shown(dict[str, FragilityField])] = Field(None, description="Named fragilities.")
    assets: Annotated[Any, table_of(AssetRow)] = Field(None, description="The inventory.")
    losses: Annotated[Any, Shown(dict[str, LossSpec])] = Field(None, description="The losses, by name.")
    measures: Annotated[Any, table_of(MeasureRow)] = Field(None, description="What can be done to assets.")
    network: Annotated[Any, Shown(NetworkSpec)] = Field(None, description="The roads and the trips on them.")
    analyses: Unread = Field(description="The questions to answer, by name.")
