"""Driving a whole tour as told, and adding up its measures."""

import math

from moevrp.engine.arrays import Floats, Ints, Record, Records, record, whole
from moevrp.engine.evaluation.charging import take_fuel
from moevrp.engine.evaluation.legs import NO_PERIOD, Departure, Way, drive_leg
from moevrp.engine.evaluation.loads import load_after, trip_excess, trip_load
from moevrp.engine.evaluation.measures import (
    CO2,
    DISTANCE,
    DURATION,
    EARLINESS,
    ENERGY,
    FUEL,
    LATENESS,
    LONGEST,
    VEHICLES,
    clear_measures,
)
from moevrp.engine.evaluation.prices import add_prices
from moevrp.engine.evaluation.stops import (
    earliness,
    fuels_sold,
    handling_time,
    is_depot,
    is_filled,
    lateness,
    refuelling,
    service_start,
    trip_release,
)
from moevrp.engine.evaluation.tables import METERED, SLACK, Tables
from moevrp.engine.jit import inline, kernel

# The choices on one leg. `wait` is a time before which the vehicle does not leave, `pause` and
# `resume` bound one stop on the way, and `refuel` has a bit for each fuel filled at `to`. Of the
# `partial_fuel`, at most `amount` is taken. `depart` and `start` (of service) follow from the
# choices: `drive_tour` fills them in.
LEG = record("speed wait pause resume depart start amount", "to road fuel refuel")
NO_ROAD = 1000.0  # the violation of a leg that no road joins
NOT_ALLOWED = 10.0  # that of calling at a customer who does not take the vehicle
POSTPONEMENTS = 4  # in traffic, a later start can move the finish too
TOLERATED = 10 * SLACK  # the excess over a limit that does not count


@inline
def reset_leg(leg: Record, to: int, speed: float) -> None:
    """Make a leg on the first road and fuel, with no wait, pause or refuelling."""
    leg.to, leg.speed, leg.road, leg.fuel, leg.refuel = to, speed, 0, 0, 0
    leg.wait, leg.pause, leg.resume, leg.amount = -math.inf, math.inf, 0.0, math.inf


@inline
def rush(tables: Tables, stops: Ints, legs: Records) -> None:
    """Write the legs of a route at top speed, which shows how far it is from having a schedule."""
    for k in range(len(stops) - 1):
        reset_leg(legs[k], stops[k + 1], tables.levels[-1])


@inline
def _over(value: float, limit: float) -> float:
    return value - limit if value > limit + TOLERATED else 0.0


@inline
def _settle_choices(tables: Tables, vehicle: int, here: int, leg: Record) -> bool:
    """Replace a road, fuel or refuelling that does not exist. False if no road joins the pair."""
    if leg.fuel >= tables.vehicles[vehicle].fuels:
        leg.fuel = 0
    if leg.refuel:
        leg.refuel &= fuels_sold(tables, vehicle, leg.to)
    if leg.resume <= leg.pause:
        leg.pause = math.inf
    for _ in range(len(tables.km)):
        if tables.km[leg.road, here, leg.to] < math.inf:
            return True
        leg.road = (leg.road + 1) % len(tables.km)
    return False


@kernel
def drive_tour(
    tables: Tables, vehicle: int, legs: Records, burnt: Floats, measures: Floats
) -> float:
    """Drive these legs, the last of which ends at a depot, and write the tour's measures.

    A tour that would last too long starts later, if it may. Returns the summed excess over all
    limits: 0 for a drivable tour. `burnt` is scratch by fuel.
    """
    truck, first, tries = tables.vehicles[vehicle], legs[0], POSTPONEMENTS * tables.depot_wait
    while True:
        violation = _drive_as_told(tables, vehicle, legs, burnt, measures)
        excess = _over(legs[-1].start - (first.depart - truck.load_time), truck.max_duration)
        if violation or not excess or not tries:
            return violation + excess
        first.wait, tries = first.depart + excess, tries - 1


@inline
def _drive_as_told(
    tables: Tables, vehicle: int, legs: Records, burnt: Floats, measures: Floats
) -> float:
    truck, stops = tables.vehicles[vehicle], legs["to"]
    clear_measures(measures)
    here, paid, trips, refuel = truck.depot, NO_PERIOD, 0, whole(0)
    time = truck.opens  # `time` is when work at `here` can begin
    load, work, violation, money = 0.0, 0.0, 0.0, truck.fixed_cost
    for k in range(len(legs)):
        leg, node = legs[k], tables.nodes[here]
        minutes, fees = refuelling(tables, vehicle, here, refuel)
        if refuel and tables.features & METERED:
            charging, surcharge = take_fuel(tables, vehicle, legs[k - 1], burnt)
            minutes, fees, refuel = minutes + charging, fees + surcharge, whole(0)
        for fuel in range(truck.fuels):
            if is_filled(tables, here, refuel, fuel):
                burnt[fuel] = 0.0
        busy = handling_time(truck, node) + minutes
        if is_depot(tables, here):
            time, load = max(time, trip_release(tables, stops, k)), trip_load(tables, stops, k)
            violation += _over(trip_excess(tables, vehicle, stops, k, load), 0.0)
            trips += 1
        leg.depart = max(time + busy, leg.wait) if k or tables.depot_wait else time + busy
        if not is_depot(tables, here):
            start = legs[k - 1].start = service_start(node, time, leg.depart - busy)
            measures[EARLINESS] += earliness(node, start)
            measures[LATENESS] += lateness(node, start)
            violation += 0.0 if tables.allowed[vehicle, here] else NOT_ALLOWED
            if leg.to == tables.open_end:
                leg.depart = start + busy

        arrival = leg.depart
        if _settle_choices(tables, vehicle, here, leg):
            way = Way(vehicle, here, leg.to, leg.road, leg.fuel, leg.speed)
            drive = drive_leg(tables, way, Departure(leg.depart, leg.pause, leg.resume), load, paid)
            arrival, paid = drive.arrival, drive.paid
            burnt[leg.fuel] += drive.litres
            violation += _over(burnt[leg.fuel], tables.fuels[vehicle, leg.fuel].tank)
            measures[DISTANCE] += drive.km
            measures[ENERGY if drive.electric else FUEL] += drive.litres
            measures[CO2] += drive.co2
            money += drive.money + fees
            work += busy + drive.minutes
        else:
            violation += NO_ROAD
        if leg.pause >= arrival or leg.resume <= leg.depart:
            leg.pause = math.inf

        here, refuel, node = leg.to, leg.refuel, tables.nodes[leg.to]
        time = leg.start = max(arrival, node.ready)
        violation += _over(time, node.due if k + 1 < len(legs) else truck.closes)
        load = load_after(node, load)

    began = legs[0].depart - truck.load_time if tables.from_departure else truck.opens
    measures[DURATION], measures[LONGEST], measures[VEHICLES] = time - began, time - began, 1.0
    add_prices(tables, measures, money)
    violation += _over(measures[DISTANCE], truck.max_distance)
    return violation + _over(work, truck.max_work) + max(0, trips - truck.max_trips)
