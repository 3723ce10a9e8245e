import math
import pickle

import numpy as np
import pytest

from moevrp.model.editing import first_customers, rounded
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node, Road
from moevrp.model.presets import truck

DEPOT, VAN = {"x": 0, "y": 0}, {"name": "van"}


def build(node=None, vehicle=None, **changes):
    fields = {
        "nodes": [DEPOT, {"x": 3, "y": 4} | (node or {})],
        "vehicles": [VAN | (vehicle or {})],
        "speed_levels": [50],
    }
    return Instance.from_dict(fields | changes)


def road(**tables):
    return {"roads": [tables]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"node": {"demnd": 1}}, "nodes[1]: unknown field 'demnd'; did you mean 'demand'?"),
        ({"speedlevel": [1]}, "did you mean 'speed_levels'?"),
        ({"node": {"phone": 1}}, "your own go under 'notes'"),
        ({"node": {"demand": -1}}, "nodes[1].demand: must be greater than or equal to 0, not -1"),
        ({"node": {"demand": True}}, "nodes[1].demand: must be a number, not true"),
        ({"node": {"x": math.nan}}, "nodes[1].x: must be a number, not NaN"),
        ({"node": {"window": [9, 5]}}, "nodes[1].window: is reversed"),
        ({"node": {"window": [0, math.nan]}}, "nodes[1].window[1]: must be a number"),
        ({"node": {"soft_window": [9]}}, "nodes[1].soft_window[1]: is missing"),
        ({"node": {"y": None}}, "nodes[1]: give both x and y"),
        ({"node": {"x": None, "y": None}}, "nodes[1]: has no x and y"),
        ({"nodes": [DEPOT]}, "at least one customer"),
        ({"vehicles": []}, "vehicles: must not be empty"),
        ({"vehicles": [VAN, VAN]}, "vehicles: the name 'van' is used 2 times"),
        ({"vehicle": {"count": 1.5}}, "vehicles[0].count: must be a valid integer, not 1.5"),
        ({"vehicle": {"period_cost": [1, 2]}}, "period_cost: has 2 entries for 1 periods"),
        ({"vehicle": {"period_cost": -1}}, "vehicles[0].period_cost: must be greater"),
        ({"use_all_vehicles": True}, "vehicles[0].count: is needed"),
        (
            {"node": {"refuel": {"deisel": 1}}, "vehicle": {"fuels": [{"name": "diesel"}]}},
            "nodes[1].refuel: unknown fuel 'deisel'; did you mean 'diesel'?",
        ),
        ({"periods": [0, 60, 60]}, "periods: start times must rise"),
        ({"speed_range": [20, 90]}, "not both"),
        ({"speed_levels": None}, "roads[0].speed: nothing sets the speed"),
        ({"speed_levels": [0]}, "speed_levels[0]: must be greater than 0"),
        ({"traffic": "heavy"}, "traffic: must be 'departure' or 'flow'"),
        (road(km=[[0, 1, 2]] * 3), "roads[0].km: has shape [3][3], but must be a number or [2][2]"),
        (road(km=[[0, 1], [1]]), "roads[0].km: rows differ in length"),
        (road(km=[[0, "far"], [1, 0]]), "roads[0].km: [0][1] must be a number, not 'far'"),
        (road(km=[[0, math.nan], [1, 0]]), "roads[0].km: [0][1] is NaN"),
        (road(km=[[0, 1], [-1, 0]]), "roads[0].km[1][0]: must be a number from 0"),
        (road(toll=[[0, None], [1, 0]]), "roads[0].toll[0][1]: must be"),
        (road(speed=[[[0, 0], [9, 0]]]), "roads[0].speed[0][0][1]: must be a positive"),
        (road(speed=[40, 50]), "roads[0].speed: has shape [2]"),
        (road(slope=95), "roads[0].slope: must be between -90 and 90"),
        ({"nodes": [DEPOT] * 10_002}, "10,001 customers, but the limit is 10,000"),
        ({"periods": list(range(289))}, "289 periods"),
        ({"roads": [{}] * 17}, "17 roads"),
        ({"nodes": [DEPOT] * 4_000, "roads": [{}] * 16}, "256,000,000 table entries"),
        ({"vehicle": {"fuels": [{"name": k} for k in range(9)]}}, "9 fuels per vehicle"),
    ],
)
def test_a_bad_field_is_refused_by_name(changes, message):
    with pytest.raises(InputError) as refusal:
        build(**changes)
    assert message in str(refusal.value)


