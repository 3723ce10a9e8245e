"""Replaying a plan in plain Python, independently of the engine, to find every broken rule."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import chain, starmap

from moevrp.model.depots import customer_nodes
from moevrp.model.errors import unknown
from moevrp.model.instance import Instance
from moevrp.model.measures import DEFINITIONS, MEASURES
from moevrp.model.plan import Plan, Tour
from moevrp.model.replay.driver import COSTS, EMISSIONS, Driver
from moevrp.model.replay.trace import TourTrace, Trace, Violation


def replay(instance: Instance, plan: Plan) -> Trace:
    """Drive a `plan` as written. Rules of the `instance` that it breaks are listed, not raised.

    A tour that names a vehicle, node or road that does not exist is left undriven, with no legs.
    """
    return _whole(instance, plan, [_replay_tour(instance, t, k) for k, t in enumerate(plan.tours)])


def replay_all(instance: Instance, plans: Iterable[Plan]) -> list[Trace]:
    """Replay the plans of a front. A sound tour that several of them share is driven once."""
    sound: dict[Tour, TourTrace] = {}

    def drive(number: int, tour: Tour) -> tuple[TourTrace, list[Violation]]:
        if driven := sound.get(tour):
            return driven, []
        driven, broken = _replay_tour(instance, tour, number)
        if not broken:
            sound[tour] = driven
        return driven, broken

    return [_whole(instance, plan, list(starmap(drive, enumerate(plan.tours)))) for plan in plans]


def _whole(
    instance: Instance, plan: Plan, driven: list[tuple[TourTrace, list[Violation]]]
) -> Trace:
    tours = [tour for tour, _ in driven]
    visits = Counter(leg.to for tour in plan.tours for leg in tour.legs)
    skipped = {
        number: node.skip_cost
        for number, node in enumerate(instance.nodes)
        if node.skip_cost is not None and not visits[number]
    }
    violations = [*_visits(instance, visits + Counter(list(skipped))), *_fleet_use(instance, plan)]
    violations += [violation for _, broken in driven for violation in broken]
    measures = {
        name: measure.of_plan(tour.measures[name] for tour in tours)
        for name, measure in DEFINITIONS.items()
    }
    measures["unserved"] = float(len(skipped))
    for total in ("cost", "total_cost"):
        measures[total] += sum(skipped.values())
    return Trace(tuple(tours), measures, tuple(violations), skipped)


def _replay_tour(instance: Instance, tour: Tour, number: int) -> tuple[TourTrace, list[Violation]]:
    if flaw := _undrivable(instance, tour):
        zeros = (dict.fromkeys(keys, 0.0) for keys in (MEASURES, COSTS, EMISSIONS))
        violation = Violation("tour", f"tour {number}: {flaw}", tour=number)
        return TourTrace(tour.vehicle, (), *zeros), [violation]
    vehicle = next(vehicle for vehicle in instance.vehicles if vehicle.name == tour.vehicle)
    driver = Driver(instance, vehicle, number)
    return driver.drive(tour), driver.violations


def misstatements(plan: Plan, trace: Trace) -> list[Violation]:
    """The measures that a plan states and its replay does not bear out."""
    found = []
    for name, true in trace.measures.items():
        stated = plan.measures.get(name, true)
        if not math.isclose(stated, true, rel_tol=1e-6, abs_tol=1e-3):
            message = f"{name} is stated as {stated:.10g} but replays as {true:.10g}"
            found.append(Violation("measure", message, abs(stated - true)))
    return found


def _visits(instance: Instance, visits: Counter[int]) -> list[Violation]:
    found = []
    for node in customer_nodes(instance):
        if (times := visits[node]) != 1:
            what = f"is served {times} times" if times else "is not served"
            message = f"{instance.label(node)} {what}"
            found.append(Violation("visits", message, abs(times - 1), node=node))
    return found


def _fleet_use(instance: Instance, plan: Plan) -> list[Violation]:
    tours = Counter(tour.vehicle for tour in plan.tours)
    found = []
    for vehicle in instance.vehicles:
        used, count = tours[vehicle.name], vehicle.count
        if count is not None and (used > count or (used < count and instance.use_all_vehicles)):
            rule = f"the fleet has {count}" if used > count else f"all {count} must be"
            message = f"{used} of vehicle type {vehicle.name!r} used, but {rule}"
            found.append(Violation("fleet", message, abs(used - count)))
    return found


def _undrivable(instance: Instance, tour: Tour) -> str | None:
    if tour.vehicle not in (names := [vehicle.name for vehicle in instance.vehicles]):
        return unknown("vehicle", tour.vehicle, names)
    last = len(instance.nodes) - 1
    for leg in tour.legs:
        if not 0 <= leg.to <= last:
            return f"there is no node {leg.to}; the last is {last}"
        if not 0 <= leg.road < len(instance.roads):
            return f"there is no road {leg.road}; the last is {len(instance.roads) - 1}"
        numbers = (leg.depart, leg.start or 0, leg.speed or 0, *chain(*leg.pauses))
        numbers += tuple(leg.amounts.values())
        if not all(map(math.isfinite, numbers)):
            return f"the leg to {instance.label(leg.to)} has a number that is not finite"
    return None if tour.legs else "has no legs"
