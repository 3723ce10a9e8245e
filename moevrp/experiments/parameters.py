"""Changing any parameter of an instance, named by a path such as `vehicles.light.capacity`."""

import math
import re
from collections.abc import Callable, Sequence
from numbers import Real
from operator import attrgetter
from typing import Any

import numpy as np

from moevrp.experiments.charging import FUEL_FIELDS, Change, electricity_changed, power_changed
from moevrp.model.depots import customer_nodes, is_customer
from moevrp.model.electric import batteries
from moevrp.model.errors import InputError, located, unknown
from moevrp.model.fields import Part
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Vehicle
from moevrp.model.streets.congestion import period_factors, with_congestion

_NOT_GIVEN: Any = object()
_DEPOTS = attrgetter("depots")
_NODE_GROUPS: dict[str, Callable[[Instance], Sequence[int]]] = {
    "customers": customer_nodes,
    "depots": _DEPOTS,
    "depot": _DEPOTS,
    "stations": attrgetter("stations"),
}
_BY_UNIT = ("other_demand", "other_pickup", "other_capacity")
_METERS = ("refuel_curve", "refuel_surcharge")
_NAMED = (*_BY_UNIT, *_METERS, "refuel", "notes")  # the fields whose keys are the user's own


def vary(
    instance: Instance, path: str, value: Any = _NOT_GIVEN, *, factor: float | None = None
) -> Instance:
    """Return a copy of an `instance` with one parameter set to `value`, or multiplied by `factor`.

    A `path` is field names joined by dots. After a list comes a name or a position from 0, or
    nothing to mean all its members: `vehicles.light.capacity`, `vehicles.0.capacity`,
    `vehicles.capacity`. `customers`, `stations` and `depots` (or `depot`) stand for those nodes,
    which keep their node numbers: `customers.demand`, `depot.window.1`, `depots.North.window`. A
    factor applies to every number in a list or table, and whole numbers such as a `count` are
    rounded. What is absent or unlimited stays so.

    `battery`, `grid_co2` and `electricity_price` stand for the `tank`, `co2` and `price` of every
    fuel in kWh, also of one type: `vehicles.van.battery`. `stations.power` is the chargers' kW.
    `congestion` is the factors on a map's travel times, by period.
    """
    if (value is _NOT_GIVEN) == (factor is None):
        raise InputError(f"{path}: give either a value or a factor")
    if factor is not None and not (isinstance(factor, Real) and math.isfinite(factor)):
        raise InputError(f"{path}: a factor must be a number, not {factor!r}")
    steps = [step.strip() for step in re.sub(r"\[(.*?)\]", r".\1", path).split(".")]
    change = (lambda _: value) if factor is None else (lambda old: _scaled(old, factor))
    with located(f"{path} = {value}" if factor is None else f"{path} × {factor:g}"):
        _check_unit(instance, steps)
        if factor is not None and steps[0] == "vehicles" and steps[-1] in ("depot", "end"):
            raise InputError("a depot cannot be multiplied; give names or node numbers as values")
        if steps[0] == "streets":
            raise InputError("the streets are only drawn; vary congestion or roads.minutes")
        if steps[0] == "congestion":
            old = instance.streets.congestion if instance.streets else 1
            factors = period_factors(old, instance.periods)
            return with_congestion(instance, _changed(factors, steps[1:], change))
        if steps[-1] in (*FUEL_FIELDS, "power") and not (len(steps) > 1 and steps[-2] in _NAMED):
            steps, change = _for_batteries(instance, steps, change)
        elif len(steps) > 2 and steps[0] == "vehicles" and steps[1] == "fuels":
            return _fuels_changed(instance, steps[1:], change)
        if steps[0] in _NODE_GROUPS:
            return _nodes_changed(instance, steps[0], steps[1:], change)
        return _changed(instance, steps, change)


def _check_unit(instance: Instance, steps: Sequence[str]) -> None:
    """A misspelt unit would be added, and change no plan."""
    if len(steps) > 1 and steps[-2] in _BY_UNIT:
        units = [unit for vehicle in instance.vehicles for unit in vehicle.other_capacity]
        units += [unit for node in instance.nodes for unit in node.other_demand | node.other_pickup]
        if steps[-1] not in (*units, "*"):
            raise InputError(unknown("unit", steps[-1], dict.fromkeys(units)))


def _for_batteries(
    instance: Instance, steps: Sequence[str], change: Change
) -> tuple[list[str], Change]:
    """Turn a path that ends in no field into that of its vehicles or nodes, and their change."""
    *owners, name = steps
    if not batteries(instance.vehicles):
        raise InputError("no vehicle has a fuel in kWh")
    owners = owners or ["stations" if name == "power" else "vehicles"]

    def changed(owner: Any) -> Any:
        if name == "power" and isinstance(owner, Node):
            return power_changed(instance, owner, change)
        if name != "power" and isinstance(owner, Vehicle):
            return electricity_changed(owner, name, change)
        raise InputError(f"{name!r} belongs to {'stations' if name == 'power' else 'vehicles'}")

    return [*owners, "*"] if len(owners) == 1 else owners, changed


