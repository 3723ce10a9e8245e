"""Turning genomes into tours and back.

Tours follow the genome's cuts. A tour that cannot be driven as written is split where it first
fails, so any genome in bounds gives a plan, and a drivable plan written back gives itself.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.genome import (
    CUT,
    HOME,
    NEW_TOUR,
    NEW_TRIP,
    VEHICLE,
    Layout,
    read_leg,
    whole_gene,
    write_tour,
)
from moevrp.engine.jit import by_reference, entry, kernel
from moevrp.engine.legs import SLACK
from moevrp.engine.tables import MEASURE_COUNT, Floats, Ints, Records, Tables
from moevrp.engine.tours import LEG, drive_tour


class Decoded(NamedTuple):
    """The tours of the genome decoded last, and scratch space."""

    legs: Records  # of all tours, one after another
    ends: Ints  # [tour] one past its last leg; 0 after the last tour
    vehicles: Ints  # [tour]
    used: Ints  # [vehicle]
    burnt: Floats  # [fuel]
    measures: Floats  # of one tour


def make_decoded(t: Tables) -> Decoded:
    """Allocate room for any plan of this instance."""
    size = len(t.nodes)
    return Decoded(
        np.zeros(2 * size, LEG),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(len(t.vehicles), np.int64),
        np.zeros(t.fuels.shape[1]),
        np.zeros(MEASURE_COUNT),
    )


def tours_of(d: Decoded) -> list[tuple[int, Records]]:
    """The vehicle type and the legs of each tour decoded."""
    ends = [0, *d.ends[: d.ends.argmin()].tolist()]
    return [(int(d.vehicles[k]), d.legs[ends[k] : ends[k + 1]]) for k in range(len(ends) - 1)]


@kernel
def free_vehicle(t: Tables, used: Ints, wanted: int, load: float) -> int:
    """The first type, counting round from `wanted`, that is free and holds the load, or -1."""
    for step in range(len(used)):
        vehicle = (wanted + step) % len(used)
        truck = t.vehicles[vehicle]
        if used[vehicle] < truck.count and load <= truck.capacity + SLACK:
            return vehicle
    return -1


@kernel
def tour_end(layout: Layout, genome: Floats, order: Ints, begin: int) -> int:
    """The position of the next new tour after `begin`."""
    end = begin + 1
    while end < len(order) and whole_gene(layout, genome, CUT, order[end]) != NEW_TOUR:
        end += 1
    return end


@kernel
def read_tour(
    t: Tables, layout: Layout, genome: Floats, customers: Ints, vehicle: int, legs: Records
) -> int:
    """Fill in the legs that serve these customers, reloading where told or full. Count them."""
    truck = t.vehicles[vehicle]
    count, trips, load = 0, 1, 0.0
    for k in range(len(customers)):
        customer = customers[k]
        load += t.nodes[customer].demand
        reload = (
            load > truck.capacity + SLACK or whole_gene(layout, genome, CUT, customer) == NEW_TRIP
        )
        if k and reload and trips < truck.max_trips:
            read_leg(t, layout, genome, customers[k - 1], HOME, legs[count])
            count, trips, load = count + 1, trips + 1, t.nodes[customer].demand
        read_leg(t, layout, genome, customer, 0, legs[count])
        count += 1
    read_leg(t, layout, genome, customers[-1], HOME, legs[count])
    return count + 1


@kernel
def _try_tour(
    t: Tables, layout: Layout, genome: Floats, customers: Ints, vehicle: int, d: Decoded, first: int
) -> tuple[int, float]:
    """Read and drive a tour. If one to a lone customer fails, hurry, on each fuel in turn."""
    legs = d.legs[first:]
    count = read_tour(t, layout, genome, customers, vehicle, legs)
    violation = drive_tour(t, vehicle, legs, count, d.burnt, d.measures)
    for fuel in range(t.vehicles[vehicle].fuels if len(customers) == 1 else 0):
        if not violation:
            break
        for k in range(count):
            legs[k].speed, legs[k].wait, legs[k].pause = t.levels[-1], -math.inf, math.inf
            legs[k].fuel = fuel
        violation = drive_tour(t, vehicle, legs, count, d.burnt, d.measures)
    return count, violation


@kernel
def _decode(
    t: Tables, layout: Layout, genome: Floats, order: Ints, d: Decoded, measures: Floats
) -> float:
    for vehicle in range(len(d.used)):
        d.used[vehicle] = 0
    begin, cut, first, tour, total = 0, 0, 0, 0, 0.0
    while begin < len(order):
        wanted = whole_gene(layout, genome, VEHICLE, order[begin])
        vehicle = free_vehicle(t, d.used, wanted, t.nodes[order[begin]].demand)
        spare = vehicle >= 0
        vehicle = vehicle if spare else wanted
        count, violation, end = 0, 1.0, begin + 1
        if begin == cut:
            end = cut = tour_end(layout, genome, order, begin)
            count, violation = _try_tour(t, layout, genome, order[begin:end], vehicle, d, first)
        if violation:
            end = begin + 1
            while end < cut:
                if _try_tour(t, layout, genome, order[begin : end + 1], vehicle, d, first)[1]:
                    break
                end += 1
            count, violation = _try_tour(t, layout, genome, order[begin:end], vehicle, d, first)
        total += violation + (0 if spare else end - begin)
        for measure in range(len(measures)):
            measures[measure] += d.measures[measure]
        d.used[vehicle] += 1
        first += count
        d.ends[tour], d.vehicles[tour] = first, vehicle
        begin, tour = end, tour + 1
    d.ends[tour] = 0
    if t.use_all:
        for vehicle in range(len(d.used)):
            total += max(0, t.vehicles[vehicle].count - d.used[vehicle])
    return total


@entry
def decode_population(
    tables: Tables,
    layout: Layout,
    genomes: Floats,
    orders: Ints,
    decoded: Decoded,
    measures: Floats,
    violations: Floats,
) -> None:
    """Add each genome's measures to its zeroed row, and write its violation (0 if drivable)."""
    t, genes, d = by_reference(tables), by_reference(layout), by_reference(decoded)
    for row in range(len(genomes)):
        violations[row] = _decode(t, genes, genomes[row], orders[row], d, measures[row])


@entry
def encode_plans(
    tables: Tables, layout: Layout, legs: Records, ends: Ints, vehicles: Ints, genomes: Floats
) -> None:
    """Write plans with the same routes: `legs[plan, leg]`, `ends[tour]`, `vehicles[plan, tour]`."""
    t, genes = by_reference(tables), by_reference(layout)
    for plan in range(len(genomes)):
        first, position = 0, 0
        for tour in range(len(ends)):
            vehicle, tail, count = vehicles[plan, tour], legs[plan, first:], ends[tour] - first
            position = write_tour(t, genes, genomes[plan], position, vehicle, tail, count)
            first = ends[tour]
