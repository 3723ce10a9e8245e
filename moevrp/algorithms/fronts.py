"""Filtering and thinning sets of objective values [point, objective]."""

import heapq
from collections.abc import Iterable

import moocore
import numpy as np
from scipy.spatial import KDTree

from moevrp.engine.arrays import Floats, Ints

DIGITS = 10  # values that agree in this many digits of their column's largest are equal
NOISE = 1e-11  # and so are those this close, such as 0 and the rounding error of a sum


def rounded(values: Floats) -> Floats:
    """Values in steps too fine to matter, whatever their unit, so that near-equal ones compare."""
    largest = np.abs(values).max(axis=0, initial=NOISE, where=np.isfinite(values))
    return np.rint(values / np.maximum(NOISE, 10 ** (np.floor(np.log10(largest)) + 1 - DIGITS)))


def non_dominated(values: Floats) -> Ints:
    """The rows that no other row dominates. Of equal rows, the first."""
    values = rounded(values)
    if len(values) < 2 or values.shape[1] == 1:
        return np.argsort(values[:, 0], kind="stable")[:1]
    kept = np.flatnonzero(moocore.is_nondominated(values, keep_weakly=True))
    kept = kept[np.lexsort(values[kept].T[::-1])]
    return np.sort(kept[np.append(True, np.diff(values[kept], axis=0).any(axis=1))])


def thin(values: Floats, count: int, keep: Iterable[int] = ()) -> Ints:
    """Choose `count` rows of a front (0: all) that cover it well, with its ends and `keep` first.

    With two or three objectives the point that adds least hypervolume is dropped, again and again.
    With four, the point farthest from those chosen is added.
    """
    if not count or len(values) <= count:
        return np.arange(len(values))
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    chosen = list(dict.fromkeys([*values.argmin(axis=0).tolist(), *keep]))[:count]
    if values.shape[1] == 2 and len(chosen) < count:
        return _by_area(scaled, count, set(chosen))
    if values.shape[1] == 3 and len(chosen) < count:
        return _by_volume(scaled, count, chosen)
    apart = np.linalg.norm(scaled[:, None] - scaled[chosen], axis=2).min(axis=1)
    while len(chosen) < count:
        chosen.append(int(apart.argmax()))
        apart = np.minimum(apart, np.linalg.norm(scaled - scaled[chosen[-1]], axis=1))
    return np.unique(chosen)


def _by_volume(scaled: Floats, count: int, keep: list[int]) -> Ints:
    """Of many points it drops several at once, but spares the better of two neighbours."""
    kept = np.arange(len(scaled))
    while (excess := len(kept) - count) > 0:
        adds = moocore.hv_contributions(scaled[kept], ref=1.1)
        adds[np.isin(kept, keep)] = np.inf
        least = np.argsort(adds, kind="stable")[: 1 + excess // 4]
        nearest = KDTree(scaled[kept]).query(scaled[kept[least]], k=[2])[1][:, 0]
        spared = (adds[nearest] < adds[least]) & np.isin(nearest, least)
        kept = np.delete(kept, least[~spared])
    return kept


def _by_area(scaled: Floats, count: int, keep: set[int]) -> Ints:
    order = np.argsort(scaled[:, 0], kind="stable")
    x, y = scaled[order].T.tolist()
    left, right = list(range(-1, len(x) - 1)), list(range(1, len(x) + 1))
    free = {k for k in range(1, len(x) - 1) if order[k] not in keep}

    def area(k: int) -> float:
        return (x[right[k]] - x[k]) * (y[left[k]] - y[k])

    queue = sorted((area(k), k) for k in free)
    dropped: list[int] = []
    while len(x) - len(dropped) > count:
        stale, k = heapq.heappop(queue)
        if stale < area(k):  # a neighbour has gone, and areas only grow
            heapq.heappush(queue, (area(k), k))
        else:
            right[left[k]], left[right[k]] = right[k], left[k]
            dropped.append(k)
    return np.sort(np.delete(order, dropped))
