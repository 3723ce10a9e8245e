import pytest
from typer.testing import CliRunner

from moevrp.cli import app
from moevrp.formats.instance_json import read_instance
from moevrp.model.errors import InputError
from moevrp.problems.catalogue import generate


def run(*arguments):
    return CliRunner().invoke(app, ["generate", *map(str, arguments)], catch_exceptions=False)


def test_the_file_holds_what_the_function_generates(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(
        "bifuel", "--customers", 7, "--seed", 2, "--set", "variant=green", "--set", "green-access=1"
    )
    expected = generate("bifuel", 7, 2, variant="green", green_access=1)
    assert read_instance("bifuel-7-s2.json") == expected


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "mine.json"
    path.write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        run("prp", "--out", path)
    assert path.read_text() == "mine"
    run("prp", "--out", path, "--overwrite")
    assert read_instance(path).model == "prp"


def test_parameters_can_be_listed():
    assert "fill" in run("multigraph", "--list").output


@pytest.mark.parametrize(
    ("setting", "message"),
    [("fill", "NAME=VALUE"), ("fill=most", "fill: .*number"), ("seed=3", "argument of its own")],
)
def test_a_bad_setting_is_refused(setting, message):
    with pytest.raises(InputError, match=message):
        run("multigraph", "--set", setting)
