"""What runs in a Dask worker. It holds a run's model in memory, and says so if it has not got it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from threading import Lock
from typing import Any

from spanwise.sampling.shipping import unpacked, unpacked_layer
from spanwise.sampling.threads import keep_freed_memory, single_threaded_algebra

_FORGET_AFTER = 600.0  # seconds; a run that was killed cannot clear up


@dataclass
class _Held:
    """Bytes are unpacked by the first chunk that needs them, so that the worker's event loop stays free."""

    layers: list[bytes] = field(default_factory=list)
    opened: list[list[Any]] = field(default_factory=list)
    number: int = -1  # of the series of chunks that `work` is for
    work: bytes | Callable[[Any], Any] = b""
    used_at: float = 0.0
    lock: Lock = field(default_factory=Lock)


_runs: dict[str, _Held] = {}


def receive(run: str, layers: dict[int, bytes], number: int, work: bytes) -> None:
    for idle in [name for name, held in _runs.items() if name != run and time.time() - held.used_at > _FORGET_AFTER]:
        forget(idle)
    held = _runs.setdefault(run, _Held())
    for position, layer in sorted(layers.items()):
        if position == len(held.layers):
            held.layers.append(layer)
    with held.lock:
        held.number, held.work, held.used_at = number, work, time.time()


def forget(run: str) -> None:
    _runs.pop(run, None)


def perform(run: str, layers: int, number: int, item: bytes) -> tuple[str, Any]:
    """('done', the output), or ('lacking', this worker's address)."""
    from distributed import get_worker

    held = _runs.get(run, _Held())
    with held.lock:
        if held.number != number or len(held.layers) < layers:
            return "lacking", get_worker().address
        _set_up()
        while len(held.opened) < layers:
            held.opened.append(unpacked_layer(held.layers[len(held.opened)], held.opened))
            held.layers[len(held.opened) - 1] = b""
        if isinstance(held.work, bytes):
            held.work = unpacked(held.work, held.opened)
        work, held.used_at = held.work, time.time()
    assert callable(work)
    return "done", work(unpacked(item, held.opened))


@cache
def _set_up() -> None:
    single_threaded_algebra()
    keep_freed_memory()
