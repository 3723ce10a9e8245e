"""Spreadsheets, matrices and fleets, from files and from Python."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from moevrp.formats.cells import safe_cell
from moevrp.formats.own_data import assemble, from_arrays, from_table
from moevrp.formats.recognition import read_content
from moevrp.model.errors import InputError
from moevrp.model.parts import Node
from moevrp.model.presets import SPEED_LEVELS, truck

CLEAN = (
    "name,x,y,demand,ready,due\nDepot,0,0,0,480,1020\nCafé,1.5,-2,1250,510,600\nMill,3,4,2.5,,\n"
)
NODES = (
    Node(name="Depot", x=0, y=0, window=(480, 1020)),
    Node(name="Café", x=1.5, y=-2, demand=1250, window=(510, 600)),
    Node(name="Mill", x=3, y=4, demand=2.5),
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
KM = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def load(save):
    def read(customers=CLEAN, fleet=None, distances=None):
        sites = read_content(save(customers)).data
        return assemble(
            "", sites, fleet and save(fleet, "f.toml"), distances and save(distances, "km")
        )

    return read


SAME = {
    "clean": CLEAN,
    "byte-order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 and tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page, semicolons, decimal commas": GERMAN.encode("cp1252"),
    "thousands point": GERMAN.replace("1250", "1.250"),
    "thousands comma": CLEAN.replace("1250", '"1,250"'),
    "stated separator": f"sep=;\n{GERMAN}",
    "title and empty rows": "Orders, week 12\n\n" + CLEAN.replace("\n", "\n,,,,,\n"),
    "stray spaces": CLEAN.replace(",", " , "),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "clock times": CLEAN.replace("510,600", "8:30 AM,10:00:00"),
    "synonyms and case": CLEAN.replace("name,x,y,demand,ready", "Customer,X,Y,Qty (kg),READY TIME"),
    "hours": CLEAN.replace("due", "due (h)").replace("1020", "17").replace("600", "10"),
    "foreign column": CLEAN.replace("\n", ",phone\n"),
    "marked depot, one window column": (
        "name,depot,x,y,demand,window\nCafé,,1.5,-2,1250,08:30-10:00\n"
        "Depot,yes,0,0,,480 - 1020\nMill,no,3,4,2.5,\n"
    ),
}


@pytest.mark.parametrize("way", SAME)
def test_the_way_a_table_is_saved_changes_nothing(load, way):
    assert load(SAME[way]).nodes == NODES


def test_cyrillic_names_survive_their_code_page_and_the_guess_is_announced(load, caplog):
    text = CLEAN.replace("Café", "Москва Центральный склад")
    assert load(text.encode("cp1251")) == load(text)
    assert "cp1251" in caplog.text


def test_one_workbook_holds_customers_with_real_times_and_distances(load):
    customers = [
        ["Week 12"],
        [],
        [None, "Name", "x", "y", "demand", "ready", "due"],
        [None, "Depot", 0, 0, 0, datetime.time(8), datetime.timedelta(hours=17)],
        [None, "Café", 1.5, -2, 1250, "08:30", 600],
        [None, "Mill", 3, 4, "2,5"],
    ]
    book = workbook(cover=[["Our orders"]], customers=customers, km=KM)
    instance = load(book, distances=book)
    assert (instance.nodes, instance.km().tolist()) == (NODES, KM)


def test_station_and_soft_window_columns(load):
    text = "x,y,soft_due,refuel,refuel cng,refuel_time\n0,0,,,,\n1,1,09:00,diesel: 3; lpg,1.5,5\n"
    fees = {"diesel": 3, "lpg": 0, "cng": 1.5}
    assert load(text).nodes[1] == Node(x=1, y=1, soft_window=(0, 540), refuel=fees, refuel_time=5)


@pytest.mark.parametrize(
    ("customers", "message"),
    [
        (
            CLEAN.replace("demand", "demnad"),
            "line 1: unknown column 'demnad'; did you mean 'demand'",
        ),
        (CLEAN.replace("demand", "Menge"), "no column is called 'demand'"),
        (CLEAN.replace("due", "due (days)"), "unknown unit 'days'"),
        (CLEAN.replace("due", "ready time"), "both give ready"),
        (CLEAN.replace("1250", "NaN"), "line 3: demand: 'NaN' is not a number"),
        (CLEAN.replace("1250", ""), "line 3: demand is empty"),
        (CLEAN.replace("1250", "-1"), "line 3: demand: must be greater"),
        (CLEAN.replace("600", "08:00"), "line 3: window: is reversed"),
        (CLEAN.replace("600", "10:75"), "line 3: due: '10:75' is neither"),
        (CLEAN.replace("1.5", "1,5"), "line 3: has 7 cells, but the header has 6"),
        (CLEAN.replace("1.5,", ""), "line 3: has 5 cells"),
        (CLEAN.replace("1.5,-2", ","), "line 3: the coordinates are empty"),
        (CLEAN.replace("Café", '"Café'), "line 3: a quotation mark"),
        (CLEAN.replace("Depot,0,0,0", "Shop,0,0,9"), "line 2: this row is taken as the depot"),
        (CLEAN + "Total,4.5,2,1252.5,,\n", "line 5: looks like a row of totals"),
        ("x;y;demand\n0;0;0\n1;1;1.250\n", "line 3: demand: '1.250' could be 1250 or 1.25"),
        ("x,y,depot\n0,0,1\n1,1,x\n", "give the depot and at least one customer"),
        ("name,demand\nA,0\nB,1\n", "neither the columns x and y nor latitude and longitude"),
        ("Dear Sir,\nhello\n", "is not an instance in JSON, Solomon"),
        (b"PK\x03\x04 cut short", "is not a readable xlsx workbook"),
        (
            workbook(a=[["x", "y"], [0, 0], [1, "=A3"]]),
            "row 3: the formula in column 2 has no saved",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_flaw_in_a_table_is_reported_with_its_line_and_cause(load, customers, message):
    with pytest.raises(InputError) as refusal:
        load(customers)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    "distances",
    [
        "0,1.5,2\n3,0,4\n5,6,0\n",
        "0 1.5 2\n3 0 4\n5 6 0\n",
        "Road km\n\n-;1,5;2\n3;-;4\n5;6;-\n",
        ",0,1,2\n0,0,1.5,2\n1,3,0,4\n2,5,6,0\n",
        "Depot,Café,Mill\n0,1.5,2\n3,0,4\n5,6,0\n",
        "from,mill,depot,café\nCafé,4,3,\nMill,,5,6\nDepot,2,,1.5\n",
    ],
)
def test_a_matrix_may_be_bare_numbered_or_named_in_any_order(load, distances):
    assert load(distances=distances).km().tolist() == KM


def test_half_a_matrix_is_mirrored_and_a_gap_is_no_road(load):
    assert load(distances="0\n1,0\n2,3,0\n").km().tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert np.isnan(load(distances="0,,2\n3,0,4\n5,6,0\n").km()[0, 1])


def test_a_bare_matrix_follows_the_rows_when_the_depot_is_not_first(load):
    instance = load("name,type\nA,shop\nB,Depot\nC,shop\n", distances="0,1,2\n3,0,4\n5,6,0\n")
    assert instance.km().tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ("0,1\n1,0\n", "has 2 rows of numbers, but there are 3 nodes"),
        ("0,1,2\n3,0\n5,6,0\n", "line 2: has 2 values"),
        ("0,1,2\n3,0,NaN\n5,6,0\n", "line 2: 'NaN' is not a number"),
        ("0,1,2\n3,0,-4\n5,6,0\n", "from Café to Mill is negative"),
        ("Depot,Café,Mil\n0,1,2\n3,0,4\n5,6,0\n", "did you mean 'mill'?"),
    ],
)
def test_a_flaw_in_a_matrix_is_named(load, distances, message):
    with pytest.raises(InputError, match=message.replace("?", "")):
        load(distances=distances)


def test_without_a_fleet_there_are_the_three_trucks(load):
    instance = load()
    assert instance.vehicles == tuple(truck(n, price=1.4) for n in ("light", "medium", "heavy"))
    assert (instance.model, instance.speed_levels) == ("hetero", SPEED_LEVELS)


def test_a_fleet_changes_presets_and_names_matrix_files(load, save):
    save("0,10,20\n30,0,40\n50,60,0\n", "rush.csv")
    instance = load(
        fleet="""
        kg_per_unit = 5
        periods = ["08:00", 09:30:00]
        vehicles = [{ Preset = "Light", count = 2, fuels = [{ price = 2, tank = 70 }] }]
        roads = [{ speed = ["rush.csv", 80] }]
        prices.co2 = 0.1
        """
    )
    diesel = truck("light", price=2).fuels[0].replace(tank=70)
    assert instance.vehicles == (truck("light", count=2, capacity=517, fuels=[diesel]),)
    assert (instance.model, instance.periods, instance.speed_levels) == ("custom", (480, 570), None)
    assert instance.roads[0].speed[:, 1, 2].tolist() == [40, 80]


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ('[[vehicle]]\npreset = "light"', "did you mean 'vehicles'"),
        ('vehicles = ["ligth"]', "vehicles[0]: unknown preset 'ligth'; did you mean 'light'"),
        ("[prices]\nco2 = nan", "prices.co2: must be a number, not NaN"),
        ("[prices]\nco2 = 0,1", "TOML needs a decimal point"),
        ('roads = [{ km = "absent.csv" }]', "absent.csv: no such file"),
        ('format = "moevrp-fleet/2"', "newer version"),
        ("notes = " + "[" * 5000, "levels of nesting"),
    ],
    ids=lambda text: text[:30],
)
def test_a_flaw_in_a_fleet_names_its_file(load, fleet, message):
    with pytest.raises(InputError) as refusal:
        load(fleet=fleet)
    assert "f.toml: " in str(refusal.value) and message in str(refusal.value)


def test_a_dataframe_equals_the_file_and_its_distances_match_by_label(load):
    frame = pd.read_csv(io.StringIO(CLEAN), index_col="name")
    km = pd.DataFrame(KM, index=frame.index, columns=frame.index).iloc[::-1]
    assert from_table(frame, distances=km, name="") == load(distances="0,1.5,2\n3,0,4\n5,6,0\n")


def test_arrays_build_an_instance_and_are_checked():
    fleet = [truck("heavy", count=1)]
    instance = from_arrays(distances=KM, demand=4, windows=[[0, np.inf]] * 3, fleet=fleet)
    assert instance.nodes == (Node(), Node(demand=4), Node(demand=4))
    assert (instance.km().tolist(), list(instance.vehicles)) == (KM, fleet)
    with pytest.raises(InputError, match=r"demand: has shape \(2,\), but must have shape \(3,\)"):
        from_arrays(distances=KM, demand=[1, 2])
    with pytest.raises(InputError, match="row 1: y: nan is not a finite number"):
        from_arrays(coordinates=[[0, 0], [1, np.nan]])


def test_names_that_a_spreadsheet_would_run_stay_text():
    names = ["=1+1", " @SUM(A1)", "-x", "Mill"]
    assert [safe_cell(name) for name in names] == ["'=1+1", "' @SUM(A1)", "'-x", "Mill"]


def test_a_place_named_total_is_told_from_a_row_of_totals(load):
    table = "name,lat,lon,demand\nYard,43.72,7.41,0\nShop,43.73,7.42,5\n"
    assert load(table + "Total,43.725,7.406,5\n").nodes[2].name == "Total"
    for sums in ("Total,87.45,14.83,5\n", "Total,,,5\n"):
        with pytest.raises(InputError, match="line 4: looks like a row of totals"):
            load(table + sums)
