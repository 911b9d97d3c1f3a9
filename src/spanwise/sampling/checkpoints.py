"""Keeps the outputs of chunks as they come, so that a run that was stopped can go on."""

import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, islice, tee
from typing import TypeVar

from spanwise.sampling.store import Store, decoded, encoded, key_of

Item = TypeVar("Item")
Output = TypeVar("Output")
SAVE_EVERY = 2.0  # seconds
_WORTH_KEEPING = 0.1  # seconds of work in one series of chunks
_MOST_BYTES_A_SECOND = 5e7  # outputs that come faster are as quick to compute again as to read


class Checkpoints:
    """Of one analysis. The store's folder must be named for everything that the analysis reads."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._calls: Counter[str] = Counter()
        self._unsaved: dict[str, list[bytes]] = {}  # runs of outputs, by the key of the first
        self._saved_at = time.monotonic()

    def save(self) -> None:
        for key, outputs in self._unsaved.items():
            self.store.put(key, outputs)
        self._unsaved, self._saved_at = {}, time.monotonic()

    def resumed(
        self, compute: Callable[[Iterable[Item]], Generator[Output, None, None]], items: Iterable[Item], topic: object
    ) -> Generator[Output, None, None]:
        """`compute(items)`, but for what is stored.

        The first output is always computed, and is part of the key: a machine that computes otherwise finds nothing.
        """
        start, (items, again) = time.monotonic(), tee(items)
        with closing(compute(items)) as outputs:
            first = next(outputs)
            self._calls[series := key_of(topic, first)] += 1
            series = key_of(series, self._calls[series])
            yield first
            if (stored := self.store.get(key_of(series, 1))) is None:
                del again  # it would hold on to every item
                yield from self._recorded(outputs, series, 1, start)
                return
        done = 1
        while stored:
            for output in stored:
                done += 1
                yield decoded(output)
            stored = self.store.get(key_of(series, done))
        with closing(compute(islice(again, done, None))) as outputs:
            yield from self._recorded(outputs, series, done, start)

    def _recorded(self, outputs: Iterator[Output], series: str, first: int, start: float) -> Iterator[Output]:
        key, run, size, queued = key_of(series, first), list[bytes](), 0, False
        for number, output in enumerate(outputs, first):
            if queued and key not in self._unsaved:
                key, run = key_of(series, number), []
            run.append(encoded(output))
            size, now = size + len(run[-1]), time.monotonic()
            if size > _MOST_BYTES_A_SECOND * (now - start + SAVE_EVERY):
                yield from chain([output], outputs)
                return
            if queued := now - start > _WORTH_KEEPING:
                self._unsaved[key] = run
                if now - self._saved_at > SAVE_EVERY:
                    self.save()
            yield output
