"""The front of a plan whose parts can each be had in several ways, and whose measures add up."""

from collections.abc import Sequence

import numpy as np

from moevrp.algorithms.fronts import non_dominated
from moevrp.algorithms.memetic.tuning import Merging
from moevrp.engine.arrays import Floats, Ints


def best_choices(parts: Sequence[Floats], known: Floats, tuning: Merging) -> Ints:
    """[plan, part]: which row of each part's values [way, objective] a plan takes.

    These are the sums that neither another nor `known` dominates, thinned after each part.
    """
    objectives = known.shape[1]
    most = max(tuning.least_partial_plans, tuning.partial_plans // len(parts))
    values, steps = np.zeros((1, objectives)), []
    for ways in parts:
        sums = (values[:, None] + ways).reshape(-1, objectives)
        kept = non_dominated(sums) if len(ways) != 1 else np.arange(len(sums))
        kept = kept[_sieve(sums[kept], most)]
        values = sums[kept]
        steps.append(np.divmod(kept, max(1, len(ways))))
    rows = non_dominated(np.concatenate([known, values])) - len(known)
    rows, choices = rows[rows >= 0], []
    for before, way in reversed(steps):
        choices.append(way[rows])
        rows = before[rows]
    return np.column_stack(choices[::-1])


def _sieve(values: Floats, count: int) -> Ints:
    """At most about `count` rows: each objective's best, and the best of each cell of a grid."""
    if len(values) <= count:
        return np.arange(len(values))
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    order = np.argsort(scaled.sum(axis=1), kind="stable")
    cells = (count / values.shape[1]) ** (1 / (values.shape[1] - 1))
    number = np.floor(scaled[order] * cells) @ (cells // 1 + 2) ** np.arange(values.shape[1])
    return np.union1d(order[np.unique(number, return_index=True)[1]], values.argmin(axis=0))
