import numpy as np
import pytest

from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.results.result import Result
from moevrp.results.selection import pick
from moevrp.results.tradeoffs import abatement, describe_change


def front_of(*points):
    """A result with these (cost, CO2) points: one customer, and a vehicle type for each point."""
    vehicles = [
        {"name": str(k), "capacity": 1, "fixed_cost": cost, "co2_factor": co2}
        for k, (cost, co2) in enumerate(points)
    ]
    roads = [{"km": 0.5, "speed": 30, "co2_per_km": 1}]
    instance = Instance.from_dict({"nodes": [{}, {}], "vehicles": vehicles, "roads": roads})
    plans = [Plan((Tour(v["name"], (Leg(1, 0), Leg(0, 1))),)) for v in vehicles]
    return Result.build(instance, ("cost", "co2"), plans)


@pytest.fixture(scope="module")
def result():
    return front_of((200, 100), (203, 92), (220, 90), (260, 89))


@pytest.mark.parametrize(
    ("rule", "number"),
    [
        ({}, 1),
        ({"caps": {"co2": 90}}, 2),
        ({"caps": {"co2": 89.9}}, 3),
        ({"caps": {"cost": 230}, "minimise": "co2"}, 2),
        ({"carbon_price": 0}, 0),
        ({"carbon_price": 0.37}, 0),
        ({"carbon_price": 0.38}, 1),
        ({"carbon_price": 41}, 3),
        ({"weights": [1, 0]}, 0),
        ({"weights": {"cost": 1, "CO2": 3}}, 2),
        ({"plan": -1}, 3),
    ],
)
def test_each_rule_picks_the_plan_worked_out_by_hand(result, rule, number):
    choice = pick(result, **rule)
    assert choice.number == number
    assert choice.plan is result.plans[number]


def test_the_knee_ignores_units():
    assert pick(front_of((2e5, 100), (2.03e5, 92), (2.2e5, 90), (2.6e5, 89))).number == 1


def test_the_knee_of_a_concave_front_is_no_end():
    assert pick(front_of((1, 11), (4, 10), (7, 7), (10, 4), (11, 1))).number == 2


def test_abatement_is_the_extra_cost_of_each_kg_saved(result):
    curve = abatement(result)
    assert curve["marginal"].values == pytest.approx([np.nan, 3 / 8, 17 / 2, 40], nan_ok=True)
    assert curve["marginal"].units == "currency/kg"
    assert curve["words"][1] == "8% less CO2 for 1.5% more cost"
    assert pick(result).tradeoff == "Against the cheapest plan (0): 8% less CO2 for 1.5% more cost."


def test_without_prices_distance_stands_in_for_cost(exact_result):
    hetero = exact_result("jandaghi-15")
    assert abatement(hetero)["marginal"].units == "km/kg"
    capped = pick(hetero, caps={"co2": 305})
    assert (capped.number, capped.reason) == (2, "the shortest with CO2 at most 305 kg")
    assert capped.tradeoff.endswith("shortest plan (0): 4.1% less CO2 for 1.9% more distance.")
    assert "no other prices" in pick(hetero, carbon_price=1).reason


def test_where_the_cheapest_is_the_greenest_abatement_is_paid_in_time(exact_result):
    curve = abatement(exact_result("speed-limit-6"))
    assert (curve.attrs["cost"], curve.sizes["plan"]) == ("duration", 36)


def test_changes_from_zero_and_in_vehicles_are_amounts():
    new, old = {"vehicles": 3, "lateness": 12.5}, {"vehicles": 4, "lateness": 0}
    assert describe_change(new, old, list(new)) == "1 fewer vehicle for 12.50 min more lateness"


def test_a_front_of_one_point_has_a_choice_and_no_abatement():
    single = front_of((5, 5))
    assert pick(single).number == pick(single, weights=[1, 1]).number == 0
    assert abatement(single)["saved"].values.tolist() == [0]


def test_a_cap_out_of_reach_says_what_is_in_reach(result):
    with pytest.raises(InfeasibleError, match="CO2 at most 80 kg; the lowest CO2 is 89 kg"):
        pick(result, caps={"co2": 80})


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"caps": {"c02": 1}}, "caps: .*Did you mean 'co2'"),
        ({"caps": {"co2": float("nan")}}, "caps: co2: must be a number"),
        ({"carbon_price": -1}, "carbon price: must be"),
        ({"weights": [1]}, "one for each of cost and co2"),
        ({"weights": [0, 0]}, "above 0"),
        ({"plan": 4}, "from 0 to 3"),
        ({"plan": 0, "minimise": "co2"}, "only one"),
    ],
)
def test_a_bad_rule_is_refused_by_name(result, rule, words):
    with pytest.raises(InputError, match=words):
        pick(result, **rule)


@pytest.mark.parametrize(
    ("names", "route"),
    [
        ([None, None, None], "0 > 2 > 1 > 0"),
        (["Yard", "Mill", "A&B"], "Yard > A&B > Mill > Yard"),
        ([None, "Mill", None], "0 > 2 > Mill > 0"),
        (["Yard", "Shop", "Shop"], "Yard > Shop (2) > Shop (1) > Yard"),
    ],
)
def test_a_choice_calls_its_stops_by_name(names, route):
    instance = Instance(
        nodes=[{"name": name} for name in names],
        vehicles=[{"name": "van"}],
        roads=[{"km": 1, "speed": 60}],
    )
    plan = Plan((Tour("van", (Leg(2, 0), Leg(1, 1), Leg(0, 2))),))
    choice = pick(Result.build(instance, ["distance"], [plan]))
    heading, tour = repr(choice).splitlines()[-2:]
    assert heading.startswith("Plan of 1 tour, distance 3.00 km")
    assert tour == f"  tour 0, van: {route}"
    assert route.replace("&", "&amp;").replace(">", "→") in choice._repr_html_()
