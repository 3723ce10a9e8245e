"""What an instance keeps of its real fleet when it is given another model's vehicles and roads."""

import math
from collections import defaultdict
from collections.abc import Sequence

from moevrp.formats.matching import depot_labels
from moevrp.formats.text import log
from moevrp.model.depots import start_of
from moevrp.model.errors import InputError
from moevrp.model.features import FLEETS, features_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle
from moevrp.problems.generator import Generator, Random

KEPT = ("depot", "end", "shift", "max_duration", "max_distance", "max_trips", "other_capacity")
REPLACED = {
    "count": "numbers of vehicles",
    "fixed_cost": "fixed costs",
    "km_cost": "costs per km",
    "max_work": "limit on working time (DISTANCE)",
    "load_time": "loading time",
    "unload_time": "unloading time",
}


def dressed(source: Instance, model: str, generator: Generator, rng: Random) -> Instance:
    """Dress an instance, and give the new vehicles the depots, limits and customers of the old."""
    result = _with_real_fleet(generator.extend(source), model, generator, rng)
    if any(source.nodes[k].refuel and not result.nodes[k].refuel for k in source.stations):
        log.warning(
            "note: %s is read as %s, whose vehicles have no use for what some stations sell; "
            "those stay, and sell nothing",
            *(source.name, model),
        )
    return result


def _with_real_fleet(source: Instance, model: str, generator: Generator, rng: Random) -> Instance:
    if not features_of(source) & FLEETS:
        return generator.dress(source, rng)
    open_to_all = source.replace(nodes=[node.replace(vehicles=None) for node in source.nodes])
    if (result := generator.dress(open_to_all, rng)) is open_to_all:
        return source
    result = _with_times(_with_duties(result, source, model), source, model)
    if lost := [words for field, words in REPLACED.items() if _sets(source.vehicles, field)]:
        log.warning(
            "note: %s is read as %s, and these figures of its own fleet are dropped: %s%s",
            *(source.name, model, ", ".join(lost)),
            (source.model == "vrptw") * ". For the problem as written, use --model vrptw",
        )
    return result


def _sets(vehicles: Sequence[Vehicle], field: str) -> bool:
    return any(getattr(v, field) != Vehicle.model_fields[field].default for v in vehicles)


def _duties(source: Instance) -> list[list[Vehicle]]:
    """The types, in groups that share their depots, their limits and their customers."""
    groups = defaultdict(list)
    for vehicle in source.vehicles:
        barred = [vehicle.name in n.vehicles for n in source.nodes if n.vehicles is not None]
        if vehicle.count != 0:
            groups[repr([getattr(vehicle, field) for field in KEPT]), *barred].append(vehicle)
    return list(groups.values())


def _with_duties(result: Instance, source: Instance, model: str) -> Instance:
    duties = _duties(source)
    if len(duties) > 1 and any(vehicle.count is not None for vehicle in result.vehicles):
        raise InputError(
            f"model: {model} has a fixed fleet of one kind, which cannot keep several depots, "
            "allowed vehicles or different limits; choose another model, such as hetero"
        )
    depots = depot_labels(source.nodes, source.depots)
    by_depot = len({duty[0].depot for duty in duties}) == len(duties)
    fleet, heirs = [], defaultdict(list)
    for duty in duties:
        suffix = f" at {depots[start_of(duty[0])]}" if by_depot else f" for {duty[0].name}"
        largest = max(vehicle.capacity for vehicle in duty) if len(duties) > 1 else math.inf
        kept = {field: getattr(duty[0], field) for field in KEPT if _sets(duty, field)}
        for vehicle in _up_to(result.vehicles, largest):
            fleet.append(vehicle.replace(name=vehicle.name + suffix * (len(duties) > 1), **kept))
            heirs[duty[0].name].append(fleet[-1].name)
    nodes = [
        new
        if old.vehicles is None
        else new.replace(vehicles=[heir for name in old.vehicles for heir in heirs[name]])
        for new, old in zip(result.nodes, source.nodes, strict=True)
    ]
    return result.replace(nodes=nodes, vehicles=fleet)


def _up_to(vehicles: Sequence[Vehicle], capacity: float) -> list[Vehicle]:
    """The smaller types, and the next one cut down to this capacity."""
    larger = sorted((v for v in vehicles if v.capacity >= capacity), key=lambda v: v.capacity)
    cut = [vehicle.replace(capacity=capacity) for vehicle in larger[:1]]
    return [vehicle for vehicle in vehicles if vehicle.capacity < capacity] + cut


def _with_times(result: Instance, source: Instance, model: str) -> Instance:
    """Travel times take the place of one speed, or of speed levels. A range of speeds stays."""
    if all(road.minutes is None for road in source.roads):
        return result
    traffic = result.roads[0].speed is not None and result.roads[0].speed.ndim
    if traffic or len(result.roads) > 1 or (len(source.roads) > 1 and not source.streets):
        raise InputError(
            f"model: {model} has roads and traffic of its own, which cannot keep these travel "
            "times; choose hetero, prp or vrptw, or give a fleet file"
        )
    old = source.roads[0]
    road = result.roads[0].replace(name=old.name, minutes=old.minutes, speed=None)
    return result.replace(
        roads=source.roads if source.streets else [road],
        streets=source.streets,
        periods=source.periods,
        traffic=source.traffic,
        speed_levels=None,
    )
