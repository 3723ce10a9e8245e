"""Which streets are driven, how fast, and where the stops are put on them."""

import gzip
import sys

import numpy as np
import pytest

import moevrp
from moevrp import InputError
from moevrp.model.limits import LIMITS
from tests.formats.maps.town import BLOCK, STOPS, read_town, write_map, write_stops

LANE = {"highway": "residential"}
EDITED = b"""<osm version="0.6"><node id="-1" lat="0" lon="0"/><node id="2" lat="0" lon="0.02"/>
<way id="1"><nd ref="-1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>"""


def blocks(instance, road=0):
    return (instance.km(road) / BLOCK).round(3).tolist()


def speed(instance, origin=0, to=1):
    return 60 * instance.km()[origin, to] / instance.roads[0].minutes[0, origin, to]


def test_the_shortest_and_the_fastest_path_are_two_roads(tmp_path, caplog):
    instance = read_town(tmp_path)
    shortest, fastest = instance.roads
    assert (shortest.name, fastest.name, instance.speed_levels) == ("shortest", "fastest", None)
    assert (blocks(instance, 0), blocks(instance, 1)) == ([[0, 2], [2, 0]], [[0, 4], [4, 0]])
    assert shortest.minutes[0, 0, 1] == pytest.approx(60 * 2 * BLOCK / 30, abs=1e-3)
    assert fastest.minutes[0, 0, 1] == pytest.approx(60 * 4 * BLOCK / 90, abs=1e-3)
    assert not caplog.text


@pytest.mark.parametrize(
    ("tags", "out", "back"),
    [
        ({"oneway": "yes"}, 2, 4),
        ({"oneway": "-1"}, 4, 2),
        ({"oneway": "reversible"}, 4, 4),
        ({"junction": "roundabout"}, 2, 4),
        ({"highway": "motorway"}, 2, 4),
        ({"highway": "motorway", "oneway": "no"}, 2, 2),
        ({"highway": "footway"}, 4, 4),
        ({"highway": "pedestrian"}, 4, 4),
        ({"highway": "pedestrian", "motor_vehicle": "delivery"}, 2, 2),
        ({"access": "private"}, 4, 4),
        ({"access": "destination"}, 2, 2),
        ({"access": "no", "motor_vehicle": "yes"}, 2, 2),
        ({"access": "yes", "motorcar": "no"}, 4, 4),
        ({"area": "yes"}, 4, 4),
    ],
)
def test_direction_and_access_decide_whether_high_street_is_driven(tmp_path, tags, out, back):
    assert blocks(read_town(tmp_path, street=tags)) == [[0, out], [back, 0]]


@pytest.mark.parametrize(
    ("tags", "out", "back"),
    [
        ({"maxspeed": "50"}, 50, 50),
        ({"maxspeed": "20 mph"}, 32.19, 32.19),
        ({"maxspeed": "DE:zone20"}, 20, 20),
        ({"maxspeed": "FR:urban"}, 50, 50),
        ({"maxspeed": "signals"}, 30, 30),
        ({"maxspeed": "0"}, 30, 30),
        ({"maxspeed": "40", "maxspeed:backward": "20"}, 40, 20),
        ({"highway": "living_street"}, 10, 10),
    ],
)
def test_the_speed_is_the_limit_or_that_of_the_kind_of_road(tmp_path, tags, out, back):
    instance = read_town(tmp_path, street=tags)
    assert (speed(instance), speed(instance, 1, 0)) == pytest.approx((out, back), abs=0.01)


def test_of_two_equally_short_streets_the_faster_is_taken(tmp_path):
    instance = read_town(tmp_path, more=[([(0, 0), (2, 0)], LANE | {"maxspeed": "40"})])
    assert (blocks(instance)[0][1], speed(instance)) == pytest.approx((2, 40), abs=0.01)


@pytest.mark.parametrize(
    ("tags", "length"),
    [
        ({"barrier": "bollard"}, 4),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, 2),
        ({"barrier": "gate"}, 2),
        ({"barrier": "gate", "access": "private"}, 4),
    ],
)
def test_a_barrier_cuts_a_street_whose_halves_are_still_served(tmp_path, tags, length):
    instance = read_town(
        tmp_path,
        STOPS | {"Shop": (0.9, 0)},
        street={"highway": "footway"},
        more=[([(0, 0), (1, 0), (2, 0)], LANE)],
        barriers={(1, 0): tags},
    )
    assert blocks(instance)[0] == [0, length, 0.9]


