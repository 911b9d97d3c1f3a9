"""Progress bars on standard error, and a word when kernels are being compiled."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from spanwise.cli.terminal import print_lines
from spanwise.jit import on_compiling
from spanwise.progress import Progress, Update

_QUIET_SECONDS = 0.5


class _Notes(Progress):
    def note(self, text: str) -> None:
        print_lines([text], sys.stderr)


class _Bars(_Notes):
    @contextmanager
    def task(self, label: str) -> Iterator[Update]:
        start = time.monotonic()
        shown: list[Any] = []
        with ExitStack() as stack:

            def update(share: float, note: str) -> None:
                if not shown and time.monotonic() - start > _QUIET_SECONDS:
                    shown.append(stack.enter_context(_display()))
                    shown.append(shown[0].add_task(label, total=1.0, note=note))
                if shown:
                    shown[0].update(shown[1], completed=share, note=note)

            yield update


def _display() -> Any:
    from rich import console, progress

    label, note = (progress.TextColumn(f"{{task.{field}}}", markup=False) for field in ("description", "fields[note]"))
    columns = (label, progress.BarColumn(20), progress.TimeElapsedColumn(), note)
    return progress.Progress(*columns, console=console.Console(stderr=True), transient=True)


@contextmanager
def watching() -> Iterator[Progress]:
    def tell() -> None:
        print("Compiling the numerical kernels; only a first run waits for this.", file=sys.stderr)

    on_compiling.append(tell)
    try:
        yield _Bars() if sys.stderr.isatty() else _Notes()
    finally:
        on_compiling.clear()
