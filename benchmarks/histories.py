"""Time histories beside OpenSeesPy, memory against the number of samples, and Augusti's whole table."""

import sys

import numpy as np
from openseespy import opensees

import spanwise
from benchmarks.measure import process, timed
from spanwise.dynamics import motions
from spanwise.dynamics.system import oscillators
from tests.analyses.test_fragility import SHAKEN, alone
from tests.opensees import peaks
from tools.markdown import example

if len(sys.argv) > 1:
    found = spanwise.run(alone(**SHAKEN, intensities=[0.4], method="monte_carlo", precision=sys.argv[1]), workers=1)
    print(found.analyses["it"]["histories"], file=sys.stderr)
    sys.exit()

record = motions.matched(motions.eurocode("B", 1), 27, 20, np.random.default_rng(0))
for model in ("bilinear", "takeda", "menegotto_pinto"):
    system = oscillators(model, np.linspace(0.8, 1.2, 3200), 0.05, 0.1, 0.03)
    ours, response = timed(lambda system=system: system.respond(record, 0.3))
    theirs, peak = timed(lambda system=system: peaks(opensees, system, record, 0.3, 1), 5)
    np.testing.assert_allclose(response.peak[0, 0], peak[0], rtol=0.02)
    print(
        f"{model}: {3200 / ours:,.0f} histories a second, {3200 * theirs / ours:.0f} times OpenSeesPy "
        f"({1 / theirs:.0f})"
    )
few, many = (process(sys.executable, "-m", "benchmarks.histories", precision) for precision in (0.02, 0.002))
print(f"A hundred times the samples: {few.megabytes:.0f} MB, then {many.megabytes:.0f} MB")
results = spanwise.run(example("augusti-piers"), workers=1)
shaken = {name: own for name, own in results.analyses.items() if own["kind"] == "fragility"}
print(
    f"Augusti's table: {sum(results['run']['seconds'][name] for name in shaken):.0f} s, "
    f"{sum(own['histories'] for own in shaken.values()):,} histories"
)
printed = example("augusti-sp1")
for scheme in "abcde":
    theirs = [
        printed["fragilities"][scheme],
        *(own["fragility"] for own in printed["measures"] if f'"{scheme}"' in own["where"]),
    ]
    for suffix, own in zip(("", "_I", "_II", "_III"), theirs, strict=True):
        points = shaken[scheme + suffix]["states"]["failure"]["by_level"]
        print(
            f"| {scheme + suffix} | "
            + " | ".join(f"{points[str(level)]['pf']:.2g} ({pf:.2g})" for level, pf in own["by_level"].items())
            + " |"
        )
