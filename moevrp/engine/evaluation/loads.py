"""The rules of a load: whether it fits, and what it weighs."""

from typing import Any

from moevrp.engine.arrays import Record, Records
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import SLACK, Tables
from moevrp.engine.jit import inline, rule


@rule
def holds(truck: Record, load: Any) -> Any:
    """Whether a vehicle can carry this much at once."""
    return load <= truck.capacity + SLACK


@rule
def gross_tonnes(tables: Tables, truck: Record, load: Any) -> Any:
    """The weight of a vehicle with a load on board."""
    return truck.tonnes + load * tables.tonnes_per_unit


@inline
def load_before(tables: Tables, node: int, load_after: float) -> float:
    """What is on board on the way to a node, given what is on board on leaving it."""
    return 0.0 if is_depot(tables, node) else load_after + tables.nodes[node].demand


@inline
def trip_load(tables: Tables, legs: Records, first: int) -> float:
    """What is loaded for the trip that starts with this leg."""
    load = 0.0
    while not is_depot(tables, legs[first].to):
        load += tables.nodes[legs[first].to].demand
        first += 1
    return load
