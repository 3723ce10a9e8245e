"""Stations and chargers in a table of customers, and electric vehicles in a fleet file."""

from pathlib import Path

import pytest

import moevrp
from moevrp import InputError

EXAMPLE = Path(__file__).parents[2] / "problems" / "electric-fleet"
DIESEL = {"preset": "light", "fuels": [{"name": "diesel", "tank": 90}]}
MIXED = {"vehicles": [DIESEL, {"preset": "electric-van"}]}


@pytest.fixture
def load(save):
    def read(titles, *rows, fleet=MIXED, **options):
        """A depot and a customer, and then rows that start with their type."""
        blanks = "," * titles.count(",")
        lines = [f"name,x,y,demand,type,{titles}", f"Yard,0,0,0,depot,{blanks}"]
        lines += [f"Mill,9,0,5,,{blanks}", *(f"P{k},4,{k},,{row}" for k, row in enumerate(rows))]
        return moevrp.read(save("\n".join(lines)), fleet=fleet, **options)

    return read


def test_a_station_with_a_power_charges_the_electric_vehicles(load):
    instance = load("power (kW),fee,surcharge,opening hours", "station,50,2,0.3,06:00-22:00")
    node = instance.nodes[2]
    assert (instance.stations, instance.depots, instance.customers) == ((2,), (0,), 1)
    assert (node.refuel, node.refuel_surcharge) == ({"electricity": 2}, {"electricity": 0.3})
    assert (node.refuel_curve, node.window) == ({"electricity": ((50, 60),)}, (360, 1320))


@pytest.mark.parametrize(
    ("title", "cell"), [("power", "22 kW"), ("kW", "22"), ("Charger power (W)", "22000")]
)
def test_a_power_may_state_its_unit(load, title, cell):
    curve = load(title, f"station,{cell}").nodes[2].refuel_curve
    assert curve == {"electricity": ((22, 60),)}


@pytest.mark.parametrize(
    ("row", "sold"),
    [
        ("station,,", ["diesel", "electricity"]),
        ("Charger,,", ["electricity"]),
        ("Charging station,11,", ["electricity"]),
        ("petrol station,-,", ["diesel"]),
        ("station,,Diesel", ["diesel"]),
        ("station,50,diesel", ["diesel", "electricity"]),
    ],
)
def test_what_a_station_sells_follows_its_type_power_and_fuels(load, row, sold):
    node = load("power,fuels", row).nodes[2]
    assert (node.kind, list(node.refuel)) == ("station", sold)
    assert "diesel" not in node.refuel_curve


def test_a_fuels_own_fee_comes_before_the_rows(load):
    node = load("refuel,fee", "station,diesel: 3; electricity,1").nodes[2]
    assert node.refuel == {"diesel": 3, "electricity": 1}


def test_a_station_may_never_close(load):
    assert load("opening hours", "station,24/7").nodes[2].window == (0, float("inf"))


def test_a_station_may_come_first_and_be_filled_with_zeros(save):
    text = "name,type,x,y,demand,skip_cost\nP,station,1,1,0,0\nYard,,0,0,0,\nMill,,9,0,5,"
    instance = moevrp.read(save(text), fleet=MIXED)
    assert [node.name for node in instance.nodes] == ["Yard", "P", "Mill"]
    assert instance.stations == (1,)


@pytest.mark.parametrize(
    ("pump", "mill", "km"),
    [("40,0", "65,0", 130), ("0,25", "10,0", 20)],
    ids=["twice", "never"],
)
def test_a_row_that_only_sells_fuel_is_called_at_as_needed(save, caplog, pump, mill, km):
    table = save(f"name,x,y,demand,refuel\nYard,0,0,0,\nPump,{pump},0,e: 0\nMill,{mill},5,")
    van = {"name": "van", "fuels": [{"name": "e", "tank": 60, "per_km": 1}]}
    [verdict] = moevrp.check(moevrp.read(table, fleet={"vehicles": [van]}), [[2]])
    assert (verdict.ok, verdict.measures["distance"]) == (True, km)
    assert "line 3 sells fuel and has no demand, so it is a station" in caplog.text


