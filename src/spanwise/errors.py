"""Problems with the user's input: where, why, and what to do."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches


@dataclass(frozen=True)
class Place:
    """Where something was written."""

    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        start = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{start} ({self.key})" if start and self.key else start or self.key


@dataclass(frozen=True)
class Problem:
    place: Place
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}. {self.remedy}".removeprefix(": ")


class InputError(ValueError):
    """The input cannot be used. `problems` lists every reason found.

    One with no problems says that a step failed for a reason that is already on record.
    """

    def __init__(self, problems: Sequence[Problem] = ()) -> None:
        super().__init__(tuple(problems))
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ClusterError(ConnectionError):
    """The cluster failed during a run."""


def refusal(place: Place, cause: str, remedy: str) -> InputError:
    return InputError([Problem(place, cause, remedy)])


@dataclass
class Findings:
    """Gathers problems, so that all are reported in one go, and warnings."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def refuse(self, place: Place, cause: str, remedy: str) -> None:
        self.problems.append(Problem(place, cause, remedy))

    def warn(self, text: str, place: Place | None = None) -> None:
        text = f"{place}: {text}" if place else text
        if text not in self.warnings:
            self.warnings.append(text)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Record a refusal from the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.problems.extend(error.problems)

    def raise_problems(self) -> None:
        if self.problems:
            distinct = dict.fromkeys(self.problems)
            raise InputError(sorted(distinct, key=lambda found: (found.place.file, found.place.line or 0)))


def some(names: Iterable[object], most: int = 5) -> str:
    """A short list for a message: 'a, b, c and 12 more'."""
    listed = [str(name) for name in names]
    if len(listed) <= most:
        return ", ".join(listed)
    return f"{', '.join(listed[:most])} and {len(listed) - most:,} more"


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """The remedy for an unknown name."""
    names = list(known)
    if match := nearest(word, names):
        return f"Did you mean '{match}'?"
    return otherwise or (f"Use one of: {some(names, 12)}." if names else "Define it first.")
