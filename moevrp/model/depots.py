"""The kinds of node. Nothing else may take a node's number for its kind."""

import math
from collections.abc import Sequence

from moevrp.model.errors import InputError, located, quoted, unknown
from moevrp.model.parts import OPEN, InstanceFields, Node, Vehicle

DEPOT = 0
"""The node that is always a depot, and that of any vehicle that names no other."""


def is_depot(instance: InstanceFields, node: int) -> bool:
    """Whether the node with this number is a depot."""
    return node == DEPOT or instance.nodes[node].kind == "depot"


def is_station(instance: InstanceFields, node: int) -> bool:
    """Whether the node with this number is a station."""
    return node != DEPOT and instance.nodes[node].kind == "station"


def is_customer(instance: InstanceFields, node: int) -> bool:
    """Whether the node with this number is to be served."""
    return node != DEPOT and instance.nodes[node].kind == "customer"


def customer_nodes(instance: InstanceFields) -> list[int]:
    """The numbers of the nodes to be served, rising."""
    return customers_among(instance.nodes)


def customers_of(instance: InstanceFields) -> list[Node]:
    """The nodes to be served, in the order of their numbers."""
    return [instance.nodes[node] for node in customer_nodes(instance)]


def customers_among(nodes: Sequence[Node]) -> list[int]:
    """`customer_nodes` for a reader or a generator, whose nodes are not an instance yet."""
    return [k for k, node in enumerate(nodes) if k != DEPOT and node.kind == "customer"]


def start_of(vehicle: Vehicle) -> int:
    """The node at which a vehicle of an instance starts and reloads."""
    return int(vehicle.depot)


def end_of(vehicle: Vehicle) -> int | None:
    """The node at which it finishes; None if its tours are open."""
    if vehicle.end == OPEN:
        return None
    return int(vehicle.depot if vehicle.end is None else vehicle.end)


def hours_of(instance: InstanceFields, vehicle: Vehicle) -> tuple[float, float]:
    """The first minute at which a vehicle can load, and the last at which it may finish."""
    end = end_of(vehicle)
    opens = instance.nodes[start_of(vehicle)].window[0]
    closes = math.inf if end is None else instance.nodes[end].window[1]
    return max(opens, vehicle.shift[0]), min(closes, vehicle.shift[1])


def working_day(instance: InstanceFields) -> tuple[float, float]:
    """The minutes at which the first depot opens and the last closes."""
    opens, closes = zip(*(instance.nodes[n].window for n in instance.depots), strict=True)
    return min(opens), max(closes)


def with_numbered_depots(instance: InstanceFields) -> tuple[Vehicle, ...]:
    """The vehicle types with node numbers for their depots, and an `end` only if it is another."""
    fleet = []
    for number, vehicle in enumerate(instance.vehicles):
        with located(f"vehicles[{number}].depot"):
            depot = _depot_number(instance, vehicle.depot)
        with located(f"vehicles[{number}].end"):
            end = vehicle.end
            end = end if end is None or end == OPEN else _depot_number(instance, end)
        changes = {"depot": depot, "end": None if end == depot else end}
        fleet.append(vehicle.model_copy(update=changes))
    return tuple(fleet)


def _depot_number(instance: InstanceFields, place: int | str) -> int:
    if isinstance(place, int) and place < len(instance.nodes) and is_depot(instance, place):
        return place
    depots = instance.depots
    if isinstance(place, int):
        raise InputError(f"node {place} is no depot; the depots are {list(depots)}")
    names = [instance.nodes[node].name or str(node) for node in depots]
    if place not in names:
        raise InputError(unknown("depot", place, names))
    if names.count(place) > 1:
        raise InputError(f"several depots are called {quoted(place)}")
    return depots[names.index(place)]
