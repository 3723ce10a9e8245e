"""Kazemian and Aref: load and speed energy, under a speed limit that falls in the afternoon."""

import numpy as np

from moevrp.model.depots import DEPOT
from moevrp.model.instance import Instance
from moevrp.model.parts import Prices, Road, Vehicle
from moevrp.problems.generator import (
    Generator,
    Random,
    capacity_of,
    depot_km,
    parameter,
    plain_instance,
    reachable_nodes,
    scatter,
    shortest_road,
    with_windows,
)
from moevrp.problems.models.prp import TRACTION_DIESEL
from moevrp.problems.problem import RoutingProblem

SPEED_LEVELS = (30, 40, 50, 60)
LIMITS = (60, 50)
WEIGHT = 10_000  # kg, both of the empty truck and of a full load


class SpeedLimitGenerator(Generator):
    """Trucks of ten tonnes that carry their own weight, limited to 60 km/h and later to 50."""

    side: float = parameter(80, "km along each side of the region", gt=0)
    day: float = parameter(600, "minutes for which the depot is open", gt=0)
    window: float = parameter(240, "width of a window in minutes", ge=0)
    morning: float = parameter(0.4, "share of the day under the higher limit", gt=0, le=1)
    carbon_price: float = parameter(0.05, "per kg of CO2", ge=0)

    def generate(self, customers: int, rng: Random) -> Instance:
        nodes = scatter(rng, customers, self.side, (500, 2500), service=10, day=(0, self.day))
        nodes = with_windows(rng, nodes, min(LIMITS), self.window)
        return self.dress(plain_instance(nodes, WEIGHT), rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        nodes, capacity = reachable_nodes(source, min(LIMITS)), capacity_of(source)
        opening, closing = nodes[DEPOT].window
        long_day = max(self.day, 3 * 60 * np.add(*depot_km(source)).max() / min(LIMITS))
        day = closing - opening if opening < closing < np.inf else long_day
        truck = Vehicle(
            name="truck", capacity=capacity, curb_weight=WEIGHT, fuels=[TRACTION_DIESEL]
        )
        return Instance(
            nodes=nodes,
            kg_per_unit=WEIGHT / capacity,
            vehicles=[truck],
            roads=[Road(km=shortest_road(source).km, speed=LIMITS)],
            periods=(opening, opening + self.morning * day),
            speed_levels=SPEED_LEVELS,
            prices=Prices(co2=self.carbon_price),
        )


class SpeedLimitProblem(RoutingProblem):
    """Driving slowly saves CO2 and takes time."""

    model = "speed-limit"
    default_objectives = ("duration", "co2")
    generator = SpeedLimitGenerator
