import re
import shlex

import pytest
from typer.testing import CliRunner

import moevrp
from moevrp.cli import app


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_the_printed_command_solves_the_files_to_a_trade_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, *command = shlex.split(run("init", "my day").output.splitlines()[-1])
    outcome = run(*command, "--generations", "3")
    assert outcome.exit_code == 0
    assert "note:" not in outcome.output
    cheapest, *_, greenest = moevrp.load("my day/run").plans
    assert cheapest.measures["fuel"] > 0 == greenest.measures["fuel"]


def test_the_settings_in_comments_can_be_switched_on(tmp_path, caplog):
    customers, fleet = moevrp.init(tmp_path)
    fleet.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", fleet.read_text()))
    instance = moevrp.read(customers, fleet=fleet)
    diesel, electric = instance.vehicles
    assert (instance.prices.co2, diesel.max_duration, electric.fuels[0].co2) == (0.1, 480, 0.05)
    assert (moevrp.diagnose(instance), caplog.text) == ([], "")


@pytest.mark.parametrize(
    ("folder", "message"), [(".", "fleet.toml: exists already"), ("fleet.toml", "is a file")]
)
def test_nothing_is_overwritten(tmp_path, folder, message):
    (mine := tmp_path / "fleet.toml").write_text("mine")
    with pytest.raises(moevrp.InputError, match=message):
        moevrp.init(tmp_path / folder)
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
