"""The front of a plan whose parts can each be had in several ways, and whose measures add up.

The one measure that does not, `longest`, is the maximum over the parts, which serves as well.
"""

from collections.abc import Sequence

import numpy as np

from moevrp.algorithms.fronts import non_dominated
from moevrp.algorithms.memetic.tuning import Merging
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.measures import LONGEST


def best_choices(parts: Sequence[Floats], columns: Ints, known: Floats, tuning: Merging) -> Ints:
    """[plan, part]: which row of each part's values [way, objective] a plan takes.

    These are the sums that neither another nor `known` dominates, thinned after each part.
    `columns` are the objectives' places among the measures.
    """
    objectives = known.shape[1]
    most = max(tuning.least_partial_plans, tuning.partial_plans // len(parts))
    values, steps = np.zeros((1, objectives)), []
    for ways in parts:
        sums = (values[:, None] + ways).reshape(-1, objectives)
        for k in np.flatnonzero(columns == LONGEST):
            sums[:, k] = np.maximum.outer(values[:, k], ways[:, k]).ravel()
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


def totals(measures: Floats, parts: Ints, count: int) -> Floats:
    """[part, measure]: from the measures of tours, and the part that each of them belongs to."""
    sums = np.zeros((count, measures.shape[1]))
    np.add.at(sums, parts, measures)
    sums[:, LONGEST] = 0
    np.maximum.at(sums[:, LONGEST], parts, measures[:, LONGEST])
    return sums


def _sieve(values: Floats, count: int) -> Ints:
    """At most about `count` rows: each objective's best, and the best of each cell of a grid."""
    if len(values) <= count:
        return np.arange(len(values))
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    order = np.argsort(scaled.sum(axis=1), kind="stable")
    cells = (count / values.shape[1]) ** (1 / (values.shape[1] - 1))
    number = np.floor(scaled[order] * cells) @ (cells // 1 + 2) ** np.arange(values.shape[1])
    return np.union1d(order[np.unique(number, return_index=True)[1]], values.argmin(axis=0))
