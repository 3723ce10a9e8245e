"""Checking plans against an instance, and scoring a user's own routes."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from moevrp.formats.json_text import is_json, parse_json
from moevrp.formats.plans_json import plans_from_dict
from moevrp.formats.routes import Routes, parse_routes, routes_from
from moevrp.formats.text import FilePath, encoded_as, read_text
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan
from moevrp.model.replay import misstatements, replay, replay_all
from moevrp.model.trace import Violation
from moevrp.problems import catalogue


@dataclass(frozen=True)
class Verdict:
    """A plan with its true measures, and each rule that it breaks or measure that it misstates."""

    plan: Plan
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        """Whether the plan can be driven as written, and adds up as stated."""
        return not self.violations

    @property
    def measures(self) -> dict[str, float]:
        """The nine measures, as replayed."""
        return self.plan.measures


def check(instance: Instance, plans: Any, *, encoding: str | None = None) -> list[Verdict]:
    """Replay plans, independently of the solver, and return a verdict on each.

    `plans` is a plan, a list of plans, a result, a list of routes such as `[[3, 1], [2, 4]]`, or
    a file with plans, routes or a VRPLIB solution. Routes are first given their best vehicles,
    speeds, roads, fuels and times. `encoding` is that of a file that is not Unicode.
    """
    with encoded_as(encoding):
        verdicts, plans = [], _plans(instance, plans)
    for plan, trace in zip(plans, replay_all(instance, plans), strict=True):
        driven = all(tour.legs for tour in trace.tours)
        violations = (*trace.violations, *(misstatements(plan, trace) if driven else ()))
        verdicts.append(Verdict(replace(plan, measures=trace.measures), violations))
    return verdicts


def read_start(instance: Instance, path: FilePath, *, encoding: str | None = None) -> list[Plan]:
    """Read plans or routes to start a search from. They may be late or overloaded, not partial."""
    with encoded_as(encoding):
        plans = _plans(instance, path)
    for number, plan in enumerate(plans):
        for violation in replay(instance, plan).violations:
            if violation.rule in ("visits", "tour"):
                raise InputError(f"{path}: plan {number}: {violation.message}")
    return plans


def _plans(instance: Instance, given: Any) -> list[Plan]:
    found = (
        _read(instance, given) if isinstance(given, str | os.PathLike) else _take(instance, given)
    )
    if isinstance(found, Routes):
        return [catalogue.problem_for(instance).schedule(found.orders, found.vehicles)]
    return found


def _take(instance: Instance, given: Any) -> list[Plan] | Routes:
    given = [given] if isinstance(given, Plan) else getattr(given, "plans", given)
    if isinstance(given, list | tuple) and given and all(isinstance(p, Plan) for p in given):
        return list(given)
    return routes_from(given, instance)


def _read(instance: Instance, path: FilePath) -> list[Plan] | Routes:
    if os.path.isdir(path):  # the output folder of a run
        path = Path(path, "plans.json")
    with located(path):
        text = read_text(path)
        if not is_json(text):
            return parse_routes(text, instance)
        document = parse_json(text)
        if isinstance(document, list):
            return routes_from(document, instance)
        if "routes" in document:
            return routes_from(document["routes"], instance)
        if not (plans := plans_from_dict(document)[1]):
            raise InputError("holds no plans")
        return plans
