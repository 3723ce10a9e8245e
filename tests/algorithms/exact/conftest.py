import numpy as np
import pytest

from moevrp.algorithms.exact import Exact
from moevrp.algorithms.protocol import Run
from moevrp.model.replay.plans import replay
from moevrp.problems.problem import RoutingProblem


@pytest.fixture(scope="session")
def exact():
    """Run the exact method with no heuristic help. Returns the outcome and its replayed front."""

    def run(instance, objectives, formulation="auto", *, run=None, points=0, **settings):
        problem = RoutingProblem(instance, objectives)
        method = Exact(formulation, **{"warm_up": 0} | settings)
        outcome = method.search(problem, run or Run(points=points))
        traces = [replay(instance, plan) for plan in outcome.plans]
        assert not any(trace.violations for trace in traces)
        rows = sorted([trace.measures[name] for name in problem.objectives] for trace in traces)
        return outcome, np.array(rows)

    return run
