"""A bridge's piers, its jacket or isolators, and the scatter of their properties, as the study writes them."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from spanwise.analyses.base import AnalysisSpec, Preparation
from spanwise.analyses.response import UNDER_ONE, Model
from spanwise.arrays import Floats
from spanwise.dynamics.bridges import Deck
from spanwise.errors import refusal, suggestion
from spanwise.fragility.shaking import Bridge
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, SHARE, Quantity, Range
from spanwise.readers.document import Entries
from spanwise.study.schema import Shown, table_of
from spanwise.study.spec import Amount, Id, Spec, validated
from spanwise.study.tables import read_table

# Each column's range, its value where not given, and its unit in SI.
_COLUMNS = {
    "height": (Range(0.5, 300), np.nan, 1.0),
    "deck_mass": (POSITIVE, np.nan, 1e3),
    "pier_mass": (POSITIVE, np.nan, 1e3),
    "rigidity": (POSITIVE, np.nan, 1e6),
    "yield_moment": (POSITIVE, np.nan, 1e6),
    "ultimate_curvature": (Range(0, 2, open_low=True), np.nan, 1.0),
    "cracking": (Range(1), 2.5, 1.0),
    "hinge_length": (NOT_NEGATIVE, 0.0, 1.0),
    "sway_stiffness": (POSITIVE, 1e30, 1e6),
    "rocking_stiffness": (POSITIVE, 1e30, 1e6),
    "hardening": (UNDER_ONE, 0.0, 1.0),
    "damping": (UNDER_ONE, 0.05, 1.0),
    "energy_factor": (NOT_NEGATIVE, 0.12, 1.0),
}
_ISOLATORS = ("isolator_stiffness", "isolator_yield")
# Augusti, Borri and Ciampoli (1994): Table 1, and the mean ratios of Table 2.
_TABLE_1 = {
    "sway_stiffness": (0.3, 0.8),
    "rocking_stiffness": (0.3, 0.8),
    "rigidity": (0.2, 0.75),
    "hinge_length": (0.25, 0.7),
    "yield_moment": (0.15, 0.9),
    "ultimate_curvature": (0.2, 0.75),
    "energy_factor": (0.6, 0.0),
}
_JACKETS = {"I": (1.366, 0.856, 1.0), "II": (1.848, 0.770, 1.0)}


class ShakenPierRow(Spec):
    """A pier. Its figures are means."""

    id: Id | None = Field(None, description="A label of your own.")
    height: Amount = Field(description="In m.")
    deck_mass: Amount = Field(description="Of the deck that it carries, in tonnes.")
    pier_mass: Amount = Field(description="Its own, in tonnes; 24.7% of it acts at the top.")
    rigidity: Amount = Field(description="EI before cracking, in MN·m².")
    yield_moment: Amount = Field(description="At its base, in MN·m.")
    ultimate_curvature: Amount = Field(description="Of its hinge, in 1/m.")
    cracking: Amount = Field(None, description="Divides the rigidity: 2.5.")
    hinge_length: Amount = Field(None, description="In m: a tenth of the height.")
    sway_stiffness: Amount = Field(None, description="Of the soil, in MN/m; rigid if not given.")
    rocking_stiffness: Amount = Field(None, description="Of the soil, in MN·m a radian; rigid if not given.")
    hardening: Amount = Field(None, description="Its stiffness after yield, as a share of the first: 0.")
    damping: Amount = Field(None, description="As a share of critical: 0.05.")
    energy_factor: Amount = Field(None, description="λ, the weight of dissipated energy in the damage index: 0.12.")


class JacketSpec(Spec):
    """Factors on every pier."""

    yield_moment: Amount = Field(description="On the yield moment.")
    ultimate_curvature: Amount = Field(description="On the ultimate curvature.")
    rigidity: Amount = Field(None, description="On the rigidity: 1.")


class IsolationSpec(Spec):
    """A continuous deck, on an isolator at each pier and abutment."""

    span: Amount = Field(description="In m.")
    rigidity: Amount = Field(description="The deck's EI for bending sideways, in MN·m².")
    yield_displacement: Amount = Field(description="Of an isolator, in m.")
    strength: Amount = Field(
        None, description="Of an isolator, as a share of its (or the nearest) pier's before any jacket: 0.5."
    )
    hardening: Amount = Field(None, description="An isolator's stiffness after yield, as a share of the first: 0.")


class PropertySpec(Spec):
    """The scatter of a lognormal property."""

    cov: Amount = Field(description="Its coefficient of variation.")
    correlation: Amount = Field(None, description="Between two piers: 0.")


class Piered(AnalysisSpec):
    piers: Annotated[Any, table_of(ShakenPierRow)] = Field(
        None, description="The bridge's piers, in order; it is as damaged as the worst."
    )
    model: Model = Field("takeda", description="The piers' springs.")
    jacket: Annotated[Any, Shown(Literal["I", "II"], JacketSpec)] = Field(
        None, description="Augusti's I or II, or factors of your own."
    )
    isolation: IsolationSpec | None = Field(None, description="Puts the deck on isolators.")
    uncertainty: Annotated[Any, Shown(Literal["augusti"], dict[str, PropertySpec | Literal["augusti"]])] = Field(
        None,
        description=(
            "By a pier's column, `isolator_stiffness` or `isolator_yield`. `augusti`, alone or as `like`, is "
            "his Table 1."
        ),
    )
    soil_correlation: Annotated[Any, Shown(list[Amount])] = Field(
        None, description="Between the two soil springs, at one pier and at two: [0, 0], or [0.8, 0.6] with `augusti`."
    )

    def bridge(self, preparation: Preparation) -> Callable[[Setting], Bridge]:
        study = preparation.study
        table = read_table(self.piers, ShakenPierRow, study.files, study.scope)
        if not 0 < table.size <= 30:
            raise refusal(table.place, "a bridge needs 1 to 30 piers", "List them.")
        table.require(*(name for name, (_, default, _) in _COLUMNS.items() if np.isnan(default)))
        scope = study.scope.over(table, [f"pier {k + 1}" for k in range(table.size)])
        columns = {
            name: scope.column(table[name], name, allowed, default) for name, (allowed, default, _) in _COLUMNS.items()
        }
        preparation.uses(columns.values())
        for quantity in (own for own in columns.values() if own.is_random):
            raise refusal(quantity.place, f"the {quantity.name} is a mean", "Give its scatter under `uncertainty`.")
        jacket, deck, (scatter, soils) = self._jacket(preparation), self._deck(preparation), self._scatter(preparation)

        def built(setting: Setting) -> Bridge:
            def numbers(quantities: Any) -> list[float]:
                return [own.number(setting) if isinstance(own, Quantity) else own for own in quantities]

            means: dict[str, Floats] = {
                name: own.values(setting.at(np.arange(table.size)))[0] * _COLUMNS[name][2]
                for name, own in columns.items()
            }
            means["hinge_length"] = np.where(means["hinge_length"] > 0, means["hinge_length"], 0.1 * means["height"])
            made = None
            if deck:
                span, rigidity, give, share, hardening = numbers(deck)
                made, strength = (
                    Deck(span, 1e6 * rigidity, hardening),
                    np.pad(means["yield_moment"] / means["height"], 1, "edge"),
                )
                means |= {"isolator_stiffness": share * strength / give, "isolator_yield": np.full(len(strength), give)}
            for name, factor in zip(JacketSpec.known_keys(), numbers(jacket), strict=True):
                means[name] = means[name] * factor
            yielding = means["yield_moment"] * means["cracking"] / means["rigidity"]
            for row in np.flatnonzero(
                (yielding >= means["ultimate_curvature"]) | (means["hinge_length"] > means["height"])
            ).tolist():
                cause = (
                    f"this pier would break before it yields (at a curvature of {yielding[row]:.3g}), or its hinge "
                    "is longer than it"
                )
                raise refusal(table.row_place(row), cause, "Check the units: m, MN·m and MN·m².")
            pairs = {name: numbers(own) for name, own in scatter.items() if name in means}
            same, other = numbers(soils)
            return Bridge(
                means, self.model, made, {name: (cov, rho) for name, (cov, rho) in pairs.items() if cov}, (same, other)
            )

        if all(own.is_known for own in preparation.used) and not preparation.findings.problems:
            built(Setting())
        return built

    def _jacket(self, preparation: Preparation) -> Any:
        if self.jacket is None or (isinstance(self.jacket, str) and self.jacket in _JACKETS):
            return _JACKETS.get(str(self.jacket), (1.0, 1.0, 1.0))
        if isinstance(self.jacket, str):
            raise refusal(
                self.place_of("jacket"), f"there is no jacket '{self.jacket}'", "Use I or II, or give its factors."
            )
        spec = validated(JacketSpec, self.jacket, self.place, preparation.findings)
        return [preparation.number(getattr(spec, key), f"jacket's {key}", POSITIVE, 1.0) for key in spec.known_keys()]

    def _deck(self, preparation: Preparation) -> list[Quantity]:
        ranges = {"hardening": (UNDER_ONE, 0.0), "strength": (POSITIVE, 0.5)}
        keys = IsolationSpec.known_keys() if self.isolation else []
        return [
            preparation.number(getattr(self.isolation, key), key, *ranges.get(key, (POSITIVE, None))) for key in keys
        ]

    def _scatter(self, preparation: Preparation) -> tuple[dict[str, Any], Any]:
        written = {"like": self.uncertainty} if not isinstance(self.uncertainty, Entries) else dict(self.uncertainty)
        like, place = written.pop("like", None), self.place_of("uncertainty")
        if like not in (None, "augusti"):
            raise refusal(place, "this is not a known uncertainty", "Write augusti, or {rigidity: {cov: 0.2}, ...}.")
        scatter: dict[str, Any] = dict(_TABLE_1) if like else {}
        known = [*(name for name in _COLUMNS if name not in ("height", "hardening")), *_ISOLATORS]
        for name, own in written.items():
            if name not in known:
                raise refusal(place, f"'{name}' is not a property that can scatter", suggestion(name, known))
            spec = validated(PropertySpec, own, place, preparation.findings)
            scatter[str(name)] = (
                preparation.number(spec.cov, "cov", Range(0, 2)),
                preparation.number(spec.correlation, "correlation", SHARE, 0.0),
            )
        if self.soil_correlation is None:
            return scatter, (0.8, 0.6) if like else (0.0, 0.0)
        if not isinstance(self.soil_correlation, list) or len(self.soil_correlation) != 2:
            raise refusal(self.place_of("soil_correlation"), "two correlations are needed", "Write [0.8, 0.6].")
        return scatter, [preparation.number(own, "soil correlation", SHARE) for own in self.soil_correlation]
