"""Fitting the surrogate to one weighting: its arc tables, and each vehicle type's rates."""

import math
from typing import NamedTuple

from moevrp.engine.arrays import whole
from moevrp.engine.evaluation.charging import metering
from moevrp.engine.evaluation.legs import (
    grade,
    in_period,
    least_litres_per_km,
    litres_per_km,
    litres_per_load_km,
    on_arc,
    travel_minutes,
)
from moevrp.engine.evaluation.prices import litre_cost, tour_cost
from moevrp.engine.evaluation.stops import filling, sells
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.engine.evaluation.tours import TOLERATED
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.neighbourhood import NO_ARC
from moevrp.engine.lns.state import State

_TYPICAL_RANK = 3  # of the neighbour whose arc stands for those between customers
_NEAREST_STATIONS = 5  # among which one that suits a vehicle is looked for
_FILLED = 0.8  # the share of a tank that a typical call adds


class Crossing(NamedTuple):
    """One way along an arc."""

    cost: float  # when empty
    load_cost: float  # for each unit of load
    minutes: float


@kernel
def _cross(state: State, vehicle: int, i: int, j: int, period: int, minute: float) -> Crossing:
    """The best way along an arc in a period, if a minute costs that much."""
    tables, weight = state.tables, state.workspace.criteria[0]
    truck, best, found = tables.vehicles[vehicle], math.inf, Crossing(NO_ARC, 0.0, 0.0)
    for road in range(len(tables.km)):
        km, climb = tables.km[road, i, j], on_arc(tables.climb, road, i, j)
        tabulated = weight.co2 * in_period(tables.emission, road, i, j, period) * truck.co2_factor
        money = km * truck.km_cost + on_arc(tables.toll, road, i, j)
        fixed = km * (weight.distance + tabulated) + weight.money * money
        for fuel in range(truck.fuels if km < math.inf else 0):
            tank = tables.fuels[vehicle, fuel]
            litre, tonnes = km * litre_cost(weight, tank), truck.tonnes * grade(tank, climb)
            for level in range(state.workspace.frugal[vehicle, fuel], len(tables.levels)):
                speed = min(tables.levels[level], in_period(tables.limit, road, i, j, period))
                cost = fixed + litre * litres_per_km(tank, speed, tonnes)
                minutes = travel_minutes(km, speed) + in_period(tables.standing, road, i, j, period)
                if cost + minute * minutes <= best:
                    best = cost + minute * minutes
                    load_cost = litre * litres_per_load_km(tables, tank, speed, climb)
                    found = Crossing(cost, load_cost, minutes)
    return found


@kernel
def fit_surrogate(state: State) -> None:
    """Fill in the arc tables for the first vehicle type, and each type's rates against them."""
    surrogate, size = state.surrogate, len(state.tables.nodes)
    minute = state.workspace.criteria[0].duration
    for layer in range(len(surrogate.length) if surrogate.by_arc else 0):
        for i in range(size):
            for j in range(size):
                arc = (
                    _cross(state, whole(0), i, j, layer, minute)
                    if i != j
                    else Crossing(0.0, 0.0, 0.0)
                )
                surrogate.length[layer, i, j], surrogate.haul[layer, i, j] = arc.cost, arc.load_cost
                surrogate.cruise[layer, i, j] = arc.minutes
    for vehicle in range(len(surrogate.rates)):
        _fit_driving(state, vehicle)
        _fit_day(state, vehicle)
        surrogate.rates[vehicle].range_km = _range(state.tables, vehicle)
        if state.workspace.roams:
            _fit_refuelling(state, vehicle)


