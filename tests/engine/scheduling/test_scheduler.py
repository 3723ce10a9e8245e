import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import moevrp
from moevrp import Fuel, Instance, Leg, Node, Plan, Prices, Road, RoutingProblem, Tour, Vehicle


def one_customer(customer=None, vehicle=None, **fields):
    nodes = [Node(x=0, y=0), Node(x=60, y=0, **customer or {})]
    return Instance(nodes=nodes, vehicles=[Vehicle(name="van", **vehicle or {})], **fields)


def best(instance, measure, route=(1,)):
    plan = RoutingProblem(instance).schedule([route], weights={measure: 1})
    assert not moevrp.replay(instance, plan).violations
    return plan


@pytest.mark.parametrize(
    "name",
    [
        "bifuel-6",
        "hetero-9",
        "jandaghi-15",
        "mixed-5",
        "multigraph-6",
        "periodic-5",
        "speed-limit-6",
    ],
)
def test_the_routes_at_each_end_of_an_exact_front_get_that_ends_value(reference, name):
    problem = RoutingProblem(moevrp.read(reference / f"{name}.json"))
    objectives, plans = moevrp.read_plans(reference / f"{name}.front.json")
    for measure in objectives:
        end = min(plans, key=lambda plan: plan.measures[measure])
        routes, vehicles = zip(*((tour.stops, tour.vehicle) for tour in end.tours), strict=True)
        plan = problem.schedule(routes, vehicles, {measure: 1})
        assert plan.measures[measure] == pytest.approx(end.measures[measure], abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_speed_levels_match_trying_every_combination(seed):
    instance = moevrp.generate("hetero", 3, seed)
    truck = instance.vehicles[-1].replace(capacity=1000)
    nodes = [instance.nodes[0].replace(window=(0, 400))]
    nodes += [node.replace(window=(0, 95 * k)) for k, node in enumerate(instance.nodes[1:], 1)]
    instance = instance.replace(nodes=nodes, vehicles=[truck])
    km, litres = instance.km(0), []
    for speeds in itertools.product(instance.speed_levels, repeat=4):
        legs, time = [], 0.0
        for here, to, speed in zip((0, 1, 2, 3), (1, 2, 3, 0), speeds, strict=True):
            legs.append(Leg(to, time, speed=speed))
            time += 60 * km[here, to] / speed + nodes[to].service
        trace = moevrp.replay(instance, Plan((Tour(truck.name, tuple(legs)),)))
        litres += [] if trace.violations else [trace.measures["fuel"]]
    assert best(instance, "fuel", (1, 2, 3)).measures["fuel"] == pytest.approx(min(litres))


@pytest.mark.parametrize("seed", range(10))
def test_continuous_speeds_match_a_general_optimiser(seed):
    rng = np.random.default_rng(seed)
    km, diesel = rng.uniform(20, 60, 5), Fuel(name="diesel", per_hour=3, drag=2e-5, price=1.4)
    at = np.cumsum(60 * km / rng.uniform(35, 85, 5))  # a timetable that can be kept
    ready, due = at - rng.uniform(0, 20, 5), at + rng.uniform(0, 20, 5)
    ready[-1], due[-1] = 0, at[-1] + 60
    matrix = np.full((5, 5), 1000.0)
    matrix[range(5), [1, 2, 3, 4, 0]] = km
    instance = Instance(
        nodes=[Node(window=(ready[k], due[k])) for k in (-1, 0, 1, 2, 3)],
        vehicles=[Vehicle(name="van", fuels=[diesel])],
        roads=[Road(km=matrix)],
        speed_range=(20, 90),
        prices=Prices(duration=0.15),
    )

    def cost(x):
        return 1.4 * km @ (3 / x[:5] + 2e-5 * x[:5] ** 2) + 0.15 * x[-1]

    on_time = {"type": "ineq", "fun": lambda x: np.diff(x[5:], prepend=0) - 60 * km / x[:5]}
    bounds = [*[(20, 90)] * 5, *zip(ready, due, strict=True)]
    truth = minimize(cost, [*[90] * 5, *at], bounds=bounds, constraints=on_time, tol=1e-11)
    plan = best(instance, "total_cost", (1, 2, 3, 4))
    assert plan.measures["total_cost"] == pytest.approx(truth.fun, rel=1e-5)


def test_a_vehicle_leaves_late_to_miss_the_rush_hour():
    traffic = {"periods": (0, 100), "roads": [Road(speed=[30, 60])], "traffic": "flow"}
    plan = best(one_customer(duration_from="departure", **traffic), "duration")
    assert plan.measures["duration"] == pytest.approx(120)
    assert plan.tours[0].legs[0].depart >= 100


def test_a_vehicle_pauses_on_the_road_through_a_dirty_period():
    road = Road(speed=60, co2_per_km=[1, 10, 1])
    instance = one_customer({"window": (0, 100)}, periods=(0, 30, 70), roads=[road], traffic="flow")
    plan = best(instance, "co2")
    assert plan.tours[0].legs[0].pauses == ((30, 70),)
    assert plan.measures["co2"] == pytest.approx(120)


def test_service_waits_for_the_soft_window_only_if_that_is_cheaper_than_the_wage():
    for wage, start in ((0.5, 90), (2, 60)):
        prices = Prices(duration=wage, earliness=1)
        instance = one_customer({"soft_window": (90, 100)}, speed_levels=[60], prices=prices)
        assert best(instance, "cost").tours[0].legs[0].start == pytest.approx(start)


def test_the_cheap_fuel_is_refilled_only_if_the_fee_is_worth_it():
    fuels = [Fuel(name="gas", per_km=0.1, tank=7, price=1), Fuel(name="oil", per_km=0.1, price=2)]
    for fee, cost, refuel in ((5, 17, ("gas",)), (7, 18, ())):
        instance = one_customer({"refuel": {"gas": fee}}, {"fuels": fuels}, speed_levels=[60])
        plan = best(instance, "cost")
        assert (plan.measures["cost"], plan.tours[0].legs[0].refuel) == (
            pytest.approx(cost),
            refuel,
        )


def test_a_route_that_cannot_be_driven_comes_back_showing_what_it_breaks():
    instance = one_customer({"window": (0, 30)}, speed_levels=[40, 60])
    (violation,) = moevrp.replay(instance, RoutingProblem(instance).schedule([[1]])).violations
    assert (violation.node, violation.amount) == (1, pytest.approx(30))


@pytest.mark.parametrize("seed", range(10))
def test_a_free_start_and_limits_on_the_tour_match_trying_every_combination(seed):
    rng, levels = np.random.default_rng(seed), (30, 45, 80)
    opens = np.cumsum(rng.uniform(20, 70, 3)) + 100
    nodes = [Node(x=0, y=0, window=(0, 600))]
    nodes += [
        Node(x=x, y=9, window=(at, at + 40)) for x, at in zip((9, 25, 12), opens, strict=True)
    ]
    fuel = Fuel(name="diesel", per_hour=1, drag=1e-4, price=1)
    van = Vehicle(name="van", fuels=[fuel], max_duration=opens[2] - opens[0] + rng.uniform(0, 30))
    instance = Instance(nodes=nodes, vehicles=[van], speed_levels=levels, duration_from="departure")
    instance, km, costs = instance.replace(prices={"duration": 0.1 * (seed % 2)}), instance.km(), []
    for speeds in itertools.product(levels, repeat=4):
        minutes = 60 * km[range(4), [1, 2, 3, 0]] / speeds
        legs, time = [], (opens + 40 - minutes.cumsum()[:3]).min()  # the latest start is the best
        for to, speed, drive in zip((1, 2, 3, 0), speeds, minutes, strict=True):
            legs.append(Leg(to, time, speed=speed))
            time = max(time + drive, nodes[to].window[0])
        trace = moevrp.replay(instance, Plan((Tour("van", tuple(legs)),)))
        costs += [] if trace.violations else [trace.measures["cost"]]
    assert best(instance, "cost", (1, 2, 3)).measures["cost"] == pytest.approx(min(costs))
