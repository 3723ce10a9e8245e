import threading

import numpy as np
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
