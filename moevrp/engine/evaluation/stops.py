"""The rules of a stop: what kind it is, when service starts, and handling and refuelling there."""

from typing import Any

from moevrp.engine.arrays import Ints, Record
from moevrp.engine.evaluation.tables import RELEASES, Tables
from moevrp.engine.jit import inline, kernel, rule


@rule
def is_depot(tables: Tables, node: Any) -> Any:
    """Whether a node is a depot."""
    return tables.nodes[node].depot != 0


@rule
def is_station(tables: Tables, node: Any) -> Any:
    """Whether a node is a station."""
    return tables.nodes[node].station != 0


@rule
def rehome(tables: Tables, vehicle: int, stops: Ints) -> None:
    """Make a route start, reload and end where a vehicle type does."""
    truck = tables.vehicles[vehicle]
    for k in range(len(stops) - 1):
        if is_depot(tables, stops[k]):
            stops[k] = truck.depot
    stops[len(stops) - 1] = truck.end


@inline
def trip_release(tables: Tables, stops: Ints, first: int) -> float:
    """When loading can start for the trip whose first customer is at this place."""
    return _latest_release(tables, stops, first) if tables.features & RELEASES else 0.0


@kernel
def _latest_release(tables: Tables, stops: Ints, first: int) -> float:
    release = 0.0
    while not is_depot(tables, stops[first]):
        release, first = max(release, tables.nodes[stops[first]].release), first + 1
    return release


@rule
def handling_time(truck: Record, node: Record) -> Any:
    """Minutes spent loading at a depot, serving a customer or calling at a station."""
    return (
        node.service
        + truck.unload_time * (node.demand + node.pickup)
        + truck.load_time * node.depot
    )


@inline
def service_start(node: Record, earliest: float, latest: float) -> float:
    """The start of service nearest to the soft window, given the time spent at the stop."""
    return max(earliest, min(latest, node.soft_ready, node.due))


@inline
def earliness(node: Record, start: float) -> float:
    """Minutes by which service starts before the soft window."""
    return max(0.0, node.soft_ready - start)


@inline
def lateness(node: Record, start: float) -> float:
    """Minutes by which service starts after the soft window."""
    return max(0.0, start - node.soft_due)


@rule
def sells(tables: Tables, vehicle: Any, fuel: Any, node: Any) -> Any:
    """Whether a vehicle can fill one of its tanks at a node."""
    return tables.refuel_fee[vehicle, fuel, node] >= 0


@inline
def fuels_sold(tables: Tables, vehicle: int, node: int) -> int:
    """A bit for each of the vehicle's fuels that this node sells."""
    sold = 0
    for fuel in range(tables.vehicles[vehicle].fuels):
        if sells(tables, vehicle, fuel, node):
            sold |= 1 << fuel
    return sold


@rule
def filling(tables: Tables, vehicle: Any, fuel: Any, node: Any) -> tuple[Any, Any]:
    """The minutes and the fee of filling one tank."""
    return tables.nodes[node].refuel_time, tables.refuel_fee[vehicle, fuel, node]


@inline
def refuelling(tables: Tables, vehicle: int, node: int, refuel: int) -> tuple[float, float]:
    """The minutes and fees of filling the tanks that have a bit in `refuel`."""
    minutes, fees, fuel = 0.0, 0.0, 0
    while refuel >> fuel:
        if refuel >> fuel & 1:
            time, fee = filling(tables, vehicle, fuel, node)
            minutes, fees = minutes + time, fees + fee
        fuel += 1
    return minutes, fees


@inline
def is_filled(tables: Tables, node: int, refuel: int, fuel: int) -> bool:
    """Whether a tank is full on leaving a node, after refuelling as `refuel` says."""
    return is_depot(tables, node) or refuel >> fuel & 1 != 0
