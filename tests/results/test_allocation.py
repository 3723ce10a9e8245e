import numpy as np
import pytest

import moevrp
from moevrp import Leg, Node, Plan, Tour
from moevrp.results.sheet import stop_rows
from tests.results import charging, fleet

VAN = moevrp.Vehicle(name="van", max_trips=2, fuels=[{"name": "diesel", "per_km": 1, "co2": 1}])


def shares(places, loads, route, **fields):
    """Of customers on a line, where each km emits 1 kg."""
    nodes = [Node(x=x, y=0, demand=load) for x, load in zip([0, *places], [0, *loads], strict=True)]
    instance = moevrp.Instance(nodes=nodes, vehicles=[VAN], speed_levels=[60], **fields)
    tour = Tour("van", tuple(Leg(to, 100 * k, speed=60) for k, to in enumerate(route)))
    return [row["co2_share_kg"] for row in stop_rows(instance, Plan((tour,)))]


def test_shares_follow_load_times_direct_distance_in_any_order():
    assert shares([10, 20], [1, 2], [1, 2, 0]) == [None, 8, 32, None]
    assert shares([10, 20], [1, 2], [2, 1, 0]) == [None, 32, 8, None]
    assert shares([10, 20], [1, 2], [2, 0, 1, 0]) == [None, 48, None, 12, None]


def test_without_loads_the_distances_decide():
    assert shares([10, 30], [0, 0], [1, 2, 0]) == [None, 15, 45, None]


def test_customers_at_the_depot_share_equally():
    km = [[0, 0, 0], [1, 0, 3], [1, 3, 0]]
    assert shares([0, 0], [1, 5], [1, 2, 0], roads=[{"km": km}]) == [None, 2, 2, None]


def test_without_a_direct_road_the_distance_is_as_driven():
    km = [[0, 10, None], [10, 0, 20], [10, 20, 0]]
    assert shares([10, 20], [1, 1], [1, 2, 0], roads=[{"km": km}]) == [None, 10, 30, None]


def test_rounded_shares_add_up():
    assert shares([5, 5, 5], [1, 1, 1], [1, 2, 3, 0]) == [None, 3.333, 3.334, 3.333, None]


def test_a_pickup_counts_and_a_customer_left_out_has_no_share():
    stops = moevrp.pick(fleet.fleet_result(), plan=0).stops().set_index("name")["co2_share_kg"]
    assert stops[["Mill", "Mill shop", "Otley", "Ripon"]].tolist() == [2.857, 7.143, 0.4, 0.8]
    assert np.isnan(stops["Goole"])


def test_the_customers_bear_the_detours_to_stations():
    choice = moevrp.pick(charging.charging_result(), minimise="co2")
    stops = choice.stops()
    assert stops.query("kind == 'station'")["co2_share_kg"].isna().tolist() == [True] * 3
    assert stops["co2_share_kg"].sum() == pytest.approx(choice.measures["co2"])
