"""Turning genomes into tours and back.

Tours follow the genome's cuts. A tour that cannot be driven as written is split where it first
fails, so any genome in bounds gives a plan, and a drivable plan written back gives itself.
An optional customer who cannot even start a tour is left out. With stations or refuelling by
amount, such a tour first goes to the scheduler, so a genome need not say where to refuel.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record, whole
from moevrp.engine.encoding.genome import (
    CUT,
    NEW_TOUR,
    NEW_TRIP,
    VEHICLE,
    Layout,
    count_served,
    read_legs,
    skip_everyone,
    visiting_orders,
    whole_gene,
    write_skipped,
    write_tour,
)
from moevrp.engine.evaluation.loads import can_serve, holds
from moevrp.engine.evaluation.measures import MEASURE_COUNT, add_skipped, add_tour, copy_measures
from moevrp.engine.evaluation.stops import is_station
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.evaluation.tours import LEG, drive_tour
from moevrp.engine.jit import by_reference, copy_record, entry, inline, kernel
from moevrp.engine.scheduling.scheduler import schedule_tour
from moevrp.engine.scheduling.workspace import Workspace, longest_tour, make_workspace, most_legs
from moevrp.model.features import CHARGING

NO_VEHICLE = -1
WIDTH = whole(16)  # labels that the scheduler keeps at a stop
TOUR = record(ints="vehicle first end")  # its legs are `first` up to `end`
_COUNTS = record(ints="tours legs")


class Decoded(NamedTuple):
    """The tours of the genome decoded last, and scratch space."""

    counts: Record  # of the `tours` and `legs` so far
    tours: Records  # [tour] of TOUR
    measures: Floats  # [tour, measure]
    legs: Records  # of all tours, one after another
    used: Ints  # [vehicle]
    burnt: Floats  # [fuel]
    stops: Ints
    workspace: Workspace | None  # an instance that needs none is spared compiling the scheduler


def _make_decoded(tables: Tables, layout: Layout) -> Decoded:
    """Allocate room for any plan of this instance."""
    size, mends = len(tables.nodes), tables.features & CHARGING
    longest = longest_tour(tables) if mends else 0
    return Decoded(
        counts=blank(_COUNTS),
        tours=np.zeros(size, TOUR),
        legs=np.zeros(most_legs(tables, 2 * size + 1), LEG),
        used=np.zeros(len(tables.vehicles), np.int64),
        burnt=np.zeros(tables.fuels.shape[1]),
        measures=np.zeros((size, MEASURE_COUNT)),
        stops=np.zeros(longest, np.int64),
        workspace=make_workspace(tables, layout.weights, longest) if mends else None,
    )


def decode(tables: Tables, layout: Layout, genomes: Floats) -> tuple[Floats, Floats, Decoded]:
    """The measures and the violation of each genome, and the tours of the last."""
    measures, violations = np.zeros((len(genomes), MEASURE_COUNT)), np.zeros(len(genomes))
    orders, decoded = visiting_orders(tables, layout, genomes), _make_decoded(tables, layout)
    decode_population(tables, layout, genomes, orders, decoded, measures, violations)
    return measures, violations, decoded


def tours_of(decoded: Decoded) -> list[tuple[int, Records]]:
    """The vehicle type and the legs of each tour decoded."""
    tours = decoded.tours[: decoded.counts.tours].tolist()
    return [(vehicle, decoded.legs[first:end]) for vehicle, first, end in tours]


@kernel
def free_vehicle(tables: Tables, used: Ints, wanted: int, customer: int) -> int:
    """The first type, counting round from `wanted`, that is free and can serve the customer."""
    for step in range(len(used)):
        vehicle = (wanted + step) % len(used)
        if used[vehicle] < tables.vehicles[vehicle].count and can_serve(tables, vehicle, customer):
            return vehicle
    return NO_VEHICLE


@kernel
def tour_end(layout: Layout, genome: Floats, order: Ints, begin: int) -> int:
    """The position of the next new tour after `begin`."""
    end = begin + 1
    while end < len(order) and whole_gene(layout, genome, CUT, order[end]) != NEW_TOUR:
        end += 1
    return end


@kernel
def read_tour(
    tables: Tables, layout: Layout, genome: Floats, customers: Ints, vehicle: int, legs: Records
) -> int:
    """Fill in the legs that serve these customers, reloading where told or full. Count them."""
    truck = tables.vehicles[vehicle]
    here, count, trips, load = truck.depot, 0, 1, 0.0
    for customer in customers:
        load += tables.nodes[customer].demand
        reload = not holds(truck, load) or whole_gene(layout, genome, CUT, customer) == NEW_TRIP
        if count and reload and trips < truck.max_trips:
            count += read_legs(tables, layout, genome, here, truck.depot, legs[count:])
            trips, load = trips + 1, tables.nodes[customer].demand
        count += read_legs(tables, layout, genome, here, customer, legs[count:])
        here = customer
    return count + read_legs(tables, layout, genome, here, truck.end, legs[count:])


@kernel
def route_of(tables: Tables, vehicle: int, legs: Records, stops: Ints) -> int:
    """Write the stops of these legs without the stations. Count its legs: 0 if they do not fit."""
    count, stops[0] = 0, tables.vehicles[vehicle].depot
    for k in range(len(legs)):
        if not is_station(tables, legs[k].to):
            count += 1
            if count == len(stops):
                return 0
            stops[count] = legs[k].to
    return count


@inline
def _mend(tables: Tables, workspace: Workspace | None, decoded: Decoded, tour: Record) -> bool:
    """Give the tour being decoded the scheduler's legs, if it finds any."""
    if workspace is None:
        return False
    legs, stops = decoded.legs[tour.first :], decoded.stops
    count = route_of(tables, tour.vehicle, legs[: tour.end - tour.first], stops)
    if (
        not count
        or schedule_tour(tables, workspace, tour.vehicle, stops[: count + 1], WIDTH) == math.inf
    ):
        return False
    for k in range(workspace.found.legs):
        copy_record(workspace.legs[k], legs[k])
    tour.end = tour.first + workspace.found.legs
    copy_measures(workspace.measures, decoded.measures[decoded.counts.tours])
    return True


