"""Solomon: the plain vehicle routing problem with time windows, at one km a minute."""

from moevrp.model.instance import Instance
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


class VrptwGenerator(Generator):
    """Customers like Solomon's R2: a long day, in which a smaller fleet must drive further."""

    side: float = parameter(70, "km along each side of the region", gt=0)
    day: float = parameter(1000, "minutes for which the depot is open", gt=0)
    window: float = parameter(120, "width of a window in minutes", ge=0)
    capacity: float = parameter(1000, "of a vehicle; demands are 1 to 30", ge=30)

    def generate(self, customers: int, rng: Random) -> Instance:
        nodes = scatter(rng, customers, self.side, demand=(1, 30), service=10, day=(0, self.day))
        nodes = with_windows(rng, nodes, 60, self.window)
        return plain_instance(nodes, self.capacity)

    def dress(self, source: Instance, rng: Random) -> Instance:
        return plain_instance(bare_nodes(source), capacity_of(source), shortest_road(source).km)


class VrptwProblem(RoutingProblem):
    """Distance against the size of the fleet."""

    model = "vrptw"
    default_objectives = ("distance", "vehicles")
    generator = VrptwGenerator