@pytest.mark.parametrize(
    "rows", ["1,1,0,,customer,50\n2,2,5,,,", "1,1,0,10,,50\n2,2,5,,,", "1,1,0,,,50\n2,2,0,,,"]
)
def test_a_charger_is_a_customers_by_its_type_or_service_or_where_no_one_has_a_load(save, rows):
    instance = moevrp.read(save(f"x,y,demand,service,type,power\n0,0,0,,,22\n{rows}"), fleet=MIXED)
    assert (instance.depots, instance.stations, instance.customers) == ((0,), (), 2)


def test_fees_may_have_a_currency_sign(load):
    node = load("fuels,fee,surcharge", "station,diesel: $3; electricity,£1,0.40 €").nodes[2]
    assert node.refuel == {"diesel": 3, "electricity": 1}
    assert node.refuel_surcharge == {"diesel": 0.4, "electricity": 0.4}


def test_a_station_with_a_load_is_a_customer(save, caplog):
    instance = moevrp.read(save("type,x,y,demand\ndepot,0,0,0\npetrol station,1,1,900"))
    assert (instance.customers, instance.stations) == (1, ())
    assert "'petrol station' (line 3) are served as customers" in caplog.text


def test_without_stations_a_fee_and_a_fuel_are_the_users_own(save, caplog):
    instance = moevrp.read(save("x,y,demand,fee,fuel\n0,0,0,,\n1,1,5,-12,diesel"))
    assert instance.nodes[1].refuel == {}
    assert "these columns are not used: 'fee', 'fuel'" in caplog.text


@pytest.mark.parametrize(
    ("titles", "row", "fleet", "note"),
    [
        ("power", "charger,", MIXED, "line 4 has no power, so charging there takes no time"),
        ("power", "station,50", {"vehicles": [DIESEL]}, "no vehicle has a fuel whose unit is kWh"),
        ("fuels", "station,hydrogen", MIXED, "no vehicle has a tank for what is sold at station 2"),
        ("power", "depot,50", MIXED, "line 4 is a depot, whose power is not used"),
        ("power (hp)", "station,50", MIXED, "a charger's kW go under 'power'"),
    ],
)
def test_a_station_that_may_be_meant_otherwise_gets_a_note(load, caplog, titles, row, fleet, note):
    load(titles, row, fleet=fleet)
    assert note in caplog.text


@pytest.mark.parametrize(
    ("titles", "row", "message"),
    [
        ("power", "station,-5", "line 4: power: must not be negative"),
        ("power", "staton,50", "did you mean 'station'"),
        ("skip_cost", "station,7", "is a station, but skip_cost is only for customers"),
        ("vehicles", "station,bus", "station P0: vehicles: unknown vehicle 'bus'"),
    ],
)
def test_a_faulty_station_is_refused(load, titles, row, message):
    with pytest.raises(InputError, match=message):
        load(titles, row)


def test_stations_alone_are_no_instance(save):
    with pytest.raises(InputError, match="at least one customer must follow; a station is none"):
        moevrp.read(save("type,x,y\ndepot,0,0\nStation,1,1"))


def test_matrices_have_rows_for_stations_and_fewer_customers_keep_them(save):
    table = save("name,type,demand,power\nYard,,0,\nMill,,5,\nFarm,,5,\nPump,station,,50", "c")
    km = save(",Pump,Yard,Mill,Farm\nPump,0,1,2,3\nYard,1,0,4,5\nMill,2,4,0,6\nFarm,3,5,6,0", "km")
    instance = moevrp.read(table, fleet=MIXED, distances=km, times=km, customers=1)
    assert instance.stations == (2,)
    assert instance.km().tolist() == [[0, 4, 1], [4, 0, 2], [1, 2, 0]]


