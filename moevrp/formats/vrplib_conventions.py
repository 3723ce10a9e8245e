"""What the published values of each VRPLIB type assume, and its files do not state."""

import math

import numpy as np

from moevrp.formats.benchmark_units import with_times_scaled
from moevrp.formats.text import log
from moevrp.formats.vrplib_file import File
from moevrp.model.editing import rounded
from moevrp.model.instance import Instance
from moevrp.model.parts import Road, Vehicle

LKH_NO_WINDOW = (0, 10_000_000)
LKH_NO_LIMIT = 999_999
DETHLOFF = 10_000  # his real lengths are stored as whole numbers, times this
LEAST_HUNDREDTHS = 10  # whole costs per distance, of which none is less, are percentages
_COST_KEYS = ("VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_UNIT_DISTANCE_COST_SECTION")


def as_published(instance: Instance, file: File) -> Instance:
    """Make `cost`, if anything has a price, and else `distance` the published objective."""
    vehicles = [
        vehicle.replace(max_work=math.inf) if vehicle.max_work == LKH_NO_LIMIT else vehicle
        for vehicle in instance.vehicles
    ]
    priced = any(v.fixed_cost for v in vehicles) or any(n.skip_cost for n in instance.nodes)
    if file.entries.keys().isdisjoint(_COST_KEYS) and (priced or file.type in ("HFVRP", "PCVRPTW")):
        vehicles = [vehicle.replace(km_cost=1) for vehicle in vehicles]
    if file.type == "HFVRP":
        vehicles = _without_hundredths(vehicles, instance.name)
    instance = instance.replace(vehicles=vehicles)
    if file.type == "VRPSPD" and "EDGE_WEIGHT_SECTION" in file.entries:
        return _without_dethloffs_factor(instance)
    if instance.roads[0].km is not None or file.word("EDGE_WEIGHT_TYPE", "EUC_2D") != "EUC_2D":
        return instance
    if file.type in ("MDVRPTW", "SDVRPTW"):
        return instance.replace(roads=[Road(km=instance.km().round(3))])
    return rounded(instance, "dimacs") if file.type in ("PCVRPTW", "MTVRPTWR") else instance


def _without_hundredths(vehicles: list[Vehicle], name: str) -> list[Vehicle]:
    if not all(v.km_cost >= LEAST_HUNDREDTHS and v.km_cost.is_integer() for v in vehicles):
        return vehicles
    log.warning("note: %s: the vehicles' costs are read as hundredths, as in PyVRP's files", name)
    return [v.replace(fixed_cost=v.fixed_cost / 100, km_cost=v.km_cost / 100) for v in vehicles]


def _without_dethloffs_factor(instance: Instance) -> Instance:
    km = instance.km()
    if (km % 1).any() or np.median(km[~np.eye(len(km), dtype=bool)]) < 10 * DETHLOFF:
        return instance
    log.warning("note: %s: the matrix is divided by 10,000, as in Dethloff's files", instance.name)
    return with_times_scaled(instance, 1 / DETHLOFF).replace(roads=[Road(km=km / DETHLOFF)])
