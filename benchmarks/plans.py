"""Proved plans: meshed grids beside a plain branch and bound, and South Bay's gap by each way of bounding."""

import time

import numba
import numpy as np

import spanwise
from benchmarks.measure import shared, timed
from spanwise.analyses.plan_models import PlanModel
from spanwise.network.connectivity import Connectivity
from spanwise.network.diagram_kernels import add_slopes, mean_value
from spanwise.network.frontier import disconnection_diagram
from spanwise.retrofit.search import CornerTree, DiagramSearch, HindsightTree, best_for_budget
from spanwise.retrofit.solver import Allowance
from spanwise.sampling.chunks import Sampler
from tests.networks import grid
from tools.markdown import example


def bridge_types() -> tuple[np.ndarray, np.ndarray]:
    """Costs and chances of failure at 0.25 g, by Augusti's five schemes and four states."""
    study = example("augusti-sp2")
    types = [
        [(0, fragility["by_level"][0.25])]
        + [
            (own["cost"], own["fragility"]["by_level"][0.25])
            for own in study["measures"]
            if f'"{scheme}"' in own["where"]
        ]
        for scheme, fragility in study["fragilities"].items()
    ]
    return tuple(np.array(types, float).transpose(2, 0, 1))


@numba.njit
def plain(nodes, cost, chances, left, chosen, best):
    """Depth first; the bound gives each open bridge its best affordable measure, and the steepest is decided next."""
    corner, slopes = np.empty(len(cost)), np.zeros(len(cost))
    for k in range(len(cost)):
        corner[k] = chances[k, max(chosen[k], 0)]
        for option in range(4 if chosen[k] < 0 else 0):
            corner[k] = min(corner[k], chances[k, option]) if cost[k, option] <= left else corner[k]
    values = np.empty(len(nodes.tested))
    bound = mean_value(nodes, corner, values)
    if bound >= best or (chosen >= 0).all():
        return min(bound, best)
    add_slopes(nodes, corner, values, np.empty(len(values)), slopes)
    k = np.argmax(np.where(chosen < 0, slopes * (chances[:, 0] - corner), -1.0))
    for option in range(3, -1, -1):
        if cost[k, option] <= left:
            chosen[k] = option
            best = plain(nodes, cost, chances, left - cost[k, option], chosen, best)
    chosen[k] = -1
    return best


def on_grid(rows: int, columns: int, seed: int, with_peer: bool) -> tuple[float, float]:
    network, (costs, chances) = grid(rows, columns), bridge_types()
    scheme = np.random.default_rng(seed).integers(5, size=network.assets)
    cost, chance, budget = costs[scheme], chances[scheme], costs[scheme, 3].sum() // 4

    connectivity = Connectivity.of(network)
    assert connectivity.diagram  # neither side is timed building its diagram

    def ours() -> float:
        solver = DiagramSearch(connectivity, chance[..., None], np.ones(1), budget, Sampler())
        found = solver.solve(cost, budget, Allowance(time.monotonic() + 60))
        return found.value if found.optimal else np.nan

    seconds, value = timed(ours, 1)
    if not with_peer:
        return seconds if value == value else np.inf, np.nan
    nodes = disconnection_diagram(network, False, 1e9).nodes
    theirs, same = timed(lambda: plain(nodes, cost, chance, budget, np.full(len(cost), -1), np.inf), 1)
    np.testing.assert_allclose(value, same, rtol=1e-9)
    return seconds, theirs


def south_bay(path) -> None:
    solvers, planner = [], PlanModel.planner
    PlanModel.planner = lambda *given: solvers.append(planner(*given)) or solvers[-1]
    results = spanwise.run(path, only="plan", workers=1)
    found = results.analyses["plan"]
    print(
        f"South Bay: {found['value']:.5f}, gap {1 - found['bound'] / found['value']:.2%}, "
        f"{results['run']['seconds']['plan']:.1f} s in all"
    )
    problem = solvers[0].solver.problem(solvers[0].cost, 1e7)
    picks = best_for_budget(problem, 1e7, np.random.default_rng(0), Allowance(turns=20))[0]
    corners, hindsight, start = CornerTree(problem, 1e7), HindsightTree(problem, 1e7), time.monotonic()
    corners.offer(picks)
    print(f"  The hindsight bound with no branching: gap {1 - hindsight.bound() / found['value']:.1%}")
    while hindsight.bound() < 0.99 * found["value"]:
        hindsight.turn(corners)
    print(f"  Branching on it: a gap of 1% after {time.monotonic() - start:.1f} s")
    while time.monotonic() < start + 20 and corners.depth:
        corners.turn()
    print(f"  Branching on the corner bound for 20 s: gap {1 - corners.bound() / found['value']:.0%}")


on_grid(3, 3, 0, True)
ours, theirs = np.transpose([on_grid(4, 5, seed, True) for seed in range(10)])
print(
    f"31 bridges, ten grids: {ours.sum():.2f} s, {theirs.sum() / ours.sum():.1f} times a plain branch and bound "
    f"({theirs.sum():.1f} s)"
)
print(f"  each grid: {', '.join(f'{ratio:.0f}' for ratio in theirs / ours)} times", flush=True)
print(f"40 bridges: {', '.join(f'{on_grid(5, 5, seed, False)[0]:.1f}' for seed in range(5))} s", flush=True)
if study := shared("acceptance/real/south-bay.yaml"):
    south_bay(study)
