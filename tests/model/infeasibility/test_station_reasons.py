"""Range and charging time are explained, and stations never cause a false alarm."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import moevrp
from moevrp import Instance, Leg, Plan, Tour

GRID = {"name": "grid", "unit": "kWh", "tank": 10, "per_km": 0.25}
SLOW = {"refuel_curve": {"grid": [[8, 16], [10, 40]]}, "refuel_time": 3}


def station(x, **fields):
    return {"kind": "station", "x": x, "y": 0, "refuel": {"grid": 0}} | fields


def reasons(x, *others, customer=None, van=None, day=math.inf, **changes):
    """A customer x km and minutes from the depot, for a van whose battery lasts 40 km."""
    nodes = [{"x": 0, "y": 0, "window": [0, day]}, {"x": x, "y": 0} | (customer or {}), *others]
    fleet = [{"name": "van", "fuels": [GRID]} | (van or {}), {"name": "lorry", "count": 0}]
    instance = Instance(nodes=nodes, vehicles=fleet, speed_levels=[60], **changes)
    return " ".join(moevrp.diagnose(instance))


def test_a_customer_out_of_range_is_explained():
    assert reasons(65, station(40, name="Mill"), station(10)) == (
        "customer 1 cannot be served: range: it takes at least 50 km between charges, and a full "
        "battery lasts at most 40 km; the nearest station of use is station 2 (Mill), 25 km away"
    )


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"x": 71}, "1 km away, is out of range too"),
        ({"vehicles": ["lorry"]}, "10 km away, does not take this vehicle"),
        ({"refuel": {}}, "10 km away, sells no grid"),
        ({"window": [0, 59]}, "10 km away, closes too early"),
        ({"window": [441, 500]}, "10 km away, opens too late"),
    ],
)
def test_a_nearer_station_that_is_of_no_use_is_explained(fields, why):
    found = reasons(70, station(30), station(60) | fields, day=500)
    assert "at least 80 km between charges" in found
    assert found.endswith(f"of use is station 2, 40 km away; station 3, {why}")


def test_stations_that_only_lead_to_one_another_are_of_no_use():
    assert "at least 120 km" in (found := reasons(60, station(41), station(55)))
    assert "no station is of use; station 3, 5 km away, is out of range too" in found


EAST = {"name": "East", "kind": "depot", "x": -30, "y": 0}


@pytest.mark.parametrize(
    ("x", "others", "van"),
    [
        (140, [station(120), station(40), station(80)], {}),
        (80, [station(40)], {"end": "open"}),
        (20, [EAST], {"end": "East", "max_trips": 2}),
        (20, [EAST, station(15, **SLOW)], {"end": "East", "max_trips": 2, "max_work": 70}),
        (60, [station(40, window=[0, 40]), station(40, window=[80, 80])], {}),
    ],
)
def test_hops_an_open_end_and_reloading_extend_the_range(x, others, van):
    assert not reasons(x, *others, van=van)


def test_without_a_second_trip_the_depot_is_no_place_to_charge():
    assert "at least 70 km between charges" in reasons(20, EAST, van={"end": "East"})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        # 50 km need 2.5 kWh more than the battery, and 100 km 15 kWh more, in two stops.
        # Times round down.
        ({"customer": {"window": [0, 57]}}, "arrival is 57.9"),
        ({"day": 135}, "is minute 135.9"),
        ({"day": 257, "customer": {"window": [200, 300]}}, "is minute 257.9"),
        ({"van": {"max_work": 135}}, "with at least 35.9 min of charging, of 135 allowed"),
        ({"van": {"max_duration": 135}}, "with at least 35.9 min of charging, of 135 allowed"),
        ({"van": {"shift": [0, 135]}}, "with at least 35.9 min of charging, and the shift ends"),
    ],
)
def test_the_least_charging_time_can_break_a_window_or_the_day(changes, words):
    assert words in reasons(50, station(35, **SLOW), **changes)
    assert not reasons(50, station(35, **SLOW), station(36), **changes)


def test_a_vehicle_that_must_be_used_can_drive_to_a_station_and_back():
    every = {"use_all_vehicles": True, "van": {"count": 2}}
    assert not reasons(10, station(5, refuel={}), **every)
    assert "fleet too large" in reasons(10, station(5, vehicles=["lorry"]), **every)
    every["van"] |= {"end": "open"}
    assert "fleet too large" in reasons(10, station(5), **every)


def random_case(rng):
    """Two customers, three stations and a second depot, and a van's stops among them."""

    def seller():
        curve = np.cumsum(rng.uniform(0.5, 9, (2, 2)), axis=0).tolist()
        times = {"refuel_time": rng.choice([0, 4]), "service": rng.choice([0, 3])}
        return times | {"refuel": {"grid": 0}, "refuel_curve": {"grid": curve}}

    nodes = [{}, seller() if rng.random() < 0.3 else {}, {"skip_cost": 1}]
    nodes += [*(seller() | {"kind": "station"} for _ in range(3)), {"kind": "depot"}]
    end = [0, 6, "open"][rng.integers(3)]
    there, back = (rng.choice([0, 2, 3, 4, 5], rng.integers(4), replace=False) for _ in "ab")
    back = [] if end == "open" else [*(stop for stop in back if stop != 2), end]
    walk = [0, *there, 1, *back]
    stops = [int(stop) for before, stop in pairwise(walk) if stop != before]
    km = rng.uniform(5, 40, (7, 7)) if rng.random() < 0.5 else np.full((7, 7), 1000.0)
    km[[0, *stops[:-1]], stops] = rng.uniform(5, 40, len(stops))
    fuels = [GRID | {"tank": 1000}, {"name": "gas", "per_km": 0.1, "tank": 1000}]
    van = {"name": "van", "count": 1, "end": end, "max_trips": 1 + stops[:-1].count(0)}
    van |= {"load_time": 2, "fuels": fuels[: 1 + (rng.random() < 0.2)]}
    roads = [{"km": km, "speed": 60}]
    return Instance(nodes=nodes, vehicles=[van], roads=roads, partial_refuel=True), stops


