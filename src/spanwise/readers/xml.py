"""XML, element by element, with no entity expanded and nothing fetched."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from spanwise.errors import Place, refusal
from spanwise.readers.files import File

_BLOCK, _MOST_DEPTH = 2**20, 100


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def __getitem__(self, name: str) -> str:
        if name not in self.attributes:
            raise refusal(self.place, f"<{self.tag}> has no '{name}'", "Use the file as it was written, whole.")
        return self.attributes[name]

    def each(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]


def elements(file: File, tags: Collection[str], empty: Collection[str] = ()) -> Iterator[Element]:
    """The outermost with these tags, each with all that it holds; those in `empty` come as they open."""
    parser, done, opened, depth = expat.ParserCreate(), list[Element](), list[Element](), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        element, depth = (
            Element(name.rpartition(":")[2], attributes, Place(file.name, parser.CurrentLineNumber)),
            depth + 1,
        )
        if depth > _MOST_DEPTH:
            raise refusal(
                element.place, f"the XML is nested more than {_MOST_DEPTH} deep", "Use the file as it was written."
            )
        if opened:
            opened[-1].children.append(element)
        if opened or element.tag in tags:
            opened.append(element)
        elif element.tag in empty:
            done.append(element)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1
        if opened and (element := opened.pop()) and not opened:
            done.append(element)

    def text(data: str) -> None:
        if opened:
            opened[-1].pieces.append(data)

    def entity(*_: object) -> None:
        raise refusal(
            Place(file.name), "the file declares XML entities, which are not expanded", "Save it without them."
        )

    parser.buffer_text, parser.EntityDeclHandler = True, entity
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    content = file.text()[0].lstrip()
    for at in range(0, len(content) + 1, _BLOCK):
        try:
            parser.Parse(content[at : at + _BLOCK], at + _BLOCK > len(content))
        except expat.ExpatError as error:
            cause = f"this is not whole XML: {expat.ErrorString(error.code)}"
            raise refusal(Place(file.name, error.lineno), cause, "Download or export it again.") from None
        yield from done
        done.clear()
