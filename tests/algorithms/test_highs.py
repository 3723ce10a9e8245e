import math
import threading

import highspy
import numpy as np
import pytest
from scipy import sparse

from moevrp.algorithms import highs
from moevrp.algorithms.highs import Matrices


def test_a_halt_stops_a_program_that_would_run_for_days():
    """The market split problem of Cornuéjols and Dawande, with a priced slack on each row."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    matrix = sparse.csc_array(np.hstack([weights, np.eye(7), -np.eye(7)]))
    half, whole = weights.sum(axis=1) // 2.0, np.arange(74) < 60
    model = Matrices(matrix, half, half, np.zeros(74), np.where(whole, 1, np.inf), whole)
    start, halt = np.r_[np.zeros(60), half, np.zeros(7)], np.zeros(1, np.int64)
    threading.Timer(0.2, halt.fill, [1]).start()
    solved = highs.minimise(model, 1.0 - whole, halt, start)
    assert not solved.proven
    assert solved.x is None or np.allclose(matrix @ solved.x, half)


def twice_x_is(total):
    """2 x = total, for a whole x up to 9."""
    side, one = np.array([total], float), np.ones(1)
    return Matrices(sparse.csc_array([[2.0]]), side, side, 0 * one, 9 * one, one > 0), one


def test_an_optimum_and_infeasibility_are_proofs():
    x, proven, bound, _ = highs.minimise(*twice_x_is(4))
    assert (x.tolist(), proven, bound) == ([2], True, 2)
    assert highs.minimise(*twice_x_is(3))[:3] == (None, True, math.inf)


@pytest.mark.parametrize("status", ["kOptimal", "kUnboundedOrInfeasible", "kUnknown"])
def test_no_other_ending_without_a_solution_proves_anything(status, monkeypatch):
    ending = getattr(highspy.HighsModelStatus, status)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: ending)
    assert highs.minimise(*twice_x_is(3))[:3] == (None, False, -math.inf)
