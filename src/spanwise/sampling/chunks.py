"""Work in numbered chunks whose random streams depend on the seed and the number alone."""

import hashlib
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TypeVar

import numpy as np

from spanwise.progress import Progress
from spanwise.sampling.store import Store

Item = TypeVar("Item")
Output = TypeVar("Output")


def derive(seed: int, *labels: object) -> int:
    """A 64-bit seed for a named purpose, the same on every machine."""
    text = "\x1f".join(map(str, (seed, *labels)))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


@dataclass(frozen=True)
class Chunk:
    seed: int
    number: int
    size: int

    def key(self, purpose: str) -> int:
        return derive(self.seed, self.number, purpose)

    def rng(self, purpose: str = "") -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self.key(purpose)))


@dataclass(frozen=True)
class Sampler:
    """Runs chunks on threads and hands them back in order, so that no result depends on `workers`."""

    seed: int = 0
    workers: int = 1
    progress: Progress = field(default_factory=Progress)
    store: Store = field(default_factory=Store)

    def branch(self, *labels: object) -> "Sampler":
        """A sampler whose streams are independent of this one's."""
        return replace(self, seed=derive(self.seed, *labels))

    def quiet(self) -> "Sampler":
        """For steps of a task that shows its own progress."""
        return replace(self, progress=Progress())

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream for a step that is not chunked, such as a search."""
        return Chunk(self.seed, -1, 0).rng(purpose)

    def chunks(
        self, work: Callable[[Chunk], Output], size: int, samples: int | None = None
    ) -> Generator[Output, None, None]:
        """The outputs of chunks 0, 1, 2, ... until `samples` are drawn or the caller stops asking."""
        if samples is None:
            return self.map(work, (Chunk(self.seed, number, size) for number in count()))
        starts = enumerate(range(0, samples, size))
        return self.map(work, (Chunk(self.seed, n, min(size, samples - start)) for n, start in starts))

    def map(self, work: Callable[[Item], Output], items: Iterable[Item]) -> Generator[Output, None, None]:
        return self.threads(work, items)

    def threads(self, work: Callable[[Item], Output], items: Iterable[Item]) -> Generator[Output, None, None]:
        """For steps too short to be worth sending anywhere."""
        # Freeing one large block makes glibc keep freed memory. Otherwise each chunk faults its arrays in
        # afresh, which takes three times as long as the arithmetic.
        np.empty(31 * 2**20, np.uint8)
        if self.workers == 1:
            yield from map(work, items)
            return
        pending: deque[Future[Output]] = deque()
        pool = ThreadPoolExecutor(self.workers, thread_name_prefix="spanwise")
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > self.workers:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
