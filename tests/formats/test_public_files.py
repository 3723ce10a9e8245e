"""Solomon, VRPLIB and PRPLIB files, clean and as people really save them."""

import re

import numpy as np
import pytest

import moevrp
from moevrp.formats.edge_weights import TRIANGLES
from moevrp.formats.recognition import read_content
from moevrp.model.errors import InputError
from moevrp.model.parts import Node

FILES = ("solomon.txt", "tiny.vrp", "prplib.txt")
SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"# Köln\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(".5", ",5"),
    "decimals anywhere": lambda text: re.sub(r"(?<![.\w])(\d+)(?![.\w])", r"\1.0", text),
    "semicolons": lambda text: re.sub(r"(?<=\d)[ \t]+(?=\d)", ";", text),
    "lower case": str.lower,
    "stray spaces and empty rows": lambda text: text.replace("\n", " \t\n\n  "),
    "title": lambda text: f"Vehicle data\nType of trial: our own, from 2019\n\n{text}",
    "trailing EOF": lambda text: f"{text}EOF\n",
}


def read(path):
    instance = read_content(path).data
    nodes = [node.replace(name=node.name and node.name.lower()) for node in instance.nodes]
    return instance.replace(name="", nodes=nodes)


def test_solomon_keeps_decimals_and_its_own_fleet(samples):
    instance, default_model, *_ = read_content(samples / "solomon.txt")
    assert (instance.name, instance.model, default_model) == ("TINY", "vrptw", "hetero")
    assert instance.nodes[2] == Node(x=22.5, y=10, demand=12.5, window=(30, 200.5), service=10)
    assert (instance.vehicles[0].count, instance.vehicles[0].capacity) == (3, 50)
    assert instance.km()[2, 3] == 0


def test_vrplib_gives_the_same_instance_as_solomon(samples):
    assert read_content(samples / "tiny.vrp") == read_content(samples / "solomon.txt")


def test_prplib_converts_metres_and_seconds(samples):
    instance = read_content(samples / "prplib.txt").data
    assert instance.km().tolist() == [[0, 12, 30.5], [12.1, 0, 0], [30.4, 0, 0]]
    assert instance.nodes[2] == Node(name="Saint Anne", demand=350, window=(20, 400), service=11.5)
    assert (instance.speed_range, instance.prices.duration) == ((20, 90), 8 / 60)
    assert instance.vehicles[0].fuels[0].per_hour == pytest.approx(3600 * 33 / (44 * 737))


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("name", FILES)
def test_the_way_a_file_is_saved_changes_nothing(samples, save, name, way):
    assert read(save(SAVED_AS[way]((samples / name).read_text()))) == read(samples / name)


@pytest.mark.parametrize("name", FILES)
def test_rows_may_be_out_of_id_order(samples, save, name):
    text = (samples / name).read_text()
    swapped = re.sub(r"(?m)^( *1\s.*\n)( *2\s.*\n)", r"\2\1", text)
    assert swapped != text
    assert read(save(swapped)) == read(samples / name)


def explicit(layout, numbers, depot=1):
    demands = "".join(f"{node} {0 if node == depot else node}\n" for node in range(1, 5))
    return (
        f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nDEMAND_SECTION\n{demands}DEPOT_SECTION\n{depot}\n-1\n"
    )


SYMMETRIC = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


@pytest.mark.parametrize("layout", ["FULL_MATRIX", *TRIANGLES])
def test_every_explicit_layout_gives_the_same_matrix(save, layout):
    cells = [(i, j) if layout.endswith("ROW") else (j, i) for i in range(4) for j in range(4)]
    if layout != "FULL_MATRIX":
        side = 1 if layout.startswith("UPPER") else -1
        cells = [(i, j) for i, j in cells if side * (j - i) >= ("DIAG" not in layout)]
    numbers = "\n".join(str(SYMMETRIC[cell]) for cell in cells)
    np.testing.assert_array_equal(read(save(explicit(layout, numbers))).km(), SYMMETRIC)


def test_a_depot_that_is_not_first_moves_with_its_distances(save):
    instance = read(save(explicit("UPPER_ROW", "1 2 3 4 5 6", depot=3)))
    assert [node.demand for node in instance.nodes] == [0, 1, 2, 4]
    assert instance.km()[0].tolist() == [0, 2, 4, 6]


