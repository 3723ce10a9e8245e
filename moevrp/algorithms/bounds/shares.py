"""Ways to charge each customer so that no tour costs less than its customers pay together."""

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from moevrp.algorithms.bounds.network import Network, arc_costs
from moevrp.engine.arrays import Floats


def safe_shares(network: Network) -> Floats:
    """[way, node]. Besides its own service and haul, a customer pays for one of two things.

    The first is its cheapest way in. The second is a part of its cheapest trip from the depot, in
    proportion to the capacity that it takes: any trip that calls there costs that much at least.
    """
    stops, costs = network.stops, arc_costs(network)
    graph = csgraph_from_dense(costs, null_value=math.inf)
    ends = [network.end, network.depot] if network.most_trips > 1 else [network.end]
    trips = dijkstra(graph, indices=network.depot) + dijkstra(graph.T, indices=ends, min_only=True)
    trips += network.fixed * (network.most_trips == 1)
    filled = stops.demand / network.capacity
    parts = np.multiply(trips, filled, out=trips, where=np.isfinite(trips))
    return (
        np.array([costs.min(axis=0), parts]) + network.wage * stops.busy + stops.demand * stops.haul
    )
