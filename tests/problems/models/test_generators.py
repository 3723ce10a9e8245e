"""Generated and dressed instances are feasible: each test builds a plan and replays it."""

import math

import numpy as np
import pytest

from moevrp.model.depots import customer_nodes
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Road, Vehicle
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.problems.catalogue import dress, generate, models
from moevrp.problems.checking import check
from moevrp.problems.models.periodic import PeriodicGenerator

OPEN_FLEETS = ["hetero", "speed-limit", "bifuel", "prp", "vrptw", "custom"]
SOURCES = {
    "windows too tight for a slower truck": Instance(
        model="vrptw",
        nodes=[
            Node(x=0, y=0, window=(0, 210)),
            Node(x=100, y=0, demand=50, service=10, window=(90, 100)),
            Node(x=0, y=7, demand=50, window=(200, 203)),
        ],
        vehicles=[Vehicle(name="van", capacity=50)],
        roads=[Road(speed=60)],
    ),
    "a matrix, no windows and no capacity": Instance(
        model="vrptw",
        nodes=[Node(), Node(demand=3), Node(demand=0)],
        vehicles=[Vehicle(name="van")],
        roads=[Road(km=[[0, 900, 0], [700, 0, 800], [0, 850, 0]], speed=60)],
    ),
}


def hurried(instance, vehicle, stops):
    """A tour at top speed on the first road and fuel, which leaves each stop as soon as it can."""
    speed = max(instance.speed_levels or instance.speed_range or [0]) or None
    legs, ready = [], instance.nodes[0].window[0] + vehicle.load_time
    for stop in [*stops, 0]:
        legs.append(Leg(stop, ready, speed=speed))
        tour = Tour(vehicle.name, (*legs, Leg(0, 1e6, speed=speed)) if stop else tuple(legs))
        ready = replay(instance, Plan((tour,))).tours[0].legs[len(legs) - 1].finish
        ready += 0 if stop else vehicle.load_time
    return tour


def violations(instance, routes):
    tours = [hurried(instance, vehicle, stops) for vehicle, stops in routes]
    return [violation.message for violation in replay(instance, Plan(tuple(tours))).violations]


def one_each(instance):
    return [(instance.vehicles[-1], [number]) for number in customer_nodes(instance)]


@pytest.mark.parametrize("model", OPEN_FLEETS)
@pytest.mark.parametrize(("customers", "seed"), [(1, 0), (2, 1), (25, 2)])
def test_each_generated_customer_can_be_served_alone(model, customers, seed):
    instance = generate(model, customers, seed)
    assert instance.customers == customers
    assert violations(instance, one_each(instance)) == []


@pytest.mark.parametrize("variant", ["bifuel", "fossil", "green", "no-refuelling"])
def test_bifuel_stays_feasible_at_its_extremes(variant):
    extremes = {"tightness": 1, "green_access": 0, "fossil_access": 0, "side": 700}
    instance = generate("bifuel", 8, variant=variant, **extremes)
    assert violations(instance, one_each(instance)) == []


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("model", [model for model in models() if model != "electric"])
def test_dressing_keeps_the_customers_and_leaves_them_servable(model, source):
    plain = SOURCES[source]
    instance = dress(plain, model)
    assert instance.model == model
    assert [node.demand for node in instance.nodes] == [node.demand for node in plain.nodes]
    assert np.array_equal(instance.km(), plain.km())
    one_truck = instance.vehicles[0].count == 1
    routes = [(instance.vehicles[0], [1, 2])] if one_truck else one_each(instance)
    assert violations(instance, routes) == []


@pytest.mark.parametrize("source", SOURCES)
def test_dressing_as_electric_leaves_the_customers_servable_with_charging(source):
    instance = dress(SOURCES[source], "electric")
    assert np.array_equal(instance.km()[:3, :3], SOURCES[source].km())
    assert check(instance, [[1], [2]])[0].violations == ()


