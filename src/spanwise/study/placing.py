"""Places assets on the roads that they lie by."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from spanwise.arrays import Floats, Ints, Texts, groups
from spanwise.readers.coordinates import flattened
from spanwise.readers.table import Table

_SAME_ROAD = 1.5  # metres between two shapes
_COMMON = {
    "road",
    "rd",
    "street",
    "st",
    "avenue",
    "ave",
    "highway",
    "hwy",
    "route",
    "rte",
    "drive",
    "dr",
    "boulevard",
    "blvd",
    "the",
    "us",
    "sr",
    "state",
    "ca",
    "i",
    "n",
    "s",
    "e",
    "w",
}


def _words(cell: object) -> set[str]:
    return set(re.findall(r"[^\W\d]+|\d+", cell.casefold())) - _COMMON if isinstance(cell, str) else set()


def snapped(
    assets: Table, rows: Ints, spots: Floats, links: Table, ends: Sequence[frozenset[str]], shapes: Texts, radius: float
) -> pd.DataFrame:
    """A row for each of these assets and each link that it is put on; `link` is −1 where there is none in reach.

    A road that the asset carries, by name, or that is tagged as a bridge wins over a nearer one beneath.
    """
    import shapely

    drawn = np.array([link for link, shape in enumerate(shapes) if shape is not None])
    every = np.concatenate(list(shapes[drawn]))
    lines = shapely.linestrings(
        flattened(every, every), indices=np.repeat(np.arange(len(drawn)), [len(own) for own in shapes[drawn]])
    )
    known = np.flatnonzero(~np.isnan(spots).any(axis=1))
    points, tree = shapely.points(flattened(spots[known], every)), shapely.STRtree(lines)
    point, line = tree.query(points, "dwithin", radius)
    distances, tagged = shapely.distance(points[point], lines[line]), np.isin(links["bridge"].raw, ["true", "yes", "1"])
    names, carries, crosses, found = links["name"].raw, assets["carries"].raw, assets["crosses"].raw, []
    for number, near in groups(point):
        row, candidates = int(rows[known[number]]), drawn[line[near]]
        carried, crossed = (
            np.array([bool(_words(own[row]) & _words(names[link])) for link in candidates])
            for own in (carries, crosses)
        )
        best = int(np.argmin(distances[near] + radius * (1.0 * crossed - carried - 0.5 * tagged[candidates])))
        why = "its name" if carried[best] else "tagged as a bridge" if tagged[candidates[best]] else "nearest"
        for link, own, distance in zip(candidates.tolist(), line[near], distances[near].tolist(), strict=True):
            if (
                ends[link] == ends[candidates[best]]
                and shapely.hausdorff_distance(lines[own], lines[line[near[best]]]) <= _SAME_ROAD
            ):
                found.append((row, link, distance, why))
    far = np.setdiff1d(np.arange(len(known)), point)
    (which, _), gaps = tree.query_nearest(points[far], return_distance=True, all_matches=False)
    found += [(int(rows[known[far[k]]]), -1, gap, "too far") for k, gap in zip(which, gaps.tolist(), strict=True)]
    found += [(row, -1, np.nan, "no position") for row in np.delete(rows, known).tolist()]
    return pd.DataFrame(sorted(found), columns=["row", "link", "metres", "reason"])