def two_nodes(kind, depot, customer, top=""):
    return (
        f"{top}\nDIMENSION: 2\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: {kind}\n"
        f"NODE_COORD_SECTION\n1 {depot}\n2 {customer}\nDEMAND_SECTION\n1 0\n2 1\n"
    )


@pytest.mark.parametrize(
    ("kind", "depot", "customer", "km", "at_scale_10"),
    [
        ("EUC_2D", "0 0", "2 2", 8**0.5, 8**0.5),
        ("EXACT_2D", "0 0", "2 2", 8**0.5, 8**0.5),
        ("FLOOR_2D", "0 0", "2 2", 2, 2.8),
        ("FLOOR_2D", "0.1 0", "4.1 0", 4, 4),
        ("CEIL_2D", "0 0", "2 2", 3, 2.9),
        ("CEIL_2D", "0 0", "3 4", 5, 5),
        ("CEIL_2D", "0.1 0", "0.4 0", 1, 0.3),
        ("MAN_2D", "38.24 20.42", "39.57 26.15", 7, 7.1),
        ("MAN_2D", "0 0", "-1 1.5", 3, 2.5),
        ("MAX_2D", "38.24 20.42", "39.57 26.15", 6, 5.7),
        ("MAX_2D", "0 0", "-2.4 1", 2, 2.4),
        ("ATT", "6734 1453", "2233 10", 1495, 1494.7),  # the first two cities of att48
        ("ATT", "0 0", "30 10", 10, 10),
        ("GEO", "16.47 96.10", "16.47 94.44", 153, 153),  # from burma14
        ("GEO", "16.47 96.10", "20.09 92.54", 510, 510),
        ("GEO", "-0.30 -0.30", "0.30 -0.30", 112, 112),  # 30 minutes each side of the equator
    ],
)
def test_distance_functions_follow_their_definitions(save, kind, depot, customer, km, at_scale_10):
    for top, expected in (("", km), ("SCALE: 10", at_scale_10)):
        found = read(save(two_nodes(kind, depot, customer, top))).km()
        np.testing.assert_allclose(found, [[0, expected], [expected, 0]], rtol=1e-12)


def refusal_of(path):
    with pytest.raises(InputError) as refusal:
        read_content(path)
    return str(refusal.value)


@pytest.mark.parametrize(
    ("kind", "meaning"),
    [
        ("VRPB", "backhauls"),
        ("PDPTW", "paired pickups"),
        ("ECVRP", "'ECVRP' is not read"),
    ],
)
def test_another_variant_is_named_before_its_sections_trip_the_reader(save, kind, meaning):
    text = two_nodes("EUC_2D", "0 0", "3 4", f"TYPE: {kind}") + "CAPACITY_SECTION\n1 5\n"
    message = refusal_of(save(text))
    assert f"line 1: TYPE: '{kind}'" in message and meaning in message
    assert "is not read" in message and "did you mean" not in message


@pytest.mark.parametrize("kind", ["EUC_3D", "MAN_3D", "GEOM", "XRAY1", "SPECIAL"])
def test_another_distance_function_is_refused_without_a_suggestion(save, kind):
    message = refusal_of(save(two_nodes(kind, "0 0 0", "3 4 5")))
    assert f"EDGE_WEIGHT_TYPE: '{kind}' is not read; moevrp reads only" in message


@pytest.mark.parametrize("above", ["", "Our trial\n", "NAME: trial\n"])
@pytest.mark.parametrize(
    "line",
    [
        "VEHICLES_MAX_OVERTIME : 5",
        "mutually_exclusive_group_section 5",
        "MAX_DISTANCE : 5",
        "ENERGY_CAPACITY: 5 # kWh",
        "CAPACITY2 : 5",
        "DISTANCE_SECTION\n1 5",
        "SOFT_TIME_WINDOW_SECTION\n1 0 9\n2 0 9",
    ],
)
def test_a_keyword_that_is_not_read_is_refused_wherever_it_stands(save, above, line):
    message = refusal_of(save(two_nodes("EUC_2D", "0 0", "3 4", above + line)))
    assert f"the keyword {line.split()[0].rstrip(':').upper()!r}" in message
    assert "is not read" in message and "did you mean" not in message


