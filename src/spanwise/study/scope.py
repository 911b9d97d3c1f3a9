"""What each name in a study means, and the quantities that are written with them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.errors import Findings, InputError, Place, refusal, suggestion
from spanwise.quantity import tree
from spanwise.quantity.binding import Binder
from spanwise.quantity.evaluation import Setting
from spanwise.quantity.functions import CONSTANTS
from spanwise.quantity.quantity import ANY, MOST_LISTED, Quantity, Range
from spanwise.quantity.tree import Column, Constant, Node, Parameter, Random, Reference, Varying
from spanwise.readers.document import Entries, Text, place_of
from spanwise.readers.table import Cells, Table, fold

SUPPLIED = ("year", "pf", "beta")  # names that some analyses give a value, unless the user has taken them
MOST_CHAINED = 40  # names defined through names


@dataclass
class Scope:
    findings: Findings
    variables: Mapping[str, Any] = field(default_factory=dict)
    analyses: Collection[str] = ()
    parameters: Collection[str] = ()  # what any analysis chooses
    table: Table | None = None  # whose columns are names
    ids: Sequence[str] = ()
    table_failed: bool = False  # then an unknown name may be one of its columns
    varying: list[Varying] = field(default_factory=list)
    _bound: dict[tuple[str, str], Node | None] = field(default_factory=dict)
    _binding: list[tuple[str, str]] = field(default_factory=list)

    def over(self, table: Table, ids: Sequence[str] = ()) -> "Scope":
        return Scope(self.findings, self.variables, self.analyses, self.parameters, table, ids)

    def quantity(
        self,
        written: Any,
        name: str,
        allowed: Range = ANY,
        *,
        per_asset: bool = False,
        fixed: bool = False,
        chosen: Collection[str] = (),
        place: Place | None = None,
    ) -> Quantity:
        """`fixed` forbids distributions; `chosen` are the names whose values the analysis supplies."""
        place = place_of(written, place or Place())
        quantity = Quantity(self.node(written, place, per_asset), place, name, allowed, ids=self.ids)
        for node in tree.walk(quantity.node):
            if isinstance(node, Column) and not per_asset:
                cause = f"the {name} uses '{node.name}', which differs from asset to asset"
                raise refusal(place, cause, "Use a variable instead, or an analysis with `for_each: assets`.")
            if isinstance(node, Parameter) and node.name not in chosen:
                cause = f"the {name} uses '{node.name}', which has no value here"
                raise refusal(place, cause, "Define it, or use it only in an analysis that chooses or supplies it.")
            if isinstance(node, Random) and fixed:
                raise refusal(place, f"the {name} cannot be random", "Give a number or a fixed expression.")
        if not tree.contains(quantity.node, Column):
            check_known(quantity, Setting().rows)
        return quantity

    def optional(self, written: Any, name: str, allowed: Range = ANY, **options: Any) -> Quantity | None:
        return None if written is None else self.quantity(written, name, allowed, **options)

    def column(self, cells: Cells, name: str, allowed: Range = ANY, default: float = np.nan) -> Quantity:
        """A quantity with a cell for each asset; `default` stands for an empty one."""
        node = self.cells_node(cells, name, default)
        quantity = Quantity(node, cells.place_of(0) if len(cells.raw) else Place(), name, allowed, ids=self.ids)
        for parameter in (found for found in tree.walk(node) if isinstance(found, Parameter)):
            cause = f"the {name} uses '{parameter.name}', which only an analysis gives a value"
            raise refusal(quantity.place, cause, "Use a variable instead.")
        check_known(quantity, np.flatnonzero(~cells.empty))
        return quantity

    def numbers(self, name: str, allowed: Range = ANY, default: float = np.nan) -> Floats:
        """A column of the table that must be known at once; `default` where a cell is empty."""
        assert self.table is not None
        cells = self.table[name]
        values, rows = np.full(self.table.size, default), np.flatnonzero(~cells.empty)
        if len(rows):
            values[rows] = known_values(self.column(cells, name, allowed), rows)
        return values

    def node(self, written: Any, place: Place, per_asset: bool) -> Node:
        if isinstance(written, str):
            return Binder(self, place, per_asset).expression(written)
        axes = [f"by_{axis}" for axis in tree.AXES]
        if not isinstance(written, Entries) or len(written) != 1:
            remedy = f"Give a number, an expression, or one of {', '.join(axes)}."
            raise refusal(place, "this is empty" if written is None else "this is not a quantity", remedy)
        ((key, cases),) = written.items()
        if key not in axes:
            raise refusal(written.place_of(key), f"unknown key '{key}'", suggestion(key, axes))
        if not isinstance(cases, Entries) or not cases:
            raise refusal(written.place_of(key), f"{key} has no cases", f"Write {{{key}: {{name: value}}}}.")
        spell: Callable[[str], str] = tree.level_key if key == "by_level" else str
        nodes = {spell(name): self.node(case, cases.place_of(name), per_asset) for name, case in cases.items()}
        if len(nodes) < len(cases):
            raise refusal(cases.place, "a level is given twice", "Keep one.")
        self.varying.append(Varying(key[3:], nodes, cases.place))
        return self.varying[-1]

    def cells_node(self, cells: Cells, name: str, default: float = np.nan) -> Column:
        values = np.where(cells.empty, default, cells.numbers)
        written = np.flatnonzero(np.isnan(cells.numbers) & ~cells.empty)
        if not len(written):
            return Column(name, values, cells.place_of)
        part_of, parts, failures = np.full(len(values), -1), [], Findings()
        for rows in alike(cells, written):
            cell, place = cells.raw[rows[0]], cells.place_of(int(rows[0]))
            if len(failures.problems) < MOST_LISTED:
                with failures.gathering():
                    parts.append(self._cell_node(cell, place, int(rows[0])))
                    part_of[rows] = len(parts) - 1
        if (part_of[written] < 0).any():
            raise InputError(failures.problems)
        return Column(name, values, cells.place_of, part_of, tuple(parts))

    def _cell_node(self, cell: Any, place: Place, row: int) -> Node:
        if isinstance(cell, Text) or not isinstance(cell, str):
            return self.node(cell, place, True)
        whose = f" for '{self.ids[row]}'" if len(self.ids) else ""
        cause = f"'{cell}'{whose} is not a number"
        if not any(map(str.isalpha, cell)):  # in a file, 10-15 is a range or a date, not a subtraction
            raise refusal(place, cause, "Write one plain number.")
        try:
            # The row keeps this cell's random variables apart from those of other cells.
            return self.node(cell, Place(place.file, place.line, f"{place.key}[{row}]"), True)
        except InputError as error:
            if not error.problems:
                raise
            first = error.problems[0]
            raise refusal(place, f"{cause}, nor an expression ({first.cause})", first.remedy) from None

    def variable(self, name: str) -> Node:
        return self._once("variable", name, lambda: self._bind_variable(name))

    def _bind_variable(self, name: str) -> Node:
        written = self.variables[name]
        place = place_of(written, place_of(next(key for key in self.variables if key == name), Place()))
        node = self.node(written, place, False)
        own = [found for found in tree.randoms(node) if found.key.startswith((f"{place.key}@", f"{place.key}.by_"))]
        for random in own:
            random.per_asset = tree.contains(node, Column)
        if len(own) == 1 and own[0] is node:
            own[0].name = name
        return node

    def _once(self, sort: str, name: str, bind: Callable[[], Node]) -> Node:
        key = (sort, name)
        if key in self._binding or len(self._binding) > MOST_CHAINED:
            place = place_of(self.variables.get(name), self.table.place if self.table else Place())
            if key not in self._binding:
                raise refusal(place, f"names are defined through more than {MOST_CHAINED} others", "Merge some.")
            circle = " → ".join(found for _, found in [*self._binding[self._binding.index(key) :], key])
            raise refusal(place, f"'{name}' is defined in a cycle: {circle}", "Give one of them its own value.")
        if key not in self._bound:
            self._binding.append(key)
            try:
                self._bound[key] = bind()
            except InputError:
                self._bound[key] = None
                raise
            finally:
                self._binding.pop()
        if (node := self._bound[key]) is None:
            raise InputError
        return node

    def _column_name(self, parts: tuple[str, ...]) -> str | None:
        name = parts[-1]
        if self.table is None or parts[:-1] not in ((), ("asset",)) or fold(name) not in self.table:
            return None
        # The variable R and a column r are told apart, though R would otherwise find that column.
        spelt_alike = name in (fold(name), self.table[fold(name)].header)
        shadowed = len(parts) == 1 and not spelt_alike and (name in self.variables or name in self.parameters)
        return None if shadowed else fold(name)

    def meanings(self, name: str) -> list[str]:
        found = {
            "a variable": name in self.variables,
            "chosen by an analysis": name in self.parameters,
            "a column": self._column_name((name,)) is not None,
        }
        return [meaning for meaning, holds in found.items() if holds]

    def number(self, parts: tuple[str, ...], place: Place) -> Node:
        name, column = parts[0], self._column_name(parts)
        if len(parts) == 1 and len(meanings := self.meanings(name)) > 1:
            remedy = f"Rename one, or write asset.{name} for the column." if column else "Rename one."
            raise refusal(place, f"'{name}' has two meanings: it is {' and '.join(meanings)}", remedy)
        if len(parts) > 1 and name in self.analyses:
            return Reference(name, parts[1:], place)
        if column and self.table:
            cells = self.table[column]
            return self._once("column", column, lambda: self.cells_node(cells, column))
        if len(parts) == 1:
            if name in self.variables:
                return self.variable(name)
            if name in self.parameters:
                return Parameter(name)
            if name in SUPPLIED and not self.table_failed:
                return Parameter(name)
            if name in CONSTANTS:
                return Constant(CONSTANTS[name])
        raise self._unknown(parts, place)

    def _unknown(self, parts: tuple[str, ...], place: Place) -> InputError:
        if self.table_failed:
            return InputError()
        name, columns = ".".join(parts), list(self.table.columns if self.table else ())
        if name in self.analyses:
            return refusal(place, f"'{name}' is an analysis", f"Name one of its results, such as {name}.value.")
        if len(parts) > 1:
            known = [f"asset.{column}" for column in columns] + [f"{a}.{parts[-1]}" for a in self.analyses]
        else:
            known = [*self.variables, *self.parameters, *columns]
        otherwise = "Define it under `variables` or as a column; if it is text, put it in quotes."
        return refusal(place, f"unknown name '{name}'", suggestion(name, known, otherwise))

    def text(self, parts: tuple[str, ...], place: Place) -> Node | None:
        column = self._column_name(parts)
        if column is None or self.table is None:
            if len(parts) == 1 and not self.meanings(parts[0]):
                raise self._unknown(parts, place)
            return None
        cells = self.table[column]
        words = [cell.strip() if isinstance(cell, str) else np.nan for cell in cells.raw]
        return Column(column, np.array(words, object), cells.place_of)

    def is_text(self, parts: tuple[str, ...]) -> bool:
        column = self._column_name(parts)
        if column is None or self.table is None:
            return False
        try:
            self.cells_node(self.table[column], column)
        except InputError:
            return True
        return column == "id"


def alike(cells: Cells, rows: Ints) -> list[Ints]:
    """The rows, gathered by their text. A cell of the study that may hold a distribution stays a draw of its own."""
    gathered: dict[object, list[int]] = {}
    for row, cell in zip(rows.tolist(), cells.raw[rows], strict=True):
        shared = isinstance(cell, str) and not (isinstance(cell, Text) and "(" in cell)
        gathered.setdefault(cell if shared else id(cell), []).append(row)
    return [np.array(same) for same in gathered.values()]


def known_values(quantity: Quantity, rows: Ints) -> Floats:
    if not quantity.is_known or quantity.axes:
        cause = f"the {quantity.name} must be known before the analyses run"
        raise refusal(quantity.place, cause, "Use no distribution, result or by_... in it.")
    return quantity.values(Setting(rows))[0]


def check_known(quantity: Quantity, rows: Ints) -> None:
    """Refuses now what can already be seen to be undefined or out of range."""
    if not quantity.is_known or not len(rows):
        return
    cases: dict[str, dict[str, None]] = {}
    for node in tree.walk(quantity.node):
        if isinstance(node, Varying):
            cases.setdefault(node.axis, {}).update(dict.fromkeys(node.cases))
    failures = Findings()
    for case in product(*cases.values()):
        with failures.gathering():
            quantity.values(Setting(rows, dict(zip(cases, case, strict=True))))
    # Whether a case may be missing depends on the analysis, which checks that itself.
    if problems := [problem for problem in failures.problems if not problem.cause.startswith("by_")]:
        raise InputError(problems)
