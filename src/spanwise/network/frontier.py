"""Builds the decision diagram of disconnection by the frontier method."""

from dataclasses import dataclass, replace

import numpy as np

from spanwise.arrays import Ints, Words
from spanwise.network.diagram import Diagram, Layers, from_layers
from spanwise.network.frontier_kernels import ALONE, CUT, ROUTED, number_rows, one_way_step, two_way_step
from spanwise.network.graph import Clusters, Network, Trips
from spanwise.network.ordering import Step, link_order

BYTES_PER_NODE = 36  # at the peak: its children as built and as reduced, its value and its chance


class TooLargeError(Exception):
    """The diagram would outgrow its memory."""


@dataclass
class _Room:
    free: float

    def take(self, states: Words) -> None:
        self.free -= BYTES_PER_NODE * len(states)
        if self.free < 6 * states.nbytes:  # the layer at work holds its states, their children and a hash table
            raise TooLargeError


def disconnection_diagram(network: Network, any_trip: bool, memory: float) -> Diagram:
    """The mean of the demand with no route, or of whether any trip has none. `memory` is in bytes."""
    if any_trip and not network.oneway.any():
        network = replace(network, trips=_spanning(network))
    steps = link_order(network)
    if steps is None:
        raise TooLargeError
    layers = _by_links(network, steps, _Room(memory))
    weights = network.trips.demand
    if any_trip and len(weights):
        layers, weights = _any_cut(layers, _Room(memory)), np.ones(1)
    needs = [network.link_assets[step.link] for step in steps]
    if all(len(assets) == 1 for assets in needs) and len(needs) == network.assets:
        tested = [assets[0] for assets in needs]
    else:
        layers, tested = _by_assets(layers, needs, _Room(memory))
    return from_layers(layers, tested, np.array([0.0, 1.0]), weights)


def _spanning(network: Network) -> Trips:
    """On two-way roads, a trip between nodes that other trips tie together adds nothing."""
    clusters, trips = Clusters(network.nodes), network.trips
    pairs = zip(trips.origin.tolist(), trips.destination.tolist(), strict=True)
    return trips.take(np.flatnonzero([clusters.join(*pair) for pair in pairs]))


def _by_links(network: Network, steps: list[Step], room: _Room) -> Layers:
    """One root for each trip, and a layer for each link."""
    directed, trips = bool(network.oneway.any()), network.trips
    states = np.zeros((len(trips), 5 if directed else 2), np.int64)
    states[:, 0] = 0 if directed else ALONE
    states[:, -1] = (trips.origin + 1) | (trips.destination + 1) << 32
    layers = Layers(np.arange(len(trips), dtype=np.int32), [])
    for step in steps:
        room.take(states)
        children, fates = (np.empty((2 * len(states), states.shape[1]), np.int64), np.empty(2 * len(states), np.int32))
        slots, entering, leaving = np.array([step.slots, step.entering, step.leaving], np.int64)
        if directed:
            one_way_step(states, slots, entering, leaving, bool(network.oneway[step.link]), children, fates)
        else:
            two_way_step(states, slots, entering, leaving, children, fates)
        states = number_rows(children, fates)
        layers.children.append(fates.reshape(-1, 2))
    return layers


def _step(layer: Ints, nodes: Ints, stands: Ints) -> Ints:
    """The nodes' children; a fate stays what it is."""
    if not len(layer):
        return nodes + 0 * stands
    return np.where(nodes < 0, nodes, layer[np.maximum(nodes, 0), stands])


def _any_cut(layers: Layers, room: _Room) -> Layers:
    """Follows all trips at once: a state is the set of nodes at which undecided trips stand."""
    states = layers.roots[None, :].astype(np.int64)
    joint = Layers(np.zeros(1, np.int32), [])
    for layer in layers.children:
        room.take(states)
        sets = np.sort(_step(layer, states[:, None, :], np.array([[0], [1]])).reshape(-1, states.shape[1]))
        fates = np.select([sets[:, 0] == CUT, sets[:, -1] == ROUTED], [CUT, ROUTED], 0).astype(np.int32)
        sets[:, 1:][sets[:, 1:] == sets[:, :-1]] = ROUTED
        sets.sort()
        width = int((sets >= 0).sum(axis=1).max(initial=1))
        states = number_rows(np.ascontiguousarray(sets[:, -width:]), fates)
        joint.children.append(fates.reshape(-1, 2))
    return joint


def _by_assets(layers: Layers, needs: list[tuple[int, ...]], room: _Room) -> tuple[Layers, list[int]]:
    """A layer for each asset. A state remembers, in bits, which assets that later links need have failed."""
    last_use = {asset: position for position, assets in enumerate(needs) for asset in assets}
    bit_of: dict[int, int] = {}
    nodes, failed = layers.roots.astype(np.int64), np.zeros(len(layers.roots), np.int64)
    numbered, tested = [], []
    for position, (layer, assets) in enumerate(zip(layers.children, needs, strict=True)):
        for asset in (asset for asset in assets if asset not in bit_of):
            if len(bit_of) == 63:
                raise TooLargeError
            numbered.append(np.minimum(nodes, 0).astype(np.int32))
            states = number_rows(np.column_stack([nodes, failed]), numbered[-1])
            room.take(states)
            bit_of[asset] = min({1 << bit for bit in range(63)} - set(bit_of.values()))
            nodes, failed = states[:, 0].repeat(2), states[:, 1].repeat(2)
            failed[::2] |= bit_of[asset]
            tested.append(asset)
        nodes = _step(layer, nodes, (failed & sum(bit_of[asset] for asset in assets) == 0).astype(int))
        failed &= ~sum(bit_of.pop(asset) for asset in assets if last_use[asset] == position)
    roots, *children = [*numbered, nodes.astype(np.int32)]
    return Layers(roots, [layer.reshape(-1, 2) for layer in children]), tested
