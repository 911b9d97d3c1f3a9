"""Writes the made-up files of the `region` example: python tools/make_region.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

FOLDER = Path(__file__).parent.parent / "src/spanwise/examples/region"
WEST, SOUTH, WIDTH, HEIGHT = -140.0, 35.0, 0.6, 0.3
CODES = [(1, 1), (1, 4), (2, 1), (2, 5), (3, 2), (4, 2), (5, 2), (6, 5)]  # NBI material and design


def towns(rng: np.random.Generator) -> np.ndarray:
    """Columns of towns across the region, as x and y from 0 to 1."""
    heights = [1, 3, 3, 4, 3, 3, 1]
    points = [((i + 0.5) / 7, (j + 0.5) / n) for i, n in enumerate(heights) for j in range(n)]
    return np.array(points) + rng.uniform(-0.04, 0.04, (len(points), 2))


def roads(points: np.ndarray) -> list[tuple[int, int]]:
    triangles = Delaunay(points * [2, 1]).simplices
    pairs = sorted({(min(t[k], t[k - 1]), max(t[k], t[k - 1])) for t in triangles for k in range(3)})
    return sorted(pairs, key=lambda pair: np.hypot(*(points[pair[0]] - points[pair[1]]) * [2, 1]))[:27]


def bridge(name: str, at: np.ndarray, rng: np.random.Generator) -> dict[str, object]:
    material, design = CODES[rng.integers(len(CODES))]
    spans, span = int(rng.choice([1, 2, 2, 3, 3, 4, 6])), int(rng.integers(12, 36))
    return {
        "id": name,
        "lat": round(SOUTH + HEIGHT * at[1], 5),
        "lon": round(WEST + WIDTH * at[0], 5),
        "year_built": int(rng.integers(1935, 1995)),
        "material": material,
        "design": design,
        "spans": spans,
        "max_span": span,
        "length": spans * span,
        "deck_area": spans * span * int(rng.integers(9, 16)),
        "skew": int(rng.choice([0, 0, 0, 15, 30, 45])),
    }


def shakemap(columns: int = 25, rows: int = 13) -> str:
    """Shaking that fades from a fault across the middle of the region."""
    lines = []
    for y in np.linspace(1, 0, rows):
        for x in np.linspace(0, 1, columns):
            sa = 22 + 38 * np.exp(-(((x - 0.35 - 0.3 * y) / 0.3) ** 2))
            lines.append(f"{WEST + WIDTH * x:.3f} {SOUTH + HEIGHT * y:.3f} {0.9 * sa:.1f} {2 * sa:.1f} {sa:.1f}")
    units = {"LON": "dd", "LAT": "dd", "PGA": "%g", "PSA03": "%g", "PSA10": "%g"}
    fields = [f'<grid_field index="{k}" name="{n}" units="{u}"/>' for k, (n, u) in enumerate(units.items(), 1)]
    extent = f'lon_min="{WEST:g}" lat_min="{SOUTH:g}" lon_max="{WEST + WIDTH:g}" lat_max="{SOUTH + HEIGHT:g}"'
    head = ['<shakemap_grid event_id="made-up">', f'<grid_specification {extent} nlon="{columns}" nlat="{rows}"/>']
    return "\n".join([*head, *fields, "<grid_data>", *lines, "</grid_data>", "</shakemap_grid>", ""])


def main() -> None:
    rng = np.random.default_rng(3)
    points = towns(rng)
    names = ["Harbour", *(f"J{k}" for k in range(1, len(points) - 1)), "Hospital"]
    pairs = sorted(roads(points))
    bridges, links = [], []
    for (u, v), count in zip(pairs, 1 + rng.multinomial(100 - len(pairs), [1 / len(pairs)] * len(pairs)), strict=True):
        ids = [f"B{len(bridges) + k + 1:03}" for k in range(count)]
        for k, name in enumerate(ids):
            along = (k + 1 + rng.uniform(-0.25, 0.25)) / (count + 1)
            bridges.append(bridge(name, points[u] + along * (points[v] - points[u]), rng))
        links.append({"from": names[u], "to": names[v], "assets": ";".join(ids)})
    nodes = {"id": names, "lat": SOUTH + HEIGHT * points[:, 1], "lon": WEST + WIDTH * points[:, 0]}
    for name, table in {"bridges": bridges, "links": links, "nodes": nodes}.items():
        pd.DataFrame(table).round(5).to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")
    (FOLDER / "grid.xml").write_text(shakemap())


if __name__ == "__main__":
    main()
