"""Travel times, from-to lists and OSRM tables."""

import json

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import moevrp
from moevrp.model.errors import InputError

TOWNS = "name,demand\nMill,500\nDepot,0\nFarm,500\n"  # the nodes are Depot, Mill and Farm
KM = [[0, 20, 12], [20, 0, 30], [12, 30, 0]]
MINUTES = [[0, 15, 12], [18, 0, 45], [12, 45, 0]]
OSRM = {"code": "Ok", "distances": [[1000 * km for km in row] for row in KM]}
OSRM["durations"] = [[60 * minutes for minutes in row] for row in MINUTES]
LIST = "from,to,km,minutes\nMill,Depot,20,15\nDepot,Mill,20,18\nmill,Farm,12,12\nFarm,Depot,30,45\n"
SOLOMON = "VEHICLE\nNUMBER CAPACITY\n2 50\nCUSTOMER\n0 28.1 -16.6 0 0 28800 0\n"
SOLOMON += "7 28.4 -16.3 9 600 9600 1200\n"
SECONDS = (
    "DIMENSION: 3\nCAPACITY: 10\nEDGE_WEIGHT_SECTION\n0 1800 2000\n1800 0 1200\n2000 1200 0\n"
    "DEMAND_SECTION\n1 0\n2 1\n3 1\nTIME_WINDOW_SECTION\n1 0 36000\n2 0 1900\n3 0 2850\n"
)


def text(matrix, scale=1, title=""):
    return title + "\n".join(",".join(f"{scale * value:g}" for value in row) for row in matrix)


def assert_real(instance):
    np.testing.assert_allclose(instance.km(), [[0, 20, 30], [20, 0, 12], [30, 12, 0]])
    np.testing.assert_allclose(instance.roads[0].minutes, [[[0, 18, 45], [15, 0, 12], [45, 12, 0]]])


@pytest.mark.parametrize(
    ("times", "unit"),
    [
        (text(MINUTES), None),
        (text(MINUTES, 60), "s"),
        (text(MINUTES, 1 / 60), "Hours"),
        (text(MINUTES, 60, "Travel time (s)\n"), None),
        (text(MINUTES, 1, "minutes\n"), "s"),
        (json.dumps(MINUTES), None),
        (json.dumps({"durations": OSRM["durations"]}), None),
    ],
)
def test_times_are_minutes_unless_the_file_or_the_user_says(save, times, unit):
    km, times = save(text(KM), "km"), save(times, "times")
    assert_real(moevrp.read(save(TOWNS), distances=km, times=times, time_unit=unit))


@pytest.mark.parametrize(
    "table",
    [
        json.dumps(OSRM),
        LIST,
        "Origin ID;Destination ID;Distance (m);duration_s\n1;2;20000;900\n2;1;20000;1080\n"
        "1;3;12000;720\n2;3;30000;2700",
        LIST.replace("minutes", "Driving time").replace("45", "0:45"),
    ],
)
def test_one_file_may_hold_distances_and_times(save, table):
    assert_real(moevrp.read(save(TOWNS), distances=save(table, "table")))
    assert_real(moevrp.read(save(TOWNS), times=save(table, "table")))


def test_python_takes_the_same_forms(save):
    towns = pd.read_csv(save(TOWNS))
    assert_real(moevrp.from_table(towns, distances=OSRM))
    assert_real(moevrp.from_table(towns, distances=pd.read_csv(save(LIST))))
    assert_real(moevrp.from_table(towns, distances=KM, times=OSRM["durations"], time_unit="s"))
    assert moevrp.from_arrays(times=MINUTES).roads[0].minutes.tolist() == [MINUTES]


def test_one_workbook_may_hold_both_matrices(save, tmp_path):
    book = Workbook()
    for title, matrix in (("Times", MINUTES), ("Distances", KM)):
        sheet = book.create_sheet(title)
        for row in matrix:
            sheet.append(row)
    book.save(path := tmp_path / "roads.xlsx")
    assert_real(moevrp.read(save(TOWNS), distances=path, times=path))


def test_the_table_is_driven_as_it_stands_unless_the_fleet_sets_speeds(save, caplog):
    def duration(**options):
        instance = moevrp.read(save(TOWNS), distances=OSRM, **options)
        plan = moevrp.problem_for(instance).schedule([[2, 1]], weights={"duration": 1})
        return plan.measures["duration"]

    assert duration() == duration(model="vrptw") == pytest.approx(45 + 12 + 15)
    assert "top speed" not in caplog.text
    assert duration(fleet={"speed_levels": [60]}) == pytest.approx(45 + 12 + 20)
    assert "at the top speed of 60 km/h, 2 of 6 arcs take longer" in caplog.text


