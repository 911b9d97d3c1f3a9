"""python -m benchmarks [NAME ...]"""

import os
import subprocess
import sys

NAMES = (
    "startup",
    "coverage",
    "reliability",
    "risk",
    "networks",
    "traffic",
    "plans",
    "sampled_plans",
    "histories",
    "inventory",
    "report",
    "national",
)
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENTURNS_NUM_THREADS"), "1")

for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True, env=os.environ | ONE_THREAD)
