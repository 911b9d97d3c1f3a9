"""Timing and memory."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

SHARED = Path(__file__).parents[2] / "shared"
SPANWISE = (sys.executable, "-m", "spanwise")
Answer = TypeVar("Answer")


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def process(*command: object, repeats: int = 1, **environment: str) -> Usage:
    """The fastest of some runs of a command, with its peak resident memory."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        child = subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet, env=os.environ | environment)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(f"{command} failed")
        runs.append(Usage(time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(runs)


def timed(work: Callable[[], Answer], repeats: int = 3) -> tuple[float, Answer]:
    """The fastest of some runs, and the answer."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def shared(path: str) -> Path | None:
    if not (SHARED / path).exists():
        print(f"skipped: ../shared/{path} is not here")
        return None
    return SHARED / path
