from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanwise.network.connectivity import Connectivity
from spanwise.network.cuts import likeliest_cuts
from spanwise.network.routes import safest_routes
from tests.networks import grid, has_route, mean, outcomes, random_chances, random_network, seeds


@settings(max_examples=600)
@given(seeds, st.booleans(), st.sampled_from([1e9, 1e9, 0]))
def test_value_and_importance_match_enumeration(seed, any_trip, memory):
    rng = np.random.default_rng(seed)
    network = random_network(rng)
    chances, table = random_chances(rng, (network.assets, 2)), outcomes(network, any_trip)
    values, importance = Connectivity.of(network, any_trip, memory).exact(chances)
    for level in range(2):
        assert values[level] == pytest.approx(mean(*table, chances[:, level]), rel=1e-11, abs=0)
    for asset in range(network.assets):
        failed, standing = (
            mean(*table, np.where(np.arange(network.assets) == asset, q, chances[:, 0])) for q in (1, 0)
        )
        assert importance[asset, 0] == pytest.approx(failed - standing, abs=1e-13)


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_meshes_with_one_way_links_match_enumeration(seed, any_trip):
    rng, network = np.random.default_rng(seed), grid(3, 4)
    shared = tuple((int(asset),) for asset in rng.permutation(17) % 10)
    trips = replace(network.trips, origin=np.array([0, 1, 4]), destination=np.array([11, 10, 7]), demand=np.ones(3))
    network = replace(network, oneway=rng.random(17) < rng.choice([0, 0.4]), link_assets=shared, assets=10, trips=trips)
    chances = rng.random((10, 1))
    value = Connectivity.of(network, any_trip).exact(chances)[0][0]
    assert value == pytest.approx(mean(*outcomes(network, any_trip), chances[:, 0]), rel=1e-11)


def test_a_self_dual_grid_fails_half_the_time():
    """At a chance of one half, a grid one column wider than it is high is crossed exactly half the time."""
    network = grid(7, 8)
    side = network.tail % 8
    rails = (side == network.head % 8) & ((side == 0) | (side == 7))
    network = replace(network, link_assets=tuple(() if rail else (k,) for k, rail in enumerate(rails)))
    assert Connectivity.of(network).exact(np.full((network.assets, 1), 0.5))[0][0] == pytest.approx(0.5, rel=1e-12)


@given(seeds)
def test_cuts_are_minimal_and_the_likeliest_where_no_asset_is_shared(seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng)
    network, chances = replace(network, trips=network.trips.take(np.array([0]))), rng.uniform(0.01, 0.9, network.assets)
    cutting = [frozenset(np.flatnonzero(f).tolist()) for f, cut in zip(*outcomes(network, True), strict=True) if cut]
    minimal = [cut for cut in cutting if not any(other < cut for other in cutting)]
    found = likeliest_cuts(network, 0, chances, 3)
    assert set(found) <= set(minimal)
    assert bool(found) == bool(minimal)
    if sum(map(len, network.needs)) == len(set().union(*network.needs)):
        assert found == sorted(minimal, key=lambda cut: -chances[list(cut)].prod())[:3]


@settings(max_examples=20)
@given(seeds)
def test_routes_are_the_safest(seed):
    network, chances = grid(3, 3), np.random.default_rng(seed).random(12)

    def paths(node, seen, links):
        onward = [(v, link) for u, v, link in network.arcs() if u == node and v not in seen]
        return [links] if node == 8 else [p for v, link in onward for p in paths(v, {*seen, v}, (*links, link))]

    found = [route.links for route in safest_routes(network, 0, chances, 4)]
    assert found == sorted(paths(0, {0}, ()), key=lambda links: -(1 - chances[list(links)]).prod())[:4]
    assert has_route(network, [link not in found[0] for link in range(12)]).all()
