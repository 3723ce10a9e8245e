from dataclasses import replace

import pytest

from moevrp.formats.instance_json import read_instance
from moevrp.formats.plans_json import read_plans
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import misstatements, replay, replay_all

# 30 km out and back at 60 km/h, with 10 min of service: small enough to work by hand.
FUEL = {"name": "diesel", "tank": 20, "price": 2, "co2": 3, "per_km": 0.1, "per_tonne_km": 0.1}
VAN = {"name": "van", "capacity": 10, "curb_weight": 1000, "fixed_cost": 7, "fuels": [FUEL]}
DEPOT = {"x": 0, "y": 0, "window": [0, 200]}
SHOP = {"x": 30, "y": 0, "demand": 10, "service": 10, "window": [0, 50], "soft_window": [0, 25]}
OUT, BACK = Leg(1, 0, speed=60), Leg(0, 40, speed=60)


def errand(legs=(OUT, BACK), vehicle="van", van=None, shop=None, **changes):
    fields = {
        "nodes": [DEPOT, SHOP | (shop or {})],
        "vehicles": [VAN | (van or {})],
        "kg_per_unit": 100,
        "speed_levels": [30, 60],
        "prices": {"duration": 0.5, "lateness": 1, "co2": 0.1},
    }
    return replay(Instance.from_dict(fields | changes), Plan((Tour(vehicle, tuple(legs)),)))


def test_measures_match_a_hand_calculation():
    trace = errand()
    assert not trace.violations
    assert trace.measures == pytest.approx(
        {"distance": 60, "duration": 70, "fuel": 9 + 6, "co2": 45, "vehicles": 1, "earliness": 0}
        | {"lateness": 5, "cost": 7 + 30 + 35 + 5, "total_cost": 81.5}
        | {"energy": 0, "longest": 70, "unserved": 0}
    )
    assert trace.tours[0].emissions["load"] == pytest.approx(9)
    assert [leg.tanks["diesel"] for leg in trace.tours[0].legs] == pytest.approx([11, 5])


def test_flowing_traffic_changes_speed_at_a_boundary_and_allows_pauses():
    legs = [replace(OUT, pauses=((5, 10),)), replace(BACK, depart=70)]
    flow = {"traffic": "flow", "periods": [0, 15], "roads": [{"speed": [60, 30]}]}
    trace = errand(legs, shop={"window": [0, 60]}, **flow)
    assert not trace.violations
    assert trace.tours[0].legs[0].arrival == pytest.approx(15 + 40)  # 10 km, then 20 km at 30


def test_every_reference_plan_replays_as_stated(reference):
    fronts = sorted(reference.glob("*.front.json"))
    assert fronts
    for front in fronts:
        instance = read_instance(str(front).replace(".front", ""))
        for plan in read_plans(front)[1]:
            trace = replay(instance, plan)
            assert not trace.violations and not misstatements(plan, trace)
            for tour in trace.tours:
                assert sum(tour.costs.values()) == pytest.approx(tour.measures["total_cost"])
                assert sum(tour.emissions.values()) == pytest.approx(tour.measures["co2"])


@pytest.mark.parametrize(
    ("changes", "rule", "amount"),
    [
        ({"van": {"capacity": 8}}, "capacity", 2),
        ({"shop": {"window": [0, 26]}}, "window", 4),
        ({"legs": [OUT, replace(BACK, depart=180)]}, "window", 10),
        ({"legs": [OUT, replace(BACK, depart=37)]}, "departure", 3),
        ({"legs": [replace(OUT, start=29), BACK]}, "start", 1),
        ({"legs": [replace(OUT, speed=65), BACK]}, "speed", 5),
        ({"legs": [replace(OUT, speed=None), BACK]}, "speed", 0),
        ({"speed_levels": None, "speed_range": [20, 90], "legs": [replace(OUT, speed=99), BACK]},
         "speed", 9),
        ({"depot_wait": False, "legs": [replace(OUT, depart=2), replace(BACK, depart=42)]},
         "depot_wait", 2),
        ({"legs": [OUT, replace(BACK, pauses=((45, 50),))]}, "pause", 0),
        ({"legs": [replace(OUT, fuel="cng"), BACK]}, "fuel", 0),
        ({"legs": [replace(OUT, refuel=("diesel",)), BACK]}, "refuel", 0),
        ({"van": {"fuels": [FUEL | {"tank": 14}]}}, "range", 1),
        ({"van": {"max_work": 64}}, "work", 6),
        ({"van": {"count": 0}}, "fleet", 1),
        ({"van": {"count": 3}, "use_all_vehicles": True}, "fleet", 2),
        ({"roads": [{"km": [[0, 30], [None, 0]]}]}, "road", 0),
        ({"legs": [OUT]}, "tour", 0),
        ({"legs": [OUT, replace(BACK, road=1)]}, "tour", 0),
        ({"legs": [OUT, replace(BACK, to=2)]}, "tour", 0),
        ({"legs": [OUT, replace(BACK, depart=float("nan"))]}, "tour", 0),
        ({"vehicle": "vann"}, "tour", 0),
    ],
)  # fmt: skip
def test_each_broken_rule_is_listed_with_its_amount(changes, rule, amount):
    assert [(v.rule, v.amount) for v in errand(**changes).violations] == [
        (rule, pytest.approx(amount))
    ]


def test_all_violations_are_listed_and_say_where():
    again = [OUT, BACK, replace(OUT, depart=70), replace(BACK, depart=110)]
    visits, window, trips = errand(again, shop={"name": "Mill"}).violations
    assert (visits.rule, trips.rule) == ("visits", "trips")
    assert window.message == (
        "tour 0 (van) is 50 min late at customer 1 (Mill), whose window closes at 50"
    )


def test_refuelling_fills_the_tank_and_takes_time_and_a_fee():
    legs = [replace(OUT, refuel=("diesel",)), replace(BACK, depart=45)]
    station = {"refuel": {"diesel": 4}, "refuel_time": 5}
    trace = errand(legs, van={"fuels": [FUEL | {"tank": 9}]}, shop=station)
    assert not trace.violations
    assert (trace.tours[0].legs[0].finish, trace.tours[0].costs["refuelling"]) == (45, 4)


def test_a_misstated_measure_is_found():
    [found] = misstatements(Plan((), {"distance": 60.0005, "fuel": 14}), errand())
    assert found.message == "fuel is stated as 14 but replays as 15"


def test_replaying_a_front_at_once_equals_replaying_each_plan(reference):
    instance = read_instance(reference / "hetero-9.json")
    plans = read_plans(reference / "hetero-9.front.json")[1]
    early = Tour("light", (Leg(1, -5, speed=25), Leg(0, 0, speed=25)))
    plans += [Plan((early,)), Plan((*plans[0].tours, early))]
    assert replay_all(instance, plans) == [replay(instance, plan) for plan in plans]
