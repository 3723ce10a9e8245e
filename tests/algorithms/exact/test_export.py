import highspy
import pytest
from typer import Typer
from typer.testing import CliRunner

from moevrp.algorithms.exact import export_milp
from moevrp.cli.export import command
from moevrp.model.errors import InputError
from moevrp.problems.catalogue import generate
from moevrp.problems.loading import read


def optimum(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    assert solver.readModel(str(path)).name == "kOk"
    solver.run()
    return solver.getObjectiveValue()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("model", ["hetero", "speed-limit", "multigraph", "periodic", "bifuel"])
def test_the_file_has_the_true_optimum(exact, tmp_path, model, suffix):
    instance, path = generate(model, 2, 1), tmp_path / f"model.{suffix}"
    export_milp(instance, path, minimise="total_cost")
    assert optimum(path) == pytest.approx(exact(instance, "total_cost")[1][0, 0], rel=1e-4)


def test_the_command_writes_a_capped_subproblem_and_overwrites_nothing(exact, reference, tmp_path):
    front = exact(read(reference / "speed-limit-6.json", customers=3), "duration,co2")[1]
    duration, co2 = front[len(front) // 2]
    path = tmp_path / "model.lp"
    app = Typer()
    app.command()(command)
    arguments = [str(reference / "speed-limit-6.json"), "--customers", "3"]
    arguments += ["--cap", f"co2={co2 + 1e-6}", "--out", str(path)]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert optimum(path) == pytest.approx(duration, rel=1e-4)
    assert "--overwrite" in str(CliRunner().invoke(app, arguments).exception)


@pytest.mark.parametrize(
    ("model", "name", "options", "message"),
    [
        ("hetero", "model.txt", {}, r"\.lp or \.mps"),
        ("hetero", "model.lp", {"minimise": "fule"}, "fuel"),
        ("hetero", "model.lp", {"caps": {"fuel": -1}}, "cap on fuel"),
        ("prp", "model.lp", {}, "speed_range"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_no_file(tmp_path, model, name, options, message):
    with pytest.raises(InputError, match=message):
        export_milp(generate(model, 2, 1), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
