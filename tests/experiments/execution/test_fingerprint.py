import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import moevrp
from moevrp.algorithms.protocol import Budget
from moevrp.experiments.execution.batch import _names
from moevrp.experiments.execution.fingerprint import Fingerprint, solver_digest
from moevrp.experiments.execution.jobs import Job
from moevrp.experiments.parameters import vary
from tests.results.fleet import fleet

SOURCE = """
import dataclasses, functools, math, numpy as np

RATE = 0.5
TABLE = np.array([1, 2])

@functools.cache
def helper(x, power=2):
    return math.sqrt(x) * RATE + helper(x - 1)

def scaler(by):
    return lambda x: x * by

class Base:
    LIMIT = 10

    @property
    def size(self):
        return 30

@dataclasses.dataclass(frozen=True)
class Mine(Base):
    steps: int
    then: object = scaler(7)

    def search(self, problem, run):
        return [helper(k) + TABLE[0] for k in range(self.steps) if k not in {"a", "b", "c"}]

algorithm = Mine(steps=4)
"""


def digest(source):
    """As for a notebook's cell, which has no source file."""
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return Fingerprint(namespace["algorithm"]).digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("steps=4", "steps=5"),
        ("helper(k) +", "helper(k) -"),
        ("math.sqrt", "math.exp"),
        ("RATE = 0.5", "RATE = 0.6"),
        ("[1, 2]", "[1, 3]"),
        ("power=2", "power=3"),
        ("scaler(7)", "scaler(8)"),
        ("LIMIT = 10", "LIMIT = 11"),
        ("return 30", "return 31"),
    ],
)
def test_any_change_that_an_algorithm_can_see_changes_its_digest(old, new):
    assert digest(SOURCE.replace(old, new)) != digest(SOURCE)


def test_comments_and_unrelated_code_do_not():
    assert digest(f"# a comment\nOTHER = 1\n\n{SOURCE}") == digest(SOURCE)


def test_another_process_finds_the_same_digest():
    report = f"from {Fingerprint.__module__} import *; print(Fingerprint(algorithm).digest)"
    printed = subprocess.check_output(
        [sys.executable, "-c", SOURCE + report],
        env=os.environ | {"PYTHONHASHSEED": "1"},
        cwd=Path(__file__).parents[3],
        text=True,
    )
    assert printed.strip() == digest(SOURCE)


def test_a_module_imported_inside_a_method_counts(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    source = "def algorithm():\n    import my_moves"
    (tmp_path / "my_moves.py").write_text("STEP = 1")
    before = digest(source)
    (tmp_path / "my_moves.py").write_text("STEP = 2")
    assert digest(source) != before


@pytest.fixture
def package(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "examples")
    return shutil.copytree(Path(moevrp.__file__).parent, tmp_path / "moevrp", ignore=ignored)


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("model/replay/driver.py", True),
        ("engine/evaluation/tables.py", True),
        ("problems/problem.py", True),
        ("algorithms/memetic/tuning.py", True),
        ("solver.py", True),
        ("experiments/execution/jobs.py", True),
        ("plots/canvas.py", False),
    ],
)
def test_the_solvers_digest_follows_the_sources_that_decide_a_run(package, file, counts):
    with (package / file).open("a") as source:
        source.write("EDITED = True\n")
    assert (solver_digest(package) != solver_digest()) == counts


@pytest.mark.parametrize("part", ["engine", "solver.py"])
def test_a_part_of_the_solver_that_has_moved_is_not_passed_over(package, part):
    (package / part).rename(package / "moved")
    with pytest.raises(FileNotFoundError, match=part):
        solver_digest(package)


def test_every_field_of_a_real_fleet_makes_another_run():
    changes = {
        "customers.1.pickup": 1,
        "customers.1.other_demand.m3": 2,
        "customers.1.other_pickup.m3": 2,
        "customers.1.release": 1,
        "customers.1.vehicles": ["lorry"],
        "customers.1.skip_cost": 1,
        "vehicles.lorry.depot": "Leeds",
        "vehicles.lorry.end": "open",
        "vehicles.lorry.other_capacity.m3": 5,
        "vehicles.lorry.shift.0": 400,
        "vehicles.lorry.max_duration": 500,
        "vehicles.lorry.max_distance": 500,
        "vehicles.lorry.km_cost": 1,
        "vehicles.lorry.fuels.unit": "kWh",
        "roads.minutes": 20,
    }
    instances = [fleet(), fleet(), *(vary(fleet(), *change) for change in changes.items())]
    names = _names([Job("", one, ("cost",), None, Budget(1), 0, 1) for one in instances])
    assert names[0] == names[1] and len(set(names)) == len(changes) + 1
