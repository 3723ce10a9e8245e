"""A store of labels that keeps only the non-dominated ones of each state."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.jit import inline, kernel
from moevrp.engine.tables import Floats, Ints, Records

LABEL = np.dtype(
    [("served", "i8"), ("state", "i8")]
    + [(name, "i4") for name in ("parent", "choice", "next", "alive")]
)
SIZE, EFFORT, FULL = range(3)  # positions in `Pool.counters`
BATCH = 5_000_000  # effort after which a kernel returns, so that Python can see a halt
TOLERANCE = 1e-9


class Pool(NamedTuple):
    """Labels compete if they have served the same customers (a bit each) and share a state."""

    labels: Records  # [label] of LABEL
    values: Floats  # [label, column]; less is better in the columns from `compared` on
    compared: int
    draft: Floats  # [column]: the values of the label about to be offered
    heads: NDArray[np.int32]  # hash table of chains linked by `next`; its size is a power of two
    counters: Ints
    sloped: bool = False  # the last four columns are a segment: from, until, cost at from, slope


def new_pool(columns: int, compared: int, memory: float) -> Pool:
    """A pool of at most `memory` bytes, which are only taken as it fills. Label 0 is all zero."""
    capacity = int(min(max(2, memory // (8 * columns + LABEL.itemsize)), 2**31 - 1))
    labels, values = np.zeros(capacity, LABEL), np.zeros((capacity, columns))
    labels["alive"][0] = 1
    counters = np.array([1, 0, 0], np.int64)
    return Pool(labels, values, compared, np.zeros(columns), np.full(1, -1, np.int32), counters)


def next_round(pool: Pool, expected: int) -> Pool:
    """The same pool, in which new labels no longer compete with those that it already holds."""
    slots = 1 << int(min(max(expected, 1024), len(pool.labels))).bit_length()
    return pool._replace(heads=np.full(slots, -1, np.int32))


@inline
def _dips_below(one: Floats, other: Floats) -> bool:
    """Whether a segment is anywhere cheaper than another, which stays level after its end."""
    at = len(one) - 4
    for time in (one[at], one[at + 1]):
        cost = one[at + 2] + one[at + 3] * (time - one[at])
        if (
            cost
            < other[at + 2] + other[at + 3] * (min(time, other[at + 1]) - other[at]) - TOLERANCE
        ):
            return True
    return False


@inline
def _compare(pool: Pool, label: int) -> tuple[bool, bool]:
    """Whether the draft is better than a label in some column, and whether worse in some."""
    new, old, better, worse = pool.draft, pool.values[label], False, False
    for column in range(pool.compared, len(new) - 3 * pool.sloped):
        difference = new[column] - old[column]
        better |= difference < -TOLERANCE
        worse |= difference > TOLERANCE
    if pool.sloped:
        return better or _dips_below(new, old), worse or _dips_below(old, new)
    return better, worse


@kernel
def offer(pool: Pool, served: int, state: int, parent: int, choice: int) -> None:
    """Add the draft unless a rival dominates it, and drop the rivals that it dominates."""
    labels = pool.labels
    mixed = (served ^ (served >> 29) ^ (state * 0x2545F4914F6CDD1D)) * 0x5851F42D4C957F2D
    slot = (mixed >> 32) & (len(pool.heads) - 1)
    previous, label, place = -1, pool.heads[slot], -1
    pool.counters[EFFORT] += 10
    while label >= 0:
        rival = labels[label]
        following = rival.next
        pool.counters[EFFORT] += 1
        better = worse = True
        if rival.served == served and rival.state == state:
            better, worse = _compare(pool, label)
        if better and worse:
            previous, label = label, following
            continue
        if previous < 0:
            pool.heads[slot] = following
        else:
            labels[previous].next = following
        if not better:  # a label that wins once tends to win again, so it moves to the front
            rival.next, pool.heads[slot] = pool.heads[slot], label
            return
        rival.alive, place, label = 0, label, following
    if place < 0:
        if pool.counters[SIZE] == len(labels):
            pool.counters[FULL] = 1
            return
        place = pool.counters[SIZE]
        pool.counters[SIZE] += 1
    new = labels[place]
    new.served, new.state, new.parent, new.choice, new.alive = served, state, parent, choice, 1
    new.next, pool.heads[slot] = pool.heads[slot], place
    for column in range(len(pool.draft)):
        pool.values[place, column] = pool.draft[column]
