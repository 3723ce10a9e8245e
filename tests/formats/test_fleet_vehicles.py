"""Presets, named fuels and the scope of CO2 in a fleet file."""

import pytest

import moevrp
from moevrp import InputError

TABLE = {"name": ["Yard", "Mill"], "x": [0, 9], "y": [0, 0], "demand": [0, 500]}
WHOLE_CHAIN = {"co2_scope": "well-to-wheel"}


def read(*vehicles, table=TABLE, **settings):
    return moevrp.from_table(table, fleet={"vehicles": list(vehicles) or None} | settings)


@pytest.mark.parametrize(
    "choice", [{"fuel": "HVO"}, {"fuel": {"name": "hvo"}}, {"fuels": [{"name": "hvo"}]}]
)
def test_a_named_fuel_is_the_same_as_in_python(choice):
    [vehicle] = read({"preset": "Rigid 7.5t"} | choice, **WHOLE_CHAIN).vehicles
    assert vehicle == moevrp.truck("rigid-7.5t", fuel="hvo", price=1.7, **WHOLE_CHAIN)


def test_a_van_may_have_two_named_fuels():
    [van] = read({"preset": "small-van", "fuels": [{"name": "cng", "tank": 9}, "petrol"]}).vehicles
    gas, petrol = van.fuels
    assert (gas.tank, gas.co2, petrol.co2) == (9, 2.56816, 2.0844)
    assert gas.drag / petrol.drag == pytest.approx(8.969 / 12.674)


def test_a_fuels_own_co2_comes_before_the_scope_and_so_does_the_grids():
    own = {"preset": "large-van", "fuel": {"name": "diesel", "co2": 2}}
    bare = {"name": "car", "fuels": [{"name": "Petrol", "per_km": 0.06}]}
    fleet = read(own, bare, "electric-van", grid_co2=0.1, **WHOLE_CHAIN).vehicles
    assert [vehicle.fuels[0].co2 for vehicle in fleet] == [2, 2.66534, 0.1]


def test_a_named_fuel_with_its_own_consumption_keeps_its_factor_and_price():
    plug_in = {"name": "electricity", "unit": "kWh", "tank": 12, "per_km": 0.3}
    fuels = [{"name": "petrol", "per_km": 0.1}, plug_in]
    petrol, battery = read({"preset": "small-van", "fuels": fuels}).vehicles[0].fuels
    assert petrol == moevrp.Fuel(name="petrol", per_km=0.1, co2=2.0844, price=1.35)
    assert battery == moevrp.Fuel(**plug_in)


def test_in_the_papers_trucks_such_a_fuel_has_only_what_it_states():
    [truck] = read({"preset": "light", "fuels": [{"name": "cng", "per_km": 0.3}]}).vehicles
    assert truck.fuels == (moevrp.Fuel(name="cng", per_km=0.3),)


def test_a_scope_alone_holds_for_the_default_trucks_at_each_depot():
    table = {"type": ["depot", "depot", ""], "x": [0, 5, 9], "y": [0, 0, 0], "demand": [0, 0, 5]}
    fleet = read(table=table, **WHOLE_CHAIN).vehicles
    assert [vehicle.fuels[0].co2 for vehicle in fleet] == [3.1238] * 6


def test_a_scope_alone_changes_an_instances_own_vehicles():
    fleet = moevrp.read("jandaghi-10", fleet=WHOLE_CHAIN).vehicles
    assert [(v.capacity, v.fuels[0].co2) for v in fleet] == [(c, 3.1238) for c in (20, 30, 40)]


def test_a_presets_payload_stays_in_kg_beside_a_demand_in_tonnes():
    instance = read("rigid-17t", table={"x": [0, 9], "y": [0, 0], "demand (t)": [0, 2]})
    assert (instance.nodes[1].demand, instance.vehicles[0].capacity) == (2000, 10_000)


def test_a_fleet_with_batteries_is_not_judged_by_litres():
    assert moevrp.problem_for(read("large-van", "electric-van")).objectives == ("cost", "co2")


def test_a_name_with_a_point_can_be_varied():
    varied = moevrp.vary(read("rigid-7.5t", "small-van"), "vehicles.rigid-7.5t.capacity", factor=2)
    assert [vehicle.capacity for vehicle in varied.vehicles] == [6000, 700]


def test_a_fuel_without_factors_or_consumption_gets_notes(caplog):
    read({"preset": "large-van", "fuels": [{"name": "lpg"}]}, **WHOLE_CHAIN)
    assert "'lpg' has no consumption" in caplog.text
    assert "co2_scope has no factor for 'lpg'" in caplog.text


@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        ({"name": "van", "fuel": "hvo"}, "fuel: goes with a preset"),
        ({"preset": "large-van", "fuel": "hvo", "fuels": ["cng"]}, "in the place of fuels"),
        ({"preset": "large-van", "fuel": "lpg"}, r"vehicles\[0\]: fuel: unknown fuel 'lpg'"),
        ({"preset": "large-van", "fuel": {"name": "electricity"}}, "choose another preset"),
    ],
)
def test_a_faulty_fuel_is_refused(vehicle, message):
    with pytest.raises(InputError, match=message):
        read(vehicle)
