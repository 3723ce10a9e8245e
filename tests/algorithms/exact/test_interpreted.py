"""The kernels also run as plain Python, where a debugger can step through them."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from moevrp.algorithms.exact.routes.rules import free_timing
from moevrp.engine.evaluation.packing import pack
from moevrp.engine.evaluation.prices import objective_rates
from moevrp.problems.catalogue import generate

PROGRAM = """
import sys
from moevrp.algorithms.exact import Exact
from moevrp.algorithms.protocol import Run
from moevrp.engine.jit.decorators import MODE
from moevrp.problems.catalogue import generate
from moevrp.problems.problem import RoutingProblem

problem = RoutingProblem(generate(sys.argv[1], 3, 1), sys.argv[2])
outcome = Exact("enumeration", 0.01, warm_up=0).search(problem, Run(points=0))
assert (MODE, outcome.status) == ("interpreted", "exact")
print(sorted([float(p.measures[name]) for name in problem.objectives] for p in outcome.plans))
"""


@pytest.mark.parametrize(
    ("model", "objectives", "segments"),
    [("bifuel", "cost,co2", False), ("periodic", "total_cost", True)],
)
def test_interpreted_labels_give_the_same_front_with_no_warning(exact, model, objectives, segments):
    instance = generate(model, 3, 1)
    tables = pack(instance)
    assert bool(free_timing(tables, objective_rates(tables, objectives.split(",")))) == segments
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", PROGRAM, model, objectives],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    np.testing.assert_allclose(json.loads(done.stdout), exact(instance, objectives)[1])
