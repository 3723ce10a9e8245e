"""Any mix of features."""

import math

from moevrp.model.depots import is_customer, working_day
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Prices, Road, Vehicle
from moevrp.problems.generator import Random
from moevrp.problems.models.hetero import HeteroGenerator
from moevrp.problems.models.multigraph import PERIODS, toll_road
from moevrp.problems.problem import RoutingProblem


class CustomGenerator(HeteroGenerator):
    """A mix to copy from: the `hetero` fleet with prices, soft windows and a toll road."""

    def generate(self, customers: int, rng: Random) -> Instance:
        return self._mix(HeteroGenerator(**dict(self)).generate(customers, rng), rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        """Keep an instance as it is, unless it is a plain one that has no costs to minimise."""
        return self._mix(super().dress(source, rng), rng) if source.model == "vrptw" else source

    def _mix(self, base: Instance, rng: Random) -> Instance:
        return base.replace(
            nodes=[
                _prefers_first_half(node) if is_customer(base, number) else node
                for number, node in enumerate(base.nodes)
            ],
            vehicles=[_priced(vehicle) for vehicle in base.vehicles],
            roads=[Road(name="street", km=base.roads[0].km, speed=65), toll_road(base, rng)],
            periods=[working_day(base)[0] + start for start in PERIODS],
            speed_levels=(35, 50, 65, 80),
            prices=Prices(duration=0.4, lateness=0.2, co2=0.1),
        )


def _prefers_first_half(node: Node) -> Node:
    ready, due = node.window
    return node if due == math.inf else node.replace(soft_window=(ready, (ready + due) / 2))


def _priced(vehicle: Vehicle) -> Vehicle:
    fuels = tuple(fuel.replace(price=1.4) for fuel in vehicle.fuels)
    return vehicle.replace(fuels=fuels, fixed_cost=20)


class CustomProblem(RoutingProblem):
    """Money against CO2, on an instance with any features."""

    model = "custom"
    default_objectives = ("cost", "co2")
    generator = CustomGenerator
