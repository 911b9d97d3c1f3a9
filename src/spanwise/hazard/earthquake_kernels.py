import math

from spanwise.arrays import Floats
from spanwise.jit import kernel


@kernel
def interpolate(table: Floats, rows: Floats, columns: Floats, values: Floats) -> None:
    """Bilinear, at positions counted in cells. The table has a row and a column to spare."""
    for k in range(len(values)):
        i, j = math.floor(rows[k]), math.floor(columns[k])
        down, across = rows[k] - i, columns[k] - j
        near = table[i, j] + across * (table[i, j + 1] - table[i, j])
        far = table[i + 1, j] + across * (table[i + 1, j + 1] - table[i + 1, j])
        values[k] = near + down * (far - near)
