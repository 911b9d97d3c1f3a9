"""This machine's cores."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

Item = TypeVar("Item")
Output = TypeVar("Output")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def single_threaded_algebra() -> Any:
    """BLAS adds up in another order on more threads, which would make last digits depend on the machine's size."""
    import scipy.special  # noqa: F401 (it loads SciPy's own BLAS, which can only then be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1, "blas")


def keep_freed_memory() -> None:
    """Freeing one large block makes glibc keep what is freed later.

    Otherwise each chunk faults its arrays in afresh, which takes three times as long as the arithmetic.
    """
    np.empty(31 * 2**20, np.uint8)


def threaded(work: Callable[[Item], Output], items: Iterable[Item], workers: int) -> Generator[Output, None, None]:
    """The outputs in order, with few begun ahead of need."""
    keep_freed_memory()
    if workers == 1:
        yield from map(work, items)
        return
    pending: deque[Future[Output]] = deque()
    pool = ThreadPoolExecutor(workers, thread_name_prefix="spanwise")
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
