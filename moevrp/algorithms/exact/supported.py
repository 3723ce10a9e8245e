"""The points of a front that minimise a weighted sum, by the method of Aneja and Nair.

Where any wait may be best, enumeration takes only one objective, but a weighted sum is one. That
proves the corners of the front's convex hull long before the compact MILP could.
"""

import math
from collections.abc import Iterator

import numpy as np

from moevrp.algorithms.exact.certification import as_points
from moevrp.algorithms.exact.formulation import Point, TooLargeError, minimise_scaled
from moevrp.algorithms.exact.precision import NOISE, RESOLUTION, least_sizes, raised, size_of
from moevrp.algorithms.exact.routes.enumeration import enumerate_tours
from moevrp.algorithms.exact.routes.partition import Partition
from moevrp.algorithms.exact.routes.rules import free_timing, obstacle
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.prices import objective_rates
from moevrp.problems.problem import RoutingProblem

FINE_SIZE = 1e6  # sums are scaled to this, at which a faint objective still breaks ties


def supported_points(problem: RoutingProblem, memory: float, halt: Ints) -> Iterator[Point]:
    """Yield the two end points, then corners between them, widest gap first, while any is found."""
    tables = problem.tables
    rates = objective_rates(tables, problem.objectives)
    if len(rates) != 2 or not free_timing(tables, rates):
        return
    if obstacle(tables, problem.objectives, rates.sum(0, keepdims=True)):
        return
    least = least_sizes(tables, rates)

    def minimise(weights: Floats) -> Point | None:
        try:
            tours = enumerate_tours(tables, weights[None] @ rates, memory, halt)
        except TooLargeError:
            return None
        if tours is None:
            return None
        partition = Partition(problem.instance, tables, tours, memory, halt)
        point, proven, _ = minimise_scaled(
            partition, np.ones(1), np.full(1, math.inf), None, FINE_SIZE
        )
        if point is None or not proven:
            return None
        for true in as_points(problem, [partition.plan(point)], 0.0):
            if weights @ true.values <= raised(point.values[0], weights @ least):
                return true._replace(proven=True)
        return None

    ends = []
    for unit in np.eye(2):
        # The optimum of one objective shows how faint the other must be, only to break its ties.
        best = minimise(unit)
        end = best and minimise(np.maximum(unit, NOISE) / size_of(best.values, least))
        if end is None:
            return
        ends.append(end)
    yield from ends
    gaps = [(ends[0].values, ends[1].values)]
    while gaps:
        gaps.sort(key=lambda gap: np.abs(gap[0] - gap[1]).prod())
        left, right = gaps.pop()
        if not (np.abs(left - right) > RESOLUTION * size_of(left, least)).all():
            continue
        weights = np.abs(left - right)[::-1]
        point = minimise(weights)
        if point and weights @ raised(point.values, least, RESOLUTION) < weights @ left:
            gaps += [(left, point.values), (point.values, right)]
            yield point
