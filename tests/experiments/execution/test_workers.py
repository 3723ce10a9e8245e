"""Studies in real processes: a user's script that is killed, and a Dask cluster on loopback."""

import os
import runpy
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from moevrp.experiments.comparison import compare
from moevrp.experiments.execution import workers
from moevrp.formats.study_file import load_study
from moevrp.model.errors import InputError

ROOT = Path(__file__).parents[3]
INSTANCE = ROOT / "tests" / "reference" / "hetero-9.json"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}

# It has no main guard. While the file `hold` exists, the run with seed 2 never ends.
SCRIPT = """
import os, pathlib, sys, time
from moevrp.algorithms.registry import algorithm_for
from moevrp.experiments.comparison import compare

class Mine:
    def search(self, problem, run):
        with open("started", "a") as log:
            print(run.seed, file=log)
        while run.seed == 2 and os.path.exists("hold"):
            pathlib.Path("held").touch()
            time.sleep(0.02)
        return algorithm_for("nsga2-plain").search(problem, run)

compare(sys.argv[1], {"mine": Mine()}, seeds=4, generations=2, out="out", workers=1)
"""

MODULE = """
from moevrp.algorithms.registry import algorithm_for

def delegate(problem, run):
    return algorithm_for("nsga2-plain").search(problem, run)

class Mine:
    def search(self, problem, run):
        return delegate(problem, run)
"""


def outcome(study):
    """All that does not depend on the clock, or on where the algorithm was defined."""
    return study.drop_vars(["seconds", "history_seconds", "file", "settings"])


@pytest.fixture(scope="module")
def uninterrupted():
    return outcome(compare(INSTANCE, {"mine": "nsga2-plain"}, seeds=4, generations=2, workers=0))


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_killed_study_resumes_and_equals_an_uninterrupted_one(
    tmp_path, monkeypatch, uninterrupted
):
    monkeypatch.chdir(tmp_path)
    Path("study.py").write_text(SCRIPT)
    Path("hold").touch()
    command = [sys.executable, "study.py", str(INSTANCE)]
    study = subprocess.Popen(
        command, env=ENVIRONMENT, stdout=subprocess.PIPE, start_new_session=True
    )
    try:
        while not Path("held").exists() and study.poll() is None:
            time.sleep(0.05)
        study.kill()
        study.communicate(timeout=60)  # the pipe closes once the orphaned worker has left too
    finally:
        with suppress(ProcessLookupError):
            os.killpg(study.pid, signal.SIGKILL)
    assert len(list(Path("out/runs").glob("*.nc"))) == 2

    Path("hold").unlink()
    monkeypatch.setattr(sys, "argv", command[1:])
    runpy.run_path("study.py", run_name="__main__")
    assert Path("started").read_text().split() == ["0", "1", "2", "2", "3"]
    assert outcome(load_study("out")).identical(uninterrupted)


def test_a_run_that_crashes_its_process_takes_no_other_with_it():
    class Crashes:
        def search(self, problem, run):
            os._exit(1)

    study = compare(INSTANCE, [Crashes(), "nsga2-plain"], seeds=1, generations=1, workers=1)
    assert study.status.values.ravel().tolist() == ["failed", "heuristic"]
    assert "process died" in study.message[0, 0, 0].item()


def test_a_dask_worker_needs_neither_the_callers_code_nor_its_folder(
    tmp_path, monkeypatch, uninterrupted
):
    distributed = pytest.importorskip("distributed")
    caller, remote = tmp_path / "caller", tmp_path / "remote"
    caller.mkdir()
    remote.mkdir()
    (caller / "my_method.py").write_text(MODULE)
    (caller / "case.json").write_bytes(INSTANCE.read_bytes())
    monkeypatch.chdir(caller)
    monkeypatch.syspath_prepend(caller)
    import my_method

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=0, **local) as cluster:
        address = cluster.scheduler_address
        options = ["--host", "127.0.0.1", "--nthreads", "2", "--no-nanny", "--no-dashboard"]
        options += ["--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
        worker = subprocess.Popen(command, cwd=remote, env=ENVIRONMENT)
        try:
            algorithms = {"mine": my_method.Mine()}
            compare("case.json", algorithms, seeds=4, generations=2, out="out", scheduler=address)
        finally:
            worker.kill()
            worker.wait()
    assert outcome(load_study("out")).identical(uninterrupted)
    assert len(list(Path("out/runs").glob("*.nc"))) == 4
    assert not list(remote.iterdir())


def test_a_scheduler_that_is_not_there_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:  # bound but not listening, so that nothing else answers
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"scheduler: cannot connect to {address}"):
            compare(INSTANCE, "nsga2-plain", scheduler=address)