def test_times_hold_in_every_period_and_may_be_files_of_a_road(save):
    save(text(MINUTES, 2), "rush.csv"), save(text(MINUTES, 60, "seconds\n"), "calm.csv")
    fleet = save('periods = [0, 60]\n[[roads]]\nminutes = ["rush.csv", "calm.csv"]', "fleet")
    for options, expected in (
        ({"fleet": fleet}, [36, 18]),
        ({"fleet": {"periods": [0, 60]}, "times": MINUTES}, [18, 18]),
    ):
        instance = moevrp.read(save(TOWNS), distances=KM, **options)
        assert instance.roads[0].minutes[:, 0, 1].tolist() == expected
        assert instance.speed_levels is None


@pytest.mark.parametrize(("fleet", "speed"), [(None, 60), ({"roads": [{"speed": 40}]}, 40)])
def test_without_distances_the_km_are_a_marked_estimate(save, caplog, fleet, speed):
    instance = moevrp.read(save(TOWNS), times=MINUTES, fleet=fleet)
    assert instance.km()[0, 2] == 45 * speed / 60
    assert instance.roads[0].name == f"km estimated from the travel times at {speed} km/h"
    assert "fuel, CO2 and their costs are only estimates" in caplog.text


def test_a_null_is_no_road_and_a_short_drive_in_no_time_gets_the_typical_speed(caplog):
    km, minutes = [[0, 10, 10], [10, 0, 0.5], [10, 0, 0]], [[0, 20, None], [20, 0, 0], [20, 3, 0]]
    instance = moevrp.from_arrays(distances=km, times=minutes)
    assert np.isnan(instance.km()[0, 2])
    assert instance.roads[0].minutes[0, 1:, 1:].tolist() == [[0, 1], [3, 0]]
    assert "1 arcs of up to 0.5 km have a time of 0" in caplog.text


def test_seconds_taken_for_minutes_get_a_note(caplog):
    moevrp.from_arrays(distances=KM, times=OSRM["durations"])
    assert "--time-unit s" in caplog.text


@pytest.mark.parametrize("unit", [None, "s"])
def test_a_solomon_file_in_seconds_takes_its_matrices(save, caplog, unit):
    tables = {"distances": [[0, 50], [50, 0]], "times": [[0, 1800], [2400, 0]]}
    instance = moevrp.read(save(SOLOMON), time_unit=unit, fleet={"periods": [0, 9]}, **tables)
    assert (instance.nodes[1].window, instance.nodes[1].service) == ((10, 160), 20)
    assert instance.roads[0].minutes.tolist() == [[[0, 30], [40, 0]]] * 2
    assert instance.speed_levels is None and "degrees" not in caplog.text
    assert ("read as seconds" in caplog.text) == (unit is None)


def test_degrees_in_a_solomon_file_are_no_lengths_beside_times(save):
    assert moevrp.read(save(SOLOMON), times=[[0, 1800], [2400, 0]]).km()[1, 0] == 40


def test_a_vrplib_matrix_of_seconds_keeps_its_times_under_any_trucks(save, caplog):
    plan = save("Route #1: 1 2\nCost 5000", "plan.sol")
    [green] = moevrp.check(moevrp.read(save(SECONDS)), plan)
    assert [violation.amount for violation in green.violations] == [pytest.approx(150 / 60)]
    assert not green.cost_differs and "is the driving time in seconds" in caplog.text
    [written] = moevrp.check(moevrp.read(save(SECONDS), model="vrptw"), plan)
    assert written.measures["distance"] == 5000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": text(MINUTES, -1)}, "the time from Depot to Mill is negative"),
        ({"times": text(MINUTES, 0), "distances": text(KM)}, "is 0, though they are 20 km apart"),
        ({"times": text(KM, 1, "distance (km)\n")}, "give it as --distances"),
        ({"times": json.dumps({"distances": KM})}, "has distances, but no times"),
        ({"distances": '{"code": "TooBig", "message": "Too many"}'}, "OSRM's error 'TooBig'"),
        ({"distances": '{"routes": []}'}, "is no OSRM table"),
        ({"distances": '{"distances": [[0, 1, 2]]}'}, r"distances: has shape \(1, 3\)"),
        ({"distances": LIST + "Farm,Mil,1,1"}, "line 6: unknown place 'mil'; did you mean 'mill'"),
        ({"distances": LIST + "Mill,Farm,13,12"}, "line 6: this pair is listed before"),
        ({"distances": "from,to,km\nMill,Depot,1"}, "has no row for Farm"),
        ({"distances": LIST.replace("km", "distance (yd)")}, "unknown unit 'yd'"),
    ],
)
def test_a_flaw_in_a_table_is_named(save, options, message):
    with pytest.raises(InputError, match=message):
        moevrp.read(save(TOWNS), **{key: save(value, key) for key, value in options.items()})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": MINUTES, "time_unit": "days"}, "time_unit: unknown unit 'days'"),
        ({"time_unit": "s"}, "time_unit: is for a matrix of times"),
        ({"times": MINUTES, "model": "periodic"}, "cannot keep these travel times"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(save, options, message):
    with pytest.raises(InputError, match=message):
        moevrp.read(save(TOWNS), **options)
