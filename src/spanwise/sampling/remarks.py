"""Warnings from deep inside chunked work. They travel with the chunk's output, from whichever thread or machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_heard: ContextVar[set[str] | None] = ContextVar("remarks", default=None)


def remark(*texts: str) -> None:
    if (heard := _heard.get()) is not None:
        heard.update(texts)


@contextmanager
def listening() -> Iterator[set[str]]:
    heard: set[str] = set()
    token = _heard.set(heard)
    try:
        yield heard
    finally:
        _heard.reset(token)
