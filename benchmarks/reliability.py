"""Monte Carlo and FORM beside OpenTURNS, on one thread."""

import json
import tempfile
from pathlib import Path

import numpy as np
import openturns as ot
import pandas as pd

import spanwise
from benchmarks.measure import SPANWISE, process, timed
from benchmarks.problems import PROBLEMS
from spanwise.reliability.form import approximate
from spanwise.reliability.monte_carlo import monte_carlo
from spanwise.sampling.chunks import Sampler

SAMPLES, ASSETS = 4_000_000, 20_000


def lognormal(mean, std):
    return ot.LogNormalMuSigma(mean, std, 0).getDistribution()


def event(formula, marginals):
    inputs = [f"x{k + 1}" for k in range(len(marginals))]
    function = ot.SymbolicFunction(inputs, [formula.replace("**", "^").replace("pi", "pi_")])
    joint = ot.JointDistribution(marginals)
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0), joint.getMean()


def their_form(failure, start):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(start)
    form = ot.FORM(solver, failure)
    form.run()
    return form.getResult().getHasoferReliabilityIndex()


def their_monte_carlo(failure):
    algorithm = ot.ProbabilitySimulationAlgorithm(failure, ot.MonteCarloExperiment())
    algorithm.setBlockSize(10_000)
    algorithm.setMaximumOuterSampling(SAMPLES // 10_000)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def report(work, ours, theirs):
    print(f"{work}: {ours[0]:.3g} s against {theirs[0]:.3g} s, {theirs[0] / ours[0]:.1f} times as fast", end=" ")
    print(f"(answers {ours[1]:.5g} and {theirs[1]:.5g})")


def compare(name, marginals):
    problem = PROBLEMS[name]
    space, (failure, mean) = problem.space(), event(problem.limit_state, marginals)
    ours = timed(lambda: monte_carlo(space, Sampler(), 0, SAMPLES).pf)
    report(f"{name}, {SAMPLES:,} samples", ours, timed(lambda: their_monte_carlo(failure)))
    theirs = timed(lambda: their_form(failure, mean), 30)
    report(f"{name}, FORM from one start", timed(lambda: approximate(space, starts=0).beta, 30), theirs)
    report(f"{name}, FORM from seven", timed(lambda: approximate(space).beta, 30), theirs)


def inventory():
    strengths = np.random.default_rng(0).uniform(150, 300, ASSETS)
    study = {
        "format": 1,
        "variables": {"R": "lognormal(mean=strength, cov=0.15)", "S": "lognormal(mean=60, cov=0.4)"},
        "analyses": {"all": {"kind": "reliability", "limit_state": "R - S", "method": "form", "for_each": "assets"}},
    }
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"id": range(ASSETS), "strength": strengths}).to_csv(f"{folder}/assets.csv", index=False)
        runs = [spanwise.run(study | {"assets": f"{folder}/assets.csv"}, workers=1) for _ in range(3)]
    ours = min(run["run"]["seconds"]["all"] for run in runs), runs[0].tables["all"]["assets"]["beta"].mean()

    def loop():
        return np.mean([their_form(*event("x1 - x2", [lognormal(r, 0.15 * r), lognormal(60, 24)])) for r in strengths])

    report(f"FORM on {ASSETS:,} assets", ours, timed(loop, 1))


def memory():
    problem = PROBLEMS["RP8"]
    for samples in (10**6, 10**8):
        keys = {"kind": "reliability", "limit_state": problem.limit_state, "method": "monte_carlo", "samples": samples}
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder) / "study.json"
            study.write_text(json.dumps({"format": 1, "variables": problem.variables, "analyses": {"it": keys}}))
            print(f"{samples:.0e} samples: {process(*SPANWISE, 'run', study).megabytes:.0f} MB at the peak")


memory()
ot.TBB.SetThreadsNumber(1)
compare("RP8", [*[lognormal(120, 12)] * 4, lognormal(50, 10), lognormal(40, 8)])
gumbel = ot.GumbelMuSigma(1500, 350).getDistribution()
compare("RP14", [ot.Uniform(70, 80), ot.Normal(39, 0.1), gumbel, ot.Normal(400, 0.1), ot.Normal(250000, 35000)])
inventory()
