"""Checking plans against an instance, and scoring a user's own routes."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from moevrp.formats.json_text import is_json, parse_json
from moevrp.formats.plans_json import plans_from_dict
from moevrp.formats.routes import Routes, parse_routes, routes_from
from moevrp.formats.text import FilePath, encoded_as, log, read_text
from moevrp.model.depots import DEPOT, start_of
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import misstatements, replay, replay_all
from moevrp.model.replay.trace import Violation
from moevrp.problems.assignment import scheduled
from moevrp.problems.stated_cost import compare_cost, stated_cost


@dataclass(frozen=True)
class Verdict:
    """A `plan` with its true measures, and its `violations`: broken rules and wrong measures."""

    plan: Plan
    violations: tuple[Violation, ...]
    cost_differs: bool = False
    """From the `Cost` of a VRPLIB solution. That breaks no rule, as its meaning varies."""

    @property
    def ok(self) -> bool:
        """Whether the plan can be driven as written, and adds up as stated."""
        return not self.violations

    @property
    def measures(self) -> dict[str, float]:
        """The measures, as replayed."""
        return self.plan.measures


def check(instance: Instance, plans: Any, *, encoding: str | None = None) -> list[Verdict]:
    """Replay plans, independently of the solver, and return a verdict on each.

    Routes are first given their best vehicles, speeds, roads, fuels, amounts and times, and
    stations unless they name some.

    Args:
        instance: Whose rules they must keep.
        plans: A plan, a list of plans, a result, a list of routes such as `[[3, 1], [2, 4]]`, or a
            file with plans, routes or a solution of VRPLIB, LKH or VRP-REP.
        encoding: Of a file that is not Unicode. Default: a guess.
    """
    with encoded_as(encoding):
        plans, cost = _plans(instance, plans)
    verdicts = []
    for plan, trace in zip(plans, replay_all(instance, plans), strict=True):
        driven = all(tour.legs for tour in trace.tours)
        violations = (*trace.violations, *(misstatements(plan, trace) if driven else ()))
        agrees, remark = compare_cost(cost, trace) if cost and driven else (True, None)
        if remark:
            log.warning("note: %s", remark)
        verdicts.append(Verdict(replace(plan, measures=trace.measures), violations, not agrees))
    return verdicts


def read_start(instance: Instance, path: FilePath, *, encoding: str | None = None) -> list[Plan]:
    """Read plans or routes to start a search from. They may be late or overloaded, not partial.

    Args:
        instance: That they are for.
        path: Any file that `check` reads.
        encoding: Of a file that is not Unicode. Default: a guess.
    """
    with encoded_as(encoding):
        plans, _ = _plans(instance, path)
    for number, plan in enumerate(plans):
        for violation in replay(instance, plan).violations:
            if violation.rule in ("visits", "tour"):
                raise InputError(f"{path}: plan {number}: {violation.message}")
    return plans


def _plans(instance: Instance, given: Any) -> tuple[list[Plan], str | None]:
    """The plans, and the cost that their file states if it is a VRPLIB solution."""
    is_file = isinstance(given, str | os.PathLike)
    found, cost = _read(instance, given) if is_file else (_take(instance, given), None)
    if isinstance(found, Routes):
        found = [scheduled(instance, found)]
    return [_from_its_depots(instance, plan) for plan in found], cost


def _from_its_depots(instance: Instance, plan: Plan) -> Plan:
    depots = {vehicle.name: start_of(vehicle) for vehicle in instance.vehicles}
    tours = (replace(tour, depot=depots.get(tour.vehicle, DEPOT)) for tour in plan.tours)
    return replace(plan, tours=tuple(tours))


def _take(instance: Instance, given: Any) -> list[Plan] | Routes:
    given = [given] if isinstance(given, Plan) else getattr(given, "plans", given)
    if isinstance(given, list | tuple) and given and all(isinstance(p, Plan) for p in given):
        return list(given)
    return routes_from(given, instance)


def _read(instance: Instance, path: FilePath) -> tuple[list[Plan] | Routes, str | None]:
    if os.path.isdir(path):  # the output folder of a run
        path = Path(path, "plans.json")
    with located(path):
        text = read_text(path)
        if is_json(text):
            return _from_json(instance, parse_json(text)), None
        return parse_routes(text, instance), stated_cost(text)


def _from_json(instance: Instance, document: Any) -> list[Plan] | Routes:
    if isinstance(document, list):
        return routes_from(document, instance, prefer_names=True)
    if "routes" in document:
        return routes_from(document["routes"], instance, prefer_names=True)
    if not (plans := plans_from_dict(document)[1]):
        raise InputError("holds no plans")
    return plans
