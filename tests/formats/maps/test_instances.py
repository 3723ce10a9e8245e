"""A map together with fleets, other options and stored files."""

import json
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import moevrp
from moevrp import InputError
from moevrp.cli import app
from moevrp.model.street_network import unpack
from moevrp.model.streets.courses import street_courses
from tests.formats.maps.town import (
    BLOCK,
    BYPASS,
    HIGH_STREET,
    STOPS,
    VAN,
    read_town,
    town_result,
    write_map,
    write_stops,
)

RUSH = {"periods": ["07:00", "09:00"], "congestion": [2, 1.25]}


@pytest.fixture
def town(tmp_path):
    return write_map(tmp_path / "town.osm.pbf")


def slowing(instance):
    """High Street's minutes in each period, over those at 30 km/h."""
    return (instance.roads[0].minutes[:, 0, 1] / (4 * BLOCK)).round(3).tolist()


def course(instance, *arc):
    return list(map(tuple, (100 * street_courses(instance, [arc])[arc]).round(6).tolist()))


def test_congestion_slows_each_period(tmp_path):
    assert slowing(read_town(tmp_path, fleet=RUSH)) == [2, 1.25]


@pytest.mark.parametrize(
    ("fleet", "factors"),
    [
        (RUSH, [2, 1.25]),
        ({"vehicles": ["light"]}, [2, 1.25]),
        ({"congestion": 1.5}, [1.5, 1.5]),
        ({"periods": [0, 60, 120], "congestion": [1, 3, 1]}, [1, 3, 1]),
    ],
)
def test_a_later_fleet_replaces_the_congestion_and_never_compounds_it(tmp_path, fleet, factors):
    moevrp.write_instance(tmp_path / "town.json", read_town(tmp_path, fleet=RUSH))
    assert slowing(moevrp.read(tmp_path / "town.json", fleet=fleet)) == factors


def test_congestion_can_be_varied(tmp_path):
    instance = read_town(tmp_path, fleet=RUSH)
    assert slowing(moevrp.vary(instance, "congestion", factor=2)) == [4, 2.5]
    assert slowing(moevrp.vary(instance, "congestion.1", 3)) == [2, 3]
    with pytest.raises(InputError, match="only drawn"):
        moevrp.vary(instance, "streets.congestion", 2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fleet": {"congestion": [1, 2]}}, "has 2 factors, but .* periods, which has 1"),
        ({"fleet": {"congestion": [0]}}, r"congestion\[0\]: must be greater than 0"),
        ({"fleet": {"congestion": 2}, "map": None}, "congestion: .* needs --map"),
        ({"fleet": {"roads": [{"speed": 30}]}}, "the map gives the roads.*congestion"),
        ({"distances": [[0, 1], [1, 0]]}, "map: gives the distances and the times"),
        ({"map": "absent.osm.pbf"}, "absent.osm.pbf: no such file"),
        ({"model": "multigraph"}, "multigraph has roads and traffic of its own"),
    ],
)
def test_options_that_do_not_go_with_a_map_are_refused(tmp_path, town, options, words):
    with pytest.raises(InputError, match=words):
        moevrp.read(write_stops(tmp_path), **{"map": town} | options)


def test_a_map_needs_degrees(town):
    with pytest.raises(InputError, match="a map needs the columns latitude and longitude"):
        moevrp.from_table({"x": [0, 1], "y": [0, 0], "demand": [0, 1]}, map=town)
    with pytest.raises(InputError, match="a longitude for every stop, but the depot has none"):
        moevrp.read("jandaghi-10", map=town)


def test_a_fleets_own_speeds_stay(tmp_path):
    assert read_town(tmp_path, fleet={"speed_levels": [50, 90]}).speed_levels == (50, 90)


def test_customers_that_are_cut_off_need_not_be_on_the_map(tmp_path, town):
    stops = write_stops(tmp_path, STOPS | {"Port": (50, 0)})
    assert moevrp.read(stops, map=town, customers=1).km().shape == (2, 2)


def test_a_converted_file_needs_neither_the_map_nor_the_extra(tmp_path, town, monkeypatch):
    stops = write_stops(tmp_path, STOPS | {"Shop": (1, 0)})
    written = moevrp.convert(stops, tmp_path / "town.json", map=town)
    town.unlink()
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert moevrp.read(tmp_path / "town.json") == written
    for options in ({"customers": 1}, {"model": "vrptw"}, {"round": "nearest"}):
        edited = moevrp.read(tmp_path / "town.json", **options)
        assert (course(edited, 0, 1, 1), course(edited, 0, 1, 0)[-1]) == (BYPASS, (2, 0))


