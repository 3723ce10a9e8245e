"""Demir, Bektaş and Laporte: the pollution-routing problem, with any speed in a range."""

from moevrp.formats.prplib import DIESEL, PRICES
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle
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

CURB_WEIGHT, PAYLOAD = 6350, 3650
SPEED_RANGE = (20, 90)
TRACTION_DIESEL = DIESEL.replace(per_hour=0)  # only what weight and drag burn


class PrpGenerator(Generator):
    """The truck, prices and nine-hour day of PRPLIB."""

    side: float = parameter(150, "km along each side of the region", gt=0)
    day: float = parameter(540, "minutes for which the depot is open", gt=0)
    window: float = parameter(360, "width of a window in minutes", ge=0)

    def generate(self, customers: int, rng: Random) -> Instance:
        nodes = scatter(rng, customers, self.side, (100, 900), service=15, day=(0, self.day))
        nodes = with_windows(rng, nodes, 60, self.window)
        return self.dress(plain_instance(nodes, PAYLOAD), rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        capacity = capacity_of(source)
        truck = Vehicle(name="truck", capacity=capacity, curb_weight=CURB_WEIGHT, fuels=[DIESEL])
        return Instance(
            nodes=bare_nodes(source),
            kg_per_unit=PAYLOAD / capacity,
            vehicles=[truck],
            roads=[shortest_road(source)],
            speed_range=SPEED_RANGE,
            prices=PRICES,
        )


class PrpProblem(RoutingProblem):
    """Driving fast saves time and burns fuel."""

    model = "prp"
    default_objectives = ("duration", "fuel")
    generator = PrpGenerator
