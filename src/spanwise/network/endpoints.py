"""Zones that routes may not cross, and trips that may end at any of several nodes, as a plain network."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from spanwise.network.graph import Network


def routable(network: Network, zones: Sequence[int], ends: Mapping[int, tuple[int, ...]]) -> Network:
    """Each zone gets a twin that its links arrive at, so those must be one-way. Each set of `ends` gets a sink."""
    if not zones and not ends:
        return network
    arrival = np.arange(network.nodes)
    arrival[list(zones)] = network.nodes + np.arange(len(zones))
    sinks = {own: network.nodes + len(zones) + k for k, own in enumerate(dict.fromkeys(ends.values()))}
    tail, head = np.array([(arrival[node], sink) for own, sink in sinks.items() for node in own], int).reshape(-1, 2).T
    destination = arrival[network.trips.destination]
    destination[list(ends)] = [sinks[own] for own in ends.values()]
    return Network(
        network.nodes + len(zones) + len(sinks),
        network.assets,
        np.append(network.tail, tail),
        np.append(arrival[network.head], head),
        np.append(network.oneway, np.ones(len(tail), bool)),
        network.link_assets + ((),) * len(tail),
        replace(network.trips, destination=destination),
        {**network.node_assets, **{int(arrival[node]): own for node, own in network.node_assets.items()}},
    )
