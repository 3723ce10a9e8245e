"""What a trip has on board, in each unit in which its vehicle has a capacity."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from moevrp.model.parts import Node, Vehicle


class Peak(NamedTuple):
    """The most that is on board in one unit, which is so after this many of the trip's stops."""

    unit: str  # empty for the main one
    capacity: float
    load: float
    stops: int


def capacities(vehicle: Vehicle) -> list[tuple[str | None, float]]:
    """A vehicle's capacity in each unit that has one. None stands for the main unit."""
    return [(None, vehicle.capacity), *vehicle.other_capacity.items()]


def amounts(node: Node, unit: str | None) -> tuple[float, float]:
    """What is delivered to a customer and what is picked up there, in one unit."""
    if unit is None:
        return node.demand, node.pickup
    return node.other_demand.get(unit, 0.0), node.other_pickup.get(unit, 0.0)


def peaks(vehicle: Vehicle, trip: Sequence[Node]) -> Iterator[Peak]:
    """Deliveries are on board from the depot, and pickups stay on board to the trip's end."""
    for unit, capacity in capacities(vehicle):
        handled = [amounts(node, unit) for node in trip]
        changes = (picked - delivered for delivered, picked in handled)
        loads = list(accumulate(changes, initial=sum(delivered for delivered, _ in handled)))
        yield Peak(unit or "", capacity, max(loads), loads.index(max(loads)))
