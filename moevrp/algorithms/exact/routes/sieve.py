"""Dropping the labels of enumeration that cannot lead to an efficient plan.

Under each of a few weightings, a plan costs at least a bound plus the reduced cost of any of its
tours. The labels of pricing say what the rest of a tour costs at least. A label is kept only if
these sums leave room, under all weightings at once, for a plan that no known plan dominates.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.algorithms.bounds.cuts import fine
from moevrp.algorithms.bounds.options import TOLERANCE
from moevrp.algorithms.bounds.suffixes import LABEL, NO_LABEL, cost_at
from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record, unsigned
from moevrp.engine.jit import inline, kernel

# What a weighting makes of the draft: its `cost`, the `haul` of one more unit of load, and the
# `slope` of that cost in time. The `parent` and the `stop` add these duals and fines to it.
SUM = record("cost haul slope parent stop reduced")
# The draft is ready to leave its node from `ready` to `until`, and has `paid` for that period.
# `memory` has the bits of its customers in the node's ng-memory. It last fitted this `corner`.
DRAFT = record("ready until room work", "node paid trips memory corner")
LIMITS = record("start per_minute most_work most_trips")


class Sieve(NamedTuple):
    """For one vehicle type. With no weightings it keeps everything."""

    weights: Floats  # [weighting, objective], in the units of the labels
    corners: Floats  # [corner, weighting]: the reduced costs of a tour must fit under one
    widest: Floats  # [weighting]: the most of any corner that limits it; no suffix beyond is known
    arcs: Floats  # [weighting, to, origin]: what the duals of the arc and its end add
    vehicle: Floats  # [weighting]: its dual
    fixed: Floats  # [weighting]: the cost of any tour
    wages: Floats  # [weighting]
    hauls: Floats  # [weighting, node]: what a suffix has paid for each unit of its load
    charges: Floats  # [weighting, period]
    members: Ints  # [weighting, node, word] of the cuts
    fines: Floats  # [weighting, word, bit % MODULUS]
    bits: Ints  # [node, customer] of the ng-memories
    latest: Floats  # [node]: the suffixes know no later time
    suffixes: Records  # of pricing
    pending: Ints  # [suffix, word]
    # [weighting, node, time bucket, rank]: the cheapest suffixes, then NO_LABEL, and a bound on the
    # cost of each and of all after it. That has one more rank, for those that are left out.
    ranked: NDArray[np.int32]
    floors: Floats
    limits: Record  # of LIMITS
    sums: Records  # scratch, [weighting] of SUM
    odd: Ints  # scratch, [weighting, parent or stop, word]: cuts with an odd member served
    draft: Record  # scratch, of DRAFT


def open_sieve() -> Sieve:
    """The sieve that keeps everything."""
    row, table, cube = np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0, 0))
    words, word_cube = table.astype(np.int64), cube.astype(np.int64)
    lists = np.zeros((0, 0, 0, 0), np.int32), np.zeros((0, 0, 0, 0))
    given = table, table, row, cube, row, row, row, table, table, word_cube, cube, words, row
    scratch = np.zeros(0, SUM), word_cube, blank(DRAFT)
    return Sieve(*given, np.zeros(0, LABEL), words, *lists, blank(LIMITS), *scratch)


@kernel
def take_parent(sieve: Sieve, path: Ints) -> None:
    """Note the nodes of the label to be extended, from its last back to the start."""
    for k in range(len(sieve.sums)):
        total = -sieve.vehicle[k]
        for word in range(sieve.odd.shape[2]):
            odd = 0
            for node in path:
                members = sieve.members[k, node, word]
                total, odd = total + fine(sieve.fines[k], word, odd & members), odd ^ members
            sieve.odd[k, 0, word] = odd
        for place in range(len(path) - 1):
            total += sieve.arcs[k, path[place], path[place + 1]]
        sieve.sums[k].parent = total


@kernel
def take_stop(sieve: Sieve, path: Ints, node: int) -> None:
    """Note the node that it is extended to."""
    sieve.draft.node, sieve.draft.memory = node, 0
    for earlier in path:
        sieve.draft.memory |= sieve.bits[node, earlier]
    for k in range(len(sieve.sums)):
        total = sieve.arcs[k, node, path[0]]
        for word in range(sieve.odd.shape[2]):
            odd, members = sieve.odd[k, 0, word], sieve.members[k, node, word]
            total += fine(sieve.fines[k], word, odd & members)
            sieve.odd[k, 1, word] = odd ^ members
        sieve.sums[k].stop = total


@kernel
def passes(sieve: Sieve, finished: bool) -> bool:
    """Whether to keep the draft, once `sums` and `draft` describe it."""
    first = middle = last = True  # only the outer corners can be without a limit
    for k in range(len(sieve.sums)):
        own = sieve.sums[k]
        own.reduced = own.cost + own.parent + own.stop
        if not finished:
            own.reduced += sieve.fixed[k]
            own.reduced += _completion(sieve, k, sieve.widest[k] - own.reduced)
        first &= own.reduced <= sieve.corners[0, k]
        middle &= own.reduced <= sieve.widest[k]
        last &= own.reduced <= sieve.corners[-1, k]
        if not (first or middle or last):
            return False
    for tried in range(len(sieve.corners)):
        corner = (sieve.draft.corner + tried) % len(sieve.corners)
        fits = True
        for k in range(len(sieve.sums)):
            fits &= sieve.sums[k].reduced <= sieve.corners[corner, k]
        if fits:
            sieve.draft.corner = corner
            return True
    return False


@inline
def _completion(sieve: Sieve, k: int, most: float) -> float:
    """A bound on the reduced cost of the rest of the tour; any over `most` will do."""
    draft, own, limits = sieve.draft, sieve.sums[k], sieve.limits
    node = draft.node
    ready, until = min(draft.ready, sieve.latest[node]), min(draft.until, sieve.latest[node])
    last = sieve.ranked.shape[2] - 1
    bucket = int(min(max(0.0, (ready - limits.start) * limits.per_minute), last))
    # A suffix stands for heavier ones too, so its load may only count against it.
    haul = own.haul - sieve.hauls[k, node]
    refund, haul = min(0.0, haul) * draft.room, max(0.0, haul)
    hope = refund + own.slope * (draft.until - draft.ready) - sieve.charges[k, draft.paid]
    best, ranks = math.inf, sieve.ranked.shape[3]
    for rank in range(ranks + 1):
        floor = sieve.floors[k, node, bucket, rank] + hope
        if floor >= best or floor > most or rank == ranks:
            return min(best, floor)
        number = sieve.ranked[k, node, bucket, rank]
        if number == NO_LABEL:
            break
        suffix = sieve.suffixes[unsigned(number)]
        if suffix.memory & draft.memory or suffix.latest < ready - 2 * TOLERANCE:
            continue
        if suffix.load > draft.room or suffix.trips + draft.trips >= limits.most_trips:
            continue
        if suffix.work + draft.work > limits.most_work:
            continue
        cost = cost_at(suffix, ready)
        if own.slope:
            end = max(ready, min(until, suffix.latest))
            for time in (min(max(ready, suffix.turn), end), end):
                cost = min(cost, cost_at(suffix, time) + own.slope * (time - ready))
        cost += refund + haul * suffix.load
        if suffix.paid == draft.paid:
            cost -= sieve.charges[k, draft.paid]
        for word in range(sieve.odd.shape[2]):
            if cost < best:
                both = sieve.odd[k, 1, word] & sieve.pending[number, word]
                cost += fine(sieve.fines[k], word, both)
        best = min(best, cost)
    return best
