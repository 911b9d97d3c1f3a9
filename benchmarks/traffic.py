"""Equilibria beside AequilibraE, and delay on Chicago Sketch."""

import json
import os
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import SPANWISE, process, shared, timed
from spanwise.analyses.schedule import load
from spanwise.network.chains import chains_of
from spanwise.network.equilibrium_kernels import Curves
from spanwise.network.metrics import assign
from spanwise.study.roads import Roads

os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
warnings.simplefilter("ignore")


def study(folder: Path, name: str, assets: list[dict]) -> dict:
    return {
        "format": 1,
        "hazards": {"quake": {}},
        "assets": assets,
        "network": {key: str(folder / f"{name}_{part}.tntp") for key, part in (("links", "net"), ("trips", "trips"))},
        "analyses": {"it": {"kind": "network", "metric": "delay", "penalty": 60}},
    }


def ours(roads: Roads) -> float:
    chains = chains_of(roads.network, contract=False)
    link = np.concatenate(chains.links)[chains.arcs.chain]
    curves = Curves(*(roads.numbers[name][link] for name in ("time", "capacity", "b", "power")))
    return float(assign(chains, curves, 1e-4)[1] @ chains.demands.demand)


def peer(roads: Roads) -> tuple[float, float]:
    """Its assignment alone is timed."""
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    network, ids = roads.drawn, np.array(roads.nodes, int)
    zones = np.arange(1, ids[network.trips.origin].max() + 1)
    graph, links = Graph(), np.arange(1, len(network.tail) + 1)
    graph.network = pd.DataFrame(
        {"link_id": links, "a_node": ids[network.tail], "b_node": ids[network.head], "direction": 1, **roads.numbers}
    )
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(bool(roads.links.zones))
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:], matrix.matrix["trips"][:] = zones, 0
    matrix.matrix["trips"][ids[network.trips.origin] - 1, ids[network.trips.destination] - 1] = network.trips.demand
    matrix.computational_view(["trips"])
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("car", graph, matrix)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("bfw")
    assignment.max_iter, assignment.rgap_target = 5000, 1e-4
    assignment.set_cores(1)
    seconds, _ = timed(assignment.execute, 1)
    results = assignment.results()
    return seconds, float((results["PCE_tot"] * results["Congested_Time_Max"]).sum())


if tntp := shared("data/tntp"):
    for name in ("SiouxFalls", "Anaheim"):
        roads = load(study(tntp / name, name, [{"id": "x", "fragility": 0}])).study.roads
        (seconds, total), (theirs, their_total) = (
            timed(lambda roads=roads: ours(roads)),
            min(peer(roads) for _ in range(2)),
        )
        np.testing.assert_allclose(total, their_total, rtol=2e-3)
        print(
            f"{name} to a gap of 1e-4: {1e3 * seconds:.1f} ms, {theirs / seconds:.0f} times AequilibraE "
            f"({theirs:.2f} s)"
        )
    chicago = study(tntp / "Chicago-Sketch", "ChicagoSketch", [{"id": "x", "fragility": 0}])
    roads = load(chicago).study.roads
    pairs = sorted(
        {
            tuple(sorted(ends))
            for *ends, time in zip(roads.drawn.tail, roads.drawn.head, roads.numbers["time"], strict=True)
            if time
        }
    )
    chosen = np.array(roads.nodes)[np.random.default_rng(0).permutation(pairs)[:500]]
    chicago["assets"] = [{"id": k, "fragility": 0.05, "link_from": u, "link_to": v} for k, (u, v) in enumerate(chosen)]
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "study.json").write_text(json.dumps(chicago))
        runs = []
        for workers in (1, 2):
            usage = process(*SPANWISE, "run", path, "--workers", workers, "--out", Path(scratch) / "out")
            results = json.loads((Path(scratch) / "out" / "results.json").read_text())
            runs.append((usage, results["run"]["seconds"]["it"], results["analyses"]))
    assert runs[0][2] == runs[1][2]
    (one, alone, found), (two, shared_out, _) = runs
    print(
        f"Chicago Sketch, {found['it']['samples']:,} samples: {one.seconds:.1f} s and {one.megabytes:.0f} MB on "
        "one thread"
    )
    print(
        f"Two threads: the analysis {alone / shared_out:.2f} times as fast, the whole command "
        f"{one.seconds / two.seconds:.2f}"
    )
