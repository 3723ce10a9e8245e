"""The measures as kernels hold them: a vector, in the order of `MEASURES`."""

import numpy as np

from moevrp.engine.arrays import Floats
from moevrp.engine.jit import inline
from moevrp.model.measures import MEASURES, SUMS

MEASURE_COUNT = len(MEASURES)
DISTANCE, DURATION, FUEL, CO2 = map(MEASURES.index, ("distance", "duration", "fuel", "co2"))
VEHICLES, EARLINESS, LATENESS = map(MEASURES.index, ("vehicles", "earliness", "lateness"))
COST, TOTAL_COST = map(MEASURES.index, ("cost", "total_cost"))
ENERGY, LONGEST, UNSERVED = map(MEASURES.index, ("energy", "longest", "unserved"))
_IS_SUM = tuple(name in SUMS for name in MEASURES)


def weighted(weights: Floats) -> list[str]:
    """The names of the measures that count in any row of these weights."""
    return [MEASURES[measure] for measure in np.flatnonzero(np.atleast_2d(weights).any(axis=0))]


def as_weights(weights: Floats) -> Floats:
    """Weights [row, measure], from one row or several. Measures past the end of a row get 0."""
    rows = np.atleast_2d(np.asarray(weights, float))
    return np.pad(rows, [(0, 0), (0, MEASURE_COUNT - rows.shape[1])])


@inline
def add_skipped(plan: Floats, skip_cost: float, customers: float) -> None:
    """Take customers who are left out, and what that costs, into the measures of a plan."""
    plan[COST] += skip_cost
    plan[TOTAL_COST] += skip_cost
    plan[UNSERVED] += customers


@inline
def add_tour(plan: Floats, tour: Floats) -> None:
    """Take a tour's measures into those of a plan."""
    for measure in range(MEASURE_COUNT):
        so_far, value = plan[measure], tour[measure]
        plan[measure] = so_far + value if _IS_SUM[measure] else max(so_far, value)


@inline
def copy_measures(source: Floats, target: Floats) -> None:
    """Overwrite one vector of measures with another."""
    for measure in range(MEASURE_COUNT):
        target[measure] = source[measure]


@inline
def clear_measures(measures: Floats) -> None:
    """Set each measure to 0."""
    for measure in range(MEASURE_COUNT):
        measures[measure] = 0.0


@inline
def weighted_sum(weights: Floats, measures: Floats) -> float:
    """What measures cost under weights."""
    cost = 0.0
    for measure in range(MEASURE_COUNT):
        cost += weights[measure] * measures[measure]
    return cost
