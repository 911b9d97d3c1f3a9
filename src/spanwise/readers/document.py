"""A study as nested dicts, lists and text that remember their places.

Every scalar stays text, as written, so that the ids 007, 1.10 and NO survive. The schema makes numbers.
"""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from spanwise.errors import Findings, Place, refusal
from spanwise.readers.files import File

MOST_DEPTH = 40
MOST_ALIASED_VALUES = 500_000
_NULLS = ("", "~", "null", "Null", "NULL")


class Text(str):
    place: Place


class Items(list[Any]):
    place: Place


class Entries(dict[str, Any]):
    """Keys are `Text`, so an entry has a place even where its value is empty."""

    place: Place

    def place_of(self, key: str) -> Place:
        return next((place_of(found, self.place) for found in self if found == key), self.place)


def place_of(value: object, otherwise: Place) -> Place:
    return getattr(value, "place", otherwise)


def placed(value: Any, place: Place) -> Any:
    value.place = place
    return value


def _below(key: str, name: str) -> str:
    return f"{key}.{name}" if key else name


def from_python(value: Any, place: Place, depth: int = 0) -> Any:
    """The same structure from dicts, lists, data frames and scalars."""
    _check_depth(depth, place)
    if hasattr(value, "to_dict") and hasattr(value, "columns"):
        value = value.astype(object).where(value.notna(), None).to_dict("records")
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if value is None:
        return None
    if isinstance(value, Mapping):
        entries = placed(Entries(), place)
        for name, inner in value.items():
            here = Place(place.file, place_of(name, place).line, _below(place.key, str(name)))
            if str(name) in entries:
                raise refusal(here, f"the key '{name}' is given twice", "Keep one.")
            entries[placed(Text(name), here)] = from_python(inner, here, depth + 1)
        return entries
    if isinstance(value, list | tuple):
        places = [Place(place.file, place_of(v, place).line, f"{place.key}[{n}]") for n, v in enumerate(value)]
        return placed(Items(from_python(*pair, depth + 1) for pair in zip(value, places, strict=True)), place)
    if isinstance(value, str | int | float | os.PathLike):
        return placed(Text(str(value).lower() if isinstance(value, bool) else value), place)
    cause = f"a study cannot hold a {type(value).__name__}"
    raise refusal(place, cause, "Use numbers, text, lists, dicts or data frames.")


def _check_depth(depth: int, place: Place) -> None:
    if depth > MOST_DEPTH:
        raise refusal(place, f"the study is nested more than {MOST_DEPTH} deep", "Flatten it.")


def read_yaml(file: File, findings: Findings) -> Any:
    text, _ = file.text_with_warning(findings)
    try:
        return _Builder(YAML(typ="safe").parse(text), file.name, findings).document()
    except (YAMLError, AssertionError) as error:  # the parser asserts on an unknown %YAML version
        line, cause = None, str(error).partition("\n")[0]
        if isinstance(error, MarkedYAMLError) and error.problem_mark:
            line, cause = error.problem_mark.line + 1, str(error.problem)
        remedy = "Indent with spaces, close each bracket, and quote text that holds ': ' or starts with a sign."
        raise refusal(Place(file.name, line), f"this is not valid YAML: {cause}", remedy) from None


class _Builder:
    def __init__(self, stream: Iterator[Any], name: str, findings: Findings) -> None:
        self.stream, self.name, self.findings = stream, name, findings
        self.anchors: dict[str, tuple[Any, int]] = {}  # each with its number of values
        self.values = self.aliased = 0

    def document(self) -> Any:
        found = None
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                value = self.value(next(self.stream), "", 0)
                if found is not None and value is not None:
                    place = Place(self.name, event.start_mark.line + 1)
                    raise refusal(place, "the file holds a second document", "Keep one study to a file.")
                found = found if value is None else value
        return found

    def value(self, event: Any, key: str, depth: int) -> Any:
        place = Place(self.name, event.start_mark.line + 1, key)
        _check_depth(depth, place)
        if isinstance(event, events.AliasEvent):
            return self.alias(event.anchor, place, depth)
        if event.tag and not str(event.tag).endswith((":str", ":int", ":float", ":map", ":seq")):
            raise refusal(place, f"the tag '{event.tag}' is not allowed", "A study is plain data: remove it.")
        before = self.values
        self.values += 1
        built: Any
        if isinstance(event, events.ScalarEvent):
            built = None if not event.style and event.value in _NULLS else placed(Text(event.value), place)
        elif isinstance(event, events.SequenceStartEvent):
            built = placed(Items(), place)
            while not isinstance(inner := next(self.stream), events.SequenceEndEvent):
                built.append(self.value(inner, f"{key}[{len(built)}]", depth + 1))
        else:
            built = self.entries(place, depth)
        if event.anchor:
            self.anchors[event.anchor] = built, self.values - before
        return built

    def entries(self, place: Place, depth: int) -> Entries:
        entries: Entries = placed(Entries(), place)
        merged: list[Any] = []
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                here = Place(self.name, event.start_mark.line + 1, place.key)
                raise refusal(here, "a key must be plain text", "Put it in quotes.")
            name = event.value.strip()
            here = Place(self.name, event.start_mark.line + 1, _below(place.key, name))
            value = self.value(next(self.stream), place.key if name == "<<" else here.key, depth + 1)
            if name == "<<":
                merged = value if isinstance(value, list) else [value]
            elif name in entries:
                self.findings.refuse(here, f"the key '{name}' is given twice", "Keep one, or rename one.")
            else:
                entries[placed(Text(name), here)] = value
        for other in merged:
            if not isinstance(other, Entries):
                raise refusal(place, "<< can only merge keys and values", "Point it at a mapping.")
            entries.update({name: value for name, value in other.items() if name not in entries})
        return entries

    def alias(self, anchor: str, place: Place, depth: int) -> Any:
        if anchor not in self.anchors:
            remedy = "Define the anchor first; if this is text that starts with *, put it in quotes."
            raise refusal(place, f"the alias *{anchor} has no anchor", remedy)
        value, size = self.anchors[anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MOST_ALIASED_VALUES:
            cause = f"aliases expand to more than {MOST_ALIASED_VALUES:,} values"
            raise refusal(place, cause, "Put large tables in files.")
        return from_python(value, place, depth)  # a copy with places, and so random variables, of its own