@inline
def _fit_driving(state: State, vehicle: int) -> None:
    """Compare a type's costs with the arc tables, from some customers home and to a neighbour."""
    tables, surrogate, near = state.tables, state.surrogate, state.neighbourhood.near
    minute = state.workspace.criteria[0].duration
    stride = len(near) // state.moves.sampled_customers
    cost = load_cost = minutes = length = haul = cruise = rush_cost = rush_minutes = 1e-300
    for place in range(0, len(tables.customers), 1 + stride):
        i = tables.customers[place]
        for j in (tables.vehicles[vehicle].depot, near[i, min(_TYPICAL_RANK, near.shape[1] - 1)]):
            joined = i != j and state.neighbourhood.km[i, j] < NO_ARC
            for period in range(len(tables.periods) - 1 if joined else 0):
                layer = min(period, len(surrogate.length) - 1)
                easy = _cross(state, vehicle, i, j, period, minute)
                rush = _cross(state, vehicle, i, j, period, 1e6 * (1 + easy.cost))
                cost, load_cost = cost + easy.cost, load_cost + easy.load_cost
                minutes, rush_minutes = minutes + easy.minutes, rush_minutes + rush.minutes
                rush_cost += rush.cost
                length += surrogate.length[layer, i, j]
                haul += surrogate.haul[layer, i, j]
                cruise += surrogate.cruise[layer, i, j]
    rate = surrogate.rates[vehicle]
    rate.length, rate.haul, rate.cruise = cost / length, load_cost / haul, minutes / cruise
    if surrogate.exact:  # which must not hang on a sample, in which every arc may be of 0 km
        weight = state.workspace.criteria[0]
        rate.length = weight.distance + weight.money * tables.vehicles[vehicle].km_cost
        rate.haul = 0
    rate.rush, rate.hurry = rush_minutes / minutes, 0.0
    if _can_rush(rate.rush):
        rate.hurry = state.moves.speeding_share * (rush_cost - cost) / (minutes - rush_minutes)


@inline
def _can_rush(share: float) -> bool:
    return share < 0.999


@inline
def _fit_day(state: State, vehicle: int) -> None:
    """Price a tour and its minutes. Part of the period charges is spread over the day."""
    tables = state.tables
    weight = state.workspace.criteria[0]
    smoothed = state.moves.smoothed_charges
    rate, truck = state.surrogate.rates[vehicle], tables.vehicles[vehicle]
    periods, charge = len(tables.periods) - 1, 0.0
    day = min(truck.closes, 2 * tables.periods[periods - 1] - tables.periods[0]) - truck.opens
    for period in range(periods):
        charge += smoothed * weight.money * tables.period_cost[vehicle, period] / periods
    rate.fixed = tour_cost(weight, truck) + charge / 2
    rate.charge = weight.money * (1 - smoothed) if charge else 0.0
    rate.minute = weight.duration + (charge * periods / day if periods > 1 and day > 0 else 0.0)
    rate.warp = (weight.earliness + weight.lateness) / 2
    rate.warp += rate.hurry if _can_rush(rate.rush) else rate.minute


@kernel
def _fit_refuelling(state: State, vehicle: int) -> None:
    """Price a filling of the first tank at the station nearest to some customers."""
    tables, weight, rate = state.tables, state.workspace.criteria[0], state.surrogate.rates[vehicle]
    tank, km = tables.fuels[vehicle, 0].tank, state.neighbourhood.km
    stride, cost, samples = len(km) // state.moves.sampled_customers, 0.0, 0
    for i in tables.customers[:: 1 + stride]:
        for station in tables.supply.nearest[i, :_NEAREST_STATIONS]:
            if sells(tables, vehicle, 0, station) and km[i, station] < NO_ARC:
                minutes, fee = filling(tables, vehicle, 0, station)
                charging, surcharge = metering(
                    tables, vehicle, whole(0), station, tank, _FILLED * tank
                )
                detour = state.moves.station_detour
                minutes += detour * rate.cruise * state.surrogate.cruise[0, i, station]
                cost += detour * rate.length * state.surrogate.length[0, i, station]
                cost += weight.money * (fee + surcharge) + weight.duration * (minutes + charging)
                samples += 1
                break
    rate.sure_km = tables.supply.batteries[vehicle].sure_km
    if samples and 0 < rate.sure_km < NEVER:
        rate.refuelling = cost / samples / (_FILLED * rate.sure_km)


@inline
def _range(tables: Tables, vehicle: int) -> float:
    """The km that no tour can exceed. Traffic can hold a vehicle to any speed."""
    truck, km = tables.vehicles[vehicle], 0.0
    for fuel in range(truck.fuels):
        tank = tables.fuels[vehicle, fuel]
        if tank.tank >= NEVER:
            return math.inf
        km += (tank.tank + TOLERATED) / least_litres_per_km(tank)
        for node in range(len(tables.nodes)):
            if sells(tables, vehicle, fuel, node):
                return math.inf
    return km * truck.max_trips
