"""Array types, and a helper on arrays that every layer needs."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[Any]
Words: TypeAlias = NDArray[Any]  # 64-bit words, used for their bits
Texts: TypeAlias = NDArray[Any]  # objects
Value: TypeAlias = Any  # a number, or an array that broadcasts like one

EMPTY: Any = None  # an empty cell, in a form that NumPy's annotations accept


def groups(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct label, with the positions that hold it."""
    if len(labels) == 0:
        return
    order = np.argsort(labels, kind="stable")
    for positions in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        yield int(labels[positions[0]]), positions
