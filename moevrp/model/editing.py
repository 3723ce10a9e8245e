"""Changes to a whole instance: other nodes, fewer customers and rounded distances."""

from collections.abc import Sequence

import numpy as np

from moevrp.model.depots import customer_nodes
from moevrp.model.errors import InputError, unknown
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Road, Vehicle

ROUNDINGS = {  # (units per km, what is added before rounding down)
    "dimacs": (10, 1e-9),
    "nearest": (1, 0.5),
}


def first_customers(instance: Instance, customers: int) -> Instance:
    """Keep the depots, the stations and the first customers."""
    if not 1 <= customers <= instance.customers:
        raise InputError(f"customers: must be from 1 to {instance.customers}, not {customers}")
    kept = sorted([*instance.depots, *instance.stations, *customer_nodes(instance)[:customers]])
    return with_nodes(instance, [instance.nodes[node] for node in kept], kept)


def with_nodes(instance: Instance, nodes: Sequence[Node], kept: Sequence[int]) -> Instance:
    """Replace the nodes. On the roads, each takes the place of its old node in `kept`."""

    def cut(road: Road) -> Road:
        tables = {key: t for key, t in road if isinstance(t, np.ndarray) and t.ndim > 1}
        return road.replace(**{key: t.take(kept, -2).take(kept, -1) for key, t in tables.items()})

    def moved(vehicle: Vehicle) -> Vehicle:
        places = {key: getattr(vehicle, key) for key in ("depot", "end")}
        return vehicle.replace(**{key: kept.index(n) for key, n in places.items() if n in kept})

    return instance.replace(
        nodes=nodes,
        vehicles=[moved(vehicle) for vehicle in instance.vehicles],
        roads=[cut(road) for road in instance.roads],
    )


def rounded(instance: Instance, rounding: str) -> Instance:
    """Round every length, and so every travel time: `dimacs` down to 0.1 km, `nearest` to 1 km."""
    if (key := rounding.strip().lower()) not in ROUNDINGS:
        raise InputError(f"round: {unknown('rounding', rounding, ROUNDINGS)}")
    units, offset = ROUNDINGS[key]
    roads = []
    for number, road in enumerate(instance.roads):
        km = instance.km(number)
        km *= units
        km += offset
        np.divide(np.floor(km, out=km), units, out=km)
        roads.append(road.replace(km=km))
    return instance.replace(roads=roads)
