"""Every algorithm on the features of real fleets, against hand-worked and exact answers."""

import numpy as np
import pytest

import moevrp
from moevrp import Fuel, InputError, Instance, Node, Road, Vehicle
from moevrp.formats.timed_roads import estimated

ALGORITHMS = ["nsga2", "moead", "nsga2-plain", "deap-nsga2", "annealing", "tabu"]


def on_a_line(customers, fleet, **fields):
    """Customers by their place on a line. The depot is at 0, and the depot East at 100."""
    nodes = [Node(x=0, y=0), *(Node(x=x, y=0, **more) for x, more in customers.items())]
    nodes.insert(2, Node(name="East", kind="depot", x=100, y=0))
    vehicles = [Vehicle(name=f"type {k}", **more) for k, more in enumerate(fleet)]
    return Instance(nodes=nodes, vehicles=vehicles, **{"roads": [Road(speed=60)]} | fields)


def front(instance, objectives, algorithm="nsga2", evaluations=4000):
    limit = {} if algorithm == "exact" else {"evaluations": evaluations}
    result = moevrp.solve(instance, objectives=objectives, algorithm=algorithm, points=0, **limit)
    assert algorithm != "exact" or result.status == "exact"
    return np.array(sorted(result.front.tolist()))


THREE, PAID = {10: {}, 20: {}, 90: {}}, {"km_cost": 1}
HAND_WORKED = {
    "each from the nearer depot": (THREE, [PAID, PAID | {"depot": "East"}], 60),
    "on the way to the other depot": (THREE, [PAID | {"end": "East"}], 100),
    "no way back": (THREE, [PAID | {"end": "open"}], 90),
    "volume takes two tours": (
        {x: {"other_demand": {"m3": 1}} for x in THREE},
        [PAID | {"other_capacity": {"m3": 2}}],
        200,
    ),
    "only the dear van may call": (
        {10: {"vehicles": "type 1"}, 20: {}},
        [PAID, {"km_cost": 3}],
        100,
    ),
    "the far one is not worth it": (
        {10: {}, 20: {"skip_cost": 21}, 90: {"skip_cost": 99}},
        [PAID],
        139,
    ),
    "nobody is worth it": ({10: {"skip_cost": 5}, 20: {"skip_cost": 5}}, [PAID], 10),
    "only both are worth it": ({40: {"skip_cost": 50}, 41: {"skip_cost": 50}}, [PAID], 82),
    "too far for the cheap van": (THREE, [PAID | {"max_distance": 179}, {"km_cost": 2}], 360),
    "a late start keeps the limit": (
        {10: {"window": (0, 200)}, 20: {"window": (210, 220)}},
        [PAID | {"max_duration": 40}],
        40,
    ),
    "no start keeps it": (
        {10: {"window": (0, 199)}, 20: {"window": (210, 220)}},
        [PAID | {"max_duration": 40}],
        60,
    ),
    "one for each shift": (
        {10: {"window": (0, 50)}, 20: {"window": (200, 250)}},
        [PAID | {"shift": (0, 100)}, PAID | {"shift": (150, 300)}],
        60,
    ),
}
UNPROVABLE = {
    "pickups": (  # the only order that fits is 30, 10, 20
        {
            10: {"demand": 1, "pickup": 3, "window": (0, 50)},
            20: {"pickup": 1, "window": (60, 99)},
            30: {"demand": 3},
        },
        [PAID | {"capacity": 4, "count": 1}],
        80,
    ),
    "release times": (
        {10: {"window": (0, 20)}, 20: {"release": 15}},
        [PAID | {"count": 1, "max_trips": 2}],
        60,
    ),
}


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "exact"])
def test_the_cheapest_plan_is_the_hand_worked_one(algorithm):
    cases = HAND_WORKED if algorithm == "exact" else HAND_WORKED | UNPROVABLE
    for name, (customers, fleet, cost) in cases.items():
        found = front(on_a_line(customers, fleet), "cost", algorithm, 1000)
        assert found.item() == pytest.approx(cost), name


