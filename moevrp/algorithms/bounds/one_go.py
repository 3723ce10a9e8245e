"""Whether a vehicle could serve a few customers one after another, within their windows."""

import math

import numpy as np

from moevrp.algorithms.bounds.network import Network, least_by_arc
from moevrp.algorithms.bounds.options import TOLERANCE
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.jit import entry


def least_minutes(network: Network) -> Floats:
    """[origin, to]: from being ready to leave one to being ready to leave the other."""
    stops, options = network.stops, network.options
    return least_by_arc(len(stops), options, options.minutes) + stops.busy


def in_one_go(network: Network, minutes: Floats, customers: Ints) -> bool:
    """False only if that is impossible. It takes time in proportion to 2 ** len(customers)."""
    stops = network.stops[customers]
    if stops.demand.sum() > network.capacity or np.isinf(stops.earliest).any():
        return False
    ready = np.full((1 << len(customers), len(customers)), math.inf)
    ready[1 << np.arange(len(customers)), np.arange(len(customers))] = stops.earliest
    between = np.ascontiguousarray(minutes[customers][:, customers])
    _extend(ready, between, stops.earliest.copy(), stops.latest + TOLERANCE)
    return bool(np.isfinite(ready[-1]).any())


@entry
def _extend(ready: Floats, minutes: Floats, earliest: Floats, latest: Floats) -> None:
    """Fill in the soonest that each set of customers is served, by the last of them."""
    for served in range(len(ready)):
        for last in range(len(minutes)):
            for to in range(len(minutes) if ready[served, last] < math.inf else 0):
                time = max(ready[served, last] + minutes[last, to], earliest[to])
                if time <= latest[to] and not served >> to & 1:
                    ready[served | 1 << to, to] = min(ready[served | 1 << to, to], time)
