import math
from dataclasses import replace

import numpy as np
import pytest

from moevrp.model.features import PAPERS, Feature
from moevrp.model.infeasibility import diagnosis
from moevrp.model.infeasibility.diagnosis import diagnose
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay

DIESEL = {"name": "diesel", "per_km": 0.1}


def on_a_line(near=None, far=None, van=None, **changes):
    """Customers at 10 and 30 km from a depot that is open for 200 minutes."""
    fields = {
        "nodes": [
            {"x": 0, "y": 0, "window": [0, 200]},
            {"x": 10, "y": 0, "demand": 6} | (near or {}),
            {"name": "Farm", "x": 30, "y": 0, "demand": 6} | (far or {}),
        ],
        "vehicles": [{"name": "van", "capacity": 10} | (van or {})],
        "speed_levels": [60],
    }
    return Instance.from_dict(fields | changes)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"far": {"demand": 11}}, "(Farm) cannot be served: capacity: its demand of 11"),
        ({"far": {"window": [0, 29]}}, "closes at minute 29, and the earliest arrival is 30"),
        ({"far": {"window": [171, 180]}}, "is minute 201, and the depot closes at 200"),
        (
            {"far": {"window": [0, 50]}, "periods": [0, 55], "roads": [{"speed": [30, 60]}]},
            "in the traffic until then the earliest arrival is 60",
        ),
        ({"van": {"max_work": 59}}, "working time: it takes at least 60 min"),
        ({"van": {"fuels": [DIESEL | {"tank": 5}]}}, "range: it takes at least 60 km"),
        (
            {"van": {"fuels": [DIESEL | {"tank": 1.5}]}, "near": {"refuel": {"diesel": 0}},
             "far": {"refuel": {"diesel": 0}}},
            "range: it takes at least 40 km between fills, and full tanks last at most 15",
        ),
        (
            {"van": {"fuels": [DIESEL | {"tank": 1.5}, DIESEL | {"name": "gas", "tank": 1.5}]},
             "far": {"refuel": {"diesel": 0}}},
            "range: it takes a leg of at least 20 km",
        ),
        ({"roads": [{"km": [[0, 1, None], [1, 0, None], [1, 1, 0]]}]}, "no road leads to it"),
        ({"roads": [{"km": [[0, 1, 1], [1, 0, 1], [None, None, 0]]}]}, "no road leads from it"),
        ({"van": {"count": 1}}, "the total demand is 12, and the fleet can carry 10"),
        ({"van": {"count": 0}}, "every vehicle type has a count of 0"),
        ({"van": {"count": 3}, "use_all_vehicles": True}, "fleet too large"),
        (
            {"vehicles": [{"name": "bike", "capacity": 1},
                          {"name": "van", "capacity": 10, "count": 1}]},
            "the demands above 1 add up to 12",
        ),
        (
            {"van": {"count": 1, "capacity": 20}, "near": {"service": 110},
             "far": {"service": 110}},
            "service alone takes 220 min",
        ),
    ],
)  # fmt: skip
def test_each_obstacle_is_named(changes, reason):
    [found] = diagnose(on_a_line(**changes))
    assert reason in found


def test_vehicles_that_fail_for_different_reasons_are_told_apart():
    fleet = [{"name": "bike", "capacity": 1}, {"name": "van", "max_work": 30}]
    [found] = diagnose(on_a_line(vehicles=fleet))
    assert found.endswith("of 30 allowed (van); the other vehicles are too small")


@pytest.mark.parametrize(
    "changes",
    [
        {"far": {"window": [0, 30]}},
        {"van": {"count": 1, "max_trips": 2}},
        {"van": {"fuels": [DIESEL | {"tank": 4}]}, "near": {"refuel": {"diesel": 0}}},
        {"far": {"window": [0, 5]}, "roads": [{"km": [[0, 1, 99], [1, 0, 0], [1, 1, 0]]}]},
        {"far": {"window": [0, 40]}, "periods": [0, 5], "roads": [{"speed": [5, 60]}]},
    ],
)
def test_a_second_trip_a_station_a_detour_or_a_later_period_is_no_obstacle(changes):
    assert diagnose(on_a_line(**changes)) == []


@pytest.mark.parametrize("filler", [None, -999, -math.inf, math.inf])
def test_the_slope_of_an_absent_arc_hides_no_descent(filler):
    """The only way round is downhill on two legs of three, so 1 L is enough for 30 km."""
    road = {
        "km": [[0, 10, None], [None, 0, 10], [10, None, 0]],
        "slope": [[0, -2, filler], [filler, 0, -2], [0, filler, 0]],
    }
    fuel = {"name": "diesel", "per_tonne_km": 0.1, "tank": 1}
    van = {"capacity": 20, "curb_weight": 1000, "fuels": [fuel]}
    instance = on_a_line(van=van, roads=[road])
    legs = tuple(Leg(stop, 10.0 * k, speed=60) for k, stop in enumerate([1, 2, 0]))
    assert not replay(instance, Plan((Tour("van", legs),))).violations
    assert diagnose(instance) == []


@pytest.mark.parametrize("seed", range(60))
def test_no_false_alarm_when_every_limit_is_drawn_tight_around_a_plan(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 5))
    road = {"km": rng.uniform(0, 40, (size, size)), "slope": rng.uniform(-2, 2, (size, size))}
    fuel = {"name": "diesel", "per_hour": 3, "per_tonne_km": 0.02, "drag": 4e-5}
    van = {"name": "van", "count": 1, "curb_weight": 3000, "load_time": 4, "unload_time": 1}
    nodes = [{}] + [{"demand": 2, "service": 3} for _ in range(size - 1)]
    loose = Instance(
        nodes=nodes,
        vehicles=[van | {"fuels": [fuel]}],
        roads=[road | {"speed": rng.uniform(20, 80, (2, size, size))}],
        periods=[0, 30],
        traffic=rng.choice(["departure", "flow"]).item(),
        speed_levels=[30, 70],
    )
    legs, ready = (), 4.0
    for stop in [*range(1, size), 0]:
        legs += (Leg(stop, ready, speed=rng.choice([30, 70])),)
        trace = replay(loose, plan := Plan((Tour("van", legs),)))
        ready = trace.tours[0].legs[-1].finish
    for leg in trace.tours[0].legs:
        nodes[leg.to]["window"] = [leg.start if leg.to else 0, leg.start]
    limits = {"capacity": 2 * (size - 1), "max_work": ready}
    tank = {"fuels": [fuel | {"tank": trace.measures["fuel"]}]}
    tight = loose.replace(nodes=nodes, vehicles=[van | limits | tank])
    assert math.isfinite(ready) and not replay(tight, plan).violations
    assert diagnose(tight) == []


def test_nothing_is_proven_of_an_instance_with_a_feature_that_is_not_understood(monkeypatch):
    plain, tolled = (on_a_line(far={"demand": 11}, roads=[road]) for road in ({}, {"toll": 1}))
    reasons = diagnose(plain)
    assert diagnose(tolled) == reasons != []
    ignorant = replace(diagnosis.SUPPORT, features=PAPERS & ~Feature.TOLLS)
    monkeypatch.setattr(diagnosis, "SUPPORT", ignorant)
    assert diagnose(tolled) == []
    assert diagnose(plain) == reasons
