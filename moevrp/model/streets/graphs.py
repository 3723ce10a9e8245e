"""A network as a directed graph for SciPy, weighted for the shortest or the fastest paths.

A weight is a whole number that holds both a length and a time: `BASE` times the one that is
minimised, plus the other. Sums of these are exact, so one search gives both figures of a path, and
of two equally short paths it takes the faster.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from moevrp.model.geography import EARTH_RADIUS
from moevrp.model.street_network import PER_KMH, Network, Whole, in_space

Floats = NDArray[np.float64]
ROADS = SHORTEST, FASTEST = "shortest", "fastest"
BASE = 2.0**26
PER_KM, PER_MINUTE = 10_000, 6_000


def graph_of(network: Network, road: str) -> csr_array:
    """The graph whose shortest paths are one of `ROADS`."""
    space, (first, second) = in_space(network.points), network.segments.T
    km = EARTH_RADIUS * np.linalg.norm(space[first] - space[second], axis=1)
    segment, backward = np.nonzero(network.speeds)
    km, speed = km[segment], network.speeds[segment, backward] / PER_KMH
    length, time = (np.maximum(x.round(), 1) for x in (PER_KM * km, PER_MINUTE * 60 * km / speed))
    weights = BASE * length + time if road == SHORTEST else BASE * time + length
    tails, heads = network.segments[segment, backward], network.segments[segment, 1 - backward]
    return lightest(tails, heads, weights, len(network.points))


def km_and_minutes(weights: Floats, road: str) -> tuple[Floats, Floats]:
    """Take the weights of paths apart."""
    major, minor = np.divmod(weights, BASE)
    length, time = (major, minor) if road == SHORTEST else (minor, major)
    return length / PER_KM, (time / PER_MINUTE).round(4)


def lightest(tails: Whole, heads: Whole, weights: Floats, size: int) -> csr_array:
    """The graph of these arcs. Of parallel ones, which SciPy would add up, the lightest stays."""
    pairs = tails.astype(np.int64) * size + heads
    order = np.argsort(pairs, kind="stable")
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    ends = tuple(points[order[starts]].astype(np.int32) for points in (tails, heads))
    return csr_array((np.minimum.reduceat(weights[order], starts), ends), shape=(size, size))
