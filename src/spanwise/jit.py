"""Compiles hot loops with Numba."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

on_compiling: list[Callable[[], None]] = []  # each is called once, when a kernel is not in the cache


def kernel(function: Function) -> Function:
    """The function, compiled, and cached on disk wherever a cache can be written."""
    njit = _numba().njit
    try:
        compiled = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        compiled = njit(nogil=True, error_model="numpy")(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A small function that is written out wherever a kernel calls it."""
    return cast(Function, _numba().njit(inline="always", error_model="numpy")(function))


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            while on_compiling:
                on_compiling.pop()()

        def on_end(self, _: object) -> None:
            """Numba requires this."""

    event.register("numba:compile", Listener())
    return numba