@kernel
def _try_tour(
    tables: Tables, layout: Layout, genome: Floats, customers: Ints, vehicle: int, decoded: Decoded
) -> float:
    """Read and drive the next tour. If it fails with a lone customer, hurry, on each fuel."""
    tour, first = decoded.tours[decoded.counts.tours], decoded.counts.legs
    count = read_tour(tables, layout, genome, customers, vehicle, decoded.legs[first:])
    tour.vehicle, tour.first, tour.end = vehicle, first, first + count
    legs, measures = decoded.legs[first : first + count], decoded.measures[decoded.counts.tours]
    violation = drive_tour(tables, vehicle, legs, decoded.burnt, measures)
    if violation and _mend(tables, decoded.workspace, decoded, tour):
        return 0.0
    for fuel in range(tables.vehicles[vehicle].fuels if len(customers) == 1 else 0):
        if not violation:
            break
        for k in range(count):
            leg = legs[k]
            leg.speed, leg.wait, leg.pause, leg.fuel = tables.levels[-1], -math.inf, math.inf, fuel
        violation = drive_tour(tables, vehicle, legs, decoded.burnt, measures)
    return violation


@kernel
def _decode(
    tables: Tables, layout: Layout, genome: Floats, order: Ints, decoded: Decoded, measures: Floats
) -> float:
    used, counts = decoded.used, decoded.counts
    for vehicle in range(len(used)):
        used[vehicle] = 0
    counts.tours = counts.legs = 0
    begin, cut, total = whole(0), 0, 0.0
    served = count_served(tables, layout, genome, order)
    for customer in order[served:]:
        add_skipped(measures, tables.nodes[customer].skip_cost, 1.0)
    order = order[:served]
    while begin < len(order):
        wanted = whole_gene(layout, genome, VEHICLE, order[begin])
        vehicle = free_vehicle(tables, used, wanted, order[begin])
        spare = vehicle != NO_VEHICLE
        vehicle = vehicle if spare else wanted
        violation, end = 1.0, begin + 1
        if begin == cut:
            end = cut = tour_end(layout, genome, order, begin)
            violation = _try_tour(tables, layout, genome, order[begin:end], vehicle, decoded)
        if violation:
            end = begin + 1
            while end < cut:
                if _try_tour(tables, layout, genome, order[begin : end + 1], vehicle, decoded):
                    break
                end += 1
            violation = _try_tour(tables, layout, genome, order[begin:end], vehicle, decoded)
        skip_cost = tables.nodes[order[begin]].skip_cost
        if (violation or not spare) and skip_cost < math.inf:
            add_skipped(measures, skip_cost, 1.0)
            begin += 1
            continue
        total += violation + (0 if spare else end - begin)
        add_tour(measures, decoded.measures[counts.tours])
        used[vehicle] += 1
        counts.legs = decoded.tours[counts.tours].end
        counts.tours += 1
        begin = end
    for vehicle in range(len(used) if tables.use_all else 0):
        total += max(0, tables.vehicles[vehicle].count - used[vehicle])
    return total


@entry
def decode_population(
    tables_: Tables,
    layout_: Layout,
    genomes: Floats,
    orders: Ints,
    decoded_: Decoded,
    measures: Floats,
    violations: Floats,
) -> None:
    """Add each genome's measures to its zeroed row, and write its violation (0 if drivable)."""
    tables, layout, decoded = by_reference(tables_), by_reference(layout_), by_reference(decoded_)
    for row in range(len(genomes)):
        violations[row] = _decode(tables, layout, genomes[row], orders[row], decoded, measures[row])


@entry
def encode_plans(
    tables_: Tables, layout_: Layout, legs: Records, ends: Ints, vehicles: Ints, genomes: Floats
) -> None:
    """Write plans with the same routes: `legs[plan, leg]`, `ends[tour]`, `vehicles[plan, tour]`."""
    tables, layout = by_reference(tables_), by_reference(layout_)
    for plan in range(len(genomes)):
        first, position, row = 0, whole(0), legs[plan]
        skip_everyone(tables, layout, genomes[plan])
        for tour in range(len(ends)):
            vehicle, own = vehicles[plan, tour], row[first : ends[tour]]
            position = write_tour(tables, layout, genomes[plan], position, vehicle, own)
            first = ends[tour]
        write_skipped(tables, layout, genomes[plan], position)
