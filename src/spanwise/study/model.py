"""The study's one model, read section by section so that every problem is found in one go."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from spanwise.errors import Findings, InputError, Place, refusal, suggestion
from spanwise.quantity.nataf import Correlations
from spanwise.quantity.tree import level_key
from spanwise.readers.document import Entries, place_of, placed
from spanwise.readers.files import Files
from spanwise.study.assets import Assets, read_assets
from spanwise.study.correlations import read_correlations
from spanwise.study.economics import Economics, read_economics
from spanwise.study.fragilities import Computed, FragilityColumn, FragilityReader
from spanwise.study.hazards import Hazard, read_hazard
from spanwise.study.losses import Loss, hazus_repair, read_loss
from spanwise.study.measures import Measure, read_measures
from spanwise.study.roads import Roads, read_roads
from spanwise.study.schema import EconomicsSpec, HazardSpec, LossSpec, NetworkSpec, StudySpec
from spanwise.study.scope import Scope
from spanwise.study.spec import validated

Section = TypeVar("Section")


@dataclass
class Study:
    spec: StudySpec
    files: Files
    scope: Scope
    economics: Economics = field(default_factory=Economics)
    correlations: Correlations = field(default_factory=Correlations)
    hazards: dict[str, Hazard] = field(default_factory=dict)
    assets: Assets | None = None
    fragility: FragilityColumn | None = None
    losses: list[Loss] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    roads: Roads | None = None
    broken: set[str] = field(default_factory=set)  # sections whose problems are on record

    def intact(self, *keys: str) -> None:
        """Stops a check that would only repeat what is wrong with these sections."""
        if self.broken.intersection(keys):
            raise InputError

    def need(self, section: Section | None, key: str, place: Place) -> Section:
        """A section without which the analysis at `place` cannot go on."""
        self.intact(key)
        if section is None or section in ([], {}):
            raise refusal(place, f"this needs the study's `{key}`", f"Add the section `{key}`.")
        return section

    def read(self, key: str, reader: Callable[[], Section]) -> Section | None:
        findings = self.scope.findings
        before = len(findings.problems)
        found = None
        with findings.gathering():
            found = reader()
        if found is None or len(findings.problems) > before:
            self.broken.add(key)
        return found


def named(written: Any, key: str, findings: Findings) -> Entries:
    """A section of named things."""
    if isinstance(written, Entries):
        return written
    if written is not None:
        findings.refuse(place_of(written, Place()), f"`{key}` must give each a name", "Write name: value.")
    return placed(Entries(), Place())


def read_study(
    spec: StudySpec, files: Files, findings: Findings, parameters: Collection[str], computed: Mapping[str, Computed]
) -> Study:
    """`parameters` are the names that the analyses choose values for; `computed` the fragilities that they find."""
    variables = named(spec.variables, "variables", findings)
    scope = Scope(findings, variables, list(named(spec.analyses, "analyses", findings)), parameters)
    study = Study(spec, files, scope)
    if spec.assets is not None:
        study.assets = study.read("assets", lambda: read_assets(spec.assets, files, scope))
        scope.table_failed = study.assets is None
    for name in variables:
        if not name.isidentifier():
            cause = f"'{name}' cannot be used in an expression"
            findings.refuse(variables.place_of(name), cause, "Use letters, digits and _, and start with a letter.")
        with findings.gathering():
            scope.variable(name)
    if spec.correlations is not None:
        with findings.gathering():
            study.correlations = read_correlations(spec.correlations, scope)
    if spec.economics is not None:
        economics = study.read("economics", lambda: _economics(study))
        study.economics = economics or study.economics
    hazards = named(spec.hazards, "hazards", findings)
    study.read("hazards", lambda: _read_hazards(study, hazards))
    reader = FragilityReader(scope, named(spec.fragilities, "fragilities", findings), list(hazards), computed, files)
    for name in reader.named:
        with findings.gathering():
            reader.by_name(name, place_of(name, spec.place))
    if assets := study.assets:
        study.read("assets", lambda: (assets.positions, assets.site_factor))
        study.fragility = study.read("fragility", lambda: reader.column(assets.table["fragility"]))
    losses = named(spec.losses, "losses", findings)
    study.read("losses", lambda: _read_losses(study, losses))
    if spec.measures is not None:
        study.measures = study.read("measures", lambda: _measures(study, reader)) or []
    if spec.network is not None:
        study.roads = study.read("network", lambda: _roads(study))
    _check_cases(
        study, {"hazard": list(hazards), "loss": [*losses, *(loss.name for loss in study.losses)]}, reader.states
    )
    return study


def _economics(study: Study) -> Economics:
    spec = validated(EconomicsSpec, study.spec.economics, study.spec.place, study.scope.findings)
    return read_economics(spec, study.scope)


def _read_hazards(study: Study, written: Entries) -> bool | None:
    findings = study.scope.findings
    for name, entries in written.items():
        place = written.place_of(name)
        with findings.gathering():
            spec = validated(HazardSpec, placed(Entries(), place) if entries is None else entries, place, findings)
            study.hazards[str(name)] = read_hazard(str(name), spec, study.files, study.scope, study.assets)
    return len(study.hazards) == len(written) or None


def _read_losses(study: Study, written: Entries) -> bool | None:
    for name, entries in written.items():
        with study.scope.findings.gathering():
            spec = validated(LossSpec, entries, written.place_of(name), study.scope.findings)
            study.losses.append(read_loss(str(name), spec, study.scope))
    if len(study.losses) < len(written):
        return None
    assets, fragility = study.assets, study.fragility
    unpriced = assets and "replacement_cost" in assets.table and all(loss.is_lives for loss in study.losses)
    if unpriced and assets and fragility and fragility.is_hazus.any():
        study.losses.append(hazus_repair(assets, fragility.is_hazus))
    return True


def _measures(study: Study, reader: FragilityReader) -> list[Measure]:
    assets = study.assets or study.need(study.assets, "assets", study.spec.place_of("measures"))
    return read_measures(study.spec.measures, study.files, assets, reader)


def _roads(study: Study) -> Roads:
    spec = validated(NetworkSpec, study.spec.network, study.spec.place, study.scope.findings)
    return read_roads(spec, study.files, study.assets or study.need(study.assets, "assets", spec.place))


def _check_cases(study: Study, known: dict[str, list[str]], states: set[str]) -> None:
    """Every case of a by_... must be something that the study has."""
    if "hazards" not in study.broken:
        known["level"] = [level_key(level) for hazard in study.hazards.values() for level in hazard.levels]
    if not study.broken & {"assets", "fragility", "measures"}:
        known["state"] = sorted(states)
    if study.roads and "state" in known:
        for name, place in study.roads.journeys.closings.items():
            if name and name not in known["state"]:
                study.scope.findings.refuse(place, f"there is no state '{name}'", suggestion(name, known["state"]))
    for node in study.scope.varying:
        for name in node.cases:
            if node.axis in known and name not in known[node.axis]:
                remedy = suggestion(name, known[node.axis])
                study.scope.findings.refuse(node.place, f"there is no {node.axis} '{name}'", remedy)
