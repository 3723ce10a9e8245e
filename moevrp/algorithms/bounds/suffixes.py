"""The labels of pricing, and the store that keeps the non-dominated ones.

A label is the last part of a tour, from leaving a node. Built backwards, it knows its load. A
vehicle that is ready to leave by `turn` pays `cost`, then `slope` more a minute, up to `latest`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.algorithms.bounds.cuts import fine
from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record, unsigned, whole
from moevrp.engine.jit import copy_record, inline, kernel

# `memory` has a bit for each later customer that its node remembers, and `paid` is the first
# period in which it drives.
_FLOATS = [(name, "f8") for name in ("cost", "latest", "load", "turn", "slope", "work")]
_LINKS = [(name, "i4") for name in ("next", "parent")]
_SMALL = [(name, "i2") for name in ("node", "paid", "trips", "stops", "extended", "alive")]
LABEL = np.dtype((np.record, np.dtype([*_FLOATS, ("memory", "i8"), *_LINKS, *_SMALL], align=True)))
NO_LABEL, DRAFT, SERVED, ROOT = map(whole, range(-1, 3))  # DRAFT and SERVED are scratch
CHUNK = 4  # labels that a bucket takes at a time, so that they lie together
BUCKETS = 48
TALLY = record("least", "used lossy full")  # `least` is the lowest reduced cost of a whole tour


class Suffixes(NamedTuple):
    """A node's labels lie in buckets, by time or by load. Each is a chain, by rising cost."""

    labels: Records
    pending: Ints  # [label, word]: the cuts of which it has served an odd member
    heads: NDArray[np.int32]  # [node, bucket]
    spare: NDArray[np.int32]  # [node, bucket]: a chain of unused labels
    cheapest: Floats  # [node, bucket]: the least cost in it or any before it
    charges: Floats  # [period]
    fines: Floats  # [word, bit % MODULUS]
    width: int  # the most labels in a bucket; dropping any other than by dominance is `lossy`
    tally: Record


def new_suffixes(
    labels: Records, nodes: int, charges: Floats, fines: Floats, width: int
) -> Suffixes:
    """An empty store in the space of `labels`."""
    heads, spare = np.full((2, nodes, BUCKETS), NO_LABEL, np.int32)
    pending, tally = np.zeros((len(labels), len(fines)), np.int64), blank(TALLY)
    tally.used, tally.least = ROOT + 1, math.inf
    cheapest = np.full((nodes, BUCKETS), math.inf)
    return Suffixes(labels, pending, heads, spare, cheapest, charges, fines, width, tally)


@inline
def cost_at(label: Record, time: float) -> float:
    """What a label costs if the vehicle is ready at a time."""
    return label.cost + label.slope * max(0.0, time - label.turn)


@inline
def _dominates(store: Suffixes, first: int, second: int) -> bool:
    one, other = store.labels[unsigned(first)], store.labels[unsigned(second)]
    if (one.load > other.load) | (one.latest < other.latest) | (one.memory & ~other.memory != 0):
        return False
    if (one.work > other.work) | (one.trips > other.trips) | (one.stops > other.stops):
        return False
    margin = other.cost - cost_at(one, other.turn)
    if one.slope > other.slope:
        margin = min(margin, cost_at(other, other.latest) - cost_at(one, other.latest))
    if one.paid != other.paid:
        margin -= store.charges[other.paid]
    for word in range(len(store.fines)):
        if margin >= -1e-9:
            owed = store.pending[first, word] & ~store.pending[second, word]
            margin -= fine(store.fines, word, owed)
    return margin >= -1e-9


@kernel
def is_beaten(store: Suffixes, label: int, last: int) -> bool:
    """Whether any label in its node's buckets up to `last` dominates this one."""
    node, cost = store.labels[label].node, store.labels[label].cost + 1e-9
    for bucket in range(last, -1, -1):
        if store.cheapest[node, bucket] > cost:
            break
        rival = store.heads[node, bucket]
        while rival != NO_LABEL and store.labels[unsigned(rival)].cost <= cost:
            if _dominates(store, rival, label):
                return True
            rival = store.labels[unsigned(rival)].next
    return False


@kernel
def offer_draft(store: Suffixes, bucket: int) -> None:
    """Keep the DRAFT unless it is dominated, and drop those in its bucket that it dominates."""
    labels, draft = store.labels, store.labels[DRAFT]
    if is_beaten(store, DRAFT, bucket):
        return
    previous, rival, rank = NO_LABEL, whole(store.heads[draft.node, bucket]), 0
    while rival != NO_LABEL and labels[rival].cost < draft.cost:
        previous, rival, rank = rival, whole(labels[rival].next), rank + 1
    new = _take(store, draft.node, bucket) if rank < store.width else NO_LABEL
    if new == NO_LABEL:
        store.tally.lossy = 1
        return
    copy_record(draft, labels[new])
    for word in range(len(store.fines)):
        store.pending[new, word] = store.pending[DRAFT, word]
    labels[new].next = rival
    if previous == NO_LABEL:
        store.heads[draft.node, bucket] = new
        for later in range(bucket, BUCKETS):
            store.cheapest[draft.node, later] = min(store.cheapest[draft.node, later], draft.cost)
    else:
        labels[previous].next = new
    previous, rank = new, rank + 1
    while rival != NO_LABEL:
        following, beaten = whole(labels[rival].next), _dominates(store, new, rival)
        if beaten or rank >= store.width:
            store.tally.lossy |= not beaten
            labels[previous].next, labels[rival].alive = following, 0
            if not labels[rival].extended:
                _give_back(store, rival, draft.node, bucket)
        else:
            previous, rank = rival, rank + 1
        rival = following


@inline
def _take(store: Suffixes, node: int, bucket: int) -> int:
    tally = store.tally
    if store.spare[node, bucket] == NO_LABEL:
        if tally.used + CHUNK > len(store.labels):
            tally.full = 1
            return NO_LABEL
        for label in range(tally.used + CHUNK - 1, tally.used - 1, -1):
            store.labels[label].alive = 0
            _give_back(store, label, node, bucket)
        tally.used += CHUNK
    label = whole(store.spare[node, bucket])
    store.spare[node, bucket] = store.labels[label].next
    return label


@inline
def _give_back(store: Suffixes, label: int, node: int, bucket: int) -> None:
    store.labels[label].next, store.spare[node, bucket] = store.spare[node, bucket], label
