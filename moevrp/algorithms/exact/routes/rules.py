"""What route enumeration covers, and what it tracks for one vehicle type."""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import horizon, quickest_minutes
from moevrp.engine.tables import COST, DURATION, EARLINESS, LATENESS, NEVER, Floats, Tables

NODES = 63  # a label's state is its node + NODES * trips finished
FINISHED = -1  # the state of a whole tour
MOST_FUELS = 8
MOST_FLOW_PERIODS = 8  # every subset of the periods is tried for each leg


class Rules(NamedTuple):
    """A resource that cannot matter is left at 0, so that more labels dominate each other."""

    vehicle: int
    rates: Floats  # [objective, measure], from `objective_rates`
    latest: Floats  # [node]: the last start of service from which the depot can be reached
    most_load: float  # of one trip
    tanks: int  # how many are tracked: none, or one for each fuel
    settled: float  # from this time on, being later changes nothing but the duration
    charged: bool  # periods cost money that counts
    pace: Floats  # scratch, [period]: km per minute on the leg in hand
    price: Floats  # scratch, [period]: objective per km on it


def rules_for(t: Tables, rates: Floats, vehicle: int) -> Rules:
    """Work out which resources matter for one vehicle type."""
    truck, nodes = t.vehicles[vehicle], t.nodes
    busy = nodes["service"] + truck["unload_time"] * nodes["demand"]
    return Rules(
        vehicle=vehicle,
        rates=np.ascontiguousarray(rates),
        latest=np.minimum(nodes["due"], nodes["due"][0] - busy - quickest_minutes(t)[1]),
        most_load=float(min(truck["capacity"], nodes["demand"].sum())),
        tanks=int(truck["fuels"]) if (t.fuels[vehicle]["tank"] < NEVER).any() else 0,
        settled=_settled(t, rates),
        charged=bool(rates[:, COST].any() and t.period_cost[vehicle].any()),
        pace=np.zeros(len(t.periods)),
        price=np.zeros(len(t.periods)),
    )


def _settled(t: Tables, rates: Floats) -> float:
    deadlines = np.append(t.nodes["due"], t.nodes["soft_due"] if rates[:, LATENESS].any() else [])
    if deadlines.min() <= horizon(t):
        return NEVER
    if len(t.periods) == 2 and not rates[:, DURATION].any():
        return float(t.nodes["ready"][0])
    return float(max(t.periods[-2], t.nodes["ready"].max()))


def free_timing(t: Tables, rates: Floats) -> str | None:
    """Why a wait of any length may be best; None if only waits for a period to start can be."""
    if t.flow:
        return "traffic flows"
    if rates[:, EARLINESS].any() and (t.nodes["soft_ready"] > t.nodes["ready"]).any():
        return "earliness counts"
    if rates[:, DURATION].any() and t.from_departure and t.depot_wait:
        return "duration counts from a free departure"
    return None


def obstacle(t: Tables, rates: Floats) -> str | None:
    """Why enumeration could miss a best tour, or None."""
    if t.fuels.shape[1] > MOST_FUELS:
        return f"a vehicle has more than {MOST_FUELS} fuels"
    if not (reason := free_timing(t, rates)):
        return None
    if len(rates) > 1:
        return f"{reason} and there is more than one objective"
    if (t.fuels["tank"] < NEVER).any():
        return f"{reason} and tanks are limited"
    if t.flow and len(t.periods) - 1 > MOST_FLOW_PERIODS:
        return f"{reason} over more than {MOST_FLOW_PERIODS} periods"
    return None
