import json

import pandas as pd
import pytest

from moevrp.formats.plans_json import read_plans
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.results.exports import write_front
from moevrp.results.result import Result
from moevrp.results.selection import pick
from tests.results.fleet import fleet_result


@pytest.fixture(scope="module")
def choice():
    """Two trips of one van, 30 km a leg at 60 km/h from 08:00, to names that are not plain."""
    nodes = [
        {"name": "Dépôt", "latitude": 53, "longitude": -1, "window": [480, 1020]},
        {"name": "=1+1", "latitude": 54, "longitude": -2, "demand": 2, "window": [540, 600]},
        {"name": 'A, "B"', "latitude": 55, "longitude": -3, "demand": 3, "service": 15},
    ]
    instance = Instance.from_dict(
        {
            "nodes": nodes,
            "vehicles": [{"name": "@van", "capacity": 3, "max_trips": 2}],
            "roads": [{"km": 30, "speed": 60}],
        }
    )
    legs = (Leg(1, 480), Leg(0, 540), Leg(2, 570), Leg(0, 615))
    return pick(Result.build(instance, ["distance"], [Plan((Tour("@van", legs),))]))


def test_the_drivers_sheet_has_every_stop_with_its_times_and_loads(choice):
    sheet = choice.stops()
    assert sheet["node"].tolist() == [0, 1, 0, 2, 0]
    assert sheet["arrive"][1:].tolist() == ["08:30", "09:30", "10:00", "10:45"]
    assert sheet["start"][[1, 3]].tolist() == ["09:00", "10:00"]
    assert sheet["leave"][:4].tolist() == ["08:00", "09:00", "09:30", "10:15"]
    assert sheet["load_on_leaving"][:4].tolist() == [2, 0, 3, 0]
    assert sheet["km_to_here"].sum() == 120


def test_names_stay_text_in_a_spreadsheet(choice, tmp_path):
    choice.save(tmp_path / "plan.csv")
    sheet = pd.read_csv(tmp_path / "plan.csv")
    assert sheet["name"][:4].tolist() == ["Dépôt", "'=1+1", "Dépôt", 'A, "B"']
    assert set(sheet["vehicle"]) == {"'@van"}
    assert (tmp_path / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbftour,")


def test_a_vrplib_solution_has_the_routes_and_the_distance(choice, tmp_path):
    choice.save(tmp_path / "plan.sol")
    lines = (tmp_path / "plan.sol").read_text().splitlines()
    assert lines[0] == "Route #1: 1 0 2"
    assert [float(line.split()[-1]) for line in lines if line.startswith("Cost")] == [120]


def test_geojson_puts_longitude_first(choice, tmp_path):
    choice.save(tmp_path / "plan.geojson")
    line, *points = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[-1, 53], [-2, 54], [-1, 53], [-3, 55], [-1, 53]]
    assert [point["properties"]["name"] for point in points] == ["Dépôt", "=1+1", 'A, "B"']


@pytest.mark.parametrize(
    ("stops", "kind", "line"),
    [
        (
            [(179, 10), (-177, 14), (178, 19)],
            "MultiLineString",
            [
                [[179, 10], [180, 11]],
                [[-180, 11], [-177, 14], [-180, 17]],
                [[180, 17], [178, 19], [179, 10]],
            ],
        ),
        (
            [(-179, 0), (180, 1), (179, 2)],
            "MultiLineString",
            [[[-179, 0], [-180, 1]], [[180, 1], [179, 2], [180, 1]], [[-180, 1], [-179, 0]]],
        ),
        (
            [(180, 0), (-179, 1), (-180, 2)],
            "LineString",
            [[-180, 0], [-179, 1], [-180, 2], [-180, 0]],
        ),
        ([(-1, 0), (1, 1), (0, 2)], "LineString", [[-1, 0], [1, 1], [0, 2], [-1, 0]]),
    ],
)
def test_geojson_is_cut_at_the_antimeridian(tmp_path, stops, kind, line):
    instance = Instance(
        nodes=[{"longitude": lon, "latitude": lat} for lon, lat in stops],
        vehicles=[{"name": "van"}],
        roads=[{"km": 30, "speed": 60}],
    )
    plan = Plan((Tour("van", (Leg(1, 0), Leg(2, 30), Leg(0, 60))),))
    pick(Result.build(instance, ["distance"], [plan])).save(tmp_path / "plan.geojson")
    tour, *_ = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert tour["geometry"] == {"type": kind, "coordinates": line}


