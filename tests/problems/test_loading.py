from pathlib import Path

import pytest

from moevrp.model.errors import InputError
from moevrp.model.infeasibility.diagnosis import diagnose
from moevrp.problems.checking import check
from moevrp.problems.loading import convert, read

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"
SOLOMON = SAMPLES / "solomon.txt"
OWN_DATA = Path(__file__).parents[2] / "problems" / "own-data"


def test_solomon_is_hetero_by_default():
    instance = read(SOLOMON)
    assert (instance.model, instance.kg_per_unit) == ("hetero", 5170 / 50)
    assert [(v.capacity, v.count) for v in instance.vehicles] == [
        (25, None),
        (37.5, None),
        (50, None),
    ]
    assert instance.nodes == read(SOLOMON, model="vrptw").nodes


def test_as_vrptw_it_keeps_its_fleet_and_may_be_cut_and_rounded():
    instance = read(SOLOMON, model="VRPTW", customers=2, round="dimacs")
    assert [(v.capacity, v.count) for v in instance.vehicles] == [(50, 3)]
    assert instance.km().tolist() == [[0, 5, 12.5], [5, 0, 10.3], [12.5, 10.3, 0]]


def test_an_unreachable_window_is_kept_so_that_it_can_be_explained(tmp_path):
    (path := tmp_path / "late.txt").write_text(SOLOMON.read_text().replace(" 250 ", " 2 "))
    [reason] = diagnose(read(path))
    assert reason.startswith("customer 3 cannot be served: window")


def test_a_fleet_replaces_only_what_it_sets():
    prp = read(SAMPLES / "prplib.txt")
    changed = read(SAMPLES / "prplib.txt", fleet={"speed_levels": [50], "roads": [{"toll": 2}]})
    roads = [prp.roads[0].replace(toll=2)]
    assert changed == prp.replace(speed_levels=[50], speed_range=None, roads=roads)


def test_the_default_fleet_of_a_spreadsheet_is_announced(caplog):
    assert read(OWN_DATA / "customers.csv").model == "hetero"
    assert "no fleet given" in caplog.text


def test_the_sample_spreadsheet_and_fleet_fit_together():
    instance = read(OWN_DATA / "customers.csv", fleet=OWN_DATA / "fleet.toml")
    assert (instance.model, instance.customers, diagnose(instance)) == ("custom", 10, [])


def test_an_example_is_read_by_name():
    assert read("jandaghi-15").customers == 15


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("jandagi-15", {}, "did you mean 'jandaghi-15'"),
        ("absent.txt", {}, "absent.txt: no such file"),
        (SAMPLES, {}, "cannot be read"),
        (SOLOMON, {"model": "hetro"}, "did you mean 'hetero'"),
        (SOLOMON, {"round": "up"}, "choose from dimacs, nearest"),
        (SOLOMON, {"customers": 0}, "customers: must be from 1 to 3"),
    ],
)
def test_a_bad_source_or_option_is_named(source, options, message):
    with pytest.raises(InputError, match=message):
        read(source, **options)


def test_convert_replaces_a_different_file_only_on_request(tmp_path):
    out = tmp_path / "out.json"
    assert convert(SOLOMON, out) == convert(SOLOMON, out) == read(out)
    with pytest.raises(InputError, match="--overwrite"):
        convert(SOLOMON, out, model="vrptw")
    convert(SOLOMON, out, model="vrptw", overwrite=True)
    assert read(out).model == "vrptw"


def test_a_fleet_without_speeds_drives_at_60_as_vrptw(tmp_path):
    (path := tmp_path / "far.csv").write_text(
        "id,x,y,demand,ready,due\n0,0,0,0,0,500\n1,65,0,5,0,62"
    )
    instance = read(path, model="vrptw", fleet={"vehicles": [{"name": "truck", "capacity": 200}]})
    [verdict] = check(instance, [[1]])
    assert verdict.measures["duration"] == 130
    assert [violation.amount for violation in verdict.violations] == [3]


def test_the_limits_that_the_default_model_drops_are_named(tmp_path, caplog):
    (path := tmp_path / "limit.vrp").write_text(
        "DIMENSION: 2\nCAPACITY: 10\nDISTANCE: 70\nVEHICLES: 2\n"
        "NODE_COORD_SECTION\n1 0 0\n2 30 0\nDEMAND_SECTION\n1 0\n2 1\n"
    )
    assert read(path, model="vrptw").vehicles[0].max_work == 70 and not caplog.text
    read(path)
    for words in ("60 km/h", "VEHICLES (2)", "DISTANCE limit (70)", "--model vrptw"):
        assert words in caplog.text


def test_a_matrix_beside_windows_may_hold_travel_times(tmp_path, caplog):
    (path := tmp_path / "timed.vrp").write_text(
        "DIMENSION: 2\nCAPACITY: 10\nEDGE_WEIGHT_SECTION\n0 180\n180 0\n"
        "DEMAND_SECTION\n1 0\n2 1\nTIME_WINDOW_SECTION\n1 0 36000\n2 0 1900\n"
    )
    assert read(path).km()[0, 1] == 180
    assert "if the matrix holds travel times" in caplog.text
