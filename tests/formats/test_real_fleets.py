"""Depots, pickups, further units and optional customers in a user's table, fleet and routes."""

from pathlib import Path

import pytest

import moevrp
from moevrp.model.errors import InputError

EXAMPLE = Path(__file__).parents[2] / "problems" / "real-fleet"
LINE = (
    "id,name,type,x,y,demand,skip cost\n5,Mill,Delivery,10,0,900,\n1,West,Depot,0,0,,\n"
    "6,Farm,Pick-up,20,0,2000,\n2,East,warehouse,50,0,0,0\n7,Inn,,45,0,10,7\n"
)  # the nodes are West, Mill, Farm, East and Inn
VANS = [{"name": "a"}, {"name": "b", "depot": "east"}, {"name": "c", "depot": "2", "end": "open"}]


def customer(save, titles, cells, **options):
    table = f"x,y,{titles}\n0,0{',' * (titles.count(',') + 1)}\n1,1,{cells}\n"
    found = moevrp.read(save(table), **options).nodes[1].to_dict()
    return {key: value for key, value in found.items() if key not in ("x", "y")}


def test_rows_are_depots_deliveries_or_pickups(save):
    instance = moevrp.read(save(LINE), fleet=VANS)
    assert [(n.demand, n.pickup, n.skip_cost) for n in instance.nodes[1:]] == [
        (900, 0, None), (0, 2000, None), (0, 0, None), (10, 0, 7)
    ]  # fmt: skip
    assert [(v.depot, v.end) for v in instance.vehicles] == [(0, None), (3, None), (3, "open")]


def test_without_a_fleet_each_depot_has_the_three_trucks(save):
    instance = moevrp.read(
        save(LINE.replace("skip cost", "vehicles").replace(",0\n7", ",\n7")[:-2] + "Light")
    )
    assert len(instance.vehicles) == 6
    assert instance.nodes[4].vehicles == ("light at West", "light at East")


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("Delivery,Pick-up", "3,4", {"demand": 3, "pickup": 4}),
        ("demand,Collection qty", ",4", {"pickup": 4}),
        ("demand (kg),returns (t)", "3,0.5", {"demand": 3, "pickup": 500}),
        ("pickup (t)", "0.5", {"pickup": 500}),
        ("demand (pallets),pickup (pallets)", "3,4", {"demand": 3, "pickup": 4}),
        ("weight,Volume (m³)", "3,0.4", {"demand": 3, "other_demand": {"m3": 0.4}}),
        ("demand (pallets),demand (kg)", "2,3", {"demand": 3, "other_demand": {"pallets": 2}}),
        ("qty,CBM,No. of pallets", "0,1,2", {"other_demand": {"m3": 1, "pallets": 2}}),
        ("qty,pickup_volume_m3", "0,1", {"other_pickup": {"m3": 1}}),
        ("qty,pickup (crates)", "0,1", {"other_pickup": {"crates": 1}}),
        ("qty,other_demand (kegs)", "0,1", {"other_demand": {"kegs": 1}}),
        ("type,qty,volume", "pickup,3,1", {"pickup": 3, "other_pickup": {"volume": 1}}),
        ("qty,Allowed vehicles", "0,Light; heavy", {"vehicles": ["light", "heavy"]}),
        ("qty,vehicle type", "0,light/medium", {"vehicles": ["light", "medium"]}),
        ("qty,vehicles", "0,any", {}),
        ("qty,Prize,price,vehicle,cases", "0,9,5,AB12,open", {"skip_cost": 9}),
        ("qty,Release time", "0,9:30", {"release": 570}),
        ("qty,goods ready (h)", "0,9.5", {"release": 570}),
    ],
)
def test_columns_are_known_by_the_titles_that_people_use(save, titles, cells, expected):
    assert customer(save, titles, cells) == expected


@pytest.mark.parametrize(("title", "unit"), [("volume", "m3"), ("m3", "Volume"), ("cbm", "m³")])
def test_a_unit_is_matched_with_the_fleets_word_for_it(save, caplog, title, unit):
    fleet = [{"name": "van", "other_capacity": {unit: 9}}]
    assert customer(save, title, "2", fleet=fleet) == {"other_demand": {unit: 2}}
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("shift", "minutes"),
    [("8am-4:30pm", (480, 990)), (["22:00", "06:00"], (1320, 1800)), ([60, "2:00"], (60, 120))],
)
def test_a_shift_may_be_in_clock_times(save, shift, minutes):
    assert (
        moevrp.read(save(LINE), fleet=[{"name": "a", "shift": shift}]).vehicles[0].shift == minutes
    )


