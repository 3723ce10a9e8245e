"""Each rule of real fleets that can leave no plan is explained, and only where it does."""

import pytest

import moevrp
from moevrp import Instance, Node, Road, Vehicle


def errand(customer=None, copies=1, road=None, **van):
    """A customer 30 km and 30 minutes from the depot, and 10 from the depot East."""
    east = Node(name="East", kind="depot", x=40, y=0)
    nodes = [Node(x=0, y=0), east, *[Node(x=30, y=0, **customer or {})] * copies]
    fleet = [Vehicle(name="van", **van), Vehicle(name="lorry", count=0)]
    return Instance(nodes=nodes, vehicles=fleet, roads=[road or Road(speed=60)])


def reasons(*args, **fields):
    return " ".join(moevrp.diagnose(errand(*args, **fields)))


@pytest.mark.parametrize(
    ("customer", "van", "words"),
    [
        ({"pickup": 9}, {"capacity": 8}, "its pickup of 9 is more than the largest capacity, 8"),
        ({"other_demand": {"m3": 3}}, {"other_capacity": {"m3": 2}}, "its demand of 3 m3 is more"),
        ({"vehicles": ["lorry"]}, {}, "it takes only lorry, of which there are none"),
        ({"release": 20, "window": (0, 45)}, {}, "arrival after its release at 20 is 50"),
        ({"window": (0, 45)}, {"shift": (20, 500)}, "arrival on a shift from 20 is 50"),
        ({}, {"shift": (0, 59)}, "earliest finish is minute 60, and the shift ends at 59"),
        ({}, {"max_duration": 59}, "duration: it takes at least 60 min, of 59 allowed"),
        ({}, {"max_distance": 39, "end": "East"}, "distance: it takes at least 40 km, of 39"),
        ({"window": (0, 40)}, {"road": Road(minutes=45)}, "the earliest arrival is 45"),
    ],
)
def test_a_customer_who_cannot_be_served_is_explained_unless_optional(customer, van, words):
    assert words in reasons(customer, **van)
    assert not reasons(customer | {"skip_cost": 1}, **van)


@pytest.mark.parametrize(
    ("customer", "van"),
    [
        ({}, {"max_distance": 30, "max_duration": 30, "shift": (0, 30), "end": "open"}),
        ({"window": (0, 10)}, {"max_distance": 20, "depot": "East"}),
        ({"window": (500, 600)}, {"max_duration": 60}),
        ({"demand": 8, "pickup": 8}, {"capacity": 8}),
    ],
)
def test_a_limit_that_is_just_met_is_no_reason(customer, van):
    assert not reasons(customer, **van)
    assert len(moevrp.solve(errand(customer, **van), objectives="distance", generations=1)) == 1


def test_a_fleet_can_be_too_small_in_any_unit_or_for_those_who_take_no_other():
    assert "total pickup is 12, and the fleet can carry 10" in reasons(
        {"pickup": 4}, 3, count=1, capacity=10
    )
    bulky = errand({"other_demand": {"m3": 1}}, 3, count=1, other_capacity={"m3": 2})
    assert "total demand is 3 m3" in moevrp.diagnose(bulky)[0]
    narrow = errand({"demand": 4, "vehicles": "van"}, 3, count=1, capacity=10)
    narrow = narrow.replace(vehicles=[narrow.vehicles[0], Vehicle(name="lorry")])
    assert moevrp.diagnose(narrow)[0].startswith("too few of van, for those who take no other")
