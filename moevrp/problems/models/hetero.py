"""Jandaghi, Divsalar and Paydar: light, medium and heavy trucks, speed levels and hard windows."""

from moevrp.model.instance import Instance
from moevrp.model.presets import SPEED_LEVELS, truck
from moevrp.problems.generator import (
    Generator,
    Random,
    bare_nodes,
    capacity_of,
    parameter,
    plain_instance,
    scatter,
    shortest_road,
    with_windows,
)
from moevrp.problems.problem import RoutingProblem

SHARES = {"light": 0.5, "medium": 0.75, "heavy": 1.0}  # of the heavy truck's capacity
FULL_LOAD = 5170  # kg in a full heavy truck, so that a full light one is at its legal payload


class HeteroGenerator(Generator):
    """Customers like Solomon's R103, from which the paper takes its two instances."""

    side: float = parameter(70, "km along each side of the region", gt=0)
    day: float = parameter(230, "minutes for which the depot is open", gt=0)
    window: float = parameter(30, "width of a window in minutes", ge=0)
    window_share: float = parameter(0.5, "share of customers with a window", ge=0, le=1)
    capacity: float = parameter(40, "of the heavy truck; demands are 3 to 26", ge=26)

    def generate(self, customers: int, rng: Random) -> Instance:
        nodes = scatter(rng, customers, self.side, demand=(3, 26), service=10, day=(0, self.day))
        nodes = with_windows(rng, nodes, 60, self.window, self.window_share)
        return self.dress(plain_instance(nodes, self.capacity), rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        capacity = capacity_of(source)
        return Instance(
            nodes=bare_nodes(source),
            kg_per_unit=FULL_LOAD / capacity,
            vehicles=[truck(name, capacity=share * capacity) for name, share in SHARES.items()],
            roads=[shortest_road(source)],
            speed_levels=SPEED_LEVELS,
        )


class HeteroProblem(RoutingProblem):
    """Big trucks make short plans, and small, slow ones burn less."""

    model = "hetero"
    default_objectives = ("distance", "fuel")
    generator = HeteroGenerator
