"""Fragilities as the study writes them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spanwise.arrays import EMPTY, Flags, Ints, groups
from spanwise.errors import Findings, InputError, Place, refusal, some, suggestion
from spanwise.fragility import hazus
from spanwise.fragility.bounded import Bounded
from spanwise.hazard.events import measure_name
from spanwise.quantity import tree
from spanwise.quantity.quantity import NOT_NEGATIVE, POSITIVE, SHARE, Quantity, Range
from spanwise.readers.document import Entries, place_of
from spanwise.readers.files import Files
from spanwise.readers.nrml import read_nrml
from spanwise.readers.table import Cells
from spanwise.study.schema import CurvesSpec, FragilityFileSpec
from spanwise.study.scope import Scope, alike, check_known
from spanwise.study.spec import validated

FAILURE = "failure"  # the one state of a fragility that names none


@dataclass(frozen=True, eq=False)
class Fragility:
    """A table of chances, lognormal curves, curves from a file, or, with none of them, Hazus."""

    place: Place
    states: tuple[str, ...]
    fails_at: int
    measure: str | None = None
    chance: Quantity | None = None  # of reaching at least each state
    median: Quantity | None = None
    dispersion: Quantity | None = None
    bounded: Bounded | None = None
    analysis: str | None = None  # that computes it

    @property
    def is_hazus(self) -> bool:
        return self.chance is None and self.median is None and self.bounded is None

    @property
    def quantities(self) -> list[Quantity]:
        return [quantity for quantity in (self.chance, self.median, self.dispersion) if quantity]


@dataclass(frozen=True)
class Computed:
    """What is known of the fragility that an analysis will find."""

    states: tuple[str, ...]
    fails_at: int
    measure: str
    levels: tuple[str, ...]


@dataclass(frozen=True)
class ByHazard:
    place: Place
    cases: Mapping[str, Fragility]


@dataclass(frozen=True)
class FragilityColumn:
    """Asset i has fragility `kinds[kind_of[i]]`, or none where `kind_of` is −1."""

    kinds: list[Fragility | ByHazard]
    kind_of: Ints

    @property
    def is_hazus(self) -> Flags:
        """For each asset, under any hazard."""
        each = [kind.cases.values() if isinstance(kind, ByHazard) else [kind] for kind in self.kinds]
        return np.array([*(any(own.is_hazus for own in cases) for cases in each), False])[self.kind_of]

    def under(self, hazard: str, rows: Ints) -> Iterator[tuple[Fragility, Ints]]:
        """Each fragility among these assets, with their positions in `rows`."""
        for number, positions in groups(self.kind_of[rows]):
            if number < 0:
                continue
            kind = self.kinds[number]
            if isinstance(kind, ByHazard) and hazard not in kind.cases:
                cause = f"by_hazard has no fragility for the hazard '{hazard}'"
                raise refusal(kind.place, cause, "Add one; 0 if it does no harm.")
            yield kind.cases[hazard] if isinstance(kind, ByHazard) else kind, positions


@dataclass
class FragilityReader:
    scope: Scope
    named: Mapping[str, Any]
    hazards: list[str]
    computed: Mapping[str, Computed]
    files: Files
    states: set[str] = field(default_factory=set)  # all that any fragility has
    _models: dict[str, tuple[tuple[str, ...], dict[str, tuple[str, Bounded]]]] = field(default_factory=dict)
    _read: dict[str, Fragility | ByHazard | None] = field(default_factory=dict)

    def column(self, cells: Cells) -> FragilityColumn:
        kinds: list[Fragility | ByHazard] = []
        kind_of, failures = np.full(len(cells.raw), -1), Findings()
        plain = ~cells.empty
        for rows in alike(cells, np.flatnonzero(np.isnan(cells.numbers) & plain)):
            cell = cells.raw[rows[0]]
            if not isinstance(cell, str) or self._is_name(cell):
                plain[rows] = False
                with failures.gathering():
                    for own in self._by_taxonomy(cell, rows):
                        kinds.append(self.read(cell, cells.place_of(int(own[0])), int(own[0])))
                        kind_of[own] = len(kinds) - 1
                        self._check(kinds[-1], own)
        if plain.any():
            with failures.gathering():
                only = Cells(np.where(plain, cells.raw, EMPTY), cells.place_of, lambda: cells.numbers)
                kinds.append(self._table(self.scope.column(only, "chance of failure", SHARE)))
                kind_of[plain] = len(kinds) - 1
        if failures.problems or (kind_of[~cells.empty] < 0).any():
            raise InputError(failures.problems)
        return FragilityColumn(kinds, kind_of)

    def _is_name(self, text: str) -> bool:
        """Whether this is meant as the name of a fragility, even if there is none such."""
        name = text.strip()
        return (
            name in self.named
            or self._analysis(name) is not None
            or (name.isidentifier() and not self.scope.meanings(name))
        )

    def _by_taxonomy(self, cell: Any, rows: Ints) -> list[Ints]:
        in_file = isinstance(cell, Entries) and "file" in cell and self.scope.table
        return (
            [
                rows[own]
                for _, own in groups(
                    np.unique(self.scope.table["taxonomy"].raw[rows].astype(str), return_inverse=True)[1]
                )
            ]
            if in_file and self.scope.table
            else [rows]
        )

    def _from_file(self, spec: FragilityFileSpec, row: int | None) -> Fragility:
        if spec.file not in self._models:
            file = self.files.open(spec.file, spec.place_of("file"))
            self._models[spec.file] = read_nrml(file)
            self.files.readings[f"{file.name}, as fragilities"] = f"an NRML model of {some(self._models[spec.file][1])}"
        states, functions = self._models[spec.file]
        name = spec.function or (
            self.scope.table["taxonomy"].raw[row] if row is not None and self.scope.table else None
        )
        if name not in functions:
            cause = (
                f"{spec.file} has no function '{name}'"
                if name
                else "no `function` is named, and there is no `taxonomy` to go by"
            )
            raise refusal(spec.place, cause, suggestion(name or "", functions))
        measure, curves = functions[name]
        if (idle := curves.exceedance(np.zeros(1)).max()) > 1e-6:
            self.scope.findings.warn(
                f"by its minIML, '{name}' has a chance of {idle:.2g} of damage with no shaking", spec.place
            )
        return Fragility(spec.place, states, self._failing(states, spec.fails_at, spec.place), measure, bounded=curves)

    def _analysis(self, name: str) -> str | None:
        analysis, _, form = name.rpartition(".")
        return analysis if analysis in self.computed and form in ("curve", "table") else None

    def _computed(self, analysis: str, as_table: bool, place: Place) -> Fragility:
        shape = self.computed[analysis]
        if as_table and not shape.levels:
            raise refusal(place, f"'{analysis}' computes no table", f"Use {analysis}.curve.")

        def by_state(name: str, allowed: Range, node: Callable[[tuple[str, ...]], tree.Node]) -> Quantity:
            return Quantity(
                tree.Varying("state", {s: node(("states", s)) for s in shape.states}, place), place, name, allowed
            )

        def result(*last: str) -> Callable[[tuple[str, ...]], tree.Node]:
            return lambda path: tree.Reference(analysis, (*path, *last), place)

        def by_level(path: tuple[str, ...]) -> tree.Node:
            return tree.Varying(
                "level", {tree.level_key(k): result("by_level", k, "pf")(path) for k in shape.levels}, place
            )

        self.states.update(shape.states)
        fragility = Fragility(place, shape.states, shape.fails_at, shape.measure, analysis=analysis)
        if as_table:
            return replace(fragility, chance=by_state("chance of damage", SHARE, by_level))
        return replace(
            fragility,
            median=by_state("median", POSITIVE, result("median")),
            dispersion=by_state("dispersion", POSITIVE, result("dispersion")),
        )

    def _check(self, kind: Fragility | ByHazard, rows: Ints) -> None:
        for fragility in kind.cases.values() if isinstance(kind, ByHazard) else [kind]:
            for quantity in fragility.quantities:
                if tree.contains(quantity.node, tree.Column):
                    check_known(quantity, rows)

    def read(self, written: Any, place: Place, row: int | None = None) -> Fragility | ByHazard:
        place = place_of(written, place)
        if isinstance(written, str) and self._is_name(written):
            return self.by_name(written.strip(), place)
        if isinstance(written, Entries) and list(written) == ["by_hazard"]:
            return self._by_hazard(written["by_hazard"], place)
        if isinstance(written, Entries) and "file" in written:
            return self._from_file(validated(FragilityFileSpec, written, place, self.scope.findings), row)
        if isinstance(written, Entries) and not any(key.startswith("by_") for key in written):
            return self._curves(validated(CurvesSpec, written, place, self.scope.findings))
        return self._table(self.scope.quantity(written, "chance of failure", SHARE, per_asset=True, place=place))

    def by_name(self, name: str, place: Place) -> Fragility | ByHazard:
        if name not in self.named:
            if analysis := self._analysis(name):
                return self._computed(analysis, name.endswith(".table"), place)
            if name in self.computed:
                raise refusal(place, f"'{name}' is an analysis", f"Write {name}.curve, or {name}.table.")
            if name.casefold() != "hazus":
                known = [*self.named, "hazus", *self.scope.variables]
                remedy = suggestion(name, known, "Define it under `fragilities`.")
                raise refusal(place, f"there is no fragility, variable or column '{name}'", remedy)
            self.states.update(hazus.STATES)
            return Fragility(place, hazus.STATES, hazus.STATES.index("extensive"), hazus.MEASURE)
        if meanings := self.scope.meanings(name):
            raise refusal(place, f"'{name}' has two meanings: it is a fragility and {meanings[0]}", "Rename one.")
        if name not in self._read:
            self._read[name] = None
            self._read[name] = self.read(self.named[name], place)
        if (found := self._read[name]) is None:
            if self.scope.findings.problems:
                raise InputError
            raise refusal(place, f"the fragility '{name}' is defined through itself", "Give it its own value.")
        return found

    def _by_hazard(self, cases: Any, place: Place) -> ByHazard:
        if not isinstance(cases, Entries):
            raise refusal(place, "by_hazard has no cases", "Write {by_hazard: {name: fragility}}.")
        read = {}
        for name, written in cases.items():
            if name not in self.hazards:
                raise refusal(cases.place_of(name), f"there is no hazard '{name}'", suggestion(name, self.hazards))
            kind = self.read(written, cases.place_of(name))
            if found := kind.cases.get(name) if isinstance(kind, ByHazard) else kind:
                read[str(name)] = found
        return ByHazard(place, read)

    def _table(self, chance: Quantity) -> Fragility:
        return replace(self._with_states(chance, None), chance=chance)

    def _curves(self, spec: CurvesSpec) -> Fragility:
        median = self.scope.quantity(spec.median, "median", POSITIVE, per_asset=True)
        dispersion = self.scope.quantity(spec.dispersion, "dispersion", NOT_NEGATIVE, per_asset=True)
        measure = measure_name(spec.intensity) if spec.intensity else None
        fragility = self._with_states(median, spec.fails_at)
        return replace(fragility, place=spec.place, measure=measure, median=median, dispersion=dispersion)

    def _with_states(self, quantity: Quantity, fails_at: str | None) -> Fragility:
        varying = [node for node in tree.walk(quantity.node) if isinstance(node, tree.Varying)]
        listed = [name for node in varying if node.axis == "state" for name in node.cases]
        states = tuple(dict.fromkeys(listed)) or (fails_at or FAILURE,)
        return Fragility(quantity.place, states, self._failing(states, fails_at, quantity.place))

    def _failing(self, states: tuple[str, ...], fails_at: str | None, place: Place) -> int:
        fails_at = fails_at or ("extensive" if "extensive" in states else states[-1])
        if fails_at not in states:
            raise refusal(place, f"fails_at names no state: '{fails_at}'", suggestion(fails_at, states))
        self.states.update(states)
        return states.index(fails_at)
