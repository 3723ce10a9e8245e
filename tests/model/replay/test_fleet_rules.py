"""The rules of real fleets, each on a line of stops at which a km takes a minute."""

import re

import pytest

import moevrp
from moevrp import Fuel, InputError, Instance, Leg, Node, Plan, Road, Tour, Vehicle

WEIGHED = Fuel(name="diesel", per_tonne_km=1)


def line(first=None, second=None, east=None, **van):
    """The depot at 0, customers at 10 and 30, and the depot East at 60."""
    east = Node(name="East", kind="depot", x=60, y=0, **east or {})
    nodes = [Node(x=0, y=0), Node(x=10, y=0, **first or {}), Node(x=30, y=0, **second or {}), east]
    return Instance(nodes=nodes, vehicles=[Vehicle(name="van", **van)], roads=[Road(speed=60)])


def drive(instance, *legs):
    return moevrp.replay(instance, Plan((Tour("van", tuple(Leg(*leg) for leg in legs)),)))


ROUND = (1, 0), (2, 10), (0, 30)


def test_a_pickup_weighs_from_its_stop_to_the_end_of_the_trip():
    instance = line({"pickup": 2000}, {"demand": 1000}, fuels=[WEIGHED], km_cost=0.5)
    trace = drive(instance, *ROUND)
    assert [leg.load for leg in trace.tours[0].legs] == [1000, 3000, 2000]
    assert trace.measures["fuel"] == pytest.approx(10 * 1 + 20 * 3 + 30 * 2)
    assert trace.measures["cost"] == trace.tours[0].costs["per km"] == 30


def test_kilowatt_hours_count_as_energy_and_not_as_fuel():
    measures = drive(line(fuels=[Fuel(name="grid", unit="KWH", per_km=0.2)]), *ROUND).measures
    assert (measures["fuel"], measures["energy"]) == (0, pytest.approx(12))


def test_an_open_tour_ends_with_its_last_service_and_another_end_when_that_opens():
    trace = drive(line(second={"service": 5}, end="open", shift=(0, 35)), *ROUND[:2])
    assert (trace.violations, trace.measures["distance"], trace.measures["duration"]) == (
        (),
        30,
        35,
    )
    trace = drive(line(east={"window": (70, 90)}, end="East"), *ROUND[:2], (3, 30))
    assert (trace.violations, trace.measures["distance"], trace.measures["duration"]) == (
        (),
        60,
        70,
    )


def test_an_arc_of_no_length_takes_its_minutes_and_burns_nothing():
    road = Road(
        km=[[0, 10, 10], [10, 0, 0], [10, 0, 0]], minutes=[[[0, 20, 20], [9, 0, 4], [30, 9, 0]]]
    )
    van = Vehicle(name="van", fuels=[Fuel(name="diesel", per_hour=60)])
    trace = drive(
        Instance(nodes=[Node()] * 3, vehicles=[van], roads=[road]), (1, 0), (2, 20), (0, 24)
    )
    assert [leg.arrival for leg in trace.tours[0].legs] == pytest.approx([20, 24, 54])
    assert (trace.violations, trace.measures["fuel"]) == ((), pytest.approx(50))


def test_customers_who_are_left_out_cost_and_count():
    instance = line({"skip_cost": 7}, {"skip_cost": 0})
    trace = moevrp.replay(instance, Plan(()))
    assert (trace.violations, trace.skipped) == ((), {1: 7, 2: 0})
    assert [trace.measures[m] for m in ("cost", "total_cost", "unserved", "longest")] == [
        7,
        7,
        2,
        0,
    ]


def test_longest_is_the_largest_duration():
    tours = Tour("van", (Leg(1, 0), Leg(0, 10))), Tour("van", (Leg(2, 0), Leg(0, 30)))
    measures = moevrp.replay(line(), Plan(tours)).measures
    assert (measures["duration"], measures["longest"]) == (80, 60)


@pytest.mark.parametrize(
    ("instance", "legs", "rule", "words"),
    [
        (
            line({"pickup": 5}, {"demand": 4}, capacity=8),
            ROUND,
            "capacity",
            "1 over .* pickup at customer 1",
        ),
        (
            line({"other_demand": {"m3": 3}}, other_capacity={"m3": 2}),
            ROUND,
            "capacity",
            "1 over .* 2 m3",
        ),
        (line({"vehicles": []}), ROUND, "allowed", "customer 1, which takes no vehicle"),
        (line(second={"release": 4}), ROUND, "departure", "4 min before its goods are released"),
        (line(shift=(3, 99)), ROUND, "departure", "3 min before it is ready"),
        (line(shift=(0, 58)), ROUND, "shift", "2 min after its shift"),
        (line(max_duration=65), (*ROUND[:2], (0, 40)), "duration", "5 min over its limit of 65"),
        (line(max_distance=50), ROUND, "distance", "10 km over"),
        (line(end="East"), ROUND, "tour", r"ends at depot 0, not at depot 3 \(East\)"),
        (line(end="open"), ROUND, "tour", "its tours are open"),
        (line(max_trips=2), ((1, 0), (3, 10), (2, 60), (0, 90)), "tour", "reloads at depot 3"),
    ],
)
def test_each_broken_rule_is_named(instance, legs, rule, words):
    (violation,) = drive(instance, *legs).violations
    assert violation.rule == rule
    assert re.search(words, violation.message)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"depot": 1}, r"vehicles\[0\].depot: node 1 is no depot; the depots are \[0, 3\]"),
        ({"end": "Eastt"}, r"vehicles\[0\].end: unknown depot 'Eastt'; did you mean 'East'"),
        ({"end": -1}, "end: must be a depot's name or its node number"),
        ({"first": {"vehicles": ["vann"]}}, r"nodes\[1\].vehicles: .*did you mean 'van'"),
        ({"first": {"pickup": -1}}, "pickup: must be greater than or equal to 0"),
        ({"first": {"other_demand": {"palets": 1}}, "other_capacity": {"pallets": 3}}, "'pallets'"),
        ({"east": {"skip_cost": 1}}, r"nodes\[3\].skip_cost: is for customers"),
        ({"east": {"window": (0, 50)}, "end": "East", "shift": (60, 90)}, "leave it no time"),
        ({"shift": ("17:00", "08:00")}, "shift: is reversed"),
    ],
)
def test_bad_values_are_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        line(**changes)


def test_a_road_needs_some_time_for_some_length_and_one_way_to_say_it():
    with pytest.raises(InputError, match="minutes: is 0 from node 0 to node 1, which are 10 km"):
        line().replace(roads=[Road(minutes=0)])
    with pytest.raises(InputError, match="minutes: give either this or speed"):
        line().replace(roads=[Road(minutes=5, speed=50)])
