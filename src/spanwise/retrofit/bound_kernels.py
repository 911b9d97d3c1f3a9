import numpy as np

from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel
from spanwise.network.diagram_kernels import Nodes


@kernel
def fill_hindsight_table(nodes: Nodes, first: Ints, spent: Ints, chances: Floats, table: Floats) -> None:
    """table[n, b]: the least mean below node n with b units to spend."""
    width = table.shape[1]
    for n in range(len(table)):
        row = table[n]
        for b in range(width):
            row[b] = nodes.outcomes[n] if n < len(nodes.outcomes) else np.inf
        if n < len(nodes.outcomes):
            continue
        failed, standing = table[nodes.failed[n]], table[nodes.standing[n]]
        for plan in range(first[nodes.tested[n]], first[nodes.tested[n] + 1]):
            q, rest = chances[plan], row[spent[plan] :]
            for b in range(len(rest)):
                rest[b] = min(rest[b], q * failed[b] + (1 - q) * standing[b])
