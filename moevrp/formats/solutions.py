"""Writing a plan as a VRPLIB solution, in which route k belongs to vehicle k."""

from moevrp.formats.numbering import vehicle_numbers
from moevrp.model.depots import is_depot
from moevrp.model.errors import InputError, quoted
from moevrp.model.features import Feature, features_of
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan, Tour
from moevrp.model.replay.plans import replay

TYPES_LINE, TYPES_SEPARATOR = "Types:", "|"


def published_measure(instance: Instance) -> str:
    """The objective of a VRPLIB file: `cost` where a km or a customer has a price."""
    priced = features_of(instance) & (Feature.COSTS_PER_KM | Feature.OPTIONAL_CUSTOMERS)
    return "cost" if priced else "distance"


def solution_text(instance: Instance, plan: Plan) -> str:
    """The routes by node number, with their stations and a depot between trips, and their `Cost`.

    A vehicle of a VRPLIB file that stays at home has an empty route. Any other fleet of several
    types has no numbers, so one more line names the type of each route.
    """
    numbers = vehicle_numbers(instance)
    tours = _by_vehicle(plan, numbers) if numbers else dict(enumerate(plan.tours, 1))
    lines = [
        " ".join([f"Route #{number}:", *_stops(instance, tours.get(number))])
        for number in range(1, max([1, *numbers, *tours]) + 1)
    ]
    if len(instance.vehicles) > 1 and plan.tours and not numbers:
        types = f" {TYPES_SEPARATOR} ".join(tour.vehicle for tour in plan.tours)
        lines.append(f"{TYPES_LINE} {types}")
    cost = replay(instance, plan).measures[published_measure(instance)]
    return "\n".join([*lines, f"Cost {round(cost, 3):.12g}\n"])


def _by_vehicle(plan: Plan, numbers: dict[int, str]) -> dict[int, Tour]:
    tours: dict[int, Tour] = {}
    for tour in plan.tours:
        free = (k for k, name in numbers.items() if name == tour.vehicle and k not in tours)
        if (number := next(free, None)) is None:
            raise InputError(f"the plan has more tours of {quoted(tour.vehicle)} than the fleet")
        tours[number] = tour
    return tours


def _stops(instance: Instance, tour: Tour | None) -> list[str]:
    stops = tour.stops if tour else []
    return list(map(str, stops[:-1] if stops and is_depot(instance, stops[-1]) else stops))
