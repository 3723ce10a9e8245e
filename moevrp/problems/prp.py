"""Demir, Bektaş and Laporte: the pollution-routing problem, with any speed in a range."""

from moevrp.model.fuel import DIESEL_CO2, cmem
from moevrp.model.instance import Fuel, Instance, Prices, Vehicle
from moevrp.problems.generator import (
    Generator,
    Random,
    capacity_of,
    parameter,
    plain_instance,
    reachable_nodes,
    scatter,
    shortest_road,
    with_windows,
)
from moevrp.problems.problem import RoutingProblem

CURB_WEIGHT, PAYLOAD = 6350, 3650
SPEED_RANGE = (20, 90)
DIESEL = Fuel(name="diesel", price=1.4, co2=DIESEL_CO2).replace(
    **cmem(k=0.2, N=33, V=5, Cd=0.7, A=3.912, drivetrain_efficiency=0.4, engine_efficiency=0.9)
)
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
            nodes=reachable_nodes(source, max(SPEED_RANGE)),
            kg_per_unit=PAYLOAD / capacity,
            vehicles=[truck],
            roads=[shortest_road(source)],
            speed_range=SPEED_RANGE,
            prices=Prices(duration=8 / 60),
        )


class PrpProblem(RoutingProblem):
    """Driving fast saves time and burns fuel."""

    model = "prp"
    default_objectives = ("duration", "fuel")
    generator = PrpGenerator
