"""Risk, cost-benefit and proven retrofit plans for bridges and road networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spanwise._version import __version__
from spanwise.errors import InputError

if TYPE_CHECKING:
    from spanwise.api import run
    from spanwise.results import Results

__all__ = ["InputError", "Results", "__version__", "run"]

# Loaded on first use, so that `spanwise --help` does not wait for NumPy.
_HOMES = {"run": "spanwise.api", "Results": "spanwise.results"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'spanwise' has no attribute {name!r}")
