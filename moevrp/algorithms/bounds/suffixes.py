"""The labels of pricing, and the store that keeps the non-dominated ones.

A label is the last part of a tour, from leaving a node. Built backwards, it knows its load. A
vehicle that is ready to leave by `turn` pays `cost`, then `slope` more a minute, up to `latest`.

Labels are taken up in order of one resource, time or load. So a new one only has to be held against
its node's *skyline*: the earlier ones that are not dominated even if that resource is left aside.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.cuts import fine
from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record, unsigned, whole
from moevrp.engine.jit import copy_record, inline, kernel

# `memory` has a bit for each later customer that its node remembers, and `paid` is the first
# period in which it drives.
_FLOATS = [(name, "f8") for name in ("cost", "latest", "load", "turn", "slope", "work")]
_LINKS = [(name, "i4") for name in ("next", "parent")]
_SMALL = [(name, "i2") for name in ("node", "paid", "trips", "stops", "alive")]
LABEL = np.dtype((np.record, np.dtype([*_FLOATS, ("memory", "i8"), *_LINKS, *_SMALL], align=True)))
NO_LABEL, DRAFT, SERVED, ROOT = map(whole, range(-1, 3))  # DRAFT and SERVED are scratch
PEAK = record("cost other", "memory label")  # `other` is the resource that does not give the order
BUCKETS = 8192
MOST_PEAKS = 500_000  # in all skylines
# `least` is the lowest reduced cost of a whole tour, and `per_load` that for each unit that it
# carries, or 0. `spare` is a chain of unused labels.
TALLY = record("least per_load", "used spare full")


class Care(NamedTuple):
    """How labels are compared. Only `exact` care never drops a label that could be best."""

    exact: bool  # memories and cuts count
    both: bool  # the other resource does
    slack: float  # a label must be better by this much


class Suffixes(NamedTuple):
    """The labels of one run."""

    labels: Records
    pending: Ints  # [label, word]: the cuts of which it has served an odd member
    waiting: Ints  # [bucket]: a chain of labels that are yet to be taken up
    skylines: Records  # [node, rank] of PEAK, by rising cost
    heights: Ints  # [node]: how many it has
    charges: Floats  # [period]
    fines: Floats  # [word, bit % MODULUS]
    by_load: bool
    care: Care
    tally: Record


def new_suffixes(
    labels: Records, nodes: int, charges: Floats, fines: Floats, by_load: bool, care: Care
) -> Suffixes:
    """An empty store in the space of `labels`."""
    pending, tally = np.empty((len(labels), len(fines)), np.int64), blank(TALLY)
    pending[: ROOT + 1] = 0
    tally.used, tally.least, tally.spare = ROOT + 1, math.inf, NO_LABEL
    skylines = np.empty((nodes, max(2000, MOST_PEAKS // nodes)), PEAK), np.zeros(nodes, np.int64)
    waiting = np.full(BUCKETS, NO_LABEL)
    return Suffixes(labels, pending, waiting, *skylines, charges, fines, by_load, care, tally)


@inline
def cost_at(label: Record, time: float) -> float:
    """What a label costs if the vehicle is ready at a time."""
    return label.cost + label.slope * max(0.0, time - label.turn)


@inline
def _other(store: Suffixes, label: Record) -> float:
    return (-label.latest if store.by_load else label.load) if store.care.both else 0.0


@inline
def _no_later(store: Suffixes, one: Record, other: Record) -> bool:
    """Whether a label is as good as another in the resource that gives the order."""
    return one.load <= other.load if store.by_load else one.latest >= other.latest


@inline
def _covers(store: Suffixes, first: int, second: int, slack: float) -> bool:
    """Whether a label is as good as another, leaving time, load and memory aside."""
    one, other = store.labels[unsigned(first)], store.labels[unsigned(second)]
    if (one.work > other.work) | (one.trips > other.trips) | (one.stops > other.stops):
        return False
    margin = other.cost - cost_at(one, min(other.turn, one.latest))
    if one.slope > other.slope:
        end = min(one.latest, other.latest)
        margin = min(margin, cost_at(other, end) - cost_at(one, end))
    if one.paid != other.paid:
        margin -= store.charges[other.paid]
    for word in range(len(store.fines) * store.care.exact):
        if margin >= -slack:
            owed = store.pending[first, word] & ~store.pending[second, word]
            margin -= fine(store.fines, word, owed)
    return margin >= -slack


@inline
def _rank(store: Suffixes, node: int, cost: float) -> int:
    """How many of a skyline cost less."""
    low, high = 0, store.heights[node]
    while low < high:
        middle = (low + high) >> 1
        cheaper = store.skylines[unsigned(node), unsigned(middle)].cost < cost
        low, high = (middle + 1, high) if cheaper else (low, middle)
    return low


@kernel
def _is_beaten(store: Suffixes, label: int) -> bool:
    own, slack = store.labels[label], store.care.slack
    skyline, other = store.skylines[own.node], _other(store, own)
    forgotten = ~own.memory * store.care.exact
    for rank in range(_rank(store, own.node, own.cost + slack) - 1, -1, -1):
        peak = skyline[unsigned(rank)]
        if (peak.other > other) | (peak.memory & forgotten != 0):
            continue
        if _no_later(store, store.labels[peak.label], own) and _covers(
            store, peak.label, label, slack
        ):
            return True
    return False


@inline
def offer_draft(store: Suffixes, bucket: int) -> None:
    """Let the DRAFT wait in a bucket, unless it is dominated already."""
    tally = store.tally
    if _is_beaten(store, DRAFT):
        return
    if tally.spare != NO_LABEL:
        new, tally.spare = tally.spare, store.labels[tally.spare].next
    elif tally.used < len(store.labels):
        new, tally.used = tally.used, tally.used + 1
    else:
        tally.full = 1
        return
    copy_record(store.labels[DRAFT], store.labels[new])
    for word in range(len(store.fines)):
        store.pending[new, word] = store.pending[DRAFT, word]
    store.labels[new].next, store.waiting[bucket] = store.waiting[bucket], new


@kernel
def take_up(store: Suffixes, bucket: int) -> int:
    """Empty a bucket into the skylines, and return a chain of those that entered one."""
    label, entered = store.waiting[bucket], NO_LABEL
    store.waiting[bucket] = NO_LABEL
    while label != NO_LABEL:
        own = store.labels[label]
        following = whole(own.next)
        if _is_beaten(store, label):
            own.next, store.tally.spare = store.tally.spare, label
        else:
            _enter(store, label)
            own.next, own.alive, entered = entered, 1, label
        label = following
    return entered


@inline
def _enter(store: Suffixes, label: int) -> None:
    """Put a label into its skyline, in place of those that it covers."""
    own = store.labels[label]
    skyline, other = store.skylines[own.node], _other(store, own)
    memory, place = own.memory * store.care.exact, _rank(store, own.node, own.cost)
    held = own.cost, other, own.memory, label
    for rank in range(place, store.heights[own.node]):
        peak = skyline[unsigned(rank)]
        fits = (other <= peak.other) & (memory & ~peak.memory == 0)
        if fits and _covers(store, label, peak.label, 0.0):
            rival = store.labels[peak.label]
            rival.alive &= not _no_later(store, own, rival)
            continue
        moved, target = (peak.cost, peak.other, peak.memory, peak.label), skyline[unsigned(place)]
        target.cost, target.other, target.memory, target.label = held
        held, place = moved, place + 1
    if place < len(skyline):
        target = skyline[place]
        target.cost, target.other, target.memory, target.label = held
    store.heights[own.node] = min(place + 1, len(skyline))