def test_constructors_raise_input_errors_too():
    with pytest.raises(InputError, match="service: must be greater"):
        Node(service=-1)


def test_the_promised_sizes_are_within_the_limits():
    roads = [{"speed": [50] * 96}] * 8
    assert build(nodes=[DEPOT] * 5_001, periods=list(range(96)), roads=roads).customers == 5_000


def test_letter_case_clock_times_and_nulls_equal_the_plain_form():
    loose = build({"Window ": ["8:30 pm", None], "SOFT WINDOW": None}, Traffic="FLOW")
    assert loose == build({"window": [1230, math.inf]}, traffic="flow")


def test_diagonals_and_absent_arcs_may_hold_anything():
    odd = road(km=[[-1, None], [2, math.nan]], speed=[[[0, None], [30, -5]]])
    np.testing.assert_array_equal(build(**odd).km(), [[0, np.nan], [2, 0]])


def test_a_period_may_be_one_number_beside_matrices():
    mixed = build(periods=[0, 60], **road(speed=[40, [[0, 50], [60, 0]]]))
    assert mixed.roads[0].speed.tolist() == [[[0, 40], [40, 0]], [[0, 50], [60, 0]]]


def test_equality_looks_inside_tables_and_survives_pickling():
    instance = build(**road(km=[[0, None], [2, 0]]))
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert instance != build(**road(km=[[0, None], [3, 0]]))
    assert Road(km=1) != Road()


def test_degrees_resolve_to_great_circles_and_a_map_across_the_date_line():
    instance = build(nodes=[{"latitude": 0, "longitude": east} for east in (179.5, -179.5)])
    assert instance.km()[0, 1] == instance.nodes[1].x == 111.195  # one degree of the equator


def test_engine_parameters_give_the_light_truck_of_the_paper():
    engine = {"k": 0.25, "N": 39, "V": 2.77, "Cd": 0.6, "A": 9, "drivetrain_efficiency": 0.4}
    fuel = Fuel.from_dict({"name": "diesel", "co2": 2.669, "engine": engine})
    rates = (fuel.per_hour, fuel.per_tonne_km, fuel.drag)
    assert rates == pytest.approx((2.99824, 0.0168065, 4.29763e-5), rel=1e-5)
    assert truck("light").fuels == (fuel,)
    with pytest.raises(InputError, match="either engine or drag"):
        Fuel.from_dict({"name": "diesel", "engine": engine, "drag": 1})


@pytest.mark.parametrize(("rounding", "km"), [("dimacs", [2.3, 2.5]), ("nearest", [2, 3])])
def test_rounding_follows_the_benchmark_conventions(rounding, km):
    exact = build(**road(km=[[0, 2.3], [2.59, 0]]))
    assert rounded(exact, rounding).km().tolist() == [[0, km[0]], [km[1], 0]]


def test_keeping_the_first_customers_cuts_every_table():
    table = np.arange(9.0).reshape(3, 3)
    cut = first_customers(build(nodes=[DEPOT] * 3, **road(km=table, speed=table[None])), 1)
    assert cut.km().tolist() == cut.roads[0].speed[0].tolist() == [[0, 1], [3, 0]]
    with pytest.raises(InputError, match="from 1 to 1"):
        first_customers(cut, 2)
