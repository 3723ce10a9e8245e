"""The rules of a load: whether it fits, and what it weighs."""

import math
from typing import Any

from moevrp.engine.arrays import Ints, Record
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import MIXED_LOADS, SLACK, Tables
from moevrp.engine.jit import inline, kernel, rule


@rule
def holds(truck: Record, load: Any) -> Any:
    """Whether a vehicle can carry this much of the main unit at once."""
    return load <= truck.capacity + SLACK


@rule
def gross_tonnes(tables: Tables, truck: Record, load: Any) -> Any:
    """The weight of a vehicle with a load on board."""
    return truck.tonnes + load * tables.tonnes_per_unit


@inline
def can_serve(tables: Tables, vehicle: int, customer: int) -> bool:
    """Whether a vehicle may call at a customer, and has room for its goods if for no others."""
    able = bool(tables.allowed[vehicle, customer])
    for unit in range(len(tables.capacities)):
        most = max(tables.demands[unit, customer], tables.pickups[unit, customer])
        able &= most <= tables.capacities[unit, vehicle] + SLACK
    return able


@inline
def load_after(node: Record, load: float) -> float:
    """What is on board on leaving a customer, given what was on arrival."""
    return load + node.pickup - node.demand


@inline
def trip_load(tables: Tables, stops: Ints, first: int) -> float:
    """What is loaded for the trip whose first customer is at this place."""
    load = 0.0
    while not is_depot(tables, stops[first]):
        load, first = load + tables.nodes[stops[first]].demand, first + 1
    return load


@inline
def trip_excess(tables: Tables, vehicle: int, stops: Ints, first: int, load: float) -> float:
    """The most by which that trip, with this `trip_load`, is ever over capacity in any unit."""
    if tables.features & MIXED_LOADS:
        return _mixed_excess(tables, vehicle, stops, first)
    return load - tables.vehicles[vehicle].capacity


@kernel
def _mixed_excess(tables: Tables, vehicle: int, stops: Ints, first: int) -> float:
    excess = -math.inf
    for unit in range(len(tables.capacities)):
        loaded, change, rise, k = 0.0, 0.0, 0.0, first
        while not is_depot(tables, stops[k]):
            loaded += tables.demands[unit, stops[k]]
            change += tables.pickups[unit, stops[k]] - tables.demands[unit, stops[k]]
            rise, k = max(rise, change), k + 1
        excess = max(excess, loaded + rise - tables.capacities[unit, vehicle])
    return excess