def test_a_plan_exported_as_json_reads_back(choice, tmp_path):
    choice.save(tmp_path / "plan.json")
    assert list(read_plans(tmp_path / "plan.json")[1]) == [choice.plan]


@pytest.mark.parametrize(("name", "words"), [("a.geojson", "latitude"), ("a.doc", r"\.csv")])
def test_an_export_that_cannot_be_made_leaves_no_file(exact_result, tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        pick(exact_result("hetero-9")).save(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_front_table_leads_with_the_objectives_at_full_precision(exact_result, tmp_path):
    result = exact_result("mixed-5")
    write_front(result, tmp_path / "front.csv")
    table = pd.read_csv(tmp_path / "front.csv")
    assert list(table.columns[:3]) == ["plan", "cost", "co2"]
    assert table[["cost", "co2"]].to_numpy() == pytest.approx(result.front, rel=1e-14)


def test_the_front_table_keeps_its_columns_and_adds_the_later_measures_last(exact_result, tmp_path):
    write_front(exact_result("mixed-5"), tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_text().splitlines()[0] == (
        "plan,cost,co2,distance,duration,fuel,vehicles,earliness,lateness,total_cost,note,"
        "energy,longest,unserved"
    )


def test_the_sheet_keeps_its_columns_and_has_none_that_the_instance_does_not_use(choice):
    assert ",".join(choice.stops()) == (
        "tour,vehicle,stop,node,name,arrive,start,leave,opens,closes,deliver,load_on_leaving,"
        "refuel,km_to_here,speed_kmh,road,fuel,litres,co2_kg,pauses,arrive_min,start_min,"
        "leave_min,kind,"
        "co2_share_kg"
    )


def test_the_sheet_has_depots_pickups_other_units_and_who_is_left_out():
    sheet = pick(fleet_result(), plan=0).stops().astype(object)
    sheet = sheet.where(sheet.notna(), "-").to_dict("list")
    assert sheet["name"] == [
        "York",
        "Mill",
        "Mill shop",
        "York",
        "Leeds",
        "Otley",
        "Ripon",
        "Goole",
    ]
    assert sheet["kind"] == [
        *("depot", "delivery", "pickup", "depot"),
        *("depot", "delivery and pickup", "delivery", "left out"),
    ]
    assert sheet["tour"] == [0, 0, 0, 0, 1, 1, 1, "-"]
    assert sheet["load_on_leaving"] == [200, 0, 500, "-", 400, 350, "-", "-"]
    assert sheet["load_on_leaving_m3"][:3] == [1, 0, 3]
    assert (sheet["pickup"][2], sheet["pickup_m3"][2], sheet["km_to_here"][2]) == (500, 3, 0)
    assert (sheet["litres"][5], sheet["kwh"][5]) == (0, 3)
    assert (sheet["release"][1], sheet["shift"][4]) == ("07:00", "08:00 to 12:00")
    assert (sheet["skip_cost"][7], sheet["deliver"][7]) == (7, "-")


def test_geojson_starts_each_tour_at_its_depot_and_has_every_node(tmp_path):
    pick(fleet_result(), plan=0).save(tmp_path / "plan.geojson")
    lorry, van, *points = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert van["geometry"]["coordinates"] == [[-1.55, 53.8], [-1.69, 53.9], [-1.52, 54.14]]
    ends = [[line["properties"][key] for key in ("from", "to", "open")] for line in (lorry, van)]
    assert ends == [["York", "York", False], ["Leeds", "Ripon", True]]
    kinds = {point["properties"]["name"]: point["properties"]["kind"] for point in points}
    assert (len(points), kinds["Leeds"], kinds["Goole"]) == (7, "depot", "left out")


def test_an_open_tour_keeps_its_last_customer_in_a_vrplib_solution(tmp_path):
    pick(fleet_result(), plan=0).save(tmp_path / "plan.sol")
    assert "Route #2: 4 5\n" in (tmp_path / "plan.sol").read_text()


def test_a_plan_without_tours_exports_in_every_format(tmp_path):
    for suffix in ("csv", "sol", "geojson", "json"):
        pick(fleet_result(), plan=2).save(tmp_path / f"plan.{suffix}")
    assert pd.read_csv(tmp_path / "plan.csv")["skip_cost"].tolist() == [100, 100, 100, 8, 7]