def _fuels_changed(instance: Instance, steps: Sequence[str], change: Change) -> Instance:
    """In a mixed fleet, a fuel's name means the types that have it."""
    burn = [any(fuel.name == steps[1] for fuel in vehicle.fuels) for vehicle in instance.vehicles]
    fleet = [
        _changed(vehicle, steps, change) if has_it or not any(burn) else vehicle
        for vehicle, has_it in zip(instance.vehicles, burn, strict=True)
    ]
    return instance.replace(vehicles=fleet)


def _nodes_changed(
    instance: Instance, group: str, steps: Sequence[str], change: Change
) -> Instance:
    if not (numbers := _NODE_GROUPS[group](instance)):
        raise InputError(f"{instance.name} has no {group}")
    if steps and steps[0].isdecimal():
        if int(steps[0]) not in numbers:
            raise InputError(f"node {steps[0]} is not a {group.removesuffix('s')}")
        return _changed(instance, ["nodes", *steps], change)
    if not steps and group == "customers":  # the value is a new list of them
        nodes = list(change(tuple(instance.nodes[k] for k in numbers)))
        for number, node in enumerate(instance.nodes):
            if not is_customer(instance, number):
                nodes.insert(number, node)
        return instance.replace(nodes=nodes)
    members = _changed(tuple(instance.nodes[k] for k in numbers), steps or ["*"], change)
    changed = dict(zip(numbers, members, strict=True))
    return instance.replace(nodes=[changed.get(k, node) for k, node in enumerate(instance.nodes)])


def _changed(old: Any, steps: Sequence[str], change: Change) -> Any:
    """Return `old` with `change` applied to whatever lies at the end of the steps."""
    if not steps:
        return change(old)
    step, rest = steps[0], steps[1:]
    if isinstance(old, Part):
        fields = list(type(old).model_fields)
        if step not in fields:
            groups = _NODE_GROUPS if isinstance(old, Instance) else ()
            raise InputError(unknown("field", step, [*fields, *groups]))
        value = getattr(old, step)
        may_add = step in _BY_UNIT or (isinstance(old, Node) and _is_metered(old, steps))
        if may_add and len(rest) == 1 and rest[0] not in (*value, "*"):
            added = change(None)  # a value sets an absent entry, and a factor leaves it absent
            return old if added is None else old.replace(**{step: value | {rest[0]: added}})
        return old.replace(**{step: _changed(value, rest, change)})
    if isinstance(old, dict):
        return old | {key: _changed(old[key], rest, change) for key in old if step in (key, "*")}
    if isinstance(old, np.ndarray) and old.ndim:
        table = old.copy()
        for row in _select(list(old), steps)[0]:
            table[row] = _changed(old[row], rest, change)
        return table
    if isinstance(old, tuple):
        chosen, rest = _select(old, steps)
        return tuple(
            _changed(one, rest, change) if k in chosen else one for k, one in enumerate(old)
        )
    if old is None:
        return None
    raise InputError(f"there is nothing called {step!r} inside a single value")


def _is_metered(node: Node, steps: Sequence[str]) -> bool:
    """Whether the steps lead to the curve or the surcharge of a fuel that the node sells."""
    return steps[0] in _METERS and steps[-1] in node.refuel


def _select(members: Sequence[Any], steps: Sequence[str]) -> tuple[range | set[int], Sequence[str]]:
    """Which members of a list the next step means, and the steps that are left for them."""
    names = [getattr(member, "name", None) for member in members]
    dotted = (k for k in range(len(steps), 1, -1) if ".".join(steps[:k]) in names)  # "rigid-7.5t"
    taken = next(dotted, 1)
    step, rest = ".".join(steps[:taken]), steps[taken:]
    fields = list(type(members[0]).model_fields) if members and isinstance(members[0], Part) else []
    if step == "*" or not members:
        return range(len(members)), rest
    if step.isdecimal() and int(step) < len(members):
        return {int(step)}, rest
    if step in names and (rest or step not in fields):
        return {k for k, name in enumerate(names) if name == step}, rest
    if step in fields:
        return range(len(members)), steps
    if step.isdecimal() or not fields:
        raise InputError(f"{step!r} is not a position from 0 to {len(members) - 1}")
    raise InputError(unknown("name or field", step, [*filter(None, names[:20]), *fields]))


def _scaled(old: Any, factor: float) -> Any:
    if isinstance(old, bool | str | Part):
        raise InputError("only numbers can be multiplied; name a numeric field, or give values")
    if isinstance(old, tuple):
        return tuple(_scaled(one, factor) for one in old)
    if isinstance(old, dict):
        return {key: _scaled(one, factor) for key, one in old.items()}
    if isinstance(old, int):
        return math.floor(old * factor + 0.5)
    if old is None or (isinstance(old, float) and math.isinf(old)):
        return old
    return old * factor