def test_a_plain_file_as_hetero_gets_three_trucks_and_keeps_its_windows():
    plain = SOURCES["windows too tight for a slower truck"]
    instance = dress(plain, "hetero")
    assert [(v.capacity, v.count) for v in instance.vehicles] == [
        (25, None),
        (37.5, None),
        (50, None),
    ]
    assert instance.kg_per_unit == 5170 / 50
    assert instance.nodes == plain.nodes


@pytest.mark.parametrize("model", ["hetero", "prp", "vrptw"])
def test_a_window_that_cannot_be_kept_is_left_for_the_diagnosis(model):
    plain = SOURCES["windows too tight for a slower truck"].replace(model="custom")
    plain = plain.replace(nodes=[plain.nodes[0], plain.nodes[1].replace(window=(0, 5))])
    assert dress(plain, model).nodes == plain.nodes


def test_reading_as_custom_keeps_every_feature():
    instance = generate("bifuel", 4)
    assert dress(instance, "custom") == instance.replace(model="custom")


@pytest.mark.parametrize(("customers", "vehicles"), [(1, 1), (7, 3), (100, 10), (400, 37)])
def test_multigraph_has_exactly_k_vehicles_at_the_fill_asked_for(customers, vehicles):
    instance = generate("multigraph", customers, vehicles=vehicles, fill=0.95)
    (truck,) = instance.vehicles
    assert (truck.count, instance.use_all_vehicles, instance.depot_wait) == (vehicles, True, False)
    demand = sum(node.demand for node in instance.nodes)
    assert demand == pytest.approx(0.95 * vehicles * truck.capacity)


@pytest.mark.parametrize("seed", range(5))
def test_a_completely_full_multigraph_fleet_can_be_packed(seed):
    instance = generate("multigraph", 9, seed, vehicles=3, fill=1)
    demands = [node.demand for node in instance.nodes[1:]]
    choices = np.indices((3,) * 9).reshape(9, -1)
    loads = np.array([demands @ (choices == vehicle) for vehicle in range(3)])
    assert loads.max(axis=0).min() == instance.vehicles[0].capacity


@pytest.mark.parametrize(("customers", "max_work"), [(1, 480), (5, 480), (35, 480), (20, 150)])
@pytest.mark.parametrize("seed", range(3))
def test_the_plan_planted_in_a_periodic_instance_can_be_driven(customers, max_work, seed):
    instance = generate("periodic", customers, seed, max_work=max_work)
    routes = []
    for shift in PeriodicGenerator(max_work=max_work)._plant(list(instance.nodes)):
        stops, load = [], 0
        for number in shift.starts:
            demand = instance.nodes[number].demand
            full = load + demand > shift.vehicle.capacity
            stops, load = (
                ([*stops, 0, number], demand) if full else ([*stops, number], load + demand)
            )
        routes += [(shift.vehicle, stops)] if stops else []
    assert violations(instance, routes) == []


def test_bifuel_access_only_adds_stations_and_tightness_only_shortens_windows():
    loose = generate("bifuel", 20, green_access=0.25, tightness=0).nodes[1:]
    tight = generate("bifuel", 20, green_access=0.75, tightness=0.8).nodes[1:]
    assert [sum("cng" in node.refuel for node in nodes) for nodes in (loose, tight)] == [5, 15]
    for before, after in zip(loose, tight, strict=True):
        assert (before.x, before.demand) == (after.x, after.demand)
        assert before.refuel.items() <= after.refuel.items()
        assert after.window[1] < before.window[1] < math.inf


def test_bifuel_variants_differ_in_tanks_and_stations():
    def features(variant):
        instance = generate("bifuel", 10, variant=variant)
        sold = {name for node in instance.nodes for name in node.refuel}
        return {fuel.name for fuel in instance.vehicles[0].fuels}, sold

    assert features("bifuel") == ({"diesel", "cng"}, {"diesel", "cng"})
    assert features("fossil") == ({"diesel"}, {"diesel"})
    assert features("green") == ({"cng"}, {"cng"})
    assert features("no-refuelling") == ({"diesel"}, set())
