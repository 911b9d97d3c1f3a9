"""Runs chunks on a Dask cluster, and hands their outputs back in order."""

import logging
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from spanwise.errors import ClusterError, Place, refusal, some

Item = TypeVar("Item")
Output = TypeVar("Output")
_CONNECT_SECONDS, _NO_WORKER_SECONDS, _LOOK_EVERY = 10, 60, 2.0
_ATTEMPTS = 5  # for a chunk whose workers keep dying


def _prober() -> Callable[[], dict[str, str]]:
    """A local function travels as its code, so it runs where Spanwise is missing or different."""

    def versions() -> dict[str, str]:
        import hashlib
        import importlib.metadata
        import importlib.util
        import pathlib
        import platform

        found = {"Python": ".".join(platform.python_version_tuple()[:2])}
        package = importlib.util.find_spec("spanwise")
        if package is None or package.origin is None:
            return {"Spanwise": "none"}
        code = hashlib.sha256()
        for path in sorted(pathlib.Path(package.origin).parent.rglob("*.py")):
            code.update(path.read_bytes().replace(b"\r\n", b"\n"))
        found["Spanwise"] = f"{importlib.import_module('spanwise').__version__} (code {code.hexdigest()[:8]})"
        return found | {name: importlib.metadata.version(name) for name in ("numpy", "scipy", "numba")}

    return versions


@contextmanager
def connected(scheduler: Any, note: Callable[[str], None]) -> Iterator["Cluster"]:
    """`scheduler` is an address, or a client, which is left open."""
    try:
        import distributed
    except ImportError:
        raise refusal(Place(), "a scheduler needs the extra `cluster`", 'Run pip install ".[cluster]".') from None
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str) and scheduler.strip():
            stack.enter_context(_hushed())
            try:
                client = stack.enter_context(
                    distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError, TypeError, RuntimeError) as error:
                remedy = "Start `dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786."
                raise refusal(Place(scheduler), f"no Dask scheduler could be reached ({error})", remedy) from None
        elif not isinstance(scheduler, distributed.Client):
            raise refusal(Place(), f"{scheduler!r} is not a scheduler", "Give its address, or a distributed.Client.")
        cluster = Cluster(client, note)
        try:
            yield cluster
        finally:
            cluster.close()


@contextmanager
def _hushed() -> Iterator[None]:
    """Dask logs tracebacks of what our own messages say."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


class Cluster:
    def __init__(self, client: Any, note: Callable[[str], None]) -> None:
        from spanwise.sampling.shipping import Cargo

        self.client, self.note, self.cargo, self.run = client, note, Cargo(), uuid.uuid4().hex
        self.versions = _prober()()
        self.series = self.submitted = 0
        self.threads: dict[str, int] = {}
        self.layers_at: dict[str, int] = {}  # by worker: how many it was sent
        self.sent_after: dict[str, int] = {}  # by worker: how many chunks had been submitted by then
        with self._reachable():
            self._compare("the scheduler", client.run_on_scheduler(_prober()))
            self._look()

    def close(self) -> None:
        from spanwise.sampling import worker

        if self.client.status == "running":
            with suppress(OSError, CancelledError):
                if alive := [address for address in self.client.nthreads() if address in self.sent_after]:
                    self.client.run(worker.forget, self.run, workers=alive, on_error="ignore")

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        try:
            yield
        except ClusterError:
            raise
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ClusterError("the Dask scheduler was lost") from error

    def _compare(self, who: str, theirs: dict[str, str]) -> None:
        if apart := [
            f"{name} {own}, not {self.versions[name]}" for name, own in theirs.items() if own != self.versions[name]
        ]:
            remedy = "Install the same versions there as here, and start it again: the answer must not depend on where."
            raise refusal(Place(), f"{who} has {some(apart)}", remedy)

    def _look(self) -> None:
        """Finds the workers, waiting a while if there are none, and checks the new ones."""
        start, told = time.monotonic(), False
        while not (threads := self.client.nthreads()):
            if time.monotonic() - start > _NO_WORKER_SECONDS:
                raise ClusterError("the Dask scheduler has no workers; start one with `dask worker`")
            if not told:
                self.note("Waiting for a Dask worker.")
            told = True
            time.sleep(0.2)
        if new := [address for address in threads if address not in self.layers_at]:
            for address, theirs in self.client.run(_prober(), workers=new, on_error="return").items():
                if isinstance(theirs, dict):
                    self._compare(f"the worker {address}", theirs)
                    self.layers_at[address] = 0
                elif not isinstance(theirs, OSError):
                    self._compare(f"the worker {address}", {"Spanwise": f"that does not load ({theirs})"})
        self.threads, self.looked_at = threads, time.monotonic()

    def _send(self, addresses: Iterable[str], number: int, work: bytes) -> None:
        from spanwise.sampling import worker

        groups: dict[int, list[str]] = {}
        for address in addresses:
            if address in self.threads and address in self.layers_at:
                groups.setdefault(self.layers_at[address], []).append(address)
        for held, group in groups.items():
            layers = dict(islice(enumerate(self.cargo.layers), held, None))
            self.client.run(worker.receive, self.run, layers, number, work, workers=group, on_error="ignore")
            self.layers_at |= dict.fromkeys(group, len(self.cargo.layers))
            self.sent_after |= dict.fromkeys(group, self.submitted)

    def map(self, work: Callable[[Item], Output], items: Iterable[Item]) -> Generator[Output, None, None]:
        from distributed import KilledWorker

        from spanwise.sampling import worker

        self.series += 1
        number, packed, layers = self.series, self.cargo.packed(work), len(self.cargo.layers)
        waiting = map(self.cargo.packed, items)
        pending: deque[tuple[bytes, int, Any]] = deque()

        def submitted(item: bytes, priority: int = 0) -> tuple[bytes, int, Any]:
            self.submitted += 1
            key = f"spanwise-{self.run}-{self.submitted}"
            future = self.client.submit(worker.perform, self.run, layers, number, item, key=key, priority=priority)
            return item, self.submitted, future

        def output_of(item: bytes, order: int, future: Any) -> Output:
            deaths = 0
            while True:
                try:
                    state, found = future.result(_LOOK_EVERY)
                except TimeoutError:
                    self._look()
                    continue
                except KilledWorker:
                    if (deaths := deaths + 1) == _ATTEMPTS:
                        raise ClusterError("one chunk keeps killing its workers; give them more memory") from None
                except (ImportError, AttributeError):
                    self._look()  # a worker that has just joined may lack Spanwise
                    raise
                else:
                    if state == "done":
                        return found
                    if order > self.sent_after.get(found, -1):
                        self.layers_at.pop(found, None)
                        self._look()
                        self._send([found], number, packed)
                item, order, future = submitted(item, 1)

        try:
            with self._reachable():
                self._look()
                self._send(self.threads, number, packed)
                while True:
                    room = max(0, 3 * sum(self.threads.values()) - len(pending))
                    pending.extend(map(submitted, islice(waiting, room)))
                    if not pending:
                        return
                    if time.monotonic() - self.looked_at > _LOOK_EVERY:
                        self._look()
                    yield output_of(*pending.popleft())
        finally:
            pending.clear()  # Dask drops the tasks whose futures are gone
