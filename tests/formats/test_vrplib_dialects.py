"""VRPLIB as PyVRP and LKH write it, and its solutions."""

import math

import pytest

import moevrp
from moevrp.formats.routes import Routes, parse_routes
from moevrp.formats.solutions import solution_text
from moevrp.model.errors import InputError

# The legs 1-2, 2-3, 3-1 and 1-4 are 5, 5, 6 and the root of 2 long.
NODES = (
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\n4 1 1\n"
    "DEMAND_SECTION\n1 0\n2 4\n3 4\n4 {last}\n"
)


def file(kind, rest, last=2):
    return f"NAME: small\nTYPE: {kind}\n{NODES.format(last=last)}{rest}\nEOF\n"


HFVRP = file(
    "HFVRP",
    "VEHICLES: 3\nCAPACITY_SECTION\n1 4\n2 8\n3 4\nVEHICLES_FIXED_COST_SECTION\n1 1000\n2 3000\n"
    "3 1000\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n2 100\n3 50",
)
MDVRPTW = file(
    "MDVRPTW",
    "VEHICLES: 2\nCAPACITY: 4\nVEHICLES_MAX_DURATION: 11\nVEHICLES_DEPOT_SECTION\n1 1\n2 4\n"
    "DEPOT_SECTION\n1\n4",
    last=0,
)
SDVRPTW = file(
    "SDVRPTW", "VEHICLES: 2\nCAPACITY: 8\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 4\n2 2 3 4"
)
PCVRPTW = file("PCVRPTW", "CAPACITY: 8\nPRIZE_SECTION\n1 0\n2 7\n3 9\n4 0")
MTVRPTWR = file(
    "MTVRPTWR",
    "VEHICLES: 1\nCAPACITY: 8\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 0\n4 100\n"
    "VEHICLES_RELOAD_DEPOT_SECTION\n1 1",
)
OVRP = file("OVRP", "VEHICLES: 2\nCAPACITY: 8\nDISTANCE: 10")
VRPSPD = (
    "TYPE: VRPSPD\nDIMENSION: 3\nVEHICLES: 2\nCAPACITY: 9\nDISTANCE: 999999\n"
    "EDGE_WEIGHT_SECTION\n0 150000 200000\n150000 0 125000\n200000 125000 0\n"
    "PICKUP_AND_DELIVERY_SECTION\n1 0 0 10000000 0 0 0\n2 0 0 10000000 0 8 1\n"
    "3 0 0 10000000 0 0 7\n"
)
SOLVED = {
    "HFVRP": (HFVRP, "Route #1: 3\nRoute #2: 1 2\nRoute #3:\n", "cost", 10 + 2**0.5 + 30 + 16),
    "MDVRPTW": (MDVRPTW, "Route #1: 2\nRoute #2: 3\n", "distance", 10 + 2 * 5.099),
    "SDVRPTW": (SDVRPTW, "Route #1: 3\nRoute #2: 1 2\n", "distance", 2 * 1.414 + 16),
    "PCVRPTW": (PCVRPTW, "Route #1: 3\n", "cost", 2 * 1.4 + 7 + 9),
    "MTVRPTWR": (MTVRPTWR, "Route #1: 1 2 0 3\n", "distance", 16 + 2 * 1.4),
    "OVRP": (OVRP, "Route #1: 1 2\nRoute #2: 3\n", "distance", 10 + 2**0.5),
    "VRPSPD": (VRPSPD, "Route #1: 2 1\n", "distance", 20 + 12.5 + 15),
}


@pytest.mark.parametrize("kind", SOLVED)
def test_a_solution_scores_the_default_objective_and_is_written_back(save, kind):
    text, routes, objective, value = SOLVED[kind]
    instance = moevrp.read(save(text))
    assert tuple(moevrp.problem_for(instance).objectives) == (objective,)
    [verdict] = moevrp.check(instance, save(routes, "plan.sol"))
    assert verdict.ok and verdict.measures[objective] == pytest.approx(value)
    assert solution_text(instance, verdict.plan) == f"{routes}Cost {round(value, 3):g}\n"


@pytest.mark.parametrize(
    ("text", "routes", "rule"),
    [
        (HFVRP, "Route #1: 1 2\nRoute #2: 3", "capacity"),
        (SDVRPTW, "Route #1: 1 2\nRoute #2: 3", "allowed"),
        (PCVRPTW, "Route #1: 1 2", "visits"),
        (VRPSPD, "Route #1: 1 2", "capacity"),
    ],
)
def test_a_solution_that_breaks_the_rule_of_its_type_fails(save, text, routes, rule):
    [verdict] = moevrp.check(moevrp.read(save(text)), save(routes, "plan.sol"))
    assert {violation.rule for violation in verdict.violations} == {rule}


def test_identical_vehicles_are_one_type_and_keep_their_numbers_in_json(save, tmp_path):
    instance = moevrp.convert(save(HFVRP), tmp_path / "small.json")
    found = [(v.count, v.capacity, v.fixed_cost, v.km_cost) for v in instance.vehicles]
    assert found == [(2, 4, 10, 0.5), (1, 8, 30, 1)]
    routes = parse_routes("Route #2: 1\nRoute #3: 2", moevrp.read(tmp_path / "small.json"))
    assert routes == Routes([[1], [2]], ["type 2", "type 1"])
    with pytest.raises(InputError, match="route 4 belongs to vehicle 4, but the vehicles are 1 to"):
        parse_routes("Route #4: 1", instance)


