"""The parameters of an electric fleet that are no single field: batteries, the grid and power."""

from collections.abc import Callable
from typing import Any

from moevrp.formats.fleet_vehicles import GRID
from moevrp.model.electric import amount, batteries, peak_power, steady_curve
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Curve, Node, Vehicle

Change = Callable[[Any], Any]

FUEL_FIELDS = {"battery": "tank"} | GRID
"""The field that each of these names stands for, in every fuel in kWh."""


def electricity_changed(vehicle: Vehicle, name: str, change: Change) -> Vehicle:
    """Change one of `FUEL_FIELDS`. A vehicle without a battery stays as it is."""
    field = FUEL_FIELDS[name]
    fuels = [
        fuel.replace(**{field: change(getattr(fuel, field))}) if fuel.unit == "kWh" else fuel
        for fuel in vehicle.fuels
    ]
    return vehicle.replace(fuels=fuels)


def power_changed(instance: Instance, node: Node, change: Change) -> Node:
    """Change the peak kW of a node's chargers. A curve keeps its shape."""
    curves = dict(node.refuel_curve)
    for name in {fuel.name for fuel in batteries(instance.vehicles)} & node.refuel.keys():
        if curve := _with_power(curves.get(name), change):
            curves[name] = curve
    return node.replace(refuel_curve=curves)


def _with_power(curve: Curve | None, change: Change) -> Curve | None:
    old = peak_power(curve) if curve else None
    if (new := change(old)) is None:
        return None
    if not (new := amount("power", new)):
        raise InputError("power: must be above 0 kW")
    if not curve or not old:
        return steady_curve(new)
    return tuple((level, minutes * old / new) for level, minutes in curve)
