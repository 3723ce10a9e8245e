"""Making a sieve from the bounds on a known front."""

import math
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.cuts import WORD
from moevrp.algorithms.bounds.generation import Relaxation
from moevrp.algorithms.bounds.options import TOLERANCE
from moevrp.algorithms.bounds.pricing import EXACT
from moevrp.algorithms.bounds.suffixes import NO_LABEL, ROOT
from moevrp.algorithms.bounds.weightings import Bounder
from moevrp.algorithms.exact.formulation import TooLargeError
from moevrp.algorithms.exact.precision import RESOLUTION, raised
from moevrp.algorithms.exact.routes.sieve import DRAFT, LIMITS, SUM, Sieve
from moevrp.engine.arrays import Floats, Ints, Records, blank
from moevrp.engine.evaluation.tables import NEVER

CORNERS = 96  # a larger front is outlined by this many corners
FAR = 1e30
TIME_BUCKETS = 32
MOST_LISTED = 6_000_000  # suffixes in all lists of a sieve
RANKS = 16, 256  # the least and the most in one list


def notches(front: Floats, most: int) -> Floats:
    """[corner, objective]: any point that no point of a sorted front beats lies under a corner."""
    if front.shape[1] == 1:
        return front[:1]
    corners = np.column_stack([np.r_[front[:, 0], FAR], np.r_[FAR, front[:, 1]]])
    if len(corners) > most:
        cuts = np.r_[0, np.linspace(1, len(corners) - 1, most - 1).astype(int)]
        corners = np.maximum.reduceat(corners, cuts)
    return corners


def room_under(bounder: Bounder, least: Floats) -> Floats:
    """[corner, weighting]: how far above its bound a plan that is worth finding can lie."""
    corners = notches(raised(bounder.front, least, 2 * RESOLUTION), CORNERS)
    room = corners @ bounder.weights.T - bounder.values
    room[(corners >= FAR) @ (bounder.weights.T > 0)] = math.inf
    return room[(room >= 0).all(axis=1)]


class _Completions(NamedTuple):
    """One weighting's part of the fields of a `Sieve`."""

    suffixes: Records
    pending: Ints
    ranked: Ints
    floors: Floats


def sieve_for(bounder: Bounder, least: Floats, vehicle: int) -> Sieve:
    """Run pricing once more under each weighting, up to the widest gap. Labels count in `least`."""
    corners, relaxations = room_under(bounder, least), bounder.relaxations
    widest = corners.max(axis=0, where=np.isfinite(corners), initial=0.0)
    networks = [relaxation.network(vehicle) for relaxation in relaxations]
    words = max(math.ceil(np.count_nonzero(each.duals.fines > 0) / WORD) for each in relaxations)
    prices = [relaxation.duals.prices(vehicle, words) for relaxation in relaxations]
    limits, network = blank(LIMITS), networks[0]
    times = np.r_[network.stops.latest, network.closes, network.periods[:-1], network.opens + 1]
    limits.start = network.opens
    limits.per_minute = TIME_BUCKETS / (times[times < NEVER / 2].max() - network.opens)
    limits.most_work, limits.most_trips = network.most_work + 2 * TOLERANCE, network.most_trips
    ranks = int(np.clip(MOST_LISTED / len(prices) / len(network.stops) / TIME_BUCKETS, *RANKS))
    starts = limits.start + np.arange(TIME_BUCKETS) / limits.per_minute
    parts = [
        _completions(relaxation, vehicle, limit, starts, ranks, words)
        for relaxation, limit in zip(relaxations, widest, strict=True)
    ]
    firsts = np.cumsum([0, *(len(part.suffixes) for part in parts)])
    ranked = [
        np.where(part.ranked == NO_LABEL, NO_LABEL, part.ranked + first)
        for part, first in zip(parts, firsts, strict=False)
    ]
    return Sieve(
        weights=bounder.weights * least,
        corners=corners,
        widest=widest,
        arcs=np.array([each.arcs - each.nodes[:, None] for each in prices]),
        vehicle=np.array([each.vehicle for each in prices]),
        fixed=np.array([network.fixed for network in networks]),
        wages=np.array([network.wage for network in networks]),
        hauls=np.array([network.stops.haul for network in networks]),
        charges=np.array([network.charges for network in networks]),
        members=np.array([each.fines.members for each in prices]),
        fines=np.array([each.fines.amounts for each in prices]),
        bits=bounder.shop.memories.bits,
        latest=network.stops.latest.copy(),
        suffixes=np.concatenate([part.suffixes for part in parts], dtype=parts[0].suffixes.dtype),
        pending=np.vstack([part.pending for part in parts]),
        ranked=np.array(ranked, np.int32),
        floors=np.array([part.floors for part in parts]),
        limits=limits,
        sums=np.zeros(len(parts), SUM),
        odd=np.zeros((len(parts), 2, words), np.int64),
        draft=blank(DRAFT),
    )


def _completions(
    relaxation: Relaxation, vehicle: int, limit: float, starts: Floats, ranks: int, words: int
) -> _Completions:
    """List the cheapest suffixes of each node, for a vehicle that is ready from each start."""
    priced = relaxation.price(vehicle, relaxation.duals, EXACT, limit + 1e-6)
    store = priced.store
    if not priced.complete:
        raise TooLargeError("route enumeration would need too many labels to bound its tours")
    labels = store.labels[: store.tally["used"]]
    alive = ROOT + 1 + np.flatnonzero(labels["alive"][ROOT + 1 :])
    alive = alive[np.argsort(labels["node"][alive], kind="stable")]
    nodes = len(store.heights)
    ranked = np.full((nodes, len(starts), ranks + 1), NO_LABEL)
    floors = np.full(ranked.shape, math.inf)
    groups = np.split(alive, np.searchsorted(labels["node"][alive], np.arange(1, nodes)))
    for node, numbers in enumerate(groups):
        cost, slope, turn, latest = (
            labels[f][numbers] for f in ("cost", "slope", "turn", "latest")
        )
        for bucket, start in enumerate(starts):
            usable = np.flatnonzero(latest >= start - 3 * TOLERANCE)
            costs = cost[usable] + slope[usable] * np.maximum(0, start - turn[usable])
            best = np.argpartition(costs, ranks)[: ranks + 1] if len(costs) > ranks else slice(None)
            order = np.argsort(costs[best])
            ranked[node, bucket, : len(order)] = numbers[usable[best][order]]
            floors[node, bucket, : len(order)] = costs[best][order]
    ranked = ranked[..., :-1]
    listed = np.unique(ranked[ranked != NO_LABEL])
    pending = np.pad(store.pending[listed], [(0, 0), (0, words - store.pending.shape[1])])
    ranked = np.where(ranked == NO_LABEL, NO_LABEL, np.searchsorted(listed, ranked))
    return _Completions(labels[listed], pending, ranked, floors)
