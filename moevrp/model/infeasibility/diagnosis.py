"""Proofs, found before any search, that an instance has no feasible plan.

Every test rests on an optimistic bound, so a reason is never a false alarm. Finding none does
not prove that a plan exists.
"""

from moevrp.model.depots import customer_nodes, end_of, start_of
from moevrp.model.features import CHARGING, FLEETS, PAPERS, Support, features_of
from moevrp.model.infeasibility.couriers import Courier
from moevrp.model.infeasibility.fleet_size import too_few_or_many, too_little_room
from moevrp.model.infeasibility.reach import SLACK, BestReach, DirectReach
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.parts import Node, Vehicle
from moevrp.model.replay.loads import amounts, capacities

# No measure bears on feasibility.
SUPPORT = Support("the diagnosis", PAPERS | FLEETS | CHARGING, frozenset(MEASURES))


def diagnose(instance: Instance) -> list[str]:
    """Name each customer that no vehicle can serve, and any way in which the fleet is too small.

    Customers who may be left out are no reason. Of an `instance` with a feature that these
    proofs do not understand, nothing is said.
    """
    nodes = instance.nodes
    required = [number for number in customer_nodes(instance) if nodes[number].skip_cost is None]
    if not required or not SUPPORT.covers(features_of(instance)):
        return []
    fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    if not fleet:
        return ["fleet: every vehicle type has a count of 0"]
    couriers = [Courier(instance, vehicle) for vehicle in fleet]
    direct, best = _reaches(instance, fleet, DirectReach), _reaches(instance, fleet, BestReach)
    reasons = []
    for customer in required:
        names = nodes[customer].vehicles
        allowed = [c for c in couriers if names is None or c.vehicle.name in names]
        if all(c.obstacle(customer, direct[c.vehicle.name]) for c in allowed) and (
            reason := _unservable(customer, nodes[customer], allowed, best)
        ):
            only = (
                f" by {', '.join(names)}, which alone may call there" if allowed and names else ""
            )
            reasons.append(f"{instance.label(customer)} cannot be served{only}: {reason}")
    served = [nodes[customer] for customer in required]
    return [*reasons, *too_little_room(served, fleet), *too_few_or_many(instance, served, fleet)]


def _reaches(
    instance: Instance, fleet: list[Vehicle], kind: type[DirectReach]
) -> dict[str, DirectReach]:
    """By vehicle name. Types with the same depots share theirs."""
    shared = {(start_of(vehicle), end_of(vehicle)): kind(instance, vehicle) for vehicle in fleet}
    return {vehicle.name: shared[start_of(vehicle), end_of(vehicle)] for vehicle in fleet}


def _unservable(
    customer: int, node: Node, couriers: list[Courier], reaches: dict[str, DirectReach]
) -> str | None:
    if not couriers:
        takes = (
            f"only {', '.join(node.vehicles)}, of which there are none" if node.vehicles else "none"
        )
        return f"vehicles: it takes {takes}"
    if not (able := [courier for courier in couriers if courier.has_room(node)]):
        return f"capacity: {_too_large(node, [courier.vehicle for courier in couriers])}"
    vehicles_stopped: dict[str, list[str]] = {}
    for courier in able:
        if not (obstacle := courier.obstacle(customer, reaches[courier.vehicle.name])):
            return None
        vehicles_stopped.setdefault(obstacle, []).append(courier.vehicle.name)
    if len(vehicles_stopped) == 1 and len(able) == len(couriers):
        return next(iter(vehicles_stopped))
    reasons = [f"{why} ({', '.join(names)})" for why, names in vehicles_stopped.items()]
    if len(able) < len(couriers):
        reasons.append("the other vehicles are too small")
    return "; ".join(reasons)


def _too_large(node: Node, fleet: list[Vehicle]) -> str:
    rooms = [dict(capacities(vehicle)) for vehicle in fleet]
    for unit in rooms[0]:
        largest = max(room.get(unit, float("inf")) for room in rooms)
        for what, amount in zip(("demand", "pickup"), amounts(node, unit), strict=True):
            if amount > largest + SLACK:
                size = f"{amount:g} {unit or ''}".rstrip()
                return f"its {what} of {size} is more than the largest capacity, {largest:g}"
    return "no vehicle has room for its goods in every unit at once"