@pytest.mark.parametrize(
    ("title", "noted"),
    [("BATTERY : 5", True), ("Year: 2019", True), ("Author: Ann", False), ("set_A", False)],
)
def test_a_title_that_may_be_a_keyword_is_skipped_with_a_note(save, caplog, title, noted):
    assert read(save(two_nodes("EUC_2D", "0 0", "3 4", title))).km()[0, 1] == 5
    assert ("skipped as a title" in caplog.text) == noted


@pytest.mark.parametrize(
    ("depot", "customer", "notes"),
    [
        ("40 50 0 0 7697 0", "45 68 9 7000 7100 90", []),
        ("0.5 0.5 0 0 999999 0", "0.1 0.9 9 0 999999 0", []),
        ("40 50 0 0 28800 0", "45 68 9 10500 18300 300", ["seconds"]),
        ("28.07 -16.62 0 0 480 0", "28.44 -16.30 9 0 480 20", ["degrees"]),
        ("28.07 -16.62 0 0 28800 0", "28.44 -16.30 9 0 28800 1200", ["seconds", "degrees"]),
    ],
)
def test_units_other_than_km_and_minutes_get_a_note(save, caplog, depot, customer, notes):
    moevrp.read(save(f"VEHICLE\nNUMBER CAPACITY\n2 50\nCUSTOMER\n0 {depot}\n1 {customer}\n"))
    assert re.findall(r"look like (\w+)", caplog.text) == notes


def test_a_vrplib_matrix_of_seconds_gets_a_note(save, caplog):
    moevrp.read(save("SERVICE_TIME: 900\n" + explicit("UPPER_ROW", "1 2 3 4 5 6")), model="vrptw")
    assert re.findall(r"look like (\w+)", caplog.text) == ["seconds"]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("solomon.txt", "12.5", "NaN", "line 12: demand: 'NaN' is not a number"),
        ("solomon.txt", "12.5", "-2", "line 12: demand: must not be negative"),
        ("solomon.txt", "12.5", "", "line 12: expected 7 values"),
        ("solomon.txt", "200.5", "20", "line 12: window is reversed"),
        ("solomon.txt", "    3  ", "    1  ", "line 13: id 1 is already used on line 11"),
        ("solomon.txt", "    0  ", "    4  ", "line 11: this row is taken as the depot"),
        ("solomon.txt", "  3         50", "3", "expected the NUMBER of vehicles"),
        ("tiny.vrp", "CAPACITY", "CAPACTY", "line 6: unknown keyword 'CAPACTY'; did you mean 'CAP"),
        ("tiny.vrp", "DIMENSION : 4", "DIMENSION : 5", "has 4 rows, but DIMENSION is 5"),
        ("tiny.vrp", "DIMENSION : 4", "DIMENSION : 900000", "the limit is 10,000"),
        ("tiny.vrp", "4 30\n", "5 30\n", "line 13: DEMAND_SECTION: id 4 is not in every section"),
        ("tiny.vrp", "1\n-1", "1\n2\n-1", "lists 2 depots"),
        ("tiny.vrp", ": VRPTW", ": PDPTW", "line 3: TYPE: 'PDPTW' (paired pickups and"),
        ("tiny.vrp", "DEMAND_SECTION", "DEMANDS_SECTON", "did you mean 'DEMAND_SECTION'?"),
        ("tiny.vrp", "DEPOT_SECTION", "EOF\nDEPOT_SECTION", "comes after EOF"),
        ("prplib.txt", "12100\t0\t0", "12100\t0", "line 8: expected 3 distances"),
        ("prplib.txt", "12100", "nan", "line 8: 'nan' is not a number"),
        ("prplib.txt", "2\t Saint", "# Saint", "has 2 rows of towns"),
    ],
)
def test_a_flaw_is_reported_with_its_file_line_and_cause(samples, save, name, old, new, message):
    path = save((samples / name).read_text().replace(old, new))
    refusal = refusal_of(path)
    assert refusal.startswith(f"{path}: ") and message in refusal
