import math

import numpy as np
import pytest

from moevrp.algorithms.exact import Exact
from moevrp.algorithms.exact.routes.merging import Merger
from moevrp.algorithms.protocol import Run
from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Prices, Road, Vehicle
from moevrp.problems.catalogue import generate
from moevrp.solver import solve

CASES = [
    *("jandaghi-10", "jandaghi-15", "hetero-9", "speed-limit-6"),
    *("multigraph-6", "bifuel-6", "mixed-5", "periodic-5"),
]
BOTH = pytest.mark.parametrize("formulation", ["enumeration", "compact"])


def line(*customers, van=None, **fields):
    """Customers along one straight road at 60 km/h, so that a km is a minute."""
    defaults = {"vehicles": [Vehicle(name="van", **van or {})], "roads": [Road(speed=60)]}
    nodes = [Node(x=0, y=0), *(Node(y=0, **customer) for customer in customers)]
    return Instance(nodes=nodes, **defaults | fields)


def halting_after(records, points=0):
    def watch(run):
        if run.generation >= records:
            run.interrupt()

    return Run(points=points, on_progress=watch)


def among(points, front):
    return all(np.isclose(front, point, atol=1e-5).all(axis=1).any() for point in points)


@pytest.mark.parametrize("name", CASES)
def test_default_points_give_each_reference_front_complete_and_proven(exact, case, name):
    instance, objectives, truth = case(name)
    outcome, front = exact(instance, objectives, points=100)
    np.testing.assert_allclose(front, truth, atol=1e-6)
    assert outcome.status == "exact"
    assert {(proof.status, proof.gap) for proof in outcome.proofs} == {("optimal", 0)}


@pytest.mark.parametrize("name", ["jandaghi-15", "multigraph-6"])
def test_set_partitioning_on_highs_gives_the_same_front(exact, case, name, monkeypatch):
    monkeypatch.setattr(Merger, "applies", lambda partition: False)
    monkeypatch.setattr("moevrp.algorithms.exact.routes.partition.CORE", 40)
    instance, objectives, truth = case(name)
    outcome, front = exact(instance, objectives)
    np.testing.assert_allclose(front, truth, atol=1e-6)
    assert outcome.status == "exact"


def test_a_grid_holds_both_ends_and_only_true_points(exact, case):
    instance, objectives, truth = case("mixed-5")
    outcome, front = exact(instance, objectives, points=5)
    assert (outcome.status, len(front)) == ("grid", 5)
    assert among(front, truth) and among(truth[[0, -1]], front)


def test_three_objectives_are_solved_on_a_grid_of_efficient_points(exact, case):
    instance, _, truth = case("hetero-9")
    outcome, front = exact(instance, "distance,fuel,duration", points=30)
    assert outcome.status == "grid" and 3 < len(front) <= 30
    np.testing.assert_allclose(front[:, :2].min(axis=0), truth.min(axis=0))
    assert all((front <= point).all(axis=1).sum() == 1 for point in front)


@BOTH
def test_fewer_vehicles_cost_distance_when_windows_force_a_detour(exact, formulation):
    """Two vans drive 22 + 20 km. One must go east, west and east again: 10 + 20 + 21 + 11."""
    instance = line(
        {"x": 10, "window": (0, 10)},
        {"x": -10, "window": (30, 30)},
        {"x": 11, "window": (51, 60)},
    )
    outcome, front = exact(instance, "distance,vehicles", formulation)
    np.testing.assert_allclose(front, [[42, 2], [62, 1]])
    assert outcome.status == "exact"


@BOTH
def test_a_pause_sits_out_the_dirty_period(exact, formulation):
    """Of 40 km there and back, 10 fit before the jam and 25 after it; 5 must be driven in it."""
    instance = line(
        {"x": 20, "window": (0, 110)},
        roads=[Road(speed=60, co2_per_km=[1, 5, 1])],
        periods=[0, 10, 105],
        traffic="flow",
    )
    outcome, front = exact(instance, "co2", formulation)
    assert front[0, 0] == pytest.approx(35 + 5 * 5)
    assert outcome.plans[0].tours[0].legs[0].pauses


@BOTH
def test_customers_at_one_spot_with_no_demand_form_no_subtour(exact, formulation):
    _, front = exact(line({"x": 7}, {"x": 7}, {"x": 7}), "distance", formulation)
    assert front.tolist() == [[14]]


@BOTH
def test_infeasibility_is_proven(exact, formulation):
    instance = line({"x": 10, "window": (0, 10)}, {"x": -10, "window": (0, 10)}, van={"count": 1})
    with pytest.raises(InfeasibleError, match="proven"):
        exact(instance, "distance,duration", formulation)


