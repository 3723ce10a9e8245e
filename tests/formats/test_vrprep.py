import pytest

import moevrp
from moevrp import InputError, Leg, Plan, Tour
from moevrp.formats.routes import parse_routes

SOLUTION = """<?xml version="1.0"?>
<solution instance="valley">
  <route id="0"><sequence>
    <node id="0"/><node id="3"><charge>4000</charge></node>
    <node id="1"/><node id="3"/><node id="0"/>
  </sequence></route>
  <route id="1"><node id="0"/><node id="2"/><node id="0"/></route>
</solution>"""
HOURS = 165 / 50 + 0.75 + 8 / 40  # driving, service, and 8 kWh on the curve's steep part


@pytest.fixture
def path(samples):
    return samples / "vrprep.xml"


def test_units_become_minutes_and_kwh(path):
    instance = moevrp.read(path)
    [battery] = instance.vehicles[0].fuels
    assert (instance.name, instance.model, instance.partial_refuel) == ("valley", "electric", True)
    assert (battery.tank, battery.per_km, instance.speed_levels) == (20, 0.2, (50,))
    assert [node.service for node in instance.nodes] == [0, 30, 15, 0]
    assert instance.nodes[0].window == (0, 480)
    assert instance.nodes[3].refuel_curve == {"electricity": ((16, 24), (20, 48))}


def test_the_total_cost_is_the_total_time_in_hours(path):
    charge = {"refuel": ("electricity",), "amounts": {"electricity": 8}}
    far = (Leg(1, 0, speed=50), Leg(3, 114, speed=50, **charge), Leg(0, 150, speed=50))
    near = (Leg(2, 0, speed=50), Leg(0, 30, speed=50))
    trace = moevrp.replay(moevrp.read(path), Plan((Tour("van", far), Tour("van", near))))
    assert trace.violations == ()
    assert trace.measures["total_cost"] == pytest.approx(HOURS)


def test_a_solution_gives_its_routes_with_their_stations(path):
    assert parse_routes(SOLUTION, moevrp.read(path)).orders == [[3, 1, 3], [2]]


@pytest.mark.parametrize("routes", [SOLUTION, "1\n2"])
def test_checking_finds_the_quickest_charging(path, save, routes):
    [verdict] = moevrp.check(moevrp.read(path), save(routes))
    assert verdict.ok
    assert verdict.measures["total_cost"] == pytest.approx(HOURS)


def test_loads_windows_a_count_and_rounding_are_read(path, save):
    text = path.read_text().replace("<decimals>14", "<decimals>0")
    text = text.replace('profile type="0">', 'profile number="3"><capacity>9</capacity>')
    text = text.replace('node="2">', 'node="2"><quantity>4</quantity><tw><end>1.5</end></tw>')
    instance = moevrp.read(save(text))
    assert (instance.vehicles[0].count, instance.vehicles[0].capacity) == (3, 9)
    assert (instance.nodes[2].demand, instance.nodes[2].window) == (4, (0, 90))
    assert instance.km()[1, 2] == 71


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_any_unicode_is_read(path, save, encoding):
    assert moevrp.read(save(path.read_text().encode(encoding))) == moevrp.read(path)


def test_no_entity_is_expanded(path, save):
    secret = save("hidden", "secret.txt")
    for entity in ('"ha"', f'SYSTEM "{secret.as_uri()}"'):
        doctype = f"<!DOCTYPE instance [<!ENTITY a {entity}>]>\n<instance>"
        text = path.read_text().replace("<instance>", doctype).replace("valley", "&a;")
        with pytest.raises(InputError, match="line 2: has a DOCTYPE"):
            moevrp.read(save(text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<euclidean/>", "<manhattan/>", "line 11: <manhattan> is not read"),
        ("</fleet>", "<vehicle_profile/></fleet>", "<vehicle_profile> is given twice"),
        ("<cx>70</cx>", "", "line 7: <node> has no <cx>"),
        ("<cx>70", "<cx>far", "line 7: <cx>: 'far' is not a number"),
        ('id="2" type="1"', 'id="1" type="1"', "repeats the id '1'"),
        ('id="2" type="1"', 'id="2" type="5"', r"type must be 0 \(depot\)"),
        ("<cs_type>quick", "<cs_type>slow", "unknown charging function 'slow'"),
        ('node="2"', 'node="3"', "is for node '3', which is no customer"),
        ('node="2"', 'node="1"', "which has one already"),
        ("<arrival_node>0", "<arrival_node>1", "is '1', not the depot '0'"),
        (">0.8<", ">0.3<", "line 24: <function>.*both rise"),
        (">200<", ">-200<", "must not be negative"),
        ("valley", "&a;", r"line 3: is not valid XML \(undefined entity\)"),
        ("</instance>", "", "is not valid XML"),
        ("valley", "<a>" * 40, "more than 32 levels"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(path, save, old, new, message):
    with pytest.raises(InputError, match=message):
        moevrp.read(save(path.read_text().replace(old, new)))


def test_an_instance_and_its_solution_are_not_taken_for_each_other(path, save):
    with pytest.raises(InputError, match="is a VRP-REP solution"):
        moevrp.read(save(SOLUTION))
    with pytest.raises(InputError, match="is not the <solution>"):
        moevrp.check(moevrp.read(path), path)