def test_the_exact_method_refuses_the_rest_by_name():
    for name, (customers, fleet, _) in UNPROVABLE.items():
        with pytest.raises(InputError, match=f"enumeration.* does not cover {name}"):
            front(on_a_line(customers, fleet), "cost", "exact")
    with pytest.raises(InputError, match="does not cover the measure longest"):
        front(on_a_line(THREE, [PAID]), "cost,longest", "exact")


@pytest.mark.parametrize("algorithm", ["nsga2", "moead", "nsga2-plain", "exact"])
def test_the_fronts_of_the_later_measures(algorithm):
    optional = on_a_line({x: {"skip_cost": 0} for x in THREE}, [PAID])
    assert front(optional, "cost,unserved", algorithm).tolist() == [
        [0, 3],
        [20, 2],
        [40, 1],
        [180, 0],
    ]
    fuels = Fuel(name="diesel", per_km=0.1), Fuel(name="grid", unit="kWh", per_km=0.3)
    mixed = on_a_line({10: {}, -20: {}}, [{"fuels": [fuel]} for fuel in fuels])
    expected = [[0, 18], [2, 12], [4, 6], [6, 0]]
    assert front(mixed, "fuel,energy", algorithm) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("duration_from", ["opening", "departure"])
@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
def test_the_front_of_cost_and_longest_is_that_of_exact_runs_under_limits(algorithm, duration_from):
    instance = moevrp.generate("vrptw", 8, 1).replace(duration_from=duration_from)
    instance = moevrp.vary(instance, "customers.window", (0, 1000))
    truck, truth = instance.vehicles[0].replace(km_cost=1, fixed_cost=20), []
    instance = instance.replace(vehicles=[truck], depot_wait=False)
    while not moevrp.diagnose(instance.replace(vehicles=[truck])):
        limited = instance.replace(vehicles=[truck])
        measures = moevrp.solve(limited, objectives="cost", algorithm="exact").plans[0].measures
        truth.append([measures["cost"], measures["longest"]])
        truck = truck.replace(max_duration=measures["longest"] - 0.01)
    assert len(truth) > 3
    found = front(instance, "cost,longest", algorithm, 60_000)
    assert all((found <= np.add(point, 1e-6)).all(axis=1).any() for point in truth)
    assert front(instance, "longest", algorithm, 30_000).item() == pytest.approx(truth[-1][1])


def test_a_tour_hurries_and_starts_late_just_enough_for_its_limit():
    fuel = Fuel(name="diesel", drag=1e-4)
    van = {"fuels": [fuel], "max_duration": 90}
    instance = on_a_line({30: {"window": (200, 300)}}, [van], speed_levels=[30, 60], roads=[Road()])
    for algorithm in ("nsga2", "exact"):
        assert front(instance, "fuel", algorithm).item() == pytest.approx(30 * (0.09 + 0.36))


def test_a_checkpoint_is_refused_for_another_fleet(tmp_path):
    def interrupt(run):
        if run.generation:
            run.interrupt()

    options = {"checkpoint": tmp_path / "run.npz", "generations": 3}
    moevrp.solve(on_a_line(THREE, [PAID]), progress=interrupt, **options)
    with pytest.raises(InputError, match="another instance"):
        moevrp.solve(on_a_line(THREE, [PAID | {"end": "East"}]), resume=True, **options)


def test_a_result_says_when_its_km_are_estimated_from_times():
    road = estimated(Road(), np.array([[[0, 30], [30, 0]]], float))
    instance = Instance(nodes=[Node(), Node()], vehicles=[Vehicle(name="van")], roads=[road])
    result = moevrp.solve(instance, objectives="duration", generations=1)
    assert result.front.item() == pytest.approx(60)
    assert "only estimates: km estimated from the travel times at 60 km/h" in result.notes[0]
