"""How long work tells whoever is watching how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Update = Callable[[float, str], None]  # the share done, and a few words


class Progress:
    """Shows nothing; the terminal has a subclass that does."""

    def note(self, text: str) -> None:
        """A word on the run that is no part of its results."""

    @contextmanager
    def task(self, label: str) -> Iterator[Update]:
        yield lambda share, note: None
