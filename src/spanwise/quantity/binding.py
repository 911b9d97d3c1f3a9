"""Turns parsed text into a tree, giving each name the meaning that a scope holds for it."""

from dataclasses import dataclass, field
from typing import Protocol

from spanwise.errors import Place, refusal, suggestion
from spanwise.quantity import families
from spanwise.quantity.evaluation import Setting, evaluate
from spanwise.quantity.functions import FUNCTIONS
from spanwise.quantity.syntax import Call, Listing, Literal, Name, Operation, Syntax, parse
from spanwise.quantity.tree import Apply, Constant, Distribution, Node, Random


class Names(Protocol):
    def number(self, parts: tuple[str, ...], place: Place) -> Node:
        """What the name stands for in arithmetic."""

    def text(self, parts: tuple[str, ...], place: Place) -> Node | None:
        """The name's cells as text, if it is a column."""

    def is_text(self, parts: tuple[str, ...]) -> bool:
        """Whether the name is a column that holds words or ids."""


@dataclass
class Binder:
    """Binds one written expression."""

    names: Names
    place: Place
    per_asset: bool = False
    drawn: list[Random] = field(default_factory=list)  # the distributions written in it
    _bound: dict[int, Node] = field(default_factory=dict)

    def expression(self, text: str) -> Node:
        return self.number(parse(text, self.place))

    def number(self, syntax: Syntax) -> Node:
        # The middle of `a < x < b` is met twice and must stay one variable.
        if id(syntax) not in self._bound:
            self._bound[id(syntax)] = self._number(syntax)
        return self._bound[id(syntax)]

    def _number(self, syntax: Syntax) -> Node:
        match syntax:
            case Literal(value=float() as value):
                return Constant(value)
            case Name(parts):
                return self.names.number(parts, self.place)
            case Operation(operator, operands):
                if operator in ("==", "!=") and any(map(self._is_text, operands)):
                    return _folded(Apply(operator, tuple(map(self._text, operands))))
                return _folded(Apply(operator, tuple(map(self.number, operands))))
            case Call(function) if function in families.FAMILIES:
                key = f"{self.place.key}@{syntax.offset}"
                name = f"{function} at character {syntax.offset + 1} of {self.place.key}"
                self.drawn.append(Random(self._law(syntax), key, name, self.per_asset))
                return self.drawn[-1]
            case Call():
                return self._function(syntax)
        what = f"the text '{syntax.text}'" if isinstance(syntax, Literal) else "a list"
        raise refusal(self.place, f"{what} stands where a number is needed", "Give a number or a name.")

    def _is_text(self, syntax: Syntax) -> bool:
        if isinstance(syntax, Name):
            return self.names.is_text(syntax.parts)
        return isinstance(syntax, Literal) and isinstance(syntax.value, str)

    def _text(self, syntax: Syntax) -> Node:
        if isinstance(syntax, Literal):
            return Constant(syntax.text)
        if isinstance(syntax, Name):
            if column := self.names.text(syntax.parts, self.place):
                return column
            cause = f"'{'.'.join(syntax.parts)}' is compared with text, but is not a column"
            raise refusal(self.place, cause, "Check the column's name; if this is text, put it in quotes.")
        raise refusal(self.place, "a calculation is compared with text", "Compare it with a number.")

    def _function(self, call: Call) -> Node:
        if call.function not in FUNCTIONS:
            remedy = suggestion(call.function, [*FUNCTIONS, *families.FAMILIES])
            raise refusal(self.place, f"unknown function '{call.function}'", remedy)
        wanted = FUNCTIONS[call.function].arguments
        arguments, keywords = list(call.arguments), dict(call.keywords)
        if wanted is None:
            fits = len(arguments) >= 2 and not keywords
        else:
            rest = wanted[len(arguments) :]
            fits = len(arguments) <= len(wanted) and set(rest) == set(keywords)
            arguments += [keywords[name] for name in rest if name in keywords]
        if not fits:
            remedy = f"Write {call.function}({', '.join(wanted or ('a', 'b', '...'))})."
            raise refusal(self.place, f"{call.function} has the wrong arguments", remedy)
        if call.function == "fractile":
            return _folded(Apply(call.function, (self._law_of(arguments[0]), self.number(arguments[1]))))
        return _folded(Apply(call.function, tuple(map(self.number, arguments))))

    def _law(self, call: Call) -> Node:
        keywords = dict(call.keywords)
        if len(call.arguments) == 1 and families.LAW_ARGUMENT not in keywords:
            keywords[families.LAW_ARGUMENT] = call.arguments[0]
        form = families.form_of(call.function, set(keywords))
        if form is None or len(keywords) != len(call.keywords) + len(call.arguments):
            given = f"({', '.join(f'{name}=' for name, _ in call.keywords)})"
            cause = f"{call.function} cannot be given by {'position' if call.arguments else given}"
            raise refusal(self.place, cause, f"Write {families.usage(call.function)}.")
        arguments = {name: self._law_argument(name, syntax) for name, syntax in keywords.items()}
        return _folded(Distribution(call.function, form, arguments, self.place))

    def _law_argument(self, name: str, syntax: Syntax) -> Node | tuple[Node, ...]:
        if name in families.LIST_ARGUMENTS:
            if not isinstance(syntax, Listing):
                raise refusal(self.place, f"{name} must be a list", f"Write {name}=[a, b, ...].")
            return tuple(map(self.number, syntax.items))
        return self._law_of(syntax) if name == families.LAW_ARGUMENT else self.number(syntax)

    def _law_of(self, syntax: Syntax) -> Node:
        if isinstance(syntax, Call) and syntax.function in families.FAMILIES:
            return self._law(syntax)
        if isinstance(variable := self.number(syntax), Random):
            return variable.law
        remedy = "Write, for example, maximum(normal(mean=1, std=0.2), n=50)."
        raise refusal(self.place, "the first argument must be a distribution", remedy)


def _folded(node: Node) -> Node:
    """The node's value, where it depends on nothing."""
    if not all(isinstance(child, Constant) for child in node.children):
        return node
    value = evaluate(node, Setting())
    return Constant(value if isinstance(node, Distribution) else float(value))
