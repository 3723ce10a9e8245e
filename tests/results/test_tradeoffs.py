from types import SimpleNamespace

import pytest

from moevrp.model.errors import InputError
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Plan
from moevrp.results.indicators import indicators
from moevrp.results.printing import front_listing
from moevrp.results.result import Result
from moevrp.results.selection import pick, plan_number
from moevrp.results.tradeoffs import abatement, difference, landmarks, relevant
from tests.results.fleet import E_VAN, LORRY, PLANS, fleet, fleet_result


def test_a_choice_says_where_tours_start_and_who_is_left_out():
    choice = pick(fleet_result(), plan=0)
    assert choice.skipped == {6: 7}
    assert str(choice).splitlines()[-3:] == [
        "  tour 0, lorry: York > Mill > Mill shop > York",
        "  tour 1, e-van: Leeds > Otley > Ripon",
        "Left out: Goole, at a cost of 7.",
    ]
    assert "Left out" not in str(pick(fleet_result(), plan=1))


def test_unserved_and_longest_choose_plans():
    result = fleet_result("unserved,longest")
    assert pick(result, caps={"unserved": 0}).measures["cost"] == 40
    assert pick(result, minimise="unserved").reason == "the lowest number of unserved customers"
    assert pick(result, caps={"longest": 100}).measures["longest"] == 95
    assert landmarks(result)[0].startswith("most-served")
    assert "most-balanced" in landmarks(result)[2]


def test_serving_fewer_never_passes_for_a_saving():
    result = fleet_result("cost,longest")
    assert difference(result, 1, 0) == (  # 16.2 kg for 11.2, 40 for 38 and 110 min for 95
        "1 fewer unserved customer for 45% more CO2, 5.3% more cost and "
        "16% more time on the longest tour"
    )
    assert abatement(result)["words"][-1] == (
        "100% less CO2 for 729% more cost and 4 more unserved customers"
    )
    assert "Unserved customers" in front_listing(result).header


def test_electricity_is_the_emission_where_nothing_else_is_counted():
    clean = E_VAN | {"fuels": [E_VAN["fuels"][0] | {"co2": 0}]}
    instance = fleet().replace(vehicles=[LORRY, clean])
    result = Result.build(instance, "cost,energy", [Plan(PLANS[0].tours[1:]), Plan(())])
    curve = abatement(result)
    assert curve["marginal"].units == "currency/kWh"
    assert curve["marginal"][1] == pytest.approx((315 - 220) / 6)


def test_measures_that_say_nothing_are_not_relevant(exact_result):
    assert not {"energy", "unserved", "cost"} & set(relevant(exact_result("hetero-9")))
    one_tour = Result.build(fleet(), "cost,lateness", [Plan(PLANS[0].tours[:1])])
    assert "lateness" in relevant(one_tour) and "longest" not in relevant(one_tour)


def test_plans_with_the_first_nine_measures_are_still_recognised_and_scored(exact_result):
    result = exact_result("hetero-9")
    old = [Plan(p.tours, {name: p.measures[name] for name in MEASURES[:9]}) for p in result.plans]
    assert plan_number(result, old[1]) == 1
    assert indicators(SimpleNamespace(plans=old), result)["coverage"] == 1
    with pytest.raises(InputError, match="do not state longest"):
        indicators(SimpleNamespace(plans=old), result, objectives="longest")
