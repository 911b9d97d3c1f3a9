"""A national inventory's worth of rows, read and classified, beside pandas reading the file."""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import SPANWISE, process, shared

ROWS = 620_000

if source := shared("data/nbi/AZ19.txt"):
    header, *rows = source.read_bytes().splitlines()
    with tempfile.TemporaryDirectory() as scratch:
        path, study = Path(scratch) / "nbi.txt", Path(scratch) / "study.json"
        with path.open("wb") as file:
            file.write(header + b"\r\n")
            for k in range(ROWS):
                file.write(
                    b"%s,%015d,%s\r\n" % ((b"04", b"06", b"41")[k % 3], k, rows[k % len(rows)].split(b",", 2)[2])
                )
        hazards = {"quake": {"rate": 1, "levels": {"0.5": 1}}}
        study.write_text(
            json.dumps({"format": 1, "hazards": hazards, "assets": "nbi.txt", "analyses": {"it": {"kind": "risk"}}})
        )
        ours = process(*SPANWISE, "check", study, repeats=2)
        theirs = process(
            sys.executable,
            "-c",
            f"import pandas; pandas.read_csv({str(path)!r}, encoding='latin-1', quoting=3)",
            repeats=2,
        )
    print(
        f"{ROWS:,} rows: {ours.seconds:.1f} s and {ours.megabytes:.0f} MB; {ours.seconds / theirs.seconds:.1f} "
        f"times pandas ({theirs.seconds:.1f} s)"
    )
