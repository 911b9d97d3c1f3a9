"""A layer of lines as links: ends that meet, or almost do, become nodes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy

from spanwise.arrays import Floats
from spanwise.errors import Findings, refusal
from spanwise.readers.coordinates import flattened, length_of
from spanwise.readers.table import Cells, Table, objects, table_of_records

DEFAULT_TOLERANCE = 1.0  # metres


def as_links(table: Table, tolerance: float, findings: Findings) -> Table:
    assert table.shapes is not None
    for row in (row for row, shape in enumerate(table.shapes) if shape is None or len(shape) < 2):
        raise refusal(table.row_place(row), "this link has no line", "Give it one, or remove it.")
    named = "from" in table and "to" in table
    table = table if named else _split_at_junctions(table, tolerance, findings)
    assert table.shapes is not None
    ends = np.array([shape[[0, -1]] for shape in table.shapes]).reshape(-1, 2)
    metres = np.array([length_of(shape) for shape in table.shapes])
    if named:
        names = np.column_stack([table.words(name, findings) for name in ("from", "to")]).ravel()
    else:
        pairs = scipy.spatial.cKDTree(flattened(ends, ends)).query_pairs(tolerance, output_type="ndarray").T
        near = scipy.sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(ends),) * 2)
        names = (scipy.sparse.csgraph.connected_components(near, directed=False)[1] + 1).astype(str)
        table = table.with_columns(
            {name: Cells(objects(names[k::2].tolist()), table.row_place) for k, name in enumerate(("from", "to"))}
        )
    ids, first = np.unique(names, return_index=True)
    records = [
        {"id": name, "lon": x, "lat": y} for name, (x, y) in zip(ids.tolist(), ends[first].tolist(), strict=True)
    ]
    lengths = Cells.of_numbers(metres, table.row_place)
    table = table.with_columns({"metres": lengths} | ({} if "length" in table else {"length": lengths}))
    return replace(table, nodes=table_of_records(records, table.place)).noting(f"{len(ids):,} nodes at the lines' ends")


def _split_at_junctions(table: Table, tolerance: float, findings: Findings) -> Table:
    """A line is cut where another ends on it. Lines that only cross are not joined: one may be a bridge."""
    import shapely

    assert table.shapes is not None
    ends = np.array([shape[[0, -1]] for shape in table.shapes]).reshape(-1, 2)
    flat = np.split(
        flattened(np.concatenate(list(table.shapes)), ends), np.cumsum([len(shape) for shape in table.shapes])[:-1]
    )
    lines, points = np.array([shapely.LineString(own) for own in flat]), shapely.points(flattened(ends, ends))
    end, line = shapely.STRtree(lines).query(points, "dwithin", 10 * tolerance)
    end, line = end[end // 2 != line], line[end // 2 != line]
    meets = shapely.distance(points[end], lines[line]) <= tolerance
    if len(near := np.setdiff1d(end, end[meets])):
        text = (
            f"{len(near):,} line ends come within {10 * tolerance:g} m of another line but are not joined, as at lon "
            f"{ends[near[0], 0]:.6f}, lat {ends[near[0], 1]:.6f}"
        )
        findings.warn(f"{text}; `tolerance` sets how near is enough", table.place)
    end, line = end[meets], line[meets]
    tips = np.min([shapely.distance(points[end], points[2 * line + side]) for side in (0, 1)], axis=0)
    cuts: dict[int, dict[float, Floats]] = {}
    for own_end, own_line in zip(end[tips > tolerance].tolist(), line[tips > tolerance].tolist(), strict=True):
        cuts.setdefault(own_line, {})[round(lines[own_line].project(points[own_end]), 2)] = ends[own_end]
    rows, shapes = [], []
    for row, shape in enumerate(table.shapes):
        along = np.append(0, np.cumsum(np.linalg.norm(np.diff(flat[row], axis=0), axis=1)))
        marks = [(0.0, shape[0]), *sorted(cuts.get(row, {}).items(), key=lambda cut: cut[0]), (along[-1], shape[-1])]
        for (start, first), (stop, last) in pairwise(marks):
            rows.append(row)
            shapes.append(np.vstack([first, shape[(along > start) & (along < stop)], last]))
    pieces = replace(table.take(np.array(rows)), shapes=objects(shapes))
    share = np.array(
        [
            length_of(own) / max(length_of(table.shapes[row]), 1e-9) if row in cuts else 1.0
            for row, own in zip(rows, shapes, strict=True)
        ]
    )
    shared = {
        name: Cells.of_numbers(pieces.plain_numbers(name) * share, pieces.row_place)
        for name in ("length", "time")
        if name in table and cuts
    }
    if cuts and "assets" in table and not table["assets"].empty[list(cuts)].all():
        findings.warn("where a line with assets is cut at a junction, each piece has them all", table.place)
    return pieces.with_columns(shared).noting(f"{len(cuts):,} lines cut where another ends on them")
