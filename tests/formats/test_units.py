"""Units in titles and matrices, and notes on tables that may mean something else."""

import openpyxl
import pandas as pd
import pytest

import moevrp

TOWNS = "name,lat,lon,demand\nYard,52.00,5.00,0\nMill,52.10,5.00,500\nFarm,52.10,5.15,500\n"
NAMES = ["Yard", "Mill", "Farm"]
METRES = [[0, 13000, 18000], [13000, 0, 12000], [18000, 12000, 0]]
LOADS = "name,x,y,{}\nYard,0,0,0\nMill,30,0,{amount}\nFarm,30,1,{amount}\n"


def matrix(corner="", metres_per_unit=1):
    return (pd.DataFrame(METRES, NAMES, NAMES) / metres_per_unit).rename_axis(corner)


@pytest.mark.parametrize(
    ("title", "corner", "metres"),
    [
        ("", "Distance (m)", 1),
        ("", "distance_m", 1),
        ("", "距离（m）", 1),
        ("", "miles", 1609.344),
        ("Road distances in metres\n", "from/to", 1),
        ("Miles Haulage\n", "", 1000),
        ("Roads off the M62\n", "", 1000),
    ],
)
def test_a_matrix_is_converted_from_the_unit_that_it_states(save, caplog, title, corner, metres):
    km = save(title + matrix(corner, metres).to_csv(), "km.csv")
    assert moevrp.read(save(TOWNS), distances=km).km()[0] == pytest.approx([0, 13, 18])
    assert "km.csv" not in caplog.text


@pytest.mark.parametrize("mark", ",.")
def test_metres_have_thousands_separators_and_not_three_decimals(save, mark):
    km = save(matrix("m").astype(int).to_csv(sep="\t").replace("000", f"{mark}000"), "km.csv")
    assert moevrp.read(save(TOWNS), distances=km).km()[0, 1] == 13
    assert moevrp.read(save(f"x (m)\ty (m)\n0\t0\n13{mark}000\t0\n")).km()[0, 1] == 13


def test_a_dataframe_states_its_unit_in_the_name_of_its_index(save):
    assert moevrp.read(save(TOWNS), distances=matrix("metres")).km()[0, 1] == 13


def test_a_workbook_gives_its_distances_and_not_its_times(save, tmp_path):
    book = openpyxl.Workbook()
    for title, rows in (("Travel times", [[0, 9, 9]] * 3), ("Metres", METRES)):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "km.xlsx")
    assert moevrp.read(save(TOWNS), distances=path).km()[0, 1] == 13


def test_the_matrices_of_a_fleet_state_their_units_too(save):
    save(matrix("m").to_csv(), "km.csv")
    save(matrix("mph", 260).to_csv(), "speed.csv")
    fleet = save('roads = [{ km = "km.csv", speed = ["speed.csv"] }]', "fleet.toml")
    [road] = moevrp.read(save(TOWNS), fleet=fleet).roads
    assert (road.km[0, 1], road.speed[0, 0, 1]) == pytest.approx((13, 80.4672))


@pytest.mark.parametrize(
    ("customers", "corner", "metres", "note"),
    [
        (TOWNS, "", 1, "times the straight lines"),
        (TOWNS, "", 1609.344, "0.73 times the straight lines"),
        ("name\nYard\nMill\nFarm\n", "", 1, "a typical leg 13,000 km"),
        (TOWNS, "minutes", 1000, "For times, use --times"),
    ],
)
def test_a_doubtful_matrix_is_read_as_km_with_a_note(save, caplog, customers, corner, metres, note):
    km = save(matrix(corner, metres).to_csv(), "km.csv")
    assert moevrp.read(save(customers), distances=km).km()[0, 1] == pytest.approx(13000 / metres)
    assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (matrix("duration (s)").to_csv(), "give it as --times"),
    ],
)
def test_a_matrix_of_another_kind_is_refused_as_such(save, text, message):
    with pytest.raises(moevrp.InputError, match=message):
        moevrp.read(save(TOWNS), distances=save(text, "km"))


@pytest.mark.parametrize(
    "fleet", [["light"], [moevrp.truck("light")], [{"name": "van", "capacity": 2585}]]
)
@pytest.mark.parametrize("title", ["demand (t)", "Weight in tonnes", "qty_t"])
def test_tonnes_overload_a_truck_whose_capacity_is_in_kg(save, title, fleet):
    instance = moevrp.read(save(LOADS.format(title, amount=2)), fleet=fleet)
    [overload] = moevrp.check(instance, [[1, 2]])[0].violations
    assert (overload.rule, overload.amount) == ("capacity", 1415)


def test_pounds_become_kg(save):
    instance = moevrp.read(save(LOADS.format("demand (lbs)", amount=1000)))
    assert instance.nodes[1].demand == pytest.approx(453.59237)


@pytest.mark.parametrize("stated", [{}, {"kg_per_unit": 1000}])
def test_a_fleet_that_counts_in_tonnes_keeps_them(save, stated):
    fleet = {"vehicles": [{"name": "lorry", "capacity": 7.5}, "light"]} | stated
    instance = moevrp.read(save(LOADS.format("demand (t)", amount=2)), fleet=fleet)
    assert (instance.nodes[1].demand, instance.kg_per_unit) == (2, 1000)
    assert [vehicle.capacity for vehicle in instance.vehicles] == [7.5, 2.585]


def test_coordinates_in_degrees_are_read_when_stated_and_else_noted(save, caplog):
    rows = "Yard,-71.17312,42.55811,0\nMill,-72.61944,42.30277,500\nFarm,-71.79861,42.57138,500\n"

    def tour(titles):
        km = moevrp.read(save(f"name,{titles},demand\n{rows}")).km()
        return km[0, 1] + km[1, 2] + km[2, 0]

    assert tour("X (deg),Y (deg)") == pytest.approx(246.98, abs=0.01)
    assert tour("x (km),y (km)") == pytest.approx(2.958, abs=0.001)
    assert "degrees" not in caplog.text
    assert tour("X,Y") == pytest.approx(2.958, abs=0.001)
    assert "if they are degrees, title them 'longitude' and 'latitude'" in caplog.text


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("x,y,demand\n430000,433000,0\n416000,432000,1", "if they are metres"),
        ("x,y,demand (pallets)\n0,0,0\n1,1,1", "'pallets', and each counts as 1 kg"),
        ("type,x,y\ndepot,0,0\nKiosk,1,1", "'kiosk' (line 3) are served as customers"),
        ("id,name,x,y\n0,Yard,0,0\n2,Mill,1,1\n1,Farm,2,2", "'Mill', with id 2, is customer 1"),
        ("x,y,demand,altitude\n0,0,0,9\n1,1,1,9", "not used: 'altitude'"),
    ],
)
def test_a_table_that_may_mean_something_else_gets_a_note(save, caplog, table, note):
    assert moevrp.read(save(table)).customers == table.count("\n") - 1
    assert note in caplog.text


def test_a_plain_table_gets_no_note(save, caplog):
    table = "id,name,type,x,y,demand (kg)\n70,Mill,Delivery,35.5,35,9\n0,Yard,warehouse,41,49,0\n"
    assert moevrp.read(save(table), fleet=["light"]).nodes[0].name == "Yard"
    assert caplog.text == ""
