"""One routing problem, written in different ways, must get equally good plans."""

from functools import cache
from itertools import combinations, cycle
from pathlib import Path

import numpy as np
import pytest

import moevrp
from moevrp import Instance, Node, Prices, Road
from moevrp.algorithms import NSGA2

SIZES = (40, 60, 80)
SEARCH = NSGA2(tuning={"partitioning": {"most_customers": 0}})  # which would take most of the time


def depot_round(customers):
    rng = np.random.default_rng(customers)
    nodes = [Node(x=0, y=0)]
    for x, y in rng.uniform(-25, 25, (customers, 2)):
        opens = rng.choice([0, 60, 120])
        window = {"window": (opens, opens + 240)} if rng.random() < 0.3 else {}
        nodes.append(Node(x=x, y=y, demand=50 * rng.integers(2, 9), service=10, **window))
    truck = moevrp.truck("light", price=1.4, fixed_cost=50)
    prices = Prices(duration=0.3, co2=0.1)
    return Instance(nodes=nodes, vehicles=[truck], speed_levels=[50], prices=prices)


def with_trucks(instance, change):
    return instance.replace(vehicles=[v.replace(**change(v)) for v in instance.vehicles])


def with_fuels(instance, change):
    return with_trucks(instance, lambda v: {"fuels": [f.replace(**change(f)) for f in v.fuels]})


def slack_work(instance):
    return with_trucks(instance, lambda truck: {"max_work": 600})


def slack_tank(instance):
    return with_fuels(instance, lambda fuel: {"tank": 120})


def slack_fleet(instance):
    return with_trucks(instance, lambda truck: {"count": 20})


def traffic_speed(instance):
    return instance.replace(speed_levels=None, roads=[Road(speed=50)])


def dearer_road(instance):
    return instance.replace(roads=[instance.roads[0].replace(toll=1), *instance.roads])


def dearer_fuel(instance):
    return with_trucks(
        instance, lambda v: {"fuels": [v.fuels[0].replace(name="premium", price=2), *v.fuels]}
    )


def dearer_vehicle(instance):
    hired = with_fuels(instance, lambda fuel: {"price": 2 * fuel.price}).vehicles[0]
    return instance.replace(
        vehicles=[hired.replace(name="hired", fixed_cost=80), *instance.vehicles]
    )


def equal_periods(instance):
    return instance.replace(periods=[0, 120, 300])


def equal_flowing_periods(instance):
    size = len(instance.nodes)
    roads = [road.replace(speed=np.full((3, size, size), 50)) for road in instance.roads]
    return equal_periods(instance).replace(roads=roads, traffic="flow")


def demand_in_tonnes(instance):
    nodes = [node.replace(demand=node.demand / 1000) for node in instance.nodes]
    instance = with_trucks(instance, lambda truck: {"capacity": truck.capacity / 1000})
    return instance.replace(nodes=nodes, kg_per_unit=1000)


def distance_in_metres(instance):
    def rates(f):
        return {"per_tonne_km": f.per_tonne_km / 1e3, "drag": f.drag / 1e9}

    return with_fuels(instance, rates).replace(
        nodes=[node.replace(x=1e3 * node.x, y=1e3 * node.y) for node in instance.nodes],
        roads=[r if r.speed is None else r.replace(speed=1e3 * r.speed) for r in instance.roads],
        speed_levels=instance.speed_levels and [50e3],
    )


def later_day(instance):
    nodes = [node.replace(window=np.add(node.window, 10_000).tolist()) for node in instance.nodes]
    return instance.replace(nodes=nodes, periods=np.add(instance.periods, 10_000).tolist())


def in_currency(instance, rate):
    instance = with_trucks(instance, lambda truck: {"fixed_cost": rate * truck.fixed_cost})
    return with_fuels(instance, lambda fuel: {"price": rate * fuel.price}).replace(
        roads=[r if r.toll is None else r.replace(toll=rate * r.toll) for r in instance.roads],
        prices={name: rate * price for name, price in instance.prices},
    )


def tiny_prices(instance):
    return in_currency(instance, 1e-9)


def huge_prices(instance):
    return in_currency(instance, 1e6)


def with_customers(instance, change):
    nodes = [node.replace(**change(node)) if node.demand else node for node in instance.nodes]
    return instance.replace(nodes=nodes)


def slack_limits(instance):
    opens = instance.nodes[0].window[0]
    return with_trucks(
        instance,
        lambda v: {"max_duration": 900, "max_distance": 1e6, "shift": (opens, opens + 999)},
    )


def early_releases(instance):
    return with_customers(instance, lambda node: {"release": instance.nodes[0].window[0] + 1e-3})


def volume_as_well(instance):
    instance = with_customers(instance, lambda node: {"other_demand": {"m3": node.demand / 9}})
    return with_trucks(instance, lambda truck: {"other_capacity": {"m3": truck.capacity / 9}})


def feathers_to_pick_up(instance):
    return with_customers(instance, lambda node: {"pickup": node.demand / 1e6})


