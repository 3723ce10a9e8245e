import pytest

import moevrp
from moevrp import Instance, Node
from moevrp.algorithms import Outcome, Run
from moevrp.algorithms.registry import ALGORITHMS


def instance_of(*customers, **changes):
    nodes = [Node(x=0, y=0), *(Node(**{"x": 0, "y": 0} | fields) for fields in customers)]
    fleet = [moevrp.truck("light", **changes)]
    return Instance(model="hetero", nodes=nodes, vehicles=fleet, speed_levels=[35, 60])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    ("customers", "km"),
    [([{"x": 3, "y": 4, "demand": 1}], 10), ([{"x": 1}, {"x": 2}], 4), ([{"demand": 1}] * 3, 0)],
    ids=["one customer", "zero demand", "zero distances"],
)
def test_degenerate_instances_give_their_one_point(algorithm, customers, km):
    result = moevrp.solve(instance_of(*customers), algorithm=algorithm, generations=4)
    assert result.dataset.distance.values.tolist() == [pytest.approx(km)]


def test_points_caps_the_front_but_keeps_its_ends_and_the_lowest_total_cost(case):
    instance, _, truth = case("mixed-5")
    whole, capped = (moevrp.solve(instance, generations=20, points=count) for count in (0, 4))
    assert (len(whole), len(capped)) == (len(truth), 4)
    assert capped.front[[0, -1]] == pytest.approx(truth[[0, -1]])
    assert capped.dataset.total_cost.min() == whole.dataset.total_cost.min()


def test_a_start_plan_is_never_lost(exact_result):
    truth = exact_result("jandaghi-15")
    result = moevrp.solve(truth.instance, generations=1, start=truth.plans, reference=truth)
    assert result.front == pytest.approx(truth.front)
    assert result.dataset.hypervolume_ratio == pytest.approx(1)


def test_a_budget_of_evaluations_counts_local_search_steps():
    result = moevrp.solve("jandaghi-15", evaluations=20_000)
    assert 20_000 <= result.settings["evaluations"] < 21_000


def test_a_plan_that_breaks_a_rule_is_never_reported():
    class Careless:
        def search(self, problem, run):
            return Outcome([problem.schedule(routes) for routes in ([[1, 2]], [[1], [2]])])

    instance = instance_of({"x": 1, "demand": 6}, {"x": 2, "demand": 6}, capacity=10)
    result = moevrp.solve(instance, algorithm=Careless())
    assert result.dataset.distance.values.tolist() == [6]
    assert "broke a rule" in result.notes[0]


def test_a_customer_who_cannot_be_served_is_named_before_any_search():
    with pytest.raises(moevrp.InfeasibleError, match=r"(?s)has no feasible plan.*Mill"):
        moevrp.solve(instance_of({"name": "Mill", "demand": 11}, capacity=10))


def test_a_failed_search_claims_no_proof_and_shows_the_best_attempt():
    clash = [{"x": x, "window": (10, 12)} for x in (-10, 10)]
    with pytest.raises(moevrp.InfeasibleError, match=r"(?s)no proof.*best attempt breaks"):
        moevrp.solve(instance_of(*clash, count=1), generations=3)


@pytest.mark.parametrize(
    "bad", [{"time": -1}, {"generations": 0}, {"seed": -1}, {"threads": 0}, {"points": -2}]
)
def test_a_bad_argument_is_refused_by_name(bad):
    with pytest.raises(moevrp.InputError, match=f"^{next(iter(bad))}: "):
        moevrp.solve("jandaghi-10", **bad)


def test_with_no_limit_a_small_run_stops_once_it_has_its_front(monkeypatch, case):
    monkeypatch.setattr(Run, "seconds", property(lambda run: run.evaluations / 100_000))
    instance, objectives, truth = case("jandaghi-15")
    result = moevrp.solve(instance, objectives=objectives, threads=1)
    assert result.settings["seconds"] < 5
    assert moevrp.indicators(result.front, truth).hypervolume_ratio > 0.999
    assert "no longer improving" in result.notes[-1]


def test_with_no_limit_a_large_run_gets_longer_and_says_that_it_was_still_improving(monkeypatch):
    monkeypatch.setattr(Run, "seconds", property(lambda run: 2.0 * run.generation))
    algorithm = moevrp.algorithms.NSGA2(steps=500)
    result = moevrp.solve(moevrp.generate("hetero", 400, 0), algorithm=algorithm, threads=1)
    assert result.settings["budget"]["time"] == result.settings["seconds"] == 20
    assert result.notes[-1].startswith("Still improving after 20 s")
