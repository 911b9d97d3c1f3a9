from spanwise.arrays import Floats, Ints
from spanwise.jit import kernel


@kernel
def condition_in_turn(neighbours: Ints, slopes: Floats, spread: Floats, values: Floats) -> None:
    """Turns spots × samples of independent normals into a field, each spot from its earlier neighbours."""
    for spot in range(1, len(values)):
        own = values[spot]
        for sample in range(len(own)):
            own[sample] *= spread[spot]
        for k in range(min(spot, neighbours.shape[1])):
            other, slope = values[neighbours[spot, k]], slopes[spot, k]
            for sample in range(len(own)):
                own[sample] += slope * other[sample]
