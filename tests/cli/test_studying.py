"""The commands `compare` and `sweep`."""

import signal
import sys

import pytest

from moevrp.cli import main
from moevrp.experiments.execution import jobs
from moevrp.formats.study_file import load_study


@pytest.fixture
def moevrp(monkeypatch, capsys, tmp_path):
    """Run a command line with a small budget; return its exit status and all that it printed."""

    def run(line):
        quick = ["--generations", "1", "--workers", "0", "--out", str(tmp_path)]
        monkeypatch.setattr(sys, "argv", ["moevrp", *line.split(), *quick])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_compare_takes_two_models_and_writes_every_file(moevrp, tmp_path):
    status, text = moevrp("compare jandaghi-10 bifuel-15 --algorithms nsga2,moead --seeds 1")
    assert status == 0 and "Friedman ranks" in text and "Too few runs" in text
    names = {file.name for file in tmp_path.iterdir()}
    assert names >= {"study.nc", "summary.md", "summary.csv", "summary.tex", "report.html", "runs"}
    assert load_study(tmp_path).hypervolume.notnull().sum() == 4


def test_sigterm_between_runs_says_how_to_go_on_and_the_rest_then_follows(moevrp, monkeypatch):
    solve, line = jobs.solve, "compare jandaghi-10 --algorithms nsga2 --seeds 2"

    def terminated(instance, **options):
        if options["seed"] == 1:
            signal.raise_signal(signal.SIGTERM)
        return solve(instance, **options)

    monkeypatch.setattr(jobs, "solve", terminated)
    status, text = moevrp(line)
    assert status == 130 and ": 1. Repeat the command" in text
    monkeypatch.setattr(jobs, "solve", solve)
    assert "Reused 1 of 2 runs" in moevrp(line)[1]


def test_sweep_reads_lists_as_values(moevrp, tmp_path):
    status, _ = moevrp("sweep jandaghi-10 --parameter speed_levels --values [55],[45,65]")
    assert status == 0 and (tmp_path / "sweep.png").exists()
    assert load_study(tmp_path).speed_levels.values.tolist() == ["[55]", "[45, 65]"]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--factors .01,.02", 3, "no run found a feasible plan"),
        ("--factors 1,two", 2, "a factor must be a number, not 'two'"),
        ("--values [1,2", 2, "write lists as"),
    ],
)
def test_sweep_explains_what_it_cannot_do(moevrp, options, status, message):
    found, text = moevrp(f"sweep jandaghi-10 --parameter vehicles.capacity {options}")
    assert found == status and message in text
