"""Work in numbered chunks whose random streams depend on the seed and the number alone."""

import hashlib
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from spanwise.progress import Progress
from spanwise.sampling.checkpoints import Checkpoints
from spanwise.sampling.cluster import Cluster
from spanwise.sampling.remarks import listening, remark
from spanwise.sampling.store import Store, key_of
from spanwise.sampling.threads import threaded

Item = TypeVar("Item")
Output = TypeVar("Output")
_within_work = ContextVar("within_work", default=False)  # chunks of a chunk run where it does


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
    """Runs chunks on threads or a cluster and hands them back in order, so that no result depends on where."""

    seed: int = 0
    workers: int = 1
    progress: Progress = field(default_factory=Progress)
    store: Store = field(default_factory=Store)
    cluster: Cluster | None = None
    checkpoints: Checkpoints | None = None
    topic: str = ""

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """Only the seed goes to a worker."""
        return Sampler, (self.seed,)

    def branch(self, *labels: object) -> "Sampler":
        """A sampler whose streams are independent of this one's."""
        return replace(self, seed=derive(self.seed, *labels))

    def quiet(self) -> "Sampler":
        """For steps of a task that shows its own progress."""
        return replace(self, progress=Progress())

    def about(self, *inputs: object) -> "Sampler":
        """With the same streams, for work on something that the study does not fix, such as a plan a search found."""
        return replace(self, topic=key_of(self.topic, *inputs)) if self.checkpoints else self

    def unsaved(self) -> "Sampler":
        """For work that no later run could take up, or that is stored otherwise."""
        return replace(self, checkpoints=None)

    def share(self, model: object) -> None:
        """Says that much work will refer to this, and that it will not change, so workers need it only once."""
        if self.cluster:
            self.cluster.cargo.keep(model)

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream for a step that is not chunked, such as a search."""
        return Chunk(self.seed, -1, 0).rng(purpose)

    def chunks(self, work: Callable[[Chunk], Output], size: int, samples: int) -> Generator[Output, None, None]:
        """The outputs of chunks 0, 1, 2, ... until `samples` are drawn or the caller stops asking."""
        starts = enumerate(range(0, samples, size))
        return self.map(work, (Chunk(self.seed, n, min(size, samples - start)) for n, start in starts))

    def map(self, work: Callable[[Item], Output], items: Iterable[Item]) -> Generator[Output, None, None]:
        """`work` must have no effect but its output, which must be plain data (see `store.py`)."""
        items = iter(items)
        first = list(islice(items, 2))
        items = chain(first, items)
        if len(first) < 2 or _within_work.get():
            return threaded(work, items, 1)
        job = partial(_performed, work)
        compute = partial(self.cluster.map, job) if self.cluster else partial(threaded, job, workers=self.workers)
        if self.checkpoints:
            return _heeded(self.checkpoints.resumed(compute, items, (self.topic, self.seed)))
        return _heeded(compute(items))

    def threads(self, work: Callable[[Item], Output], items: Iterable[Item]) -> Generator[Output, None, None]:
        """For steps too short to be worth sending anywhere, or keeping."""
        return replace(self, cluster=None, checkpoints=None).map(work, items)


def _performed(work: Callable[[Item], Output], item: Item) -> tuple[Output, list[str]]:
    token = _within_work.set(True)
    try:
        with listening() as heard:
            return work(item), sorted(heard)
    finally:
        _within_work.reset(token)


def _heeded(performed: Generator[tuple[Output, list[str]], None, None]) -> Generator[Output, None, None]:
    with closing(performed):
        for output, heard in performed:
            remark(*heard)
            yield output
