import pytest

import moevrp
from moevrp import InputError, Leg, Plan, Tour
from moevrp.formats.routes import parse_routes
from moevrp.formats.solutions import solution_text

FILL = ("electricity",)
# At 2 km a minute, each 40 km take 60 kWh, which take 30 minutes to put back.
FAR = (Leg(2, 0, speed=120, refuel=FILL), Leg(3, 50, speed=120))
FAR += (Leg(2, 75, speed=120, refuel=FILL), Leg(0, 115, speed=120))
PLAN = Plan((Tour("truck", FAR), Tour("truck", (Leg(4, 0, speed=120), Leg(0, 45, speed=120)))))


@pytest.fixture
def path(samples):
    return samples / "evrptw.txt"


def test_nodes_keep_their_order_and_names(path):
    instance = moevrp.read(path)
    assert [node.name for node in instance.nodes] == ["D0", "S0", "S7", "C12", "C3"]
    assert (instance.model, instance.stations, instance.customers) == ("electric", (1, 2), 2)
    assert (instance.vehicles[0].count, instance.vehicles[0].capacity) == (None, 25)
    assert not instance.partial_refuel


def test_a_plan_worked_by_hand_replays(path):
    trace = moevrp.replay(moevrp.read(path), PLAN)
    assert trace.violations == ()
    assert [trace.measures[key] for key in ("distance", "energy")] == [145, 217.5]
    assert trace.measures["duration"] == 135 + 51.25


def test_a_fleet_file_of_one_line_allows_partial_charging(path, save):
    partial = moevrp.read(path, fleet=save("partial_refuel = true\n"))
    assert partial == moevrp.read(path).replace(partial_refuel=True)


def test_fewer_customers_and_conversion_keep_the_stations(path, tmp_path):
    written = moevrp.convert(path, tmp_path / "out.json", customers=1)
    assert [node.name for node in written.nodes] == ["D0", "S0", "S7", "C12"]
    assert moevrp.read(tmp_path / "out.json") == written


@pytest.mark.parametrize(
    "text",
    [
        "D0 S7 C12 S7 D0\nD0 C3 D0",
        "s7, c12, s7\nc3",
        "2 3 2\n4",
        "Route #1: 2 3 2\nRoute #2: 4",
    ],
)
def test_routes_may_name_a_station_as_often_as_they_like(path, text):
    assert parse_routes(text, moevrp.read(path)).orders == [[2, 3, 2], [4]]


def test_a_written_solution_names_its_stations(path):
    text = solution_text(moevrp.read(path), PLAN)
    assert text == "Route #1: 2 3 2\nRoute #2: 4\nCost 145\n"


@pytest.mark.parametrize("routes", ["D0 S7 C12 S7 D0\nD0 C3 D0", "C12\nC3"])
def test_routes_are_scored_with_their_stations_or_without(path, save, routes):
    [verdict] = moevrp.check(moevrp.read(path), save(routes))
    assert verdict.ok
    assert [tour.stops for tour in verdict.plan.tours] == [[2, 3, 2, 0], [4, 0]]


def test_a_route_that_names_too_few_stations_runs_out(path, save):
    [verdict] = moevrp.check(moevrp.read(path), save("S7 C12\nC3"))
    assert {violation.rule for violation in verdict.violations} == {"range"}


def test_a_search_starts_from_routes_with_stations(path, save):
    instance = moevrp.read(path)
    start = moevrp.read_start(instance, save("D0 S7 C12 S7 D0\nD0 C3 D0"))
    assert moevrp.solve(instance, start=start, generations=1).front.tolist() == [[2, 145]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("S7         f", "S7         s", r"line 4: Type: must be d \(depot\), f"),
        ("S7 ", "S0 ", "line 4: 'S0' is already used on line 3"),
        ("60.0  ", "far   ", "line 5: x: 'far' is not a number"),
        ("60.0  ", "", "line 5: expected StringID, Type"),
        ("D0         d", "D0         c", "has no depot"),
        ("S0         f", "S0         d", "line 3: is a second depot"),
        ("C12        c", "C12        f", "line 5: is a station, but has a demand of 10"),
        ("g inverse refueling rate /0.5/", "", r"g \(the time to charge a unit\)"),
        ("g inverse", "w inverse", "line 11: expected one of Q, C, r, g, v"),
        ("g inverse", "r inverse", "line 11: r is given twice"),
        ("/2.0/", "/0/", r"line 12: v \(the speed\): must be above 0"),
        ("DueDate", "Pickup", "expected the columns StringID"),
    ],
)
def test_a_fault_is_named_with_its_line(path, save, old, new, message):
    with pytest.raises(InputError, match=message):
        moevrp.read(save(path.read_text().replace(old, new)))