@pytest.mark.parametrize(
    ("table", "van", "note"),
    [
        (LINE, {}, "no vehicle starts or ends at depot 3 (East)"),
        (LINE.replace("skip cost", "pallets"), {}, "no vehicle has a limit on 'pallets'"),
        (LINE, {"other_capacity": {"m3": 1}}, "a capacity in 'm3', but no customer a load"),
        (LINE.replace("10,7", "10,0"), {}, "line 6 has a skip_cost of 0"),
    ],
)
def test_what_binds_nothing_gets_a_note(save, caplog, table, van, note):
    moevrp.read(save(table), fleet=[{"name": "van"} | van])
    assert note in caplog.text


@pytest.mark.parametrize(
    ("table", "van", "message"),
    [
        (LINE, {"depot": "Eest"}, "unknown depot 'Eest'; did you mean 'East'"),
        (LINE, {"end": "Mill"}, "end: unknown depot 'Mill'"),
        (LINE.replace("1,West", "3,West"), {"depot": 3}, "the id of one depot and the node number"),
        (LINE, {"shift": "early"}, "shift: 'early' is not one window"),
        (LINE.replace("Pick-up", "Pikup"), {}, "line 4: type: .*did you mean 'pickup'"),
        (LINE.replace("10,7", "10,-7"), {}, "line 6: skip_cost: must be"),
        (LINE.replace("0,0,0\n", "0,0,4\n"), {}, "line 5: .*skip_cost is only for customers"),
        ("x,y,qty,vehicles\n0,0,0,\n1,1,1,vann", {}, "vehicles: unknown vehicle 'vann'"),
        ("type,x,y,qty,pickup\ndepot,0,0,0,0\npickup,1,1,1,2", {}, "line 3: .*has both a demand"),
        ("x,y,pallets\n0,0,0\n1,1,1", {}, "no vehicle has a limit on 'pallets'"),
        ("x,y,qty (pallets),pickup (kg)\n0,0,0,0\n1,1,1,2", {}, "use one unit"),
    ],
)
def test_a_bad_value_is_named(save, table, van, message):
    with pytest.raises(InputError, match=message):
        moevrp.read(save(table), fleet=[{"name": "van"} | van])


def test_arrays_give_the_same_as_a_table():
    fleet = [{"name": "van", "depot": 2, "other_capacity": {"m3": 3}}]
    shared = {"pickup": [0, 5, 0, 0], "skip_cost": [None, None, None, 9]}
    shared["vehicles"] = [None, ["van"], None, None]
    arrays = moevrp.from_arrays(
        coordinates=[[0, 0], [1, 0], [2, 0], [3, 0]],
        depots=[0, 2],
        demand=1,
        release=30,
        other_demand={"m3": 2},
        fleet=fleet,
        **shared,
    )
    table = {"x": range(4), "y": 0, "type": ["depot", ""] * 2, "demand": [0, 1] * 2}
    table |= {"release": [0, 30] * 2, "m3": [0, 2] * 2}
    assert arrays == moevrp.from_table(table | shared, fleet=fleet)
    with pytest.raises(InputError, match="depots: must be rows below 2, with row 0"):
        moevrp.from_arrays(coordinates=[[0, 0], [1, 0]], depots=[1])


@pytest.mark.parametrize(
    ("routes", "tours", "km", "cost"),
    [
        ("a: Mill, Farm", ["a: 0 > 1 > 2 > 0"], 40, 7),
        ("c: Inn, Farm, Mill", ["c: 3 > 4 > 2 > 1"], 40, 0),
        ("East, Mill, Farm, East\nWest, Inn", ["b: 3 > 1 > 2 > 3", "a: 0 > 4 > 0"], 170, 0),
    ],
)
def test_routes_may_name_depots_end_anywhere_and_leave_some_out(save, routes, tours, km, cost):
    [verdict] = moevrp.check(moevrp.read(save(LINE), fleet=VANS), save(routes, "routes"))
    assert verdict.ok and list(map(str, verdict.plan.tours)) == tours
    assert (verdict.measures["distance"], verdict.measures["cost"]) == (km, cost)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ("a: East, Mill", r"no vehicle of type 'a' starts at depot 3 \(East\)"),
        ("West, Mill, East", "no vehicle starts at depot 0 .* and ends at depot 3"),
        ("West, Mill, East, Farm", "a vehicle loads only at its own"),
    ],
)
def test_a_route_from_the_wrong_depot_is_refused(save, routes, message):
    with pytest.raises(InputError, match=message):
        moevrp.check(moevrp.read(save(LINE), fleet=VANS), save(routes, "routes"))


def test_the_example_reads_without_a_note_and_has_a_plan(save, caplog):
    instance = moevrp.read(EXAMPLE / "customers.csv", fleet=EXAMPLE / "fleet.toml")
    routes = "lorry: Bradford, Halifax\nlorry: Barnsley, Wakefield\nvan: Malton, Selby, Harrogate"
    [verdict] = moevrp.check(instance, save(routes))
    assert verdict.ok and verdict.measures["unserved"] == 1 and caplog.text == ""
