import tracemalloc

import numpy as np

import moevrp
from moevrp.cli.overview import overview
from tests.results.fleet import fleet as real_fleet


def test_it_says_what_was_understood():
    table = {
        "x": [0, 30, 30, 0],
        "y": [0, 0, 4, 50],
        "demand": [0, 600, 700, 1.5],
        "window": ["8pm-6am", "22:00-02:00", "", "20:00-06:00"],
    }
    fleet = [moevrp.truck("light", count=2), moevrp.Vehicle(name="van")]
    assert overview(moevrp.from_table(table, fleet=fleet, name="night")).splitlines() == [
        "night: 3 customers, 1 with a window. The day runs from 20:00 to 30:00.",
        "Typical leg: 4 km to the nearest stop, 30.3 km to the depot. Demand: 1,302 kg.",
        "Fleet (hetero): 2 light (2,585 kg) and van (any load), at 25 to 65 km/h.",
    ]


def test_it_takes_the_shortest_road_and_skips_absent_ones():
    roads = [{"km": [[0, 7], [None, 0]], "speed": 50}, {"km": 9, "speed": 80}]
    text = overview(moevrp.from_table({"demand": [0, 2]}, fleet={"roads": roads, "kg_per_unit": 5}))
    assert "9 km to the depot. Demand: 2 units (10 kg)" in text and "speed of traffic" in text


def test_it_builds_no_matrix_for_the_largest_instance():
    instance = moevrp.from_arrays(coordinates=np.random.default_rng(0).uniform(0, 99, (10_001, 2)))
    tracemalloc.start()
    text, (_, peak) = overview(instance), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "10,000 customers" in text and peak < 50e6


def test_it_says_what_a_real_fleet_adds():
    assert overview(real_fleet()).splitlines() == [
        "Yorkshire: 5 customers, 0 with a window. The day runs from 06:00 to 20:00.",
        "Typical leg: 10 km and 15 min to the nearest stop, 10 km and 15 min to the nearest depot. "
        "Demand: 700 kg and 1 m3. Pickups: 550 kg and 3 m3.",
        "Fleet (custom): 1 lorry (1,000 kg, 4 m3, from York) and e-van (600 kg, 50 kWh, "
        "from Leeds, open tours, shift 08:00 to 12:00), at the given travel times.",
        "Depots: York (06:00 to 18:00) and Leeds (07:00 to 20:00).",
        "Customers: 5 may be left out, 1 with a release time, 1 closed to some vehicles.",
    ]


def test_it_shows_batteries_and_stations_and_takes_no_station_for_a_stop():
    table = {"type": ["depot", "", "station", "station"], "x": [0, 30, 29, 5], "y": [0] * 4}
    table |= {"demand": [0, 5, 0, 0], "power": [0, 22, 50, 150]}
    lines = overview(moevrp.from_table(table, fleet={"vehicles": ["electric-van"]})).splitlines()
    assert lines[1].startswith("Typical leg: 30 km to the nearest stop")
    assert "electric-van (900 kg, 68 kWh)" in lines[2]
    assert lines[3] == (
        "Refuelling: 2 stations and 1 customer, with electricity at 22 to 150 kW. A stop fills up."
    )
