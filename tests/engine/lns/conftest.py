import numpy as np
import pytest

from moevrp import RoutingProblem
from moevrp.algorithms import Tuning
from moevrp.algorithms.memetic.moves import first_moves
from moevrp.engine.lns import improve  # noqa: F401  loads every module that `interpreted` patches
from moevrp.engine.lns.neighbourhood import make_neighbourhood
from moevrp.engine.lns.state import Setting, make_state
from moevrp.model.measures import MEASURES


@pytest.fixture(scope="session")
def new_state():
    """An empty state that minimises one measure, with some moves changed, and its problem."""

    def build(instance, measure="total_cost", seed=0, **moves):
        problem = RoutingProblem(instance, measure)
        tables, halt = problem.tables, np.zeros(1, np.int64)
        setting = Setting(tables, make_neighbourhood(tables), problem.layout, problem.columns, halt)
        weights = np.eye(len(MEASURES))[MEASURES.index(measure)]
        moves = first_moves(Tuning())._replace(steps=100, **moves)
        return make_state(setting, weights, moves, seed, np.empty((0, 1)), 1), problem

    return build
