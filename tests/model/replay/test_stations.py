"""Stations and batteries, on a line of stops at which a km takes a minute and 0.25 kWh."""

import math
import re

import pytest

import moevrp
from moevrp import Fuel, InputError, Instance, Leg, Node, Plan, Road, Tour, Vehicle

GRID = Fuel(name="grid", unit="kWh", tank=10, per_km=0.25, price=1)
CURVE = {"refuel_curve": {"grid": [[8, 8], [10, 14]]}}


def line(station=None, customer=None, van=None, **changes):
    """The depot at 0, stations at 20 and 30, and the customer at 35."""
    sells = {"kind": "station", "y": 0, "refuel": {"grid": 0}}
    nodes = [
        Node(x=0, y=0),
        sells | {"x": 20} | (station or {}),
        sells | {"x": 30},
        Node(x=35, y=0, **customer or {}),
    ]
    fleet = [Vehicle(**{"name": "van", "fuels": [GRID]} | (van or {})), Vehicle(name="lorry")]
    return Instance(nodes=nodes, vehicles=fleet, roads=[Road(speed=60)], **changes)


def drive(instance, amount=None, refuel=("grid",)):
    """Take an amount at the first station, and fill up at the second on the way out and back."""
    first = Leg(1, 0, refuel=refuel, amounts={} if amount is None else {"grid": amount})
    fill = {"refuel": ("grid",)}
    legs = (first, Leg(2, 100, **fill), Leg(3, 200), Leg(2, 300, **fill), Leg(0, 400))
    return moevrp.replay(instance, Plan((Tour("van", legs),)))


def test_stations_may_be_visited_in_a_row_twice_or_never():
    trace = drive(line())
    assert not trace.violations
    assert [leg.tanks["grid"] for leg in trace.tours[0].legs] == [5, 7.5, 8.75, 7.5, 2.5]
    assert [leg.taken.get("grid") for leg in trace.tours[0].legs] == [5, 2.5, None, 2.5, None]
    assert (trace.measures["energy"], trace.measures["unserved"]) == (17.5, 0)
    assert not moevrp.replay(line(), Plan((Tour("lorry", (Leg(3, 0), Leg(0, 35))),))).violations


@pytest.mark.parametrize(
    ("station", "amount", "minutes"),
    [
        (CURVE, None, 3 + 6),
        (CURVE, 2, 2),
        (CURVE, 4, 3 + 3),
        (CURVE | {"refuel_time": 4}, 0, 4),
        ({"refuel_curve": {"grid": [[0, 0], [2, 1], [4, 5]]}}, None, 10),  # on at the last slope
        ({"refuel_time": 4}, 1, 4),
    ],
)
def test_refuelling_takes_the_difference_between_two_levels(station, amount, minutes):
    trace = drive(line(station, partial_refuel=True), amount)
    first = trace.tours[0].legs[0]
    assert not trace.violations
    assert (first.refuelling, first.finish) == (minutes, 20 + minutes)


def test_a_surcharge_is_paid_on_what_is_taken_and_the_price_on_what_is_used():
    station = {"refuel": {"grid": 2}, "refuel_surcharge": {"grid": 0.5}}
    trace = drive(line(station, partial_refuel=True), 3)
    assert (trace.tours[0].costs["refuelling"], trace.measures["cost"]) == (3.5, 17.5 + 3.5)


def test_a_fuel_named_twice_is_taken_once():
    assert drive(line(), refuel=("grid", "grid")).tours[0].legs[0].taken == {"grid": 5}


@pytest.mark.parametrize(
    ("instance", "amount", "words"),
    [
        (line(partial_refuel=True), 6, "takes 1 kWh more grid than fits at station 1"),
        (line(partial_refuel=True), -1, "takes less than no grid"),
        (line(partial_refuel=True), math.nan, "station 1 has a number that is not finite"),
        (line(), 4, "leaves station 1 1 kWh short of a full tank, which needs partial_refuel"),
        (line({"refuel": {}}), None, "cannot fill up with 'grid' at station 1"),
        (line({"vehicles": ["lorry"]}), None, "calls at station 1, which takes only lorry"),
        (line({"window": (0, 15)}), None, "is 5 min late at station 1"),
        (line(CURVE, van={"max_work": 78}), None, "works 1 min over its limit"),
    ],
)
def test_a_broken_rule_is_named(instance, amount, words):
    (violation,) = drive(instance, amount).violations
    assert words in violation.message


def test_an_open_tour_does_not_end_at_a_station():
    plan = Plan((Tour("van", (Leg(3, 0), Leg(2, 35))),))
    (violation,) = moevrp.replay(line(van={"end": "open"}), plan).violations
    assert "ends at station 2, but its tours are open" in violation.message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"station": {"demand": 1}}, "nodes[1].demand: is for customers, and this is a station"),
        ({"station": {"pickup": 1}}, "nodes[1].pickup: is for customers"),
        ({"station": {"skip_cost": 1}}, "nodes[1].skip_cost: is for customers"),
        ({"station": {"release": 1}}, "nodes[1].release: is for customers"),
        ({"station": {"soft_window": (0, 1)}}, "nodes[1].soft_window: is for customers"),
        ({"station": CURVE | {"kind": "depot"}}, "is for customers and stations, and this is a"),
        ({"station": {"refuel_curve": {"grid": []}}}, "needs a point"),
        ({"station": {"refuel_curve": {"grid": [[0, 5]]}}}, "[0, 5] follows [0, 0]"),
        ({"station": {"refuel_curve": {"grid": [[5, 5], [5, 6]]}}}, "[5, 6] follows [5, 5]"),
        ({"station": {"refuel_curve": {"grid": [[5, 5], [6, 4]]}}}, "[6, 4] follows [5, 5]"),
        ({"station": {"refuel_surcharge": {"grid": -1}}}, "nodes[1].refuel_surcharge"),
        ({"customer": CURVE}, "nodes[3].refuel_curve: 'grid' is not sold there"),
        ({"station": CURVE, "van": {"fuels": [GRID.replace(tank=math.inf)]}}, "has no tank"),
    ],
)
def test_a_field_that_makes_no_sense_is_refused(changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        line(**changes)


def test_the_first_node_is_no_station_and_stations_are_no_customers():
    depot, first, second, _ = nodes = line().nodes
    assert (line().customers, line().stations) == (1, (1, 2))
    with pytest.raises(InputError, match="the first node is the depot"):
        line().replace(nodes=[first, *nodes[1:]])
    with pytest.raises(InputError, match="at least one customer"):
        line().replace(nodes=[depot, first, second])
