"""Kernels run tuned, on plain Numba and interpreted, with the same results."""

import json
import os
import subprocess
import sys

import pytest

import moevrp
from moevrp.engine.jit.decorators import MODE, choose_mode

DECODE = """
import json, sys, numba
numba.__version__ = "0.99.0"
import moevrp
problem = moevrp.problem_for(moevrp.read("custom-15"))
print(json.dumps(problem.measure(problem.xu)[0].tolist()))
assert not {"moevrp.engine.jit.compiler", "moevrp.engine.jit.references"} & sys.modules.keys()
"""


def python(*arguments, **settings):
    command, env = (
        [sys.executable, "-W", "error::RuntimeWarning", *arguments],
        os.environ | settings,
    )
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_only_a_known_numba_gets_the_private_api(monkeypatch):
    monkeypatch.delenv("MOEVRP_NUMBA", raising=False)
    monkeypatch.setattr("numba.config.DISABLE_JIT", False)
    assert choose_mode("0.68.0") == choose_mode("0.68.12") == "tuned"
    for version in ("0.69.0", "0.680.1", "1.0.0"):
        with pytest.warns(UserWarning, match=r"install numba==0\.68\.\*"):
            assert choose_mode(version) == "plain"
    for version, mode in (("0.68.0", "plain"), ("0.69.0", "tuned")):
        monkeypatch.setenv("MOEVRP_NUMBA", mode)
        assert choose_mode(version) == mode


@pytest.mark.skipif(MODE == "interpreted", reason="nothing is compiled")
def test_another_numba_decodes_the_same_without_the_private_api():
    problem = moevrp.problem_for(moevrp.read("custom-15"))
    assert json.loads(python("-c", DECODE)) == problem.measure(problem.xu)[0].tolist()


@pytest.mark.parametrize("algorithm", ["nsga2", "annealing", "tabu"])
def test_an_interpreted_solve_finds_what_a_compiled_one_does(tmp_path, algorithm):
    options = ["--evaluations", "300", "--algorithm", algorithm, "--out", tmp_path]
    python("-m", "moevrp", "solve", "jandaghi-10", *options, NUMBA_DISABLE_JIT="1")
    compiled = moevrp.solve("jandaghi-10", algorithm=algorithm, evaluations=300)
    assert moevrp.load(tmp_path).front == pytest.approx(compiled.front)
