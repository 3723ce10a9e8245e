from pathlib import Path

import pytest

import moevrp
from moevrp.model.depots import customer_nodes
from moevrp.problems.catalogue import dress, generate, models

ROOT = Path(__file__).parents[3]
TABLE = ROOT / "problems" / "electric-fleet" / "customers.csv"


def served_alone(instance):
    [verdict] = moevrp.check(instance, [[node] for node in customer_nodes(instance)])
    return verdict


@pytest.mark.parametrize(
    "parameters",
    [{}, {"battery": 20}, {"stations": 0}, {"power": 7}, {"side": 400, "stations": 20}],
    ids=str,
)
@pytest.mark.parametrize("seed", range(2))
def test_each_customer_can_be_served_alone(parameters, seed):
    assert served_alone(generate("electric", 12, seed, **parameters)).violations == ()


def test_the_default_battery_is_enough_but_needs_charging(caplog):
    instance = generate("electric", 100)
    assert (instance.vehicles[0].fuels[0].tank, caplog.text) == (110, "")
    assert any(leg.refuel for tour in served_alone(instance).plan.tours for leg in tour.legs)


def test_with_diesel_the_battery_and_the_nodes_stay_as_asked():
    small, large = (generate("electric", 20, diesel=True, battery=kwh) for kwh in (10, 200))
    assert small.vehicles[0].fuels[0].tank == 10
    assert small.nodes == large.nodes


def test_with_diesel_the_cheapest_plan_is_diesel_and_the_cleanest_electric():
    instance = generate("electric", 12, 1, diesel=True)
    plans = moevrp.solve(instance, objectives="cost,co2", generations=2, threads=1).plans
    assert (plans[0].measures["energy"], plans[-1].measures["fuel"]) == (0, 0)


def test_a_file_without_stations_gets_some_after_its_own_nodes():
    plain = generate("vrptw", 10)
    instance = dress(plain, "electric")
    assert instance.stations == tuple(range(11, 17))
    assert {(n.x, n.y) for n in instance.nodes} == {(n.x, n.y) for n in plain.nodes}


def test_a_table_with_stations_keeps_its_chargers_and_weights():
    instance = moevrp.read(TABLE, model="electric")
    assert [instance.nodes[k].refuel_curve["electricity"][0][0] for k in (4, 11)] == [22, 50]
    assert (instance.kg_per_unit, instance.vehicles[0].capacity) == (1, 2585)


@pytest.mark.parametrize("model", models())
def test_no_model_loses_a_station_or_makes_it_a_customer(model):
    source = generate("electric", 4, stations=2)
    instance = dress(source, model)
    assert (instance.stations, instance.customers) == ((5, 6), 4)
    assert bool(instance.nodes[5].refuel) == (model in ("bifuel", "electric", "custom"))