def test_arrays_may_have_stations():
    places = [[0, 0], [4, 0], [9, 0]]
    instance = moevrp.from_arrays(coordinates=places, demand=5, stations=[1], power=50, fleet=MIXED)
    assert [node.demand for node in instance.nodes] == [0, 0, 5]
    assert [node.refuel_curve for node in instance.nodes] == [{}, {"electricity": ((50, 60),)}, {}]
    with pytest.raises(InputError, match="row 1 has a load"):
        moevrp.from_arrays(coordinates=places, demand=[0, 5, 5], stations=[1])
    with pytest.raises(InputError, match="stations: must be rows"):
        moevrp.from_arrays(coordinates=places, stations=[0])


def test_the_example_keeps_the_model_of_a_priced_fleet_and_has_a_customer_with_a_charger(caplog):
    instance = moevrp.read(EXAMPLE / "customers.csv", fleet=EXAMPLE / "fleet.toml")
    assert (instance.model, instance.stations, caplog.text) == ("custom", (11, 12, 13), "")
    assert instance.nodes[4].refuel_curve == {"electricity": ((22, 60),)}


def test_an_electric_preset_follows_from_its_physics():
    [battery] = moevrp.truck("electric-van").fuels
    newtons = 3000 * 9.81 * 0.01 + 0.5 * 1.2041 * 2.4 * 20**2  # 3 t at 20 m/s, or 72 km/h
    kwh_per_km = battery.per_hour / 72 + 3 * battery.per_tonne_km + battery.drag * 72**2
    assert kwh_per_km == pytest.approx(newtons / 3600 / 0.8 + 2 / 72)
    assert (battery.unit, battery.tank, battery.co2) == ("kWh", 68, 0.20705)


def test_the_battery_and_the_grid_are_set_alike_in_python_and_in_a_fleet(load):
    van = moevrp.truck("electric-van", battery=50, grid_co2=0.05, price=0.4)
    assert [(f.tank, f.co2, f.price) for f in van.fuels] == [(50, 0.05, 0.4)]
    fleet = {"vehicles": ["light", {"preset": "Electric van", "battery": 50}]}
    fleet |= {"grid_co2": 0.05, "electricity_price": 0.4}
    assert load("power", fleet=fleet).vehicles == (moevrp.truck("light", price=1.4), van)


def test_a_fuels_own_figures_come_before_the_grids(load):
    solar = {"preset": "electric-van", "fuels": [{"name": "electricity", "co2": 0, "per_km": 0.3}]}
    fleet = {"vehicles": [solar], "grid_co2": 0.5, "electricity_price": 0.1}
    [fuel] = load("power", fleet=fleet).vehicles[0].fuels
    assert (fuel.unit, fuel.tank, fuel.co2, fuel.price, fuel.drag) == ("kWh", 68, 0, 0.1, 0)


def test_the_grid_alone_changes_a_files_own_vehicle(samples):
    [vehicle] = moevrp.read(samples / "evrptw.txt", fleet={"grid_co2": 0.3}).vehicles
    assert [(fuel.tank, fuel.co2) for fuel in vehicle.fuels] == [(75.5, 0.3)]


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ({"vehicles": [{"preset": "light", "battery": 50}]}, "battery: 'light' has no fuel in kWh"),
        ({"vehicles": [{"preset": "electric-van", "battery": -1}]}, "battery: must be"),
        ({"vehicles": ["electric-vn"]}, "did you mean 'electric-van'"),
        ({"grid_co2": "low"}, "grid_co2: must be a"),
    ],
)
def test_a_faulty_electric_fleet_is_refused(load, fleet, message):
    with pytest.raises(InputError, match=message):
        load("power", fleet=fleet)


def test_a_grid_factor_that_looks_like_grams_gets_a_note(load, caplog):
    load("power", fleet=MIXED | {"grid_co2": 207})
    assert "grid_co2 is in kg per kWh" in caplog.text
