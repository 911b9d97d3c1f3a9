"""Risk, cost-benefit and proven retrofit plans for bridges and road networks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spanwise._version import __version__
from spanwise.errors import InputError

if TYPE_CHECKING:
    from spanwise.api import run
    from spanwise.reliability.answer import NoAnswerError
    from spanwise.reliability.callables import failure_probability
    from spanwise.results import Results

__all__ = ["InputError", "NoAnswerError", "Results", "__version__", "failure_probability", "run"]

# Loaded on first use, so that `spanwise --help` does not wait for NumPy.
_HOMES = {
    "run": "spanwise.api",
    "Results": "spanwise.results",
    "failure_probability": "spanwise.reliability.callables",
    "NoAnswerError": "spanwise.reliability.answer",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'spanwise' has no attribute {name!r}")
