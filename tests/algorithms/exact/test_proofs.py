"""What the exact method claims is true in any unit, and is withdrawn where there is doubt."""

import copy
from pathlib import Path

import numpy as np
import pytest

from moevrp.algorithms import highs
from moevrp.algorithms.exact import Exact
from moevrp.algorithms.exact.routes.merging import Merger
from moevrp.algorithms.protocol import Run
from moevrp.formats.instance_json import read_instance
from moevrp.model.instance import Instance
from moevrp.problems.problem import RoutingProblem
from moevrp.solver import solve

CASES = Path(__file__).parent / "cases"
FRONTS = {  # of cost and CO2
    "rush-hour": [(6, 2.7)],
    "rush-hour-two-roads": [(4.2, 3.24), (4.35, 2.97), (6, 2.7)],
    "close-costs": [(66.702674, 49.027664), (66.741175, 45.316571)],
    "absent-arcs": [(120.470101, 59.809899), (125.188965, 59.513745), (125.460195, 48.433183)],
}


def named(name):
    return read_instance(CASES / f"{name}.json")


def repriced(instance, factor):
    """The instance with all money multiplied by a factor."""
    data = copy.deepcopy(instance.to_dict())
    money = [(data.get("prices", {}), name) for name in data.get("prices", {})]
    money += [(node["refuel"], name) for node in data["nodes"] for name in node.get("refuel", {})]
    money += [(road, "toll") for road in data["roads"]]
    for vehicle in data["vehicles"]:
        money += [(vehicle, "fixed_cost"), (vehicle, "period_cost")]
        money += [(fuel, "price") for fuel in vehicle["fuels"]]
    for part, name in money:
        if name in part:
            part[name] = (np.array(part[name], float) * factor).tolist()
    return Instance.from_dict(data)


def values(result):
    return [[plan.measures[name] for name in result.objectives] for plan in result.plans]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FRONTS)
def test_fronts_at_period_boundaries_and_beside_absent_arcs_are_complete(name):
    result = solve(named(name), algorithm="exact")
    assert result.status == "exact"
    np.testing.assert_allclose(values(result), FRONTS[name], rtol=1e-6)


@pytest.mark.parametrize(("objective", "optimum"), [("duration", 15), ("total_cost", 6)])
def test_the_best_departure_may_be_an_instant_before_a_period(objective, optimum):
    result = solve(named("rush-hour"), algorithm="exact", objectives=objective)
    assert result.status == "exact"
    np.testing.assert_allclose(values(result), [[optimum]], rtol=1e-6)


@pytest.mark.parametrize("factor", [1e-9, 1e-6, 1e8])
@pytest.mark.parametrize("formulation", ["enumeration", "compact"])
def test_the_currency_changes_no_front(formulation, factor):
    instance = repriced(named("close-costs"), factor).replace(duration_from="opening")
    result = solve(instance, algorithm=Exact(formulation, warm_up=0))
    assert result.status == "exact"
    np.testing.assert_allclose(np.divide(values(result), (factor, 1)), FRONTS["close-costs"], 1e-6)


@pytest.mark.parametrize("factor", [1e-8, 1e8])
@pytest.mark.parametrize("merged", [True, False])
def test_the_currency_changes_no_reference_front(exact, case, monkeypatch, merged, factor):
    monkeypatch.setattr(Merger, "applies", lambda partition: merged)
    instance, objectives, truth = case("multigraph-6")
    outcome, front = exact(repriced(instance, factor), objectives, "enumeration")
    assert outcome.status == "exact"
    np.testing.assert_allclose(front / (factor, 1), truth, rtol=1e-6)


@pytest.mark.parametrize("formulation", ["enumeration", "compact"])
def test_a_forbidding_price_blurs_no_other_plan(exact, formulation):
    instance = named("close-costs").replace(duration_from="opening")
    clean = {"name": "clean", "fixed_cost": 1e10}
    outcome, front = exact(
        instance.replace(vehicles=[*instance.vehicles, clean]), "cost,co2", formulation
    )
    assert outcome.status == "exact"
    np.testing.assert_allclose(front[:2], FRONTS["close-costs"], rtol=1e-6)
    assert front[-1].tolist() == [pytest.approx(1e10), 0]


def test_numbers_too_large_for_the_compact_milp_prove_nothing(exact):
    instance = named("rush-hour").replace(periods=[0, 60, 70, 5e7], roads=[{"speed": 60}])
    outcome, front = exact(instance, "co2", "compact")
    assert (outcome.status, front.tolist()) == ("unproven", [[pytest.approx(2.7)]])
    assert (outcome.proofs[0].status, outcome.proofs[0].bound) == ("feasible", 0)
    assert "over a million" in outcome.notes[-1]


@pytest.mark.parametrize("formulation", ["enumeration", "compact"])
def test_a_known_plan_overrules_a_solver_that_finds_none(formulation, monkeypatch):
    problem = RoutingProblem(named("close-costs"), "co2")
    run = Run(start=Exact(warm_up=0).search(problem, Run()).plans)
    monkeypatch.setattr(highs, "minimise", lambda *_, **__: highs.Solved(None, True, np.inf))
    outcome = Exact(formulation, warm_up=0).search(problem, run)
    assert (outcome.status, len(outcome.plans)) == ("unproven", 1)
    assert outcome.proofs[0].bound <= FRONTS["close-costs"][1][1]


def test_infeasibility_that_only_presolve_finds_is_not_believed(exact, monkeypatch):
    def misled(model, *arguments, true=highs.minimise, **options):
        if model.whole.any() and options.get("presolve") != "off":
            return highs.Solved(None, True, np.inf)
        return true(model, *arguments, **options)

    monkeypatch.setattr(highs, "minimise", misled)
    outcome, front = exact(named("rush-hour"), "duration", "compact")
    assert (outcome.status, front.tolist()) == ("exact", [[pytest.approx(15)]])