def test_understated_work_is_caught_and_left_to_the_compact_milp(exact):
    """Clean driving is at 30 km/h, and 50 minutes of work allow it on only 10 of the 40 km."""
    instance = line(
        {"x": 20},
        van={"max_work": 50},
        roads=[Road(speed=[30, 60], co2_per_km=[1, 2])],
        periods=[0, 100],
        traffic="flow",
    )
    outcome, front = exact(instance, "co2")
    assert outcome.status == "exact" and front[0, 0] == pytest.approx(10 + 30 * 2)
    assert exact(instance, "co2", "enumeration")[0].status == "unproven"


@pytest.mark.parametrize("formulation", ["auto", "compact"])
def test_a_continuous_front_is_never_called_complete(exact, formulation, monkeypatch):
    """Each minute of waiting is a minute less of earliness."""
    monkeypatch.setattr("moevrp.algorithms.exact.epsilon.CONTINUOUS_GRID", 5)
    instance = line({"x": 10, "soft_window": (50, 60)}, prices=Prices(earliness=1))
    outcome, front = exact(instance, "duration,earliness", formulation)
    assert outcome.status == "grid" and "continuous" in outcome.notes[0]
    np.testing.assert_allclose(front.sum(axis=1), 60, atol=1e-4)
    np.testing.assert_allclose(front[[0, -1], 0], [20, 60], atol=1e-4)


def test_weighted_sums_prove_periodic_points_before_the_milp_starts(exact, case):
    instance, _, truth = case("periodic-5")
    outcome, front = exact(instance, "total_cost,co2", run=halting_after(3))
    assert outcome.status == "unproven" and len(front) >= 2
    assert front[0, 0] == pytest.approx(truth[0, 0])
    assert {proof.status for proof in outcome.proofs} == {"optimal"}


def test_a_speed_range_is_never_called_exact(exact):
    outcome, _ = exact(generate("prp", 4, 1), "total_cost")
    assert outcome.status == "unproven" and "speed_range" in outcome.notes[0]
    assert [proof.status for proof in outcome.proofs] == ["feasible"]


def test_a_halted_run_says_which_points_are_proven_and_bounds_the_rest(exact, case, monkeypatch):
    monkeypatch.setattr(Merger, "applies", lambda partition: False)
    instance, objectives, truth = case("jandaghi-15")
    outcome, _ = exact(instance, objectives, run=halting_after(3))
    assert outcome.status == "unproven" and "1 of 2 points are proven" in outcome.notes[0]
    first, second = outcome.proofs
    assert (first.status, second.status) == ("optimal", "feasible")
    assert first.bound == pytest.approx(truth[0, 0]) == second.bound
    assert second.gap == pytest.approx(1 - second.bound / outcome.plans[1].measures["distance"])


def test_a_run_halted_at_once_still_returns_heuristic_plans(exact, case):
    instance, objectives, _ = case("hetero-9")
    run = Run()
    run.interrupt()
    outcome, front = exact(instance, objectives, run=run, warm_up=1)
    assert outcome.status == "unproven" and len(front)
    assert {proof.status for proof in outcome.proofs} == {"feasible"}


def test_enumeration_that_outgrows_its_memory_gives_way_to_the_compact_milp(exact):
    instance = generate("vrptw", 5, 1)
    with pytest.raises(InputError, match=r"enumeration would need.*--customers"):
        exact(instance, "distance", "enumeration", memory=1e-6)
    outcome, front = exact(instance, "distance", memory=1e-6, warm_up=1)
    assert outcome.status == "exact"
    np.testing.assert_allclose(front, exact(instance, "distance")[1])


def test_what_is_not_covered_is_refused_with_advice(exact, case):
    periodic = case("periodic-5")[0]
    with pytest.raises(InputError, match=r"traffic flows and there is more than one objective"):
        exact(periodic, "cost,co2", "enumeration")
    with pytest.raises(InputError, match="one to three"):
        exact(periodic, "cost,co2,distance,duration")
    with pytest.raises(InputError, match="grid"):
        exact(periodic, "cost,co2,distance")
    with pytest.raises(InputError, match=r"would need over.*compact MILP.*default algorithm"):
        exact(generate("hetero", 100, 1), "distance,fuel", memory=0.1)


@pytest.mark.parametrize(
    "setting", [{"formulation": "compacted"}, {"memory": math.nan}, {"range_levels": 1}]
)
def test_a_bad_setting_is_refused_by_name(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Exact(**setting)


def test_solve_stores_the_proof_of_each_point():
    result = solve("jandaghi-15", algorithm="exact")
    assert (result.status, len(result.plans)) == ("exact", 12)
    np.testing.assert_allclose(result.dataset.proof_bound, result.dataset.distance)
    assert (result.dataset.proof_seconds > 0).all()
