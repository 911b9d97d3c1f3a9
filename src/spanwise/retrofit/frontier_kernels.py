import numpy as np

from spanwise.arrays import Flags, Floats
from spanwise.jit import kernel


@kernel
def undominated(values: Floats) -> Flags:
    """The rows that no earlier row equals or beats in every column."""
    keep = np.zeros(len(values), np.bool_)
    kept, count = np.empty(len(values), np.int64), 0
    for row in range(len(values)):
        beaten = False
        for k in range(count - 1, -1, -1):
            column = 0
            while column < values.shape[1] and values[kept[k], column] <= values[row, column]:
                column += 1
            if column == values.shape[1]:
                beaten = True
                break
        if not beaten:
            keep[row], kept[count] = True, row
            count += 1
    return keep