def test_pyvrp_reads_a_written_solution(save):
    pyvrp = pytest.importorskip("pyvrp")
    head, sections = HFVRP.replace("VEHICLES: 3\n", "").split("NODE_COORD")
    instance = moevrp.read(path := save(f"{head}VEHICLES: 3\nNODE_COORD{sections}"))
    routes = save("type 1: 3\ntype 1: 1\ntype 2: 2", "routes")
    written = save(solution_text(instance, moevrp.check(instance, routes)[0].plan), "plan.sol")
    solution = pyvrp.read_solution(written, pyvrp.read(path, "exact"))
    assert [route.vehicle_type() for route in solution.routes()] == [0, 1, 0]
    assert solution.is_feasible() and solution.distance() == 2828 + 12000 + 10000


def test_a_fleet_without_numbers_names_the_type_of_each_route(save):
    instance = moevrp.read(save(HFVRP), model="hetero")
    [verdict] = moevrp.check(instance, save("heavy: 3\nheavy: 1 2", "routes"))
    assert "\nTypes: heavy | heavy\n" in (text := solution_text(instance, verdict.plan))
    assert moevrp.check(instance, save(text, "plan.sol")) == [verdict]


def test_small_costs_and_small_matrices_are_taken_as_written(save):
    plain = HFVRP.replace("1 50\n2 100\n3 50", "1 1\n2 2\n3 1")
    assert [(v.fixed_cost, v.km_cost) for v in moevrp.read(save(plain)).vehicles][1] == (3000, 2)
    assert moevrp.read(save(VRPSPD.replace("50000", "5").replace("200000", "20"))).km()[0, 1] == 15


def test_lkhs_large_numbers_are_no_limits(save):
    instance = moevrp.read(save(VRPSPD))
    assert (instance.vehicles[0].max_work, instance.nodes[1].window[1]) == (math.inf, math.inf)
    assert (instance.nodes[1].pickup, instance.nodes[1].demand) == (8, 1)


@pytest.mark.parametrize(("rounding", "km"), [(None, 1.4), ("none", 2**0.5), ("nearest", 1)])
def test_a_stated_rounding_replaces_that_of_the_type(save, rounding, km):
    assert moevrp.read(save(PCVRPTW), round=rounding).km()[0, 3] == pytest.approx(km)


def test_an_lkh_tour_counts_by_id_wherever_the_depot_is(save):
    text = OVRP.replace("1 0\n2 4", "1 2\n2 4").replace("4 2\nVEH", "4 0\nDEPOT_SECTION\n4\nVEH")
    tour = "NAME : small.tour\nTYPE : TOUR\nTOUR_SECTION\n1\n4\n2\n5\n3\n-1\nEOF\n"
    assert parse_routes(tour, moevrp.read(save(text))).orders == [[2], [3, 1]]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (HFVRP, "VEHICLES: 3", "VEHICLES: 4", "has 3 rows, but there are 4 VEHICLES"),
        (HFVRP, "VEHICLES: 3", "CAPACITY: 4", "either this or CAPACITY_SECTION"),
        (HFVRP, "2 3000", "2 -3000", "must not be negative"),
        (HFVRP, "2 3000", "2 3000 1", "expected a vehicle and one value"),
        (HFVRP, "2 3000", "1 3000", "vehicle 1 is listed twice"),
        (HFVRP, "2 3000", "7 3000", "the vehicles are 1 to 3, and not 7"),
        (MDVRPTW, "2 4\nDEPOT", "2 3\nDEPOT", "vehicle 2: .* node 3 is not in DEPOT_SECTION"),
        (MDVRPTW, "EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 4\n2 4", "reload only where it starts"),
        (SDVRPTW, "2 2 3 4", "2 2 3 9", "there is no node 9"),
        (VRPSPD, "TYPE: VRPSPD", "TYPE: PDPTW", "paired pickups and deliveries"),
    ],
)
def test_a_flaw_in_the_fleet_is_named(save, text, old, new, message):
    with pytest.raises(InputError, match=message):
        moevrp.read(save(text.replace(old, new)))


@pytest.mark.parametrize("model", ["hetero", "speed-limit", "periodic", "bifuel", "prp", "custom"])
@pytest.mark.parametrize("kind", SOLVED)
def test_another_model_keeps_the_rules_of_the_type(save, kind, model):
    written, green = (moevrp.read(save(SOLVED[kind][0]), model=name) for name in (None, model))
    replaced = {"mixed fleet", "limited fleet", "speed levels", "costs per km", "working time"}
    assert set(written.features) - replaced <= set(green.features)


def test_trucks_inherit_the_customers_and_depots_of_the_vehicles_that_they_replace(save, caplog):
    sited = moevrp.read(save(SDVRPTW), model="hetero")
    assert sited.nodes[1].vehicles == tuple(f"{t} for type 2" for t in ("light", "medium", "heavy"))
    assert sited.nodes[3].vehicles is None
    fleet = moevrp.read(save(MDVRPTW), model="hetero").vehicles
    assert [(v.depot, v.max_duration) for v in fleet] == [(0, 11)] * 3 + [(1, 11)] * 3
    moevrp.read(save(HFVRP), model="hetero")
    assert "numbers of vehicles, fixed costs, costs per km" in caplog.text
    with pytest.raises(InputError, match="multigraph has a fixed fleet of one kind"):
        moevrp.read(save(MDVRPTW), model="multigraph")


def test_optional_customers_bring_cost_into_the_default_objectives(save):
    problem = moevrp.problem_for(moevrp.read(save(PCVRPTW), model="hetero"))
    assert tuple(problem.objectives) == ("cost", "fuel")
