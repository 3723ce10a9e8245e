"""An instance as the arrays that kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.arrays import Floats, Ints, Records, record
from moevrp.model.features import Feature

NEVER = 1e9  # stands for an unlimited time, tank or capacity, so that differences stay finite
SLACK = 1e-7  # what a limit may be exceeded by, to absorb rounding
NO_NODE = -1

# `depot` is 1 for a depot, whose amounts and service are 0, and `station` for a station.
# `skip_cost` is infinite for a node that cannot be left out.
NODE = record(
    "demand service ready due pickup release soft_ready soft_due refuel_time skip_cost",
    "depot station",
)
# A vehicle starts and reloads at its `depot`, from when it `opens`, and is at its `end` by the time
# that it `closes`.
VEHICLE = record(
    "capacity tonnes fixed_cost km_cost max_work max_duration max_distance opens closes"
    " load_time unload_time co2_factor",
    "count max_trips fuels depot end",
)
FUEL_TYPE = record("tank price co2 per_km per_hour per_tonne_km drag rolling_resistance electric")
# Where a piece of a refuelling curve starts, and its minutes for each unit.
POINT = record("level minutes rate")
# One filling likely lasts a laden vehicle `sure_km`, and never over `most_km`. With a single fuel,
# a km takes at least `least_use`, and a unit at least `rate` minutes to take on, which makes
# `full_charge` for a tank; otherwise these are 0. `layer` is its part of `Supply.bridges`.
BATTERY = record("sure_km most_km least_use rate full_charge", "layer")

# Features as kernels test for them: `tables.features & PICKUPS`.
PICKUPS, RELEASES = int(Feature.PICKUPS), int(Feature.RELEASE_TIMES)
MIXED_LOADS = int(Feature.PICKUPS | Feature.OTHER_CAPACITIES)
RESTRICTED, OPTIONAL = int(Feature.ALLOWED_VEHICLES), int(Feature.OPTIONAL_CUSTOMERS)
TOUR_LIMITS = int(Feature.DURATION_LIMITS | Feature.DISTANCE_LIMITS)
TIME_LIMITS = int(Feature.DURATION_LIMITS | Feature.RELEASE_TIMES)
STATIONS, PARTIAL = int(Feature.STATIONS), int(Feature.PARTIAL_REFUELLING)
METERED = int(Feature.REFUELLING_CURVES | Feature.SURCHARGES)


class Supply(NamedTuple):
    """Refuelling by amount, and the stations. Tables of stations go by their `place`."""

    curve: Ints  # [vehicle, fuel, node]; curve 0 takes no time
    curves: Records  # [curve, piece] of POINT, then infinite ones
    surcharge: Floats  # [vehicle, fuel, node]
    batteries: Records  # [vehicle] of BATTERY
    stations: Ints  # the nodes, rising
    place: Ints  # [node]
    nearest: NDArray[np.int32]  # [node, rank] the stations by their km from it
    outranks: NDArray[np.bool_]  # [a, b]: whether a is as quick, cheap and open as b
    supreme: NDArray[np.bool_]  # [a]: whether it outranks all
    bridges: NDArray[np.int16]  # [layer, a, b]: the next on a way from a to b with hops in range
    in_a_row: int  # the most that the heuristics call at between two stops


class Tables(NamedTuple):
    """An instance for kernels. An axis along which a road table does not vary has length 1.

    If any tour is open, there is one more node than the instance has: a depot, `open_end`, that is
    no way from anywhere. So every route ends at a depot.
    """

    nodes: Records  # [node] of NODE
    customers: Ints  # the nodes to be served, rising
    vehicles: Records  # [vehicle] of VEHICLE
    allowed: NDArray[np.bool_]  # [vehicle, node]
    demands: Floats  # [unit, node]; the main unit comes first
    pickups: Floats  # [unit, node]
    capacities: Floats  # [unit, vehicle]
    fuels: Records  # [vehicle, fuel] of FUEL_TYPE; one that burns nothing if a vehicle has none
    refuel_fee: Floats  # [vehicle, fuel, node]; negative where that fuel is not sold
    supply: Supply
    period_cost: Floats  # [vehicle, period]
    periods: Floats  # start of each period, then infinity
    levels: Floats  # speeds to choose from, rising; just infinity where traffic sets the speed
    km: Floats  # [road, i, j]; infinite where there is no road
    toll: Floats  # [road, i, j]
    climb: Floats  # [road, i, j] the sine of the slope
    limit: Floats  # [road, i, j, period] km/h
    standing: Floats  # [road, i, j, period] the minutes of an arc of 0 km; 0 for any other
    emission: Floats  # [road, i, j, period] kg CO2 per km
    cost_prices: Floats  # [measure] what a unit of it adds to `cost`
    social_prices: Floats  # [measure] what a unit of it adds to `total_cost` beyond that
    tonnes_per_unit: float
    open_end: int  # or NO_NODE
    flow: bool  # speeds change at each period boundary crossed
    continuous: bool  # any speed between the first and last level may be driven
    depot_wait: bool
    from_departure: bool  # a tour's duration counts from its first loading
    use_all: bool
    features: int  # of `Feature`, without those that cannot bind


def with_longest(tables: Tables, minutes: float) -> Tables:
    """The same instance, in which no tour's `duration` may be more than this."""
    vehicles = tables.vehicles.copy()
    if not tables.from_departure:
        vehicles["closes"] = np.minimum(vehicles["closes"], vehicles["opens"] + minutes)
        return tables._replace(vehicles=vehicles, features=tables.features | int(Feature.SHIFTS))
    vehicles["max_duration"] = np.minimum(vehicles["max_duration"], minutes)
    features = tables.features | int(Feature.DURATION_LIMITS)
    return tables._replace(vehicles=vehicles, features=features)
