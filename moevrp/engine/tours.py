"""Driving a whole tour as told, and adding up its measures."""

import math

from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SLACK, drive_leg
from moevrp.engine.tables import (
    CO2,
    COST,
    DISTANCE,
    DURATION,
    EARLINESS,
    FUEL,
    LATENESS,
    TOTAL_COST,
    VEHICLES,
    Floats,
    Record,
    Records,
    Tables,
    record,
)

# The choices on one leg. `wait` is a time before which the vehicle does not leave, `pause` and
# `resume` bound one stop on the way, and `refuel` has a bit for each fuel filled at `to`.
# `depart` and `start` (of service) follow from the choices: `drive_tour` fills them in.
LEG = record("speed wait pause resume depart start", "to road fuel refuel")
NO_ROAD = 1000.0  # the violation of a leg that no road joins


@inline
def reset_leg(leg: Record, to: int, speed: float) -> None:
    """Make a leg on the first road and fuel, with no wait, pause or refuelling."""
    leg.to, leg.speed, leg.road, leg.fuel, leg.refuel = to, speed, 0, 0, 0
    leg.wait, leg.pause, leg.resume = -math.inf, math.inf, 0.0


@inline
def handling_time(t: Tables, vehicle: int, node: int) -> float:
    """Minutes spent loading at the depot, or serving a customer."""
    truck, stop = t.vehicles[vehicle], t.nodes[node]
    return stop.service + truck.unload_time * stop.demand if node else truck.load_time


@inline
def service_start(node: Record, earliest: float, latest: float) -> float:
    """The start of service nearest to the soft window, given the time spent at the stop."""
    return max(earliest, min(latest, node.soft_ready, node.due))


@inline
def fuels_sold(t: Tables, vehicle: int, node: int) -> int:
    """A bit for each of the vehicle's fuels that this node sells."""
    sold = 0
    for fuel in range(t.vehicles[vehicle].fuels):
        if t.refuel_fee[vehicle, fuel, node] >= 0:
            sold |= 1 << fuel
    return sold


@inline
def refuelling(t: Tables, vehicle: int, node: int, refuel: int) -> tuple[float, float]:
    """The minutes and fees of filling these fuels."""
    minutes, fees, fuel = 0.0, 0.0, 0
    while refuel >> fuel:
        if refuel >> fuel & 1:
            minutes += t.nodes[node].refuel_time
            fees += t.refuel_fee[vehicle, fuel, node]
        fuel += 1
    return minutes, fees


@inline
def _over(value: float, limit: float) -> float:
    return value - limit if value > limit + 10 * SLACK else 0.0


@inline
def _trip_load(t: Tables, legs: Records, first: int) -> float:
    load = 0.0
    while legs[first].to:
        load += t.nodes[legs[first].to].demand
        first += 1
    return load


@inline
def _settle_choices(t: Tables, vehicle: int, here: int, leg: Record) -> bool:
    """Replace a road, fuel or refuelling that does not exist. False if no road joins the pair."""
    if leg.fuel >= t.vehicles[vehicle].fuels:
        leg.fuel = 0
    if leg.refuel:
        leg.refuel &= fuels_sold(t, vehicle, leg.to)
    if leg.resume <= leg.pause:
        leg.pause = math.inf
    for _ in range(len(t.km)):
        if t.km[leg.road, here, leg.to] < math.inf:
            return True
        leg.road = (leg.road + 1) % len(t.km)
    return False


@kernel
def drive_tour(
    t: Tables, vehicle: int, legs: Records, count: int, burnt: Floats, measures: Floats
) -> float:
    """Drive `legs[:count]`, the last of which ends at the depot, and write the nine measures.

    Returns the summed excess over all limits: 0 for a drivable tour. `burnt` is scratch by fuel.
    """
    truck = t.vehicles[vehicle]
    for measure in range(len(measures)):
        measures[measure] = 0.0
    time = t.nodes[0].ready  # when work at `here` can begin
    here, paid, trips, refuel = 0, -1, 0, 0
    load, work, violation, money = 0.0, 0.0, 0.0, truck.fixed_cost
    for k in range(count):
        leg, node = legs[k], t.nodes[here]
        if here == 0:
            load = _trip_load(t, legs, k)
            violation += _over(load, truck.capacity)
            trips += 1
        for fuel in range(truck.fuels):
            if here == 0 or refuel >> fuel & 1:
                burnt[fuel] = 0.0
        minutes, fees = refuelling(t, vehicle, here, refuel)
        busy = handling_time(t, vehicle, here) + minutes
        leg.depart = max(time + busy, leg.wait) if k or t.depot_wait else time + busy
        if here:
            start = legs[k - 1].start = service_start(node, time, leg.depart - busy)
            measures[EARLINESS] += max(0.0, node.soft_ready - start)
            measures[LATENESS] += max(0.0, start - node.soft_due)

        arrival = leg.depart
        if _settle_choices(t, vehicle, here, leg):
            arrival, driving, litres, co2, spent, paid = drive_leg(
                t, vehicle, here, leg.to, leg.road, leg.fuel, leg.speed, load,
                leg.depart, leg.pause, leg.resume, paid,
            )  # fmt: skip
            burnt[leg.fuel] += litres
            violation += _over(burnt[leg.fuel], t.fuels[vehicle, leg.fuel].tank)
            measures[DISTANCE] += t.km[leg.road, here, leg.to]
            measures[FUEL] += litres
            measures[CO2] += co2
            money += spent + fees
            work += busy + driving
        else:
            violation += NO_ROAD
        if leg.pause >= arrival or leg.resume <= leg.depart:
            leg.pause = math.inf

        here, refuel, node = leg.to, leg.refuel, t.nodes[leg.to]
        time = leg.start = max(arrival, node.ready)
        violation += _over(time, node.due)
        load -= node.demand

    began = legs[0].depart - truck.load_time if t.from_departure else t.nodes[0].ready
    measures[DURATION] = time - began
    measures[VEHICLES] = 1.0
    measures[COST] = (
        money
        + t.wage * measures[DURATION]
        + t.earliness_price * measures[EARLINESS]
        + t.lateness_price * measures[LATENESS]
    )
    measures[TOTAL_COST] = measures[COST] + t.co2_price * measures[CO2]
    return violation + _over(work, truck.max_work) + max(0, trips - truck.max_trips)
