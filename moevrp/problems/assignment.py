"""From a user's routes to a plan, with vehicles of the depots that the routes name."""

from collections import defaultdict

from moevrp.formats.routes import Ends, Routes
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan
from moevrp.problems.catalogue import problem_for


def scheduled(instance: Instance, routes: Routes) -> Plan:
    """Give each route its best speeds, roads, fuels, times and, unless it has one, vehicle."""
    vehicles: list[str | None] = [None] * len(routes.orders)
    vehicles[:] = routes.vehicles or vehicles
    waiting = defaultdict(list)
    for number, ends in enumerate(routes.ends):
        if vehicles[number] is None and ends != Ends():
            waiting[ends].append(number)
    for ends, numbers in waiting.items():
        problem = problem_for(_with_fleet_of(instance, ends, vehicles))
        tours = problem.schedule([routes.orders[number] for number in numbers]).tours
        for number, tour in zip(numbers, tours, strict=True):
            vehicles[number] = tour.vehicle
    return problem_for(instance).schedule(routes.orders, vehicles)


def _with_fleet_of(instance: Instance, ends: Ends, taken: list[str | None]) -> Instance:
    """The instance with only the vehicles that suit these ends, less those that are taken."""
    fleet = [
        v if v.count is None else v.replace(count=max(0, v.count - taken.count(v.name)))
        for v in instance.vehicles
        if ends.suit(v)
    ]
    if all(vehicle.count == 0 for vehicle in fleet):  # the replay will say that they are too few
        fleet = [vehicle.replace(count=1) for vehicle in fleet]
    names = [vehicle.name for vehicle in fleet]
    nodes = [
        node.replace(vehicles=[n for n in node.vehicles if n in names]) if node.vehicles else node
        for node in instance.nodes
    ]
    return instance.replace(nodes=nodes, vehicles=fleet)
