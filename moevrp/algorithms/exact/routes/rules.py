"""What route enumeration covers, and what it tracks for one vehicle type."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.driving_times import quickest_minutes
from moevrp.algorithms.exact.formulation import TooLargeError, horizon
from moevrp.algorithms.exact.routes.sieve import Sieve
from moevrp.engine.arrays import Floats, Ints, Record, Records
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.measures import COST, DURATION, EARLINESS, LATENESS
from moevrp.engine.evaluation.prices import as_criteria, measures_in
from moevrp.engine.evaluation.stops import handling_time, is_depot, sells
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.model.features import CHARGING, FLEETS, PAPERS, PAPERS_MEASURES, Feature, Support

# A label is built forwards, so it cannot know a trip's release, nor the room left after a pickup.
# Nor does it leave open how much a station gave.
SUPPORT = Support(
    "route enumeration",
    (PAPERS | FLEETS | CHARGING)
    & ~(Feature.PICKUPS | Feature.RELEASE_TIMES | Feature.PARTIAL_REFUELLING),
    PAPERS_MEASURES | {"energy", "unserved"},
)
MOST_FUELS = 8
MOST_LOADS = 5_000  # different ones with which a trip may set out, if labels must know it
SAME_LOAD = 1e-13  # the share by which two sums of demands may differ by rounding alone
MOST_FLOW_PERIODS = 8  # every subset of the periods is tried for each leg


class Rules(NamedTuple):
    """A resource that cannot matter is left at 0, so that more labels dominate each other."""

    vehicle: int
    criteria: Records  # [objective] of CRITERION
    serving: Floats  # [node]: minutes of handling that a label at a customer has behind it
    loading: Floats  # [node]: minutes of handling that a label at a depot has before it
    latest: Floats  # [node]: the last start of service from which the end can be reached
    most_load: float  # of one trip
    loads: Floats  # all that a trip can carry, rising, if what refuelling takes depends on that
    units: int  # how many further units of load are tracked
    most_km: float  # infinite if they are not tracked
    most_minutes: float  # from a first loading that can be put off; NEVER if not tracked
    tanks: int  # how many are tracked: none, or one for each fuel
    refills: Ints  # [node]: a bit for each limited tank that can be filled there
    settled: float  # from this time on, being later changes nothing but the duration
    charged: bool  # periods cost money that counts
    pace: Floats  # scratch, [period]: km per minute on the leg in hand
    price: Floats  # scratch, [period]: objective per km on it
    path: Ints  # scratch: the nodes of the label in hand
    sieve: Sieve


def rules_for(tables: Tables, rates: Floats, vehicle: int, sieve: Sieve) -> Rules:
    """Work out which resources matter for one vehicle type."""
    truck, nodes, numbers = tables.vehicles[vehicle], tables.nodes, np.arange(len(tables.nodes))
    handling, at_depot = handling_time(truck, nodes), is_depot(tables, numbers)
    serving, homeward = np.where(at_depot, 0.0, handling), quickest_minutes(tables, vehicle)[1]
    limited = np.flatnonzero(tables.fuels[vehicle].tank < NEVER)
    closes, most_minutes = truck.closes, truck.max_duration
    if most_minutes < NEVER and not tables.depot_wait:
        closes, most_minutes = min(closes, truck.opens + most_minutes), NEVER
    deadline = closes < truck.closes or most_minutes < NEVER
    return Rules(
        vehicle=vehicle,
        criteria=as_criteria(rates),
        serving=serving,
        loading=np.where(at_depot, handling, 0.0),
        latest=np.minimum(nodes.due, closes - serving - homeward),
        most_load=float(min(truck.capacity, nodes.demand.sum())),
        loads=_trip_loads(tables, vehicle),
        units=len(tables.capacities) - 1,
        most_km=float(truck.max_distance),
        most_minutes=float(most_minutes),
        tanks=int(truck.fuels) if len(limited) else 0,
        refills=sells(tables, vehicle, limited, numbers[:, None]) @ (1 << limited),
        settled=NEVER if deadline else _settled(tables, rates, truck),
        charged=bool(rates[:, COST].any() and tables.period_cost[vehicle].any()),
        pace=np.zeros(len(tables.periods)),
        price=np.zeros(len(tables.periods)),
        path=np.zeros(2 * (100 + len(nodes)) ** 2, np.int64),
        sieve=sieve,
    )


def _trip_loads(tables: Tables, vehicle: int) -> Floats:
    """Every sum of demands that fits. None are needed unless the load bears on `metering`."""
    supply, fuels, loads = tables.supply, tables.fuels[vehicle], np.zeros(1)
    metered = (supply.curve[vehicle] + supply.surcharge[vehicle]).any(axis=1)
    if not (metered * fuels.per_tonne_km * tables.tonnes_per_unit).any():
        return loads[:0]
    for demand in tables.nodes.demand[tables.customers]:
        loads = np.union1d(loads, loads + demand)
        distinct = np.append(True, np.diff(loads) > SAME_LOAD * loads[1:])
        loads = loads[distinct & holds(tables.vehicles[vehicle], loads)]
        if len(loads) > MOST_LOADS:
            raise TooLargeError(
                f"charging depends on the load, and a trip can have over {MOST_LOADS:,} loads"
            )
    return loads


def _settled(tables: Tables, rates: Floats, truck: Record) -> float:
    nodes = tables.nodes
    deadlines = np.append(nodes.due, nodes.soft_due if rates[:, LATENESS].any() else [])
    latest = NEVER / 2 if tables.features & CHARGING else horizon(tables)
    if min(deadlines.min(), truck.closes) <= latest:
        return NEVER
    if len(tables.periods) == 2 and not rates[:, DURATION].any():
        return float(truck.opens)
    return float(max(tables.periods[-2], nodes.ready.max(), truck.opens))


def free_timing(tables: Tables, rates: Floats) -> str | None:
    """Why a wait of any length may be best; None if only waits for a period to start can be."""
    if tables.flow:
        return "traffic flows"
    if rates[:, EARLINESS].any() and (tables.nodes.soft_ready > tables.nodes.ready).any():
        return "earliness counts"
    if rates[:, DURATION].any() and tables.from_departure and tables.depot_wait:
        return "duration counts from a free departure"
    return None


def obstacle(tables: Tables, objectives: Sequence[str], rates: Floats) -> str | None:
    """Why enumeration could miss a best tour under `rates`, which weigh these objectives."""
    if lacking := SUPPORT.lacking(tables.features, measures_in(tables, objectives)):
        return f"it does not cover {', '.join(lacking)}"
    if tables.fuels.shape[1] > MOST_FUELS:
        return f"a vehicle has more than {MOST_FUELS} fuels"
    trucks, nodes = tables.vehicles, tables.nodes
    if tables.use_all and ((trucks.end != trucks.depot) & (trucks.end != tables.open_end)).any():
        return "all vehicles are used, and some could drive to another depot with no customer"
    if tables.use_all and len(tables.supply.stations):
        return "all vehicles are used, and some could drive to a station with no customer"
    if not (reason := free_timing(tables, rates)):
        late = rates[:, LATENESS].any() and (nodes.soft_due < nodes.due).any()
        postponed = tables.depot_wait and (trucks.max_duration < NEVER).any()
        return "lateness counts and there are duration limits" if late and postponed else None
    if tables.standing.any():
        return f"{reason} and the travel times include an arc of 0 km"
    if len(rates) > 1:
        return f"{reason} and there is more than one objective"
    if (tables.fuels.tank < NEVER).any():
        return f"{reason} and tanks are limited"
    if len(tables.supply.stations):
        return f"{reason} and there are stations"
    if tables.flow and len(tables.periods) - 1 > MOST_FLOW_PERIODS:
        return f"{reason} over more than {MOST_FLOW_PERIODS} periods"
    return None