def driven(instance, legs):
    """The plan that drives these legs without a wait, and its trace."""
    timed, ready = (), 2.0
    for leg in legs:
        timed += (replace(leg, depart=ready),)
        trace = moevrp.replay(instance, plan := Plan((Tour("van", timed),)))
        ready = trace.tours[0].legs[-1].finish + 2 * (leg.to == 0)
    return plan, trace.tours[0]


@pytest.mark.parametrize("seed", range(150))
def test_no_false_alarm_when_the_battery_and_every_time_just_suffice(seed):
    rng = np.random.default_rng(seed)
    loose, stops = random_case(rng)
    (van,), sold = loose.vehicles, [tuple(node.refuel) for node in loose.nodes]
    legs = [
        Leg(to, 0, fuel=rng.choice([f.name for f in van.fuels]), refuel=sold[to]) for to in stops
    ]
    trace = driven(loose, legs)[1]
    tanks = [
        fuel.replace(tank=max(0.01, *(1000 - leg.tanks[fuel.name] for leg in trace.legs)))
        for fuel in van.fuels
    ]
    small = loose.replace(vehicles=[van.replace(fuels=tanks)])
    for k in reversed([k for k, leg in enumerate(legs) if leg.refuel]):
        after = driven(small, legs)[1].legs[k:]
        spare = min((leg.tanks["grid"] for leg in after[1:]), default=math.inf)
        legs[k] = replace(legs[k], amounts={"grid": max(0, after[0].taken["grid"] - spare)})
    plan, trace = driven(small, legs)
    nodes, end = list(small.nodes), trace.legs[-1].finish
    for node in {*stops} - {0}:
        starts = [leg.start for leg in trace.legs if leg.to == node]
        nodes[node] = nodes[node].replace(window=(min(starts), max(starts)))
    limits = {"max_work": end, "max_duration": end, "shift": (0, end)}
    tight = small.replace(nodes=nodes, vehicles=[van.replace(fuels=tanks, **limits)])
    assert not moevrp.replay(tight, plan).violations
    assert moevrp.diagnose(tight) == []
