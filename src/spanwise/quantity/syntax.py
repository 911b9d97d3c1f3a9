"""Parses an expression. Nothing in it is ever run as code."""

import re
from dataclasses import dataclass
from typing import NamedTuple, NoReturn, TypeAlias

from spanwise.errors import Place, refusal

MOST_DEPTH = 60


@dataclass(frozen=True)
class Literal:
    value: float | str
    text: str


@dataclass(frozen=True)
class Name:
    parts: tuple[str, ...]  # `pier.pf` has two


@dataclass(frozen=True)
class Operation:
    operator: str
    operands: tuple["Syntax", ...]


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Syntax", ...]
    keywords: tuple[tuple[str, "Syntax"], ...]
    offset: int  # tells apart two distributions that are written alike


@dataclass(frozen=True)
class Listing:
    items: tuple["Syntax", ...]


Syntax: TypeAlias = Literal | Name | Operation | Call | Listing

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    |(?P<name>[^\W\d]\w*)
    |(?P<text>"[^"]*"|'[^']*')
    |(?P<symbol>\*\*|[<>=!]=|\S))""",
    re.VERBOSE,
)
_HINTS = {
    "^": "Write a power as **.",
    "=": "Compare with ==.",
    "%": "Write a share as a fraction, such as 0.12.",
    ",": "Write numbers with a decimal point and no thousands marks.",
    "&": "Write 'and'.",
    "|": "Write 'or'.",
    "": "If it holds a comma and stands inside { } or [ ], put the whole expression in quotes.",
}


class _Token(NamedTuple):
    kind: str
    text: str
    offset: int


def parse(text: str, place: Place) -> Syntax:
    parser = _Parser(text, place)
    tree = parser.disjunction()
    parser.expect("")
    return tree


class _Parser:
    """Recursive descent, with Python's precedence."""

    def __init__(self, text: str, place: Place) -> None:
        self.text, self.place = text, place
        found = ((str(match.lastgroup), match) for match in _TOKEN.finditer(text.rstrip()))
        self.tokens = [_Token(kind, match[kind], match.start(kind)) for kind, match in found]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> str | None:
        if self.next.text not in texts:
            return None
        self.position += 1
        return self.tokens[self.position - 1].text

    def expect(self, text: str) -> None:
        if self.take(text) is None:
            self.fail()

    def fail(self) -> NoReturn:
        token = self.next
        shown = self.text if len(self.text) < 80 else self.text[max(0, token.offset - 35) : token.offset + 35]
        what = f"'{token.text}' is out of place at character {token.offset + 1}"
        remedy = "Use numbers, names, + - * / **, comparisons and the documented functions."
        cause = f"cannot read the expression '{shown}': {what if token.text else 'it ends too soon'}"
        raise refusal(self.place, cause, _HINTS.get(token.text, remedy))

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            cause = f"the expression is nested more than {MOST_DEPTH} deep"
            raise refusal(self.place, cause, "Name its parts under `variables`.")

    def disjunction(self) -> Syntax:
        operands = [self.conjunction()]
        while self.take("or"):
            operands.append(self.conjunction())
        return _joined("or", operands)

    def conjunction(self) -> Syntax:
        operands = [self.comparison()]
        while self.take("and"):
            operands.append(self.comparison())
        return _joined("and", operands)

    def comparison(self) -> Syntax:
        if self.take("not"):
            self.deeper()
            negated = Operation("not", (self.comparison(),))
            self.depth -= 1
            return negated
        left = self.total()
        links: list[Syntax] = []
        while operator := self.take(*COMPARISONS):
            right = self.total()
            links.append(Operation(operator, (left, right)))
            left = right
        return _joined("and", links) if links else left

    def total(self) -> Syntax:
        # One flat node, so that a sum of a thousand terms is no deeper than a sum of two.
        terms = [self.product()]
        while operator := self.take("+", "-"):
            term = self.product()
            terms.append(term if operator == "+" else Operation("negative", (term,)))
        return _joined("+", terms)

    def product(self) -> Syntax:
        factors = [self.signed()]
        depth = self.depth
        while operator := self.take("*", "/"):
            if operator == "*":
                factors.append(self.signed())
            else:
                self.deeper()
                factors = [Operation("/", (_joined("*", factors), self.signed()))]
        self.depth = depth
        return _joined("*", factors)

    def signed(self) -> Syntax:
        self.deeper()
        if sign := self.take("-", "+"):
            operand = self.signed()
            tree = Operation("negative", (operand,)) if sign == "-" else operand
        else:
            tree = self.atom()
            if self.take("**"):
                tree = Operation("**", (tree, self.signed()))
        self.depth -= 1
        return tree

    def atom(self) -> Syntax:
        token = self.next
        if self.take("("):
            inner = self.disjunction()
            self.expect(")")
            return inner
        if self.take("["):
            items = [self.disjunction()]
            while self.take(","):
                items.append(self.disjunction())
            self.expect("]")
            return Listing(tuple(items))
        if token.kind in ("symbol", "end") or token.text in ("and", "or", "not"):
            self.fail()
        self.position += 1
        if token.kind == "number":
            return Literal(float(token.text), token.text)
        if token.kind == "text":
            return Literal(token.text[1:-1], token.text[1:-1])
        return self.call(token) if self.take("(") else self.path(token)

    def path(self, first: _Token) -> Name:
        parts = [first.text]
        while opening := self.take(".", "["):
            token = self.next
            if token.kind not in (("name",) if opening == "." else ("text", "number")):
                self.fail()
            self.position += 1
            parts.append(token.text[1:-1] if token.kind == "text" else token.text)
            if opening == "[":
                self.expect("]")
        return Name(tuple(parts))

    def call(self, function: _Token) -> Call:
        arguments: list[Syntax] = []
        keywords: dict[str, Syntax] = {}
        while not self.take(")"):
            token = self.next
            if token.kind == "name" and self.tokens[self.position + 1].text == "=":
                if token.text in keywords:
                    self.fail()
                self.position += 2
                keywords[token.text] = self.disjunction()
            else:
                arguments.append(self.disjunction())
            if self.next.text != ")":
                self.expect(",")
        return Call(function.text, tuple(arguments), tuple(keywords.items()), function.offset)


def _joined(operator: str, operands: list[Syntax]) -> Syntax:
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(operands))
