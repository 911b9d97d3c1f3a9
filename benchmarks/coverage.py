"""How often the default method's 95% interval holds the true value, over many seeds."""

import sys
import time

import numpy as np

from benchmarks.problems import PROBLEMS
from spanwise.reliability.solve import Request, solve
from spanwise.sampling.chunks import Sampler

seeds, held = int(sys.argv[1]) if len(sys.argv) > 1 else 100, []
print(f"{'problem':<14}{'true pf':>10}{'held':>7}{'worst error':>13}{'evaluations':>13}{'seconds':>9}")
for name, problem in PROBLEMS.items():
    start = time.perf_counter()
    answers = [solve(problem.space(), Request(), Sampler(seed)) for seed in range(seeds)]
    seconds = (time.perf_counter() - start) / seeds
    held.append(np.mean([answer.interval[0] <= problem.pf <= answer.interval[1] for answer in answers]))
    worst = max(abs(answer.pf / problem.pf - 1) for answer in answers)
    evaluations = np.median([answer.evaluations for answer in answers])
    print(
        f"{name:<14}{problem.pf:>10.3g}{held[-1]:>7.0%}{worst:>13.1%}{evaluations:>13,.0f}{seconds:>9.2f}", flush=True
    )
print(f"held {np.mean(held):.1%} of the time over {seeds} seeds; {min(held):.0%} for the worst problem")
