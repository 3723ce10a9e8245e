"""Stations and batteries in the Dataset, the exports and the printed choice."""

import json
from pathlib import Path

import numpy as np

from moevrp.formats.plans_json import read_plans
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.results.electric import electric_words
from moevrp.results.printing import abatement_listing, front_listing
from moevrp.results.refuelling import levels
from moevrp.results.result import Result, load
from moevrp.results.selection import pick
from tests.results.charging import DIESEL, ELECTRIC, FLEET, GRID, SHOP, charging_result, road
from tests.results.fleet import fleet_result

RESULT = charging_result()
CHOICE = pick(RESULT, plan=1)


def test_amounts_survive_both_files(tmp_path):
    RESULT.save(tmp_path / "result.nc")
    CHOICE.save(tmp_path / "plans.json")
    assert load(tmp_path) == RESULT
    for plan in load(tmp_path).plans[1], read_plans(tmp_path / "plans.json")[1][0]:
        assert [leg.amounts for leg in plan.tours[1].legs] == [{"grid": 4}, {}, {}, {"grid": 3}, {}]


def test_the_dataset_has_levels_amounts_and_minutes_by_leg():
    data = RESULT.dataset.sel(plan=1)
    grid, diesel = (data.sel(fuel_type=name) for name in ("grid", "diesel"))
    np.testing.assert_allclose(grid["leg_level"], [np.nan, np.nan, 5, 6.5, 7.5, 2.5, 0.5])
    np.testing.assert_allclose(grid["leg_taken"], [np.nan, np.nan, 4, 3.5, 0, 3, 0])
    np.testing.assert_allclose(diesel["leg_taken"][:3], [0, 0, np.nan])
    assert diesel["leg_level"].isnull().all()
    assert data["leg_refuelling"].values.tolist() == [0, 0, 8, 7, 0, 5, 0]
    costs = data["cost_by_source"].to_series()
    assert costs[costs > 0].to_dict() == {"fixed": 20, "fuel": 8, "refuelling": 5.5}
    assert [data[name].item() for name in ("cost", "energy", "fuel")] == [33.5, 20, 2]


def test_a_file_without_levels_gains_them():
    sample = load(Path(__file__).parent / "samples" / "result-2.nc").dataset
    assert sample["leg_level"].sel(plan=0, fuel_type="grid")[3:5].values.tolist() == [47, 44]
    assert set(sample) == set(fleet_result().dataset)


def test_the_sheet_says_where_to_charge_how_much_and_for_how_long():
    sheet = CHOICE.stops().query("tour == 1")
    columns = ["refuel_minutes", "on_arrival_grid_kwh", "taken_grid_kwh", "on_leaving_grid_kwh"]
    assert list(sheet)[-6:] == ["kwh", *columns, "co2_share_kg"]
    assert sheet[["name", "kind", "deliver", *columns]].fillna(-1).values.tolist() == [
        ["Yard", "depot", -1, -1, -1, -1, 10],
        ["Mill", "station", -1, 8, 5, 4, 9],
        ["station 3", "station", -1, 7, 6.5, 3.5, 10],
        ["Farm", "delivery", 3, -1, 7.5, -1, 7.5],
        ["Mill", "station", -1, 5, 2.5, 3, 5.5],
        ["Yard", "depot", -1, -1, 0.5, -1, -1],
    ]
    assert "refuel_minutes" not in pick(fleet_result()).stops()


def test_geojson_has_one_point_for_each_station_used_or_not(tmp_path):
    CHOICE.save(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    points = [f["properties"] for f in features if f["geometry"]["type"] == "Point"]
    assert sorted(point["node"] for point in points) == [0, 1, 2, 3, 4, 5]
    facts = ("name", "calls", "tours", "taken_grid_kwh", "refuel_minutes")
    assert [[p[key] for key in facts] for p in points if p["kind"] == "station"] == [
        ["Mill", 2, [1], 7, 13],
        ["station 3", 1, [1], 3.5, 7],
        ["Inn", 0, [], 0, 0],
    ]


def test_a_choice_prints_its_charging_stops_and_the_cost_of_a_tonne():
    lines = str(CHOICE).splitlines()
    assert lines[2] == (
        "Tour 1 is electric; 80% of the km are on electricity. A tonne of CO2 saved costs 750."
    )
    assert lines[-4:] == [
        "  tour 1, e-van: Yard > Mill > station 3 > Farm > Mill > Yard",
        "    08:20 at Mill: charges 4.0 kWh (50% to 90%) in 8 min",
        "    08:38 at station 3: charges 3.5 kWh (65% to 100%) in 7 min",
        "    09:25 at Mill: charges 3.0 kWh (25% to 55%) in 5 min",
    ]
    assert "09:25 at Mill" in CHOICE._repr_html_()
    assert electric_words(RESULT, 0) == "No tour is electric."


def test_leaving_customers_out_gives_a_tonne_no_price():
    result = fleet_result()
    assert "tonne" not in "".join(electric_words(result, plan) for plan in range(3))


def test_the_tables_of_a_mixed_fleet_count_electric_tours_and_price_the_tonne(exact_result):
    listing = abatement_listing(RESULT)
    assert listing.header[3:5] == ["Electric tours", "Marginal (currency/t)"]
    assert [row[3:5] for row in listing.rows] == [("0 of 2", ""), ("1 of 2", "750")]
    assert "Electric tours" in front_listing(RESULT).header
    assert "Marginal (currency/kg)" in abatement_listing(exact_result("mixed-5")).header


def test_a_hybrid_tour_is_not_electric():
    hybrid = road(vehicles=[{"name": "van", "fuels": [DIESEL, GRID]}])
    legs = (Leg(5, 480, fuel="grid"), Leg(1, 490), Leg(0, 550))
    result = Result.build(hybrid, "cost", [Plan((Tour("van", legs),))])
    assert electric_words(result, 0) == "No tour is electric; 10% of the km are on electricity."


def test_the_level_rises_along_the_curve_after_the_fixed_time():
    trace = replay(road(), Plan((SHOP, ELECTRIC))).tours[1]
    start = [(480, 10), (500, 5), (502, 5), (505, 8), (508, 9), (518, 6.5), (525, 10)]
    assert levels(road(), trace, "grid")[:7] == start


def test_reloading_fills_the_battery():
    instance = road(vehicles=[FLEET[1] | {"max_trips": 2}])
    legs = (Leg(5, 480), Leg(0, 490), Leg(4, 510), Leg(0, 520))
    (trace,) = replay(instance, Plan((Tour("e-van", legs),))).tours
    expected = [(500, 5), (510, 5), (510, 10), (520, 7.5), (530, 5)]
    assert levels(instance, trace, "grid")[2:] == expected
