"""Placing stations for a generator, and the time that a lone customer then takes to serve."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from moevrp.model.depots import DEPOT, customer_nodes
from moevrp.model.editing import with_nodes
from moevrp.model.instance import Instance
from moevrp.model.parts import Node
from moevrp.problems.generator import Floats, Random

GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def station_sites(rng: Random, count: int, side: float) -> list[list[float]]:
    """Places on a spiral around the middle of a square, which spreads any number evenly."""
    turns = np.arange(count)
    angles = rng.uniform(0, 2 * np.pi) + GOLDEN_ANGLE * turns
    radii = side / 2 * np.sqrt((turns + 1) / (count + 1))
    offsets = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return (side / 2 + offsets).round(2).tolist()


def with_stations_at(source: Instance, count: int) -> Instance:
    """Add stations at customers' addresses, each the furthest from any depot or earlier station."""
    km, free = np.nan_to_num(source.km()), customer_nodes(source)
    nearest, hosts = km[list(source.depots)].min(axis=0), []
    for _ in range(min(count, len(free))):
        hosts.append(free.pop(int(np.argmax(nearest[free]))))
        nearest = np.minimum(nearest, km[hosts[-1]])
    place = {"x", "y", "latitude", "longitude"}
    stations = [
        Node(name=f"S{number}", kind="station", **source.nodes[host].model_dump(include=place))
        for number, host in enumerate(hosts, 1)
    ]
    numbers = [*range(len(source.nodes)), *hosts]
    return with_nodes(source, [*source.nodes, *stations], numbers)


def minutes_with_charging(
    instance: Instance, reach: float, charging: float, stop: float
) -> tuple[Floats, Floats] | None:
    """The minutes from the depot to each node and back, or None if a customer is out of reach.

    A km takes a minute, and a battery lasts `reach` km. At each station the vehicle spends `stop`
    minutes, and `charging` more for each km since the last. It serves the customer on a round trip
    from the depot or from one station. A pair without a road counts as 0 km.
    """
    km, hubs = np.nan_to_num(instance.km()), [DEPOT, *instance.stations]
    charges = np.arange(len(hubs)) > 0
    between = km[np.ix_(hubs, hubs)]
    hops = np.where(between <= reach, between + charges * (charging * between + stop), np.inf)
    graph = csgraph_from_dense(hops, null_value=np.inf)
    to_hub, from_hub = (dijkstra(way, indices=0)[:, None] for way in (graph, graph.T))
    there, home = km[hubs], km[:, hubs].T
    out = np.where(there + home <= reach, to_hub + there, np.inf)
    back = home + charges[:, None] * (charging * (there + home) + stop) + from_hub
    best = np.argmin(out + back, axis=0), np.arange(len(km))
    reached = np.isfinite(out[best] + back[best])[customer_nodes(instance)].all()
    return (out[best], back[best]) if reached else None
