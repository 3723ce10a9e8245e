"""Every algorithm on stations and batteries, against hand-worked and exact answers."""

import numpy as np
import pytest

import moevrp
from moevrp import Fuel, InputError, Instance, Node, Prices, Road, Vehicle

ALGORITHMS = ["nsga2", "moead", "nsga2-plain", "deap-nsga2", "annealing", "tabu"]


def station(x, y=0, minutes=1, fee=0, **fields):
    curve = {"refuel_curve": {"grid": [(1, minutes)]}}
    return Node(kind="station", x=x, y=y, refuel={"grid": fee}, **curve | fields)


def electric(nodes, fuel=None, van=None, **fields):
    """A km takes a minute and a kWh, of which a van holds 100. A minute costs 1."""
    battery = Fuel(**{"name": "grid", "unit": "kWh", "tank": 100, "per_km": 1} | (fuel or {}))
    return Instance(
        nodes=[Node(x=0, y=0), *nodes],
        vehicles=[Vehicle(name="van", fuels=[battery], **van or {})],
        roads=[Road(speed=60)],
        prices=Prices(duration=1),
        **fields,
    )


def front(instance, objectives, algorithm="nsga2", evaluations=1000):
    limit = {} if algorithm == "exact" else {"evaluations": evaluations}
    result = moevrp.solve(instance, objectives=objectives, algorithm=algorithm, points=0, **limit)
    assert algorithm != "exact" or result.status == "exact"
    return np.array(sorted(result.front.tolist()))


FAR = Node(x=80, y=0)
FULL = {
    "a station that is not needed": (electric([Node(x=40, y=0), station(20)]), 80),
    "one call, on the way out": (electric([station(60), FAR]), 160 + 60),
    "the same station twice": (electric([Node(x=120, y=0), station(80)]), 240 + 80 + 80),
    "two in a row, both ways": (
        electric([Node(x=200, y=0), station(90), station(180)]),
        400 + 90 + 90 + 40 + 90,
    ),
    "a detour to the quick one": (
        electric([FAR, station(60, minutes=3), station(80, 18, minutes=0.5)]),
        82 + 18 + 80 + 41,
    ),
    "a fee and a surcharge": (
        electric([FAR, station(60, fee=5, refuel_surcharge={"grid": 0.5})]),
        160 + 60 + 5 + 30,
    ),
    "the last fifth is slow": (
        electric([FAR, station(60, refuel_curve={"grid": [(80, 40), (100, 100)]})]),
        160 + 20 + 60,
    ),
    "a wait for the station to open": (electric([FAR, station(60, window=(70, 80))]), 230),
    "a load drains the battery": (  # 1.2 kWh a km when laden, and 1 when empty
        electric([Node(x=70, y=0, demand=1000), station(60)], {"per_tonne_km": 0.2}),
        140 + 72,
    ),
}
PARTIAL = {
    "only what is needed": (electric([Node(x=70, y=0), station(50)], partial_refuel=True), 180),
    "all of it at the quick one": (
        electric([FAR, station(60, minutes=0.5), station(79, minutes=2)], partial_refuel=True),
        160 + 30,
    ),
    "in the wait for a window": (
        electric([Node(x=80, y=0, window=(130, 135)), station(60)], partial_refuel=True),
        130 + 80 + 10,
    ),
    "twice, to stay on the quick part of the curve": (
        electric(
            [Node(x=85, y=0), station(70, refuel_curve={"grid": [(70, 35), (100, 125)]})],
            partial_refuel=True,
        ),
        170 + 35,
    ),
}


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "exact"])
def test_the_cheapest_plan_is_the_hand_worked_one(algorithm):
    for name, (instance, cost) in (FULL if algorithm == "exact" else FULL | PARTIAL).items():
        assert front(instance, "cost", algorithm).item() == pytest.approx(cost), name


def test_a_free_charger_that_is_not_needed_is_not_in_the_plan():
    charger = {"refuel": {"grid": 0}, "refuel_curve": {"grid": [(1, 5)]}}
    nodes = [Node(x=70, y=0, **charger), station(50)]
    plan = moevrp.solve(electric(nodes, partial_refuel=True), objectives="cost", generations=1)
    assert [leg.to for leg in plan.plans[0].tours[0].legs if leg.refuel] == [2]


def test_the_exact_method_refuses_partial_charging_by_name():
    with pytest.raises(InputError, match=r"enumeration.* does not cover partial"):
        front(PARTIAL["only what is needed"][0], "cost", "exact")


@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
@pytest.mark.parametrize("seed", range(3))
def test_the_front_of_a_mixed_fleet_lies_on_the_exact_one_and_has_its_corners(seed, algorithm):
    instance = moevrp.generate("electric", 6, seed, diesel=True, stations=3)
    instance = instance.replace(duration_from="opening")
    truth = front(instance, "cost,co2", "exact")
    found = front(instance, "cost,co2", algorithm, 20_000)
    assert len(truth) > 1
    assert all(np.isclose(point, truth).all(axis=1).any() for point in found)
    weights = np.linspace([0, 1], [1, 0], 101).T
    assert (found @ weights).min(axis=0) == pytest.approx((truth @ weights).min(axis=0))


def test_a_checkpoint_is_refused_for_another_charger(tmp_path):
    def interrupt(run):
        if run.generation:
            run.interrupt()

    options = {"checkpoint": tmp_path / "run.npz", "generations": 3}
    moevrp.solve(electric([FAR, station(60)]), progress=interrupt, **options)
    with pytest.raises(InputError, match="another instance"):
        moevrp.solve(electric([FAR, station(60, minutes=2)]), resume=True, **options)
