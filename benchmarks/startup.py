"""How long the command takes to start, to compile, and to do a small study; South Bay's memory."""

import sys
import tempfile

from benchmarks.measure import SPANWISE, process, shared
from spanwise.cli.examples import HOME

with tempfile.TemporaryDirectory() as scratch:
    sp2 = (*SPANWISE, "run", HOME / "augusti-sp2/study.yaml", "--out", scratch)
    print(f"spanwise --help: {process(*SPANWISE, '--help', repeats=5).seconds:.2f} s")
    imports = process(sys.executable, "-c", "import numpy, numba, pandas", repeats=5).seconds
    warm = process(*sp2, repeats=5).seconds
    print(f"SP2 with all its frontiers: {warm:.2f} s, {warm / imports:.1f} times the imports ({imports:.2f} s)")
    print(f"first run, compiling: {process(*sp2, NUMBA_CACHE_DIR=f'{scratch}/cache').seconds - warm:.0f} s more")
    if study := shared("acceptance/real/south-bay.yaml"):
        usage = process(*SPANWISE, "run", study, "--out", scratch)
        print(f"South Bay: {usage.megabytes:.0f} MB at the peak, {usage.seconds:.0f} s")
