"""`risk` on a large inventory, tables written, beside pandas writing those tables alone."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import spanwise
from benchmarks.measure import SPANWISE, process, timed

STUDY = {
    "format": 1,
    "economics": {"value_of_life": 1e7, "discount_rate": 0.03, "horizon": 50},
    "hazards": {"quake": {"rate": 0.01, "levels": {"0.2": 0.7, "0.4": 0.2, "0.8": 0.1}}},
    "assets": {"file": "assets.csv", "set": {"fragility": {"median": "strength", "dispersion": 0.6}}},
    "losses": {"rebuild": {"cost": "worth"}, "lives": {"people": "users", "probability": 0.1}},
    "measures": [{"name": f"m{k}", "cost": f"{0.05 * k} * worth", "median_factor": 1 + 0.4 * k} for k in (1, 2, 3)],
    "analyses": {"risk": {"kind": "risk", "target_pf": 1e-4}},
}


def written(folder: Path, assets: int) -> Path:
    rng = np.random.default_rng(0)
    columns = {
        "strength": rng.uniform(0.3, 1.5, assets),
        "worth": rng.uniform(1e5, 1e7, assets),
        "users": rng.integers(1, 40, assets),
    }
    pd.DataFrame({"id": [f"B{k}" for k in range(assets)], **columns}).to_csv(folder / "assets.csv", index=False)
    (folder / "study.json").write_text(json.dumps(STUDY))
    return folder / "study.json"


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    small = process(*SPANWISE, "run", written(folder, 25_000), repeats=3)
    large = process(*SPANWISE, "run", written(folder, 250_000))
    table = spanwise.run(written(folder, 25_000)).tables["risk"]["assets"]
    pandas, _ = timed(lambda: table.to_csv(folder / "alone.csv", index=False))
print(
    f"25,000 assets: {small.seconds:.1f} s, {small.seconds / pandas:.1f} times pandas ({pandas:.1f} "
    f"s); {small.megabytes:.0f} MB"
)
print(
    f"250,000 assets: {large.seconds / small.seconds:.1f} times the time, "
    f"{large.megabytes / small.megabytes:.1f} times the memory"
)
