"""A store of labels that keeps only the non-dominated ones of each state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.jit import inline, kernel

_LINKS = [(name, "i4") for name in ("parent", "choice", "next", "alive")]
LABEL = np.dtype((np.record, [("served", "i8"), ("state", "i8"), *_LINKS]))
ROOT = 0  # the label from which all others descend
NO_LABEL = -1
SEGMENT = FROM, UNTIL, VALUE, SLOPE = -4, -3, -2, -1  # last columns; VALUE is the cost at FROM
SIZE, EFFORT, FULL = range(3)  # positions in `Pool.counters`
BATCH = 5_000_000  # effort after which a kernel returns, so that Python can see a halt
TOLERANCE = 1e-9
WORD = 63  # nodes that have their bits in one integer


class Pool(NamedTuple):
    """Labels compete if they have served the same customers (a bit each) and share a state."""

    labels: Records  # [label] of LABEL
    values: Floats  # [label, column]; less is better in the columns from `compared` on
    compared: int
    draft: Floats  # [column]: the values of the label about to be offered
    heads: NDArray[np.int32]  # hash table of chains linked by `next`; its size is a power of two
    counters: Ints
    further: Ints  # [label, word]: the bits of the nodes for which `served` has no room
    draft_further: Ints  # [word]
    sloped: bool = False  # the last columns are a SEGMENT
    parents: int = 0  # so many labels may have been extended, and so keep their places


def new_pool(columns: int, compared: int, memory: float, nodes: int = WORD) -> Pool:
    """A pool of at most `memory` bytes, which are only taken as it fills. Its ROOT is all zero."""
    words = (nodes - 1) // WORD
    capacity = int(min(max(2, memory // (8 * (columns + words) + LABEL.itemsize)), 2**31 - 1))
    labels, values = np.zeros(capacity, LABEL), np.zeros((capacity, columns))
    labels["alive"][ROOT] = 1
    counters = np.array([1, 0, 0], np.int64)
    heads = np.full(1, NO_LABEL, np.int32)
    further = np.zeros((capacity, words), np.int64), np.zeros(words, np.int64)
    return Pool(labels, values, compared, np.zeros(columns), heads, counters, *further)


def next_round(pool: Pool, expected: int) -> Pool:
    """The same pool, in which new labels no longer compete with those that it already holds."""
    slots = 1 << int(min(max(expected, 1024), len(pool.labels))).bit_length()
    return pool._replace(heads=np.full(slots, NO_LABEL, np.int32))


@inline
def has_served(pool: Pool, label: int, node: int) -> bool:
    """Whether a label has this node's bit."""
    bits = pool.labels[label].served if node < WORD else pool.further[label, node // WORD - 1]
    return bits >> node % WORD & 1 != 0


@inline
def draft_served(pool: Pool, parent: int, node: int, serves: bool) -> int:
    """Draft the bits of a label's child, and return those for its `served`."""
    for word in range(len(pool.draft_further)):
        bit = (serves and node // WORD == word + 1) << node % WORD
        pool.draft_further[word] = pool.further[parent, word] | bit
    return pool.labels[parent].served | (serves and node < WORD) << node % WORD


@inline
def _same_further(pool: Pool, label: int) -> bool:
    same = True
    for word in range(len(pool.draft_further)):
        same &= pool.further[label, word] == pool.draft_further[word]
    return same


@inline
def _dips_below(one: Floats, other: Floats) -> bool:
    """Whether a segment is anywhere cheaper than another, which stays level after its end."""
    for time in (one[FROM], one[UNTIL]):
        cost = one[VALUE] + one[SLOPE] * (time - one[FROM])
        rival = other[VALUE] + other[SLOPE] * (min(time, other[UNTIL]) - other[FROM])
        if cost < rival - TOLERANCE:
            return True
    return False


@inline
def _compare(pool: Pool, label: int) -> tuple[bool, bool]:
    """Whether the draft is better than a label in some column, and whether worse in some."""
    new, old, better, worse = pool.draft, pool.values[label], False, False
    for column in range(pool.compared, len(new) + UNTIL if pool.sloped else len(new)):
        difference = new[column] - old[column]
        better |= difference < -TOLERANCE
        worse |= difference > TOLERANCE
    if pool.sloped:
        return better or _dips_below(new, old), worse or _dips_below(old, new)
    return better, worse


@kernel
def offer(pool: Pool, served: int, state: int, parent: int, choice: int) -> int:
    """Add the draft unless a rival dominates it, and drop the rivals that it dominates.

    Returns its label, or that rival.
    """
    labels = pool.labels
    mixed = (served ^ (served >> 29) ^ (state * 0x2545F4914F6CDD1D)) * 0x5851F42D4C957F2D
    for bits in pool.draft_further:
        mixed = (mixed ^ bits ^ (bits >> 29)) * 0x5851F42D4C957F2D
    slot = (mixed >> 32) & (len(pool.heads) - 1)
    previous, label, place = NO_LABEL, pool.heads[slot], NO_LABEL
    pool.counters[EFFORT] += 10
    while label != NO_LABEL:
        rival = labels[label]
        following = rival.next
        pool.counters[EFFORT] += 1
        better = worse = True
        if rival.served == served and rival.state == state and _same_further(pool, label):
            better, worse = _compare(pool, label)
        if better and worse:
            previous, label = label, following
            continue
        if previous == NO_LABEL:
            pool.heads[slot] = following
        else:
            labels[previous].next = following
        if not better:  # a label that wins once tends to win again, so it moves to the front
            rival.next, pool.heads[slot] = pool.heads[slot], label
            return label
        rival.alive, place, label = 0, label if label >= pool.parents else place, following
    if place == NO_LABEL:
        if pool.counters[SIZE] == len(labels):
            pool.counters[FULL] = 1
            return ROOT
        place = pool.counters[SIZE]
        pool.counters[SIZE] += 1
    new = labels[place]
    new.served, new.state, new.parent, new.choice, new.alive = served, state, parent, choice, 1
    new.next, pool.heads[slot] = pool.heads[slot], place
    for column in range(len(pool.draft)):
        pool.values[place, column] = pool.draft[column]
    for word in range(len(pool.draft_further)):
        pool.further[place, word] = pool.draft_further[word]
    return place
