import math

import numpy as np
import pytest

from moevrp.experiments.parameters import vary
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from tests.results.fleet import fleet

INSTANCE = Instance.from_dict(
    {
        "nodes": [
            {"x": 0, "y": 0, "window": [0, 600], "service": 1},
            {"x": 3, "y": 4, "demand": 2, "refuel": {"gas": 4}},
            {"x": 6, "y": 8, "demand": 5, "soft_window": [10, 20]},
        ],
        "vehicles": [
            {"name": "van", "capacity": 10, "count": 3, "fuels": [{"name": "gas", "tank": 20}]},
            {"name": "truck", "capacity": 30, "fuels": [{"name": "diesel"}]},
        ],
        "roads": [{"speed": [50, 30]}],
        "periods": [0, 100],
        "speed_levels": [40, 60],
    }
)


def capacities(instance):
    return [vehicle.capacity for vehicle in instance.vehicles]


@pytest.mark.parametrize("one", ["vehicles.truck", "vehicles.1", "vehicles[1]", "vehicles[truck]"])
def test_one_vehicle_is_chosen_by_name_or_position(one):
    assert capacities(vary(INSTANCE, f"{one}.capacity", 25)) == [10, 25]


@pytest.mark.parametrize("path", ["vehicles.capacity", "vehicles.*.capacity"])
def test_all_vehicles_change_and_nothing_else_does(path):
    doubled = vary(INSTANCE, path, factor=2)
    assert capacities(doubled) == [20, 60]
    assert vary(doubled, path, factor=0.5) == INSTANCE


def test_customers_exclude_the_depot_and_keep_their_numbers():
    assert [node.service for node in vary(INSTANCE, "customers.service", 9).nodes] == [1, 9, 9]
    assert [node.demand for node in vary(INSTANCE, "customers.1.demand", 9).nodes] == [0, 9, 5]
    assert vary(INSTANCE, "depot.window.1", factor=0.5).nodes[0].window == (0, 300)


def test_lists_tables_and_prices_change_by_value_or_factor():
    assert vary(INSTANCE, "speed_levels", [30]).speed_levels == (30,)
    assert vary(INSTANCE, "speed_levels", factor=1.5).speed_levels == (60, 90)
    assert vary(INSTANCE, "prices.co2", np.float64(0.1)).prices.co2 == 0.1
    assert vary(INSTANCE, "roads.speed.1", 20).roads[0].speed.tolist() == [50, 20]
    assert vary(INSTANCE, "customers.refuel.gas", factor=2).nodes[1].refuel == {"gas": 8}
    assert INSTANCE.roads[0].speed.tolist() == [50, 30]


def test_a_factor_rounds_counts_and_leaves_the_absent_and_unlimited():
    assert [one.count for one in vary(INSTANCE, "vehicles.count", factor=1.5).vehicles] == [5, None]
    tanks = [one.fuels[0].tank for one in vary(INSTANCE, "vehicles.fuels.tank", factor=2).vehicles]
    assert tanks == [40, math.inf]
    windows = [node.soft_window for node in vary(INSTANCE, "customers.soft_window.1", 50).nodes]
    assert windows == [None, None, (10, 50)]


@pytest.mark.parametrize(
    ("path", "change", "message"),
    [
        ("vehicles.capcity", {"value": 1}, "did you mean 'capacity'"),
        ("vehicles.trucks.capacity", {"value": 1}, "did you mean 'truck'"),
        ("vehicles.2.capacity", {"value": 1}, "not a position from 0 to 1"),
        ("customer.demand", {"value": 1}, "did you mean 'customers'"),
        ("prices.co2.high", {"value": 1}, "nothing called 'high'"),
        ("vehicles.capacity", {"value": -1}, "vehicles.capacity = -1: capacity"),
        ("traffic", {"factor": 2}, "only numbers"),
        ("prices.co2", {"factor": math.nan}, "must be a number"),
        ("prices.co2", {}, "either a value or a factor"),
    ],
)
def test_a_bad_path_or_value_is_refused_with_its_cause(path, change, message):
    with pytest.raises(InputError, match=message):
        vary(INSTANCE, path, **change)


def test_depots_change_together_or_by_name_or_node_number():
    def closings(path):
        nodes = vary(fleet(), path, 900).nodes
        return [nodes[0].window[1], nodes[3].window[1]]

    assert closings("depot.window.1") == closings("depots.window.1") == [900, 900]
    assert closings("depots.Leeds.window.1") == closings("depots.3.window.1") == [1080, 900]
    costs = [node.skip_cost for node in vary(fleet(), "customers.skip_cost", factor=2).nodes]
    assert costs == [None, 200, 200, None, 200, 16, 14]


def test_a_vehicle_moves_to_another_depot_or_end():
    assert vary(fleet(), "vehicles.lorry.depot", "Leeds").vehicles[0].depot == 3
    assert [one.end for one in vary(fleet(), "vehicles.end", "York").vehicles] == [None, 0]


def test_a_value_sets_a_unit_that_a_vehicle_lacks_and_a_factor_does_not():
    def volumes(**change):
        changed = vary(fleet(), "vehicles.other_capacity.m3", **change)
        return [vehicle.other_capacity for vehicle in changed.vehicles]

    assert volumes(value=9) == [{"m3": 9}, {"m3": 9}]
    assert volumes(factor=2) == [{"m3": 8}, {}]


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("customers.3.service", "node 3 is not a customer"),
        ("depots.1.window", "node 1 is not a depot"),
        ("vehicles.depot", "cannot be multiplied"),
        ("vehicles.other_capacity.pallets", "unknown unit 'pallets'"),
    ],
)
def test_a_path_that_mistakes_a_node_or_a_unit_is_refused(path, message):
    with pytest.raises(InputError, match=message):
        vary(fleet(), path, factor=2)