def test_stops_split_a_one_way_street_where_they_are_nearest_to_it(tmp_path):
    stops = {"Yard": (0, 0), "Far": (1.5, 0.02), "Near": (0.5, -0.03), "Opposite": (0.5, 0.03)}
    km = blocks(read_town(tmp_path, stops, street={"oneway": "yes"}))
    assert km == [[0, 1.5, 0.5, 0.5], [4.5, 0, 5, 5], [5.5, 1, 0, 0], [5.5, 1, 0, 0]]


@pytest.mark.parametrize(
    "way",
    [
        ([(0.9, 0.2), (1.1, 0.2)], LANE),
        ([(0, 0), (1, 0.2)], LANE | {"oneway": "yes"}),
        ([(0, 1), (1, 0.2)], LANE | {"tunnel": "yes"}),
    ],
    ids=["island", "no way back", "tunnel"],
)
def test_a_stop_passes_over_a_street_that_cannot_serve_it(tmp_path, caplog, way):
    instance = read_town(tmp_path, STOPS | {"Farm": (1, 0.2)}, more=[way])
    assert blocks(instance)[2] == [1, 1, 0]
    assert "customer 2 (Farm), 222 m" in caplog.text


def test_every_stop_far_from_a_road_or_off_the_map_is_named(tmp_path):
    stops = STOPS | {"Farm": (1, 0.5), "Port": (12, 0), "Shop": (0.5, 2)}
    with pytest.raises(InputError) as error:
        read_town(tmp_path, stops)
    assert [line.strip() for line in str(error.value).splitlines()[1:]] == [
        "customer 2 (Farm) is 0.6 km from the nearest connected road",
        "customer 3 (Port) is outside the map, 11.1 km from the nearest connected road",
        "customer 4 (Shop) is outside the map, 1.1 km from the nearest connected road; "
        "are its latitude and longitude swapped?",
    ]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_xml_may_be_unsorted_clipped_and_under_any_name(tmp_path, pack):
    text = """<?xml version="1.0"?><osm version="0.6">
    <way id="1"><nd ref="7"/><nd ref="3"/><nd ref="99"/><tag k="highway" v="primary"/></way>
    <node id="7" lat="0" lon="0"/><node id="3" lat="0" lon="0.02"/></osm>"""
    (path := tmp_path / "export").write_bytes(pack(text.encode()))
    assert blocks(moevrp.read(write_stops(tmp_path), map=path)) == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[:-20], "is damaged or cut short"),
        (lambda _: b"name,lat,lon", "is not an OpenStreetMap file"),
        (lambda _: b'<osm version="0.6"></osm>', "has no road that a vehicle may drive"),
        (lambda _: EDITED, "has negative ids"),
    ],
)
def test_a_bad_map_is_refused_by_name(tmp_path, spoil, words):
    path = write_map(tmp_path / "town.osm.pbf")
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=f"town.osm.pbf: {words}"):
        moevrp.read(write_stops(tmp_path), map=path)


@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [
        ("road segments", 3, "more road segments than the limit of 3; cut out"),
        ("stops on a map", 1, "2 stops on a map, but the limit is 1"),
        ("km by road from the depot", 1, "2 km by road from the depot, but the limit is 1"),
        ("bytes", 150, "is larger than the limit"),
    ],
)
def test_a_map_past_a_limit_is_refused(tmp_path, monkeypatch, limit, most, words):
    monkeypatch.setitem(LIMITS, limit, most)
    with pytest.raises(InputError, match=words):
        read_town(tmp_path)


def test_without_the_extra_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=r'pip install "\.\[maps\]"'):
        moevrp.read(write_stops(tmp_path), map=tmp_path / "town.osm.pbf")


def test_many_stops_on_a_grid_are_as_far_apart_as_its_blocks(tmp_path):
    side = range(-12, 0)
    grid = [([(x, y) for x in side], LANE) for y in side]
    grid += [([(x, y) for y in side], LANE) for x in side]
    corners = np.random.default_rng(0).integers(-12, 0, (60, 2))
    stops = {f"stop {k}": tuple(corner) for k, corner in enumerate(corners)}
    instance = read_town(tmp_path, stops, more=grid)
    apart = np.abs(corners[:, None] - corners).sum(axis=2)
    assert instance.km(0) == pytest.approx(BLOCK * apart, rel=1e-4)
    assert instance.roads[1].minutes[0] == pytest.approx(2 * BLOCK * apart, rel=1e-4)
