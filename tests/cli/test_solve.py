import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import moevrp
from moevrp.cli import main

ROOT = Path(__file__).parents[2]
WRITTEN = {"instance.json", "plans.json", "result.nc", "front.csv", "front.png", "report.html"}


@pytest.fixture
def solve(monkeypatch, capsys):
    """Run the command in this process. Returns its exit status and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["moevrp", "solve", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return exit_.value.code, "".join(capsys.readouterr())

    return run


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_it_prints_the_front_and_writes_files_that_replay(solve, tmp_path):
    status, text = solve("jandaghi-15", "--generations", 20, "--out", tmp_path)
    assert (status, names(tmp_path)) == (0, WRITTEN)
    assert text.startswith("jandaghi-15: 15 customers") and "365.86" in text
    verdicts = moevrp.check(moevrp.read(tmp_path / "instance.json"), tmp_path / "plans.json")
    assert [verdict.ok for verdict in verdicts] == [True] * len(moevrp.load(tmp_path))


def test_an_earlier_result_is_replaced_only_on_request(solve, tmp_path):
    (tmp_path / "plans.json").write_text("mine")
    arguments = ("jandaghi-10", "--generations", 1, "--out", tmp_path)
    status, text = solve(*arguments)
    assert (status, (tmp_path / "plans.json").read_text()) == (2, "mine")
    assert "--overwrite" in text
    assert solve(*arguments, "--overwrite")[0] == 0
    assert moevrp.read_plans(tmp_path / "plans.json")[1]


def test_with_no_folder_each_run_gets_a_new_one(solve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [solve("jandaghi-10", "--generations", 1)[0] for _ in range(2)] == [0, 0]
    assert names(tmp_path / "out") == {"jandaghi-10", "jandaghi-10-2"}


def test_an_unusable_folder_is_reported_before_the_search(solve, tmp_path):
    (tmp_path / "file").touch()
    status, text = solve("jandaghi-10", "--out", tmp_path / "file" / "run")
    assert status == 2
    assert "output folder" in text
    assert "searching" not in text


def test_an_infeasible_instance_exits_with_3_and_leaves_nothing(solve, tmp_path):
    heavy = moevrp.vary(moevrp.read("jandaghi-10"), "customers.demand", factor=2)
    moevrp.write_instance(tmp_path / "heavy.json", heavy)
    status, text = solve(tmp_path / "heavy.json", "--out", tmp_path / "run")
    assert (status, names(tmp_path)) == (3, {"heavy.json"})
    assert "customer 5" in text


def test_an_exact_run_leaves_its_checkpoint_only_while_it_is_unfinished(solve, tmp_path):
    options = ("jandaghi-15", "--algorithm", "exact", "--out", tmp_path)
    status, printed = solve(*options, "--time", 1e-4)
    assert status == 0 and "--resume" in printed and "checkpoint.npz" in names(tmp_path)
    status, printed = solve(*options, "--resume")
    assert status == 0 and "proven" in printed and names(tmp_path) == WRITTEN


def test_config_and_reference_are_used(solve, tmp_path, exact_result):
    exact_result("jandaghi-15").save(tmp_path / "exact.nc")
    options = ("--config", ROOT / "algorithms" / "moead.toml", "--reference", tmp_path / "exact.nc")
    status, text = solve("jandaghi-15", "--generations", 30, "--out", tmp_path / "run", *options)
    result = moevrp.load(tmp_path / "run")
    assert (status, result.algorithm) == (0, "moead")
    assert result.dataset.hypervolume_ratio > 0.99
    assert "ypervolume" in text


@pytest.fixture
def long_run(tmp_path):
    """A real process that would search for an hour, once it has saved a checkpoint."""
    command = [sys.executable, "-m", "moevrp", "solve", "vrptw-25", "--out", tmp_path]
    with subprocess.Popen([*command, "--time", "3600", "--threads", "1"], cwd=ROOT) as process:
        try:
            while not (tmp_path / "checkpoint.npz").exists():
                assert process.poll() is None
                time.sleep(0.05)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_front_found_so_far(long_run, tmp_path, number):
    long_run.send_signal(number)
    assert long_run.wait(300) == 0
    assert names(tmp_path) == WRITTEN | {"checkpoint.npz"}
    assert moevrp.load(tmp_path).settings["interrupted"]


def test_a_killed_run_resumes(long_run, solve, tmp_path):
    long_run.kill()
    long_run.wait()
    with np.load(tmp_path / "checkpoint.npz") as saved:
        seconds, generation, *_ = saved["history"][-1]
    assert solve("vrptw-25", "--out", tmp_path)[0] == 2
    assert solve("vrptw-25", "--out", tmp_path, "--resume", "--generations", 1)[0] == 0
    history = moevrp.load(tmp_path).history
    assert history[-1].generation == generation + 1 > 1  # it went on from the first process
    assert history[-1].seconds > seconds
    assert moevrp.indicators(history[-1].front, history[-2].front).coverage == 1
    assert "checkpoint.npz" not in names(tmp_path)
