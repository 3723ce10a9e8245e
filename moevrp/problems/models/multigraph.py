"""Setak, Shakeri and Patoghi: parallel roads with tolls, slopes and speeds by time of day."""

import math
from collections.abc import Sequence

import numpy as np

from moevrp.model.depots import customers_among, customers_of
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Node, Prices, Road, Vehicle
from moevrp.problems.generator import (
    Generator,
    Random,
    bare_nodes,
    by_period,
    capacity_of,
    parameter,
    scatter,
    shortest_road,
)
from moevrp.problems.models.prp import CURB_WEIGHT, PAYLOAD, TRACTION_DIESEL
from moevrp.problems.problem import RoutingProblem

PERIODS = (0, 60, 150)  # the rush hour, free flow, and moderate traffic
STREET_SPEEDS = ((18, 30), (38, 50), (25, 40))
HIGHWAY_SPEEDS = ((45, 65), (75, 95), (55, 80))
STEEPEST = 2  # degrees


class MultigraphGenerator(Generator):
    """A fixed fleet, slow and hilly streets, and faster, longer toll roads between most pairs."""

    vehicles: int | None = parameter(None, "K; default one per eight customers", ge=1)
    capacity: int | None = parameter(None, "of a vehicle; default 20 per customer", ge=1)
    fill: float = parameter(0.8, "total demand over total capacity", gt=0, le=1)
    roads: int = parameter(2, "parallel roads: the street and the toll roads", ge=1, le=8)
    side: float = parameter(40, "km along each side of the region", gt=0)
    wage: float = parameter(0.4, "per minute", ge=0)

    def generate(self, customers: int, rng: Random) -> Instance:
        count = self.vehicles or math.ceil(customers / 8)
        if count > customers:
            raise InputError(f"vehicles: {count} cannot all be used for {customers} customers")
        capacity = self.capacity or 20 * math.ceil(customers / count)
        nodes = scatter(rng, customers, self.side, demand=(0, 0), service=10)
        # Each vehicle's load is cut into demands, so the fleet can carry them however full it is.
        for group in np.array_split(rng.permutation(customers_among(nodes)), count):
            cuts = np.cumsum([0, *rng.uniform(0.5, 1.5, len(group))])
            demands = np.diff(np.round(cuts / cuts[-1] * self.fill * capacity))
            for number, demand in zip(group, demands, strict=True):
                nodes[number] = nodes[number].replace(demand=demand)
        return self._assemble(nodes, Road(), count, capacity, rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        nodes = [node.replace(window=(0, math.inf)) for node in bare_nodes(source)]
        capacity = capacity_of(source)
        demands = [max(node.demand, node.pickup) for node in customers_of(source)]
        count = max(math.ceil(sum(demands) / (self.fill * capacity)), _bins(demands, capacity))
        return self._assemble(nodes, shortest_road(source), min(count, len(demands)), capacity, rng)

    def _assemble(
        self, nodes: Sequence[Node], base: Road, count: int, capacity: float, rng: Random
    ) -> Instance:
        check_limit("table entries", 3 * self.roads * len(nodes) ** 2)  # km, toll and slope
        truck = Vehicle(
            name="truck",
            count=count,
            capacity=capacity,
            curb_weight=CURB_WEIGHT,
            fixed_cost=40,
            fuels=[TRACTION_DIESEL],
        )
        plain = Instance(
            nodes=nodes,
            kg_per_unit=PAYLOAD / capacity,
            vehicles=[truck],
            roads=[Road(km=base.km, speed=1)],
            periods=PERIODS,
            depot_wait=False,
            use_all_vehicles=True,
            prices=Prices(duration=self.wage),
        )
        highways = (toll_road(plain, rng, number) for number in range(1, self.roads))
        return plain.replace(roads=[_street(plain, rng), *highways])


def toll_road(instance: Instance, rng: Random, number: int = 1) -> Road:
    """A level toll road, 5% to 30% longer than the first road, between four pairs in five."""
    km = instance.km()
    km *= rng.uniform(1.05, 1.3, km.shape)
    toll = np.nan_to_num(km * rng.uniform(0.01, 0.05, km.shape))
    km[rng.random(km.shape) < 0.2] = np.nan
    np.fill_diagonal(km, 0)
    speed = by_period(rng, HIGHWAY_SPEEDS, len(km), 0)
    return Road(name=f"toll road {number}", km=km.round(2), toll=toll.round(2), speed=speed)


def _street(instance: Instance, rng: Random) -> Road:
    """The instance's one road, made slow, and sloping between nodes up to 40 m apart in height."""
    height = rng.uniform(0, 0.04, len(instance.nodes))
    slope = np.degrees(np.arctan2(height - height[:, None], np.nan_to_num(instance.km())))
    return Road(
        name="street",
        km=instance.roads[0].km,
        slope=slope.clip(-STEEPEST, STEEPEST).round(2),
        speed=by_period(rng, STREET_SPEEDS, len(height), 0),
    )


def _bins(demands: Sequence[float], capacity: float) -> int:
    """How many vehicles first-fit decreasing needs for these demands."""
    room = np.full(len(demands), capacity, dtype=float)
    used = 1
    for demand in sorted(demands, reverse=True):
        first = int(np.argmax(room >= demand))
        room[first] -= demand
        used = max(used, first + 1)
    return used


class MultigraphProblem(RoutingProblem):
    """A toll road saves wages and burns more."""

    model = "multigraph"
    default_objectives = ("cost", "co2")
    generator = MultigraphGenerator
