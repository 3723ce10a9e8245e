"""The drivers' sheet: a row for each stop of a plan, and for each customer that it leaves out."""

import math
from collections.abc import Iterator
from typing import Any

from moevrp.model.depots import is_customer, is_depot
from moevrp.model.features import Feature, features_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.loads import amounts
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import LegTrace, TourTrace
from moevrp.results.allocation import co2_shares
from moevrp.results.formatting import clock, hours, node_names, road_name
from moevrp.results.loads import has_pickup, on_board, other_units
from moevrp.results.refuelling import fuels_of, is_metered

Row = dict[str, Any]

# Spreadsheets count on the places of the columns, so a new one goes last.
_COLUMNS = (
    *("tour", "vehicle", "stop", "node", "name", "arrive", "start", "leave", "opens", "closes"),
    *("deliver", "load_on_leaving", "refuel", "km_to_here", "speed_kmh", "road", "fuel", "litres"),
    *("co2_kg", "pauses", "arrive_min", "start_min", "leave_min", "kind"),
)
_FEATURE_COLUMNS = {
    "pickup": Feature.PICKUPS,
    "kwh": Feature.ELECTRICITY,
    "release": Feature.RELEASE_TIMES,
    "shift": Feature.SHIFTS,
    "skip_cost": Feature.OPTIONAL_CUSTOMERS,
}
_SUFFIXES = {"L": "litres", "kWh": "kwh"}


def stop_rows(instance: Instance, plan: Plan) -> list[Row]:
    """One row a stop: how to get there, what to do there and when to leave.

    Customers that are left out come last, with no tour. Columns that the instance has no use for
    are absent.
    """
    trace, units, names = replay(instance, plan), other_units(instance), node_names(instance)
    rows: list[Row] = [
        {"tour": number, "vehicle": tour.vehicle, "stop": stop} | row
        for number, (tour, driven) in enumerate(zip(plan.tours, trace.tours, strict=True))
        for stop, row in enumerate(_tour_rows(instance, tour, driven, units))
    ]
    rows += [
        _place(instance, node) | {"kind": "left out", "skip_cost": cost}
        for node, cost in trace.skipped.items()
    ]
    columns = _columns(instance, units)
    return [{key: row.get(key) for key in columns} | {"name": names[row["node"]]} for row in rows]


def fuel_column(quantity: str, fuel: Fuel) -> str:
    """The name of a column about one fuel: `taken_diesel_litres`."""
    return f"{quantity}_{fuel.name}_{_SUFFIXES[fuel.unit]}"


def _kind(node: Node) -> str:
    if node.kind == "station":
        return "station"
    if not has_pickup(node):
        return "delivery"
    return "delivery and pickup" if node.demand or any(node.other_demand.values()) else "pickup"


def _columns(instance: Instance, units: list[str]) -> list[str]:
    features = features_of(instance)
    own = [name for name, feature in _FEATURE_COLUMNS.items() if feature & features]
    goods = [name for name in ("deliver", "pickup", "load_on_leaving") if name in (*_COLUMNS, *own)]
    by_unit = [f"{name}_{unit}" for unit in units for name in goods]
    return [*_COLUMNS, *own, *by_unit, *_tank_columns(instance), "co2_share_kg"]


def _tank_columns(instance: Instance) -> list[str]:
    if not is_metered(instance):
        return []
    sold = {name for node in instance.nodes for name in node.refuel}
    columns = ["refuel_minutes"]
    for fuel in (fuel for vehicle in instance.vehicles for fuel in vehicle.fuels):
        sized = math.isfinite(fuel.tank)
        uses = {"on_arrival": sized, "taken": fuel.name in sold, "on_leaving": sized}
        columns += [fuel_column(quantity, fuel) for quantity, used in uses.items() if used]
    return list(dict.fromkeys(columns))


def _tour_rows(instance: Instance, tour: Tour, trace: TourTrace, units: list[str]) -> Iterator[Row]:
    shift = next(vehicle.shift for vehicle in instance.vehicles if vehicle.name == tour.vehicle)
    loads = {unit: on_board(instance, trace.legs, unit) for unit in units}
    fuels, shares = fuels_of(instance, tour.vehicle), co2_shares(instance, trace)
    row = _place(instance, trace.legs[0].origin) | {"refuel": ""}
    if shift != (0, math.inf):
        row["shift"] = hours(shift)
    for k, (leg, done) in enumerate(zip(tour.legs, trace.legs, strict=True)):
        row |= {"leave": clock(done.depart), "leave_min": round(done.depart, 2)}
        row |= {"load_on_leaving": round(done.load, 6)}
        row |= _levels("on_leaving", fuels, _tanks_at_departure(done))
        yield row | {f"load_on_leaving_{unit}": round(loads[unit][k].total, 6) for unit in units}
        row = _place(instance, leg.to) | _drive(instance, leg, done)
        row |= _levels("on_arrival", fuels, done.tanks) | _levels("taken", fuels, done.taken)
        if done.taken:
            row["refuel_minutes"] = round(done.refuelling, 2)
        if not is_depot(instance, leg.to):
            row |= {"start": clock(done.start), "start_min": round(done.start, 2)}
        if is_customer(instance, leg.to):
            row |= _goods(instance.nodes[leg.to], units) | {"co2_share_kg": shares[leg.to]}
    yield row


def _tanks_at_departure(done: LegTrace) -> dict[str, float]:
    used = done.litres + done.energy
    return {name: level + used * (name == done.fuel) for name, level in done.tanks.items()}


def _levels(quantity: str, fuels: dict[str, Fuel], values: dict[str, float]) -> Row:
    return {
        fuel_column(quantity, fuels[name]): round(max(0.0, value), 3)
        for name, value in values.items()
        if math.isfinite(value)
    }


def _place(instance: Instance, at: int) -> Row:
    node = instance.nodes[at]
    opens, closes = node.window
    return {
        "node": at,
        "kind": "depot" if is_depot(instance, at) else _kind(node),
        "opens": clock(opens),
        "closes": clock(closes) if math.isfinite(closes) else None,
        "release": clock(node.release) if node.release else None,
    }


def _drive(instance: Instance, leg: Leg, done: LegTrace) -> Row:
    return {
        "arrive": clock(done.arrival),
        "arrive_min": round(done.arrival, 2),
        "km_to_here": round(done.km, 3),
        "speed_kmh": round(done.speed, 1),
        "road": road_name(instance, leg.road),
        "fuel": done.fuel,
        "litres": round(done.litres, 3),
        "kwh": round(done.energy, 3),
        "co2_kg": round(done.co2, 3),
        "pauses": ", ".join(f"{clock(a)} to {clock(b)}" for a, b in leg.pauses),
        "refuel": " and ".join(leg.refuel),
    }


def _goods(node: Node, units: list[str]) -> Row:
    row: Row = {"deliver": node.demand, "pickup": node.pickup}
    for unit in units:
        row[f"deliver_{unit}"], row[f"pickup_{unit}"] = amounts(node, unit)
    return row
