"""Each study script, in its quick mode."""

import ast
import runpy
import sys
from pathlib import Path

import pandas as pd
import pytest

STUDIES = Path(__file__).parents[2] / "studies"


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run_script(name, table):
        script = STUDIES / f"{name}.py"
        monkeypatch.syspath_prepend(STUDIES)
        monkeypatch.setattr(sys, "argv", [name, "--quick", "--out", str(tmp_path)])
        runpy.run_path(str(script), run_name="__main__")
        assert list(tmp_path.glob("*.png"))
        assert (tmp_path / "findings.md").read_text(encoding="utf-8").count("\n") >= 3
        return pd.read_csv(tmp_path / f"{table}.csv", index_col=0)

    return run_script


def test_jandaghi_finds_the_printed_shortest_plan(run):
    assert run("jandaghi", "jandaghi-10-front")["distance"][0] == pytest.approx(253.509, abs=1e-3)


def test_kazemians_annealing_reaches_the_proven_optima(run):
    table = run("kazemian", "annealing-against-exact")
    assert table["proven"].all()
    assert table["gap (%)"].abs().max() < 1e-4


def test_setaks_optimum_bounds_tabu_and_the_simple_graph(run):
    table = run("setak", "tabu-against-exact")
    assert (table[["RPD (%)", "simple graph (%)"]] > -1e-4).all(axis=None)


def test_mirmohammadis_heuristic_agrees_with_the_exact_method(run):
    table = run("mirmohammadi", "total-cost")
    assert table["base"]["P1"] == pytest.approx(table["exact"]["P1"], rel=0.01)


def test_bahramis_refuelling_is_useless_when_each_customer_needs_a_direct_drive(run):
    costs = run("bahrami", "tightness").loc[1].set_index("variant")["total_cost"]
    assert costs["fossil"] == pytest.approx(costs["no-refuelling"])


def test_electric_tours_cut_the_co2_of_a_mixed_fleet(run):
    greenest = run("electrification", "front").iloc[-1]
    assert greenest["electric tours"] > 0 > greenest["co2 (%)"]


def test_the_comparison_ranks_ten_algorithms_that_all_find_plans(run):
    ranking = run("all_algorithms", "ranking")
    assert len(ranking) == 10
    assert not ranking["runs without a plan"].any()


@pytest.mark.parametrize("script", sorted(STUDIES.glob("*.py")), ids=lambda path: path.stem)
def test_a_script_imports_only_the_public_api(script):
    nodes = list(ast.walk(ast.parse(script.read_text(encoding="utf-8"))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert [module for module in modules if module.startswith("moevrp.")] == []
