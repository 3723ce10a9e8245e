import numpy as np

import moevrp
from moevrp.algorithms import Tuning
from moevrp.algorithms.memetic.set_partitioning import PADDING, Batch, RoutePool


def test_set_partitioning_combines_routes_that_no_plan_had_together():
    nodes = [moevrp.Node(x=x, y=0) for x in range(5)]
    instance = moevrp.Instance(
        nodes=nodes, vehicles=[moevrp.Vehicle(name="van")], speed_levels=[60]
    )
    problem = moevrp.problem_for(instance, "distance")
    stops = np.array([[0, 1, 2, 0], *([0, k, 0, PADDING] for k in (3, 4, 1, 2)), [0, 3, 4, 0]])
    measures = np.outer([4, 6, 8, 2, 4, 8], np.eye(12)[0])
    pool = RoutePool(problem, Tuning().partitioning)
    pool.add(Batch(np.zeros(6, int), stops, measures, np.arange(6, dtype=np.uint64)))
    plan = problem.decode(pool.recombine(np.eye(12)[0], 14, np.inf, np.zeros(1, int)))
    assert sorted(tour.stops for tour in plan.tours) == [[1, 2, 0], [3, 4, 0]]
    assert pool.recombine(np.eye(12)[0], 12, np.inf, np.zeros(1, int)) is None
