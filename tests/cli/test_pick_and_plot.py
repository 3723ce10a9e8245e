import re
import subprocess
import sys

import pytest

from moevrp import __version__, load
from moevrp.cli import COMMANDS, main
from tests.results.fleet import fleet_result


@pytest.fixture
def moevrp(exact_result, tmp_path, monkeypatch, capsys):
    """Run a command beside the saved result `run`, and return its exit status and its output."""
    monkeypatch.chdir(tmp_path)
    exact_result("jandaghi-15").save("run/result.nc")

    def run(arguments):
        monkeypatch.setattr(sys, "argv", ["moevrp", *arguments.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("rule", "number"),
    [("", 2), ("--cap co2=300", 4), ("--weights 0,1", 11), ("--weights distance=1", 0)],
)
def test_pick_names_the_plan_and_the_abatement_costs(moevrp, rule, number):
    status, output = moevrp(f"pick run {rule}")
    assert (status, output.split(":")[0]) == (0, f"Plan {number}")
    assert "8.3% less CO2 for 24% more distance" in output


def test_bound_adds_the_gap_to_a_folder_or_a_file(moevrp, exact_result, tmp_path):
    for name in ("found/result.nc", "alone.nc"):
        exact_result("hetero-9", status="heuristic").save(name)
    status, output = moevrp("bound found --time 30")
    assert status == 0 and re.search(r"more than \d\.\d+% better in both distance and fuel", output)
    assert (tmp_path / "found" / "front.csv").read_text().split()[0].endswith(",certified_gap")
    assert "better plans may lie here" in (tmp_path / "found" / "report.html").read_text()
    assert moevrp("bound alone.nc")[0] == 0 and not (tmp_path / "front.csv").exists()
    assert "certified_gap" in load("alone.nc").dataset
    assert moevrp("bound nowhere")[0] == moevrp("bound found --time -1")[0] == 2


def test_the_command_does_not_wait_for_a_solver_that_cannot_be_stopped():
    program = (
        "import threading, moevrp.algorithms.highs, moevrp.cli;"
        "threading.Thread(target=threading.Event().wait, name='highs').start();"
        "moevrp.cli.main()"
    )
    command = [sys.executable, "-c", program, "--version"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, f"moevrp {__version__}\n")


def test_the_version_needs_no_command(moevrp):
    assert moevrp("--version") == (0, f"moevrp {__version__}\n")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_command_has_help(moevrp, command):
    status, output = moevrp(f"{command} --help")
    assert status == 0 and f"moevrp {command}" in output


def test_pick_exports_and_replaces_only_on_request(moevrp, tmp_path):
    assert moevrp("pick run/result.nc --out a.csv --out a.sol")[0] == 0
    knee = (tmp_path / "a.sol").read_text()
    assert moevrp("pick run --plan 11 --out a.sol")[0] == 2
    assert (tmp_path / "a.sol").read_text() == knee
    assert moevrp("pick run --plan 11 --out a.sol --overwrite")[0] == 0
    assert (tmp_path / "a.sol").read_text().count("Route") == 8


def test_plot_draws_every_figure_that_applies(moevrp, tmp_path):
    assert moevrp("plot run --format svg")[0] == 0
    names = {path.stem for path in (tmp_path / "run" / "figures").glob("*.svg")}
    assert names == {"front", "routes", "timetable", "profile", "breakdown"}


@pytest.mark.parametrize(
    ("arguments", "name", "words"),
    [
        ("run --figure routes --plan 5", "a.svg", "plan 5"),
        ("run --figure timetable --tour 1", "a.svg", "1 of 6 tours"),
        ("run run/result.nc", "a.svg", "exact, run 1"),
        ("run", "a.html", "jandaghi-15"),
    ],
)
def test_plot_writes_one_named_file(moevrp, tmp_path, arguments, name, words):
    assert moevrp(f"plot {arguments} --out {name}")[0] == 0
    assert words in (tmp_path / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("pick run --cap co2=1", 3, "the lowest CO2 is 290.91 kg"),
        ("pick run --cap 300", 2, "MEASURE=NUMBER"),
        ("pick run --weights a,b", 2, "'a' is not a number"),
        ("pick run --knee --plan 0", 2, "no other rule"),
        ("pick nowhere", 2, "nowhere: no such file"),
        ("plot run --figure boxes", 2, "for a result choose from"),
        ("plot run --figure front --plan 1", 2, "plan: is no option of front"),
        ("plot run --out a.bmp", 2, ".png, .svg or .pdf"),
        ("plot run --figure front,routes --out a.png", 2, "holds one figure"),
    ],
)
def test_mistakes_get_a_message_and_an_exit_status(moevrp, arguments, status, words):
    code, output = moevrp(arguments)
    assert code == status
    assert words in output


def test_pick_and_plot_take_a_plan_that_leaves_everyone_out(moevrp):
    fleet_result().save("fleet/result.nc")
    status, output = moevrp("pick fleet --minimise longest --out plan.csv")
    assert status == 0 and "Ripon and Goole, at a cost of 315." in output
    assert moevrp("plot fleet --plan 2")[0] == 0
