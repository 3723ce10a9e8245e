"""What the models' generators share: checked parameters, and ways to draw and adapt customers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator as Random
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, Field

from moevrp.model.depots import DEPOT, customers_among, customers_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Road, Vehicle
from moevrp.model.road_tables import Table

Floats = NDArray[np.float64]

MOST_NODES_BY_ARC = 301  # above this, a table by period has one number per period


def parameter(default: Any, description: str, **bounds: Any) -> Any:
    """Declare a generator parameter. `bounds` are pydantic's: gt, ge, le."""
    return Field(default, description=description, **bounds)


class Generator(BaseModel):
    """A model's experiment design. The fields of a subclass are its parameters."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def generate(self, customers: int, rng: Random) -> Instance:
        """Draw a feasible instance of so many `customers`, with all chance from `rng`."""
        raise NotImplementedError

    def extend(self, source: Instance) -> Instance:
        """Add any nodes that the model needs, after those of `source`, before it is dressed."""
        return source

    def dress(self, source: Instance, rng: Random) -> Instance:
        """Give the customers of `source` this model's fleet, roads and prices, drawn from `rng`."""
        return source


def scatter(
    rng: Random,
    customers: int,
    side: float,
    demand: tuple[int, int],
    service: float,
    day: tuple[float, float] = (0, math.inf),
) -> list[Node]:
    """Place customers at random in a square of `side` km, with the depot in the middle."""
    places = rng.uniform(0, side, (customers, 2)).round(2)
    demands = rng.integers(*demand, size=customers, endpoint=True)
    return [Node(x=side / 2, y=side / 2, window=day)] + [
        Node(x=x, y=y, demand=units, service=service, window=day)
        for (x, y), units in zip(places.tolist(), demands.tolist(), strict=True)
    ]


def plain_instance(nodes: Sequence[Node], capacity: float, km: Table | None = None) -> Instance:
    """Any number of vehicles of one capacity, at a km a minute: ready to be dressed."""
    truck = Vehicle(name="truck", capacity=capacity)
    return Instance(nodes=nodes, vehicles=[truck], roads=[Road(km=km, speed=60)])


def km_from_depot(nodes: Sequence[Node]) -> Floats:
    """The straight-line distance of each node from the depot."""
    places = np.array([(node.x, node.y) for node in nodes], dtype=float)
    return np.hypot(*(places - places[DEPOT]).T)


def with_windows(
    rng: Random, nodes: Sequence[Node], speed: float, width: float, share: float = 1.0
) -> list[Node]:
    """Give a share of the customers a window of `width` minutes, by Solomon's method.

    Its centre is a random time at which a vehicle of this speed could call and still get back.
    """
    opening, closing = nodes[DEPOT].window
    drives = 60 * km_from_depot(nodes) / speed
    customers, result = customers_among(nodes), list(nodes)
    limited = set(rng.permutation(customers)[: round(share * len(customers))].tolist())
    for number in customers:
        node = nodes[number]
        first = opening + drives[number]
        last = math.ceil(max(first, closing - drives[number] - node.service - 1))
        window = (opening, last)
        if number in limited:
            centre = first + rng.random() * (last - first)
            ready = max(opening, math.floor(centre - width / 2))
            window = (ready, min(last, math.ceil(centre + width / 2)))
        result[number] = node.replace(window=window)
    return within_reach(result, drives, drives)


def within_reach(nodes: Sequence[Node], out: Floats, back: Floats) -> list[Node]:
    """Close windows, and the depot, just late enough for each customer to be served alone.

    `out` and `back` are the minutes between the depot and each node.
    """
    opening, closing = nodes[DEPOT].window
    result = list(nodes)
    for number in customers_among(nodes):
        node = nodes[number]
        ready, due = node.window
        start = max(ready, opening + out[number])
        if start > due:
            result[number] = node.replace(window=(ready, math.ceil(start)))
        if (end := start + node.service + back[number]) > closing:
            closing = math.ceil(end)
    result[DEPOT] = nodes[DEPOT].replace(window=(opening, closing))
    return result


def bare_nodes(source: Instance) -> list[Node]:
    """The nodes of an instance, without soft windows and with no fuel for sale."""
    unsold: dict[str, Any] = {"refuel": {}, "refuel_curve": {}, "refuel_surcharge": {}}
    return [node.replace(soft_window=None, refuel_time=0, **unsold) for node in source.nodes]


def shortest_road(source: Instance) -> Road:
    """One road with nothing but the shortest length that the instance has for each pair."""
    if len(source.roads) == 1:
        return Road(km=source.roads[0].km)
    return Road(km=np.fmin.reduce([source.km(road) for road in range(len(source.roads))]))


def depot_km(source: Instance) -> tuple[Floats, Floats]:
    """The km from the depot to each node, and back. 0 where no road joins them."""
    table = shortest_road(source).km
    if table is None:
        return (km_from_depot(source.nodes),) * 2
    km = np.broadcast_to(table, (len(source.nodes),) * 2)
    out, back = np.nan_to_num(km[DEPOT]), np.nan_to_num(km[:, DEPOT])
    out[DEPOT] = back[DEPOT] = 0
    return out, back


def reachable_nodes(source: Instance, speed: float) -> list[Node]:
    """The bare nodes, with windows that a vehicle of this speed can keep."""
    out, back = depot_km(source)
    return within_reach(bare_nodes(source), 60 * out / speed, 60 * back / speed)


def capacity_of(source: Instance) -> float:
    """The largest capacity in the fleet or, where that is no limit, room for ten customers."""
    capacity = max(vehicle.capacity for vehicle in source.vehicles)
    if 0 < capacity < math.inf:
        return capacity
    demands = [max(node.demand, node.pickup) for node in customers_of(source)]
    return max(1, *demands, math.ceil(10 * sum(demands) / len(demands)))


def by_period(rng: Random, ranges: ArrayLike, nodes: int, decimals: int) -> Floats:
    """Draw a table [period][i][j] from one (low, high) range per period.

    Large instances get each range's midpoint instead, so that their files stay small.
    """
    low, high = np.array(ranges, dtype=float).T[:, :, None, None]
    if nodes > MOST_NODES_BY_ARC:
        return ((low + high) / 2).ravel().round(decimals)
    return rng.uniform(low, high, (len(low), nodes, nodes)).round(decimals)
