"""A routing instance. Units: km, minutes, km/h, kg, litres, kg CO2 and one currency."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator


def _to_table(value: Any) -> NDArray[np.float64]:
    return np.array(value, dtype=float)


def _from_table(table: NDArray[np.float64]) -> Any:
    return np.where(np.isnan(table), None, table).tolist()  # type: ignore[call-overload]


Table = Annotated[NDArray[np.float64], PlainValidator(_to_table), PlainSerializer(_from_table)]
"""A float array: 0-d for a number, [i][j] by arc, [period], or [period][i][j]."""


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True)


class Node(_Part):
    """The depot (node 0) or a customer."""

    name: str | None = None
    x: float | None = None
    y: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    demand: float = 0
    service: float = 0
    window: tuple[float, float] = (0, math.inf)
    soft_window: tuple[float, float] | None = None
    refuel: dict[str, float] = {}
    refuel_time: float = 0


class Fuel(_Part):
    """litres per km = per_km + per_hour / v + per_tonne_km * grade * tonnes + drag * v^2."""

    name: str
    tank: float = math.inf
    price: float = 0
    co2: float = 0
    per_km: float = 0
    per_hour: float = 0
    per_tonne_km: float = 0
    drag: float = 0


class Vehicle(_Part):
    """A vehicle type. `count` None means any number."""

    name: str
    count: int | None = None
    capacity: float = math.inf
    curb_weight: float = 0
    fixed_cost: float = 0
    period_cost: float | tuple[float, ...] = 0
    max_trips: int = 1
    max_work: float = math.inf
    load_time: float = 0
    unload_time: float = 0
    co2_factor: float = 1
    fuels: tuple[Fuel, ...] = ()


class Road(_Part):
    """One of the parallel roads. None means Euclidean `km`, no `speed` limit, or else zero.

    `km` is NaN where this road does not join the pair. Diagonals hold anything and mean nothing.
    """

    name: str | None = None
    km: Table | None = None
    toll: Table | None = None
    slope: Table | None = None
    speed: Table | None = None
    co2_per_km: Table | None = None


class Prices(_Part):
    """Money per minute of duration, earliness and lateness, and per kg of CO2."""

    duration: float = 0
    earliness: float = 0
    lateness: float = 0
    co2: float = 0


class Instance(_Part):
    """Customers, fleet, roads and prices."""

    name: str = "instance"
    model: str = "custom"
    nodes: tuple[Node, ...]
    kg_per_unit: float = 1
    vehicles: tuple[Vehicle, ...]
    roads: tuple[Road, ...] = (Road(),)
    periods: tuple[float, ...] = (0,)
    traffic: Literal["departure", "flow"] = "departure"
    speed_levels: tuple[float, ...] | None = None
    speed_range: tuple[float, float] | None = None
    depot_wait: bool = True
    duration_from: Literal["opening", "departure"] = "opening"
    use_all_vehicles: bool = False
    prices: Prices = Prices()

    @property
    def customers(self) -> int:
        """The number of customers."""
        return len(self.nodes) - 1

    def km(self, road: int = 0) -> NDArray[np.float64]:
        """Return a new [i][j] matrix of one road's lengths: NaN where absent, 0 on the diagonal."""
        from scipy.spatial.distance import cdist

        table = self.roads[road].km
        if table is None:
            points = np.array([(node.x, node.y) for node in self.nodes], dtype=float)
            return cdist(points, points)
        km = np.broadcast_to(table, (len(self.nodes),) * 2).copy()
        np.fill_diagonal(km, 0)
        return km

    def replace(self, **changes: Any) -> "Instance":
        """Return a validated copy with some fields changed."""
        return Instance(**(dict(self) | changes))
