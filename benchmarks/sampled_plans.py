"""Sampled plans: South Bay's every pair beside HiGHS on scenarios, and 5,000 made-up bridges."""

import json
import tempfile
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML
from scipy import optimize, sparse

import spanwise
from benchmarks.made_up import thinned_grid
from benchmarks.measure import SPANWISE, process, shared
from spanwise.analyses.plan_models import PlanModel
from spanwise.network.graph import Trips

BUDGET, SECONDS = 1e7, 10


def by_highs(model: PlanModel, scenarios: int, origins: int, seconds: float) -> np.ndarray:
    """Each scenario's links are open if the plan saves their bridges; a sample of origins sends a unit to each node."""
    network, cost, rng = model.question.roads.network, np.nan_to_num(model.menus.cost), np.random.default_rng(0)
    failed, (tail, head, link) = model.pool("peer").conditions[..., :scenarios] > 0, np.array(list(network.arcs())).T
    nodes, arcs, chosen = network.nodes, len(tail), np.arange(cost.size).reshape(cost.shape)
    incidence = sparse.coo_array(
        (np.repeat([1, -1], arcs), (np.append(head, tail), np.tile(np.arange(arcs), 2))), (nodes, arcs)
    )
    balances, openings, savings = [], [], []
    for scenario in range(scenarios):
        at_risk = [(arc, a) for arc in range(arcs) for a in network.needs[link[arc]] if failed[a, :, scenario].any()]
        saved = sparse.lil_array((len(at_risk), cost.size))
        for row, (_, asset) in enumerate(at_risk):
            saved[row, chosen[asset]] = -1.0 * nodes * ~failed[asset, :, scenario]
        flow = sparse.eye_array(arcs, arcs + nodes).tocsr()[[arc for arc, _ in at_risk]]
        for origin in rng.choice(network.trips.origin, origins):
            balances.append(sparse.hstack([incidence, -sparse.eye_array(nodes)]).tocsr()[np.arange(nodes) != origin])
            openings.append(flow)
            savings.append(saved)
    one_each, blocks = sparse.kron(sparse.eye_array(len(cost)), np.ones((1, cost.shape[1]))), len(balances)
    rows = [
        [one_each, None],
        [cost.reshape(1, -1) / BUDGET, None],
        [None, sparse.block_diag(balances)],
        [sparse.vstack(savings), sparse.block_diag(openings)],
    ]
    counts = [len(cost), 1, blocks * (nodes - 1), sum(own.shape[0] for own in savings)]
    served = np.append(np.zeros(cost.size), np.tile(np.repeat([0, 1], [arcs, nodes]), blocks))
    is_choice = np.arange(len(served)) < cost.size
    found = optimize.milp(
        -served,
        integrality=is_choice,
        bounds=optimize.Bounds(0, np.where(is_choice | (served > 0), 1, nodes)),
        constraints=optimize.LinearConstraint(
            sparse.block_array(rows), np.repeat([1, 0, 0, -np.inf], counts), np.repeat([1, 1, 0, 0], counts)
        ),
        options={"time_limit": seconds},
    )
    return np.zeros(len(cost), int) if found.x is None else found.x[: cost.size].reshape(cost.shape).argmax(axis=1)


def all_pairs(path: Path) -> None:
    study = YAML(typ="safe").load(path.read_text().replace("../../", f"{path.parents[2]}/"))
    models, planner = [], PlanModel.planner
    PlanModel.planner = lambda model, *given: models.append(model) or planner(model, *given)
    results = spanwise.run(
        study | {"analyses": {"it": {"kind": "retrofit", "budget": BUDGET, "time_limit": SECONDS}}}, workers=1
    )
    ours = results.analyses["it"]

    def judged(plan: list[dict]) -> float:
        analysis = {"kind": "network", "plan": plan, "precision": 0.002}
        return spanwise.run(study | {"analyses": {"it": analysis}}, seed=99).analyses["it"]["value"]

    print(
        f"South Bay, every pair: from {ours['baseline']:.3f} to {judged(ours['plan']):.4f}; bound {ours['bound']:.3f}"
    )
    print(f"  {SECONDS} s of search, {results['run']['seconds']['it']:.0f} s in all")
    for name, rule in ours["rules"].items():
        print(f"  {name}: worse by {rule['value'] - ours['value']:.4f} ± {rule['margin']:.4f}", flush=True)
    for scenarios in (30, 150):
        plan = models[0].menus.steps(by_highs(models[0], scenarios, 2, 10 * SECONDS))
        print(f"  HiGHS, {scenarios} scenarios, {10 * SECONDS} s: {judged(plan):.4f}", flush=True)


def five_thousand() -> None:
    network, rng = thinned_grid(55, 5000, Trips(*np.zeros((3, 0)))), np.random.default_rng(0)
    ends = np.column_stack([network.tail, network.head]).tolist()
    study = {
        "format": 1,
        "hazards": {"quake": {}},
        "assets": {"file": "links.csv"},
        "measures": [
            {"name": "jacket", "cost": "size", "risk_reduction": 0.6},
            {"name": "isolate", "cost": "2.5 * size", "risk_reduction": 0.95},
        ],
        "network": {
            "links": {"file": "links.csv", "columns": {"assets": "id"}},
            "trips": [{"from": 1512, "to": int(n)} for n in rng.choice(3025, 200)],
        },
        "analyses": {"it": {"kind": "retrofit", "budget": 500, "time_limit": 20}},
    }
    rows = [f"{k},{u},{v},{rng.uniform(0.02, 0.4):.3f},{rng.uniform(1, 5):.2f}" for k, (u, v) in enumerate(ends)]
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "links.csv").write_text("\n".join(["id,from,to,fragility,size", *rows]))
        (Path(scratch) / "study.json").write_text(json.dumps(study))
        usage = process(*SPANWISE, "run", Path(scratch) / "study.json")
        found = json.loads((Path(scratch) / "study-results" / "results.json").read_text())["analyses"]["it"]
    print(
        f"5,000 bridges: from {found['baseline']:.4f} to {found['value']:.4f}; bound {found['bound']:.2g}; "
        f"{usage.seconds:.0f} s, {usage.megabytes:.0f} MB"
    )
    print("  " + ", ".join(f"{name} {rule['value']:.4f}" for name, rule in found["rules"].items()), flush=True)


five_thousand()
if study := shared("acceptance/region/south-bay-all-pairs.yaml"):
    all_pairs(study)