def test_a_matrix_cannot_replace_the_roads_of_a_converted_map(tmp_path):
    moevrp.write_instance(tmp_path / "town.json", read_town(tmp_path))
    with pytest.raises(InputError, match="has the roads of a map"):
        moevrp.read(tmp_path / "town.json", times=[[0, 1], [1, 0]])


def test_an_instance_file_takes_a_map_too(tmp_path, town, caplog):
    plain = moevrp.read(write_stops(tmp_path), fleet={"roads": [{"speed": 50, "toll": 1}]})
    moevrp.write_instance(tmp_path / "plain.json", plain)
    assert slowing(moevrp.read(tmp_path / "plain.json", map=town, fleet=RUSH)) == [2, 1.25]
    assert "whose toll, speed no longer count" in caplog.text


def test_streets_that_no_path_can_reach_are_not_stored(tmp_path):
    away = [([(2, 0), (3, 0), (30, 0)], {"highway": "primary"})]
    network = unpack(read_town(tmp_path, more=away).streets.network)
    assert network.points[:, 0].max() <= 300_000


@pytest.mark.parametrize("spoil", [lambda text: text[:-8], lambda _: "", lambda _: "streets é"])
def test_a_damaged_network_is_refused(tmp_path, spoil):
    fields = read_town(tmp_path).to_dict()
    fields["streets"]["network"] = spoil(fields["streets"]["network"])
    with pytest.raises(InputError, match=r"streets\.network: is damaged"):
        moevrp.Instance.from_dict(fields)


def test_a_node_that_was_moved_has_no_course(tmp_path):
    moved = moevrp.vary(read_town(tmp_path), "customers.latitude", 0.001)
    assert street_courses(moved, [(0, 1, 0)]) == {}


def test_a_stored_result_exports_its_tours_along_the_streets(tmp_path):
    town_result(read_town(tmp_path)).save(tmp_path / "result.nc")
    arguments = ["pick", str(tmp_path / "result.nc"), "--out", str(tmp_path / "plan.geojson")]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    document = json.loads((tmp_path / "plan.geojson").read_text())
    line = document["features"][0]["geometry"]["coordinates"]
    assert 100 * np.array(line) == pytest.approx(np.array(HIGH_STREET + BYPASS[-2::-1]))
    assert document["attribution"] == "© OpenStreetMap contributors"


def test_depots_stations_and_open_tours_are_on_the_map(tmp_path, town):
    places = STOPS | {"North": (0, 1), "Plug": (2, 1)}
    kinds = ["depot", "delivery", "depot", "station"]
    stops = write_stops(tmp_path, places, type=kinds, demand=[0, 10, 0, 0])
    instance = moevrp.read(
        stops, map=town, fleet={"vehicles": [VAN | {"depot": "North", "end": "open"}]}
    )
    legs = (moevrp.Leg(to=3, depart=0), moevrp.Leg(to=1, depart=10))
    trace = moevrp.replay(instance, moevrp.Plan((moevrp.Tour("van", legs),)))
    assert not trace.violations
    assert trace.measures["distance"] == pytest.approx(3 * BLOCK, abs=1e-3)


@pytest.mark.parametrize("command", ["solve", "check", "convert", "compare", "sweep", "export"])
def test_every_command_that_reads_an_instance_reads_the_map(tmp_path, town, command):
    stops = write_stops(tmp_path, STOPS | {"Port": (50, 0)})
    more = {"check": [], "sweep": ["--parameter", "congestion", "--values", "1,2"]}
    arguments = more.get(command, ["--out", str(tmp_path / "out")])
    ended = CliRunner().invoke(app, [command, str(stops), "--map", str(town), *arguments])
    assert "customer 2 (Port) is outside the map" in str(ended.exception)


def test_the_front_trades_the_short_street_against_the_fast_bypass(tmp_path):
    result = moevrp.solve(read_town(tmp_path), objectives="distance,duration", generations=5)
    assert result.front[[0, -1]] / BLOCK == pytest.approx(np.array([[4, 8], [8, 16 / 3]]), 1e-3)
