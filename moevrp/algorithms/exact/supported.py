"""The points of a front that minimise a weighted sum, by the method of Aneja and Nair.

Where any wait may be best, enumeration takes only one objective, but a weighted sum is one. That
proves the corners of the front's convex hull long before the compact MILP could.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from moevrp.algorithms.exact.epsilon import OBJECTIVE_SIZE
from moevrp.algorithms.exact.formulation import RESOLUTION, Point, TooLargeError, objective_rates
from moevrp.algorithms.exact.routes.enumeration import enumerate_tours
from moevrp.algorithms.exact.routes.partition import Partition
from moevrp.algorithms.exact.routes.rules import free_timing, obstacle
from moevrp.algorithms.exact.verdict import as_points
from moevrp.engine.tables import Floats, Ints

if TYPE_CHECKING:
    from moevrp.problems.problem import RoutingProblem


def supported_points(problem: "RoutingProblem", memory: float, halt: Ints) -> Iterator[Point]:
    """Yield the two end points, then corners between them, widest gap first, while any is found."""
    t = problem.tables
    rates = objective_rates(t, problem.objectives)
    if len(rates) != 2 or not free_timing(t, rates) or obstacle(t, rates.sum(0, keepdims=True)):
        return

    def minimise(weights: Floats) -> Point | None:
        try:
            tours = enumerate_tours(t, weights[None] @ rates, memory, halt)
        except TooLargeError:
            return None
        if tours is None:
            return None
        partition = Partition(problem.instance, t, tours, memory, halt)
        point, proven, _ = partition.minimise(np.ones(1), np.full(1, math.inf), None)
        found = as_points(problem, [partition.plan(point)], 0.0) if point and proven else []
        return found[0]._replace(proven=True) if found else None

    if (middle := minimise(np.ones(2))) is None:
        return
    size, ends = np.maximum(1, middle.values), []
    for weights in np.array([(1, RESOLUTION), (RESOLUTION, 1)]):
        if (end := minimise(OBJECTIVE_SIZE * weights / size)) is None:
            return
        ends.append(end)
    yield from (*ends, middle)
    gaps = [(ends[0].values, middle.values), (middle.values, ends[1].values)]
    while gaps := [gap for gap in gaps if (np.abs(gap[0] - gap[1]) > RESOLUTION * size).all()]:
        gaps.sort(key=lambda gap: np.abs(gap[0] - gap[1]).prod())
        left, right = gaps.pop()
        weights = np.abs(left - right)[::-1]
        weights *= OBJECTIVE_SIZE / (weights @ size)
        point = minimise(weights)
        if point and weights @ (left - point.values) > RESOLUTION * OBJECTIVE_SIZE:
            gaps += [(left, point.values), (point.values, right)]
            yield point
