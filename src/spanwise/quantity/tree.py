"""An expression whose names have been given their meanings. Nodes are shared, and compared by identity."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from spanwise.arrays import Floats, Ints
from spanwise.errors import Place
from spanwise.quantity.families import Form
from spanwise.quantity.laws import Law

AXES = ("hazard", "level", "state", "loss")


class Node:
    @property
    def children(self) -> tuple["Node", ...]:
        return ()


@dataclass(eq=False)
class Constant(Node):
    value: float | str | Law


@dataclass(eq=False)
class Apply(Node):
    function: str
    operands: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.operands


@dataclass(eq=False)
class Parameter(Node):
    """A name whose value the analysis supplies, such as a design variable."""

    name: str


@dataclass(eq=False)
class Reference(Node):
    """A result of another analysis."""

    analysis: str
    path: tuple[str, ...]
    place: Place


@dataclass(eq=False)
class Column(Node):
    """A value for each asset: from `values`, or from `parts[part_of]` where `part_of` is not −1."""

    name: str
    values: Floats  # NaN where the cell is empty
    place_of: Callable[[int], Place]
    part_of: Ints | None = None
    parts: tuple[Node, ...] = ()

    @property
    def children(self) -> tuple[Node, ...]:
        return self.parts


@dataclass(eq=False)
class Varying(Node):
    """One value for each hazard, level, damage state or loss."""

    axis: str
    cases: Mapping[str, Node]
    place: Place

    @property
    def children(self) -> tuple[Node, ...]:
        return tuple(self.cases.values())


@dataclass(eq=False)
class Distribution(Node):
    """A law whose parameters are expressions. Its value is the law, not a draw."""

    family: str
    form: Form
    arguments: Mapping[str, Node | tuple[Node, ...]]
    place: Place

    @property
    def children(self) -> tuple[Node, ...]:
        listed = (given if isinstance(given, tuple) else (given,) for given in self.arguments.values())
        return tuple(node for nodes in listed for node in nodes)


@dataclass(eq=False)
class Random(Node):
    """One independent random variable."""

    law: Node
    key: str  # where it was written, which picks its random stream
    name: str
    per_asset: bool = field(default=False)

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.law,)


def walk(*roots: Node, row: int | None = None) -> Iterator[Node]:
    """Every node once, each after its children. With a `row`, only those that this asset's value rests on."""
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            children = node.children if row is None else children_for(node, row)
            stack.extend((child, False) for child in reversed(children))


def children_for(node: Node, row: int) -> tuple[Node, ...]:
    if not isinstance(node, Column):
        return node.children
    return () if node.part_of is None or node.part_of[row] < 0 else (node.parts[node.part_of[row]],)


def randoms(*roots: Node, row: int | None = None) -> list[Random]:
    return [node for node in walk(*roots, row=row) if isinstance(node, Random)]


def contains(root: Node, *kinds: type[Node]) -> bool:
    return any(isinstance(node, kinds) for node in walk(root))


def level_key(text: str) -> str:
    """The spelling under which a level is looked up, so that 0.25, .25 and 0.250 are one level."""
    try:
        return repr(float(text))
    except ValueError:
        return text