def dear_to_skip(instance):
    return with_customers(instance, lambda node: {"skip_cost": 1e4 * instance.prices.duration})


def barred_bargain(instance):
    names = [truck.name for truck in instance.vehicles]
    instance = with_customers(instance, lambda node: {"vehicles": names})
    bargain = instance.vehicles[0].replace(name="bargain", fixed_cost=0)
    return instance.replace(vehicles=[bargain, *instance.vehicles])


def twin_depots(instance):
    size, nodes = len(instance.nodes), [*instance.nodes, instance.nodes[0].replace(kind="depot")]
    roads = [r if np.ndim(r.speed) < 3 else r.replace(speed=r.speed.max()) for r in instance.roads]
    twins = [v.replace(name=f"{v.name} too", depot=size, end=0) for v in instance.vehicles]
    return instance.replace(nodes=nodes, roads=roads, vehicles=[*instance.vehicles, *twins])


def travel_times(instance):
    speed = (instance.speed_levels or [instance.roads[0].speed.max()])[0]
    minutes = [60 * instance.km() / speed] * len(instance.periods)
    roads = [road.replace(speed=None, minutes=np.array(minutes)) for road in instance.roads]
    return instance.replace(roads=roads, speed_levels=None)


REWRITES = [
    *(slack_work, slack_tank, slack_fleet, traffic_speed, dearer_road, dearer_fuel, dearer_vehicle),
    *(equal_periods, equal_flowing_periods, demand_in_tonnes, distance_in_metres, later_day),
    *(tiny_prices, huge_prices),
]
FLEET_REWRITES = [
    *(slack_limits, early_releases, volume_as_well, feathers_to_pick_up, dear_to_skip),
    *(barred_bargain, twin_depots, travel_times),
]
PAIRS = [*combinations(REWRITES, 2), *combinations(FLEET_REWRITES, 2)]
PAIRS += zip(REWRITES, cycle(FLEET_REWRITES))


def lowest_cost(instance):
    """In minutes of wage, which no rewrite changes."""
    result = moevrp.solve(instance, objectives="total_cost", algorithm=SEARCH, evaluations=10_000)
    return result.front[0, 0] / instance.prices.duration


@cache
def plain_cost(customers):
    return lowest_cost(depot_round(customers))


@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: "+".join(f.__name__ for f in pair))
def test_any_two_rewrites_leave_the_cost_as_it_was(pair):
    customers, (first, second) = SIZES[PAIRS.index(pair) % len(SIZES)], pair
    cost = lowest_cost(second(first(depot_round(customers))))
    assert cost == pytest.approx(plain_cost(customers), rel=0.02)


@pytest.mark.parametrize(
    "speeds",
    [
        {"speed_levels": [35, 50, 65, 80]},
        {"speed_levels": None, "speed_range": (30, 80)},
        {"speed_levels": None, "roads": [Road(speed=[70, 15, 15])], "periods": [0, 300, 600]},
    ],
    ids=["levels", "range", "traffic"],
)
def test_a_working_time_that_takes_top_speed_does_as_well_as_a_closing_time(speeds):
    instance = depot_round(50).replace(prices=Prices(duration=1e-3), **speeds)
    nodes = [node.replace(window=(0, None), service=2) for node in instance.nodes]
    instance = with_trucks(instance.replace(nodes=nodes), lambda truck: {"capacity": 10**4})
    closing = instance.replace(nodes=[nodes[0].replace(window=(0, 120)), *nodes[1:]])
    working = with_trucks(instance, lambda truck: {"max_work": 120})
    assert lowest_cost(working) == pytest.approx(lowest_cost(closing), rel=0.02)


def test_reloading_does_as_well_as_fresh_vehicles():
    fresh = depot_round(60).replace(
        nodes=[n.replace(window=(0, None)) for n in depot_round(60).nodes]
    )
    reloading = with_trucks(fresh, lambda truck: {"count": 2, "max_trips": 6})
    km = [
        moevrp.solve(
            instance, objectives="distance", algorithm=SEARCH, evaluations=20_000
        ).front.item()
        for instance in (fresh, reloading)
    ]
    assert km[1] == pytest.approx(km[0], rel=0.02)


@pytest.mark.parametrize("count", [None, 10])
def test_a_fleet_file_with_a_shift_and_a_road_speed_needs_four_trucks(count):
    truck = {"preset": "light", "fixed_cost": 50, "max_work": 480, "count": count}
    fleet = {"vehicles": [truck], "roads": [{"speed": 50}], "prices": {"duration": 0.3}}
    instance = moevrp.read(Path(__file__).parent / "samples" / "forty-customers.csv", fleet=fleet)
    cheapest = (
        moevrp.solve(instance, objectives="cost", algorithm=SEARCH, evaluations=60_000)
        .plans[0]
        .measures
    )
    assert (cheapest["vehicles"], cheapest["cost"]) == (4, pytest.approx(402.84, abs=0.5))
