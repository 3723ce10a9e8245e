"""What the scheduler minimises, and the space that it works in."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.tables import (
    CO2,
    COST,
    DISTANCE,
    DURATION,
    EARLINESS,
    FUEL,
    LATENESS,
    MEASURE_COUNT,
    NEVER,
    TOTAL_COST,
    VEHICLES,
    Floats,
    Ints,
    Records,
    Tables,
    record,
)
from moevrp.engine.tours import LEG

WIDEST = 64  # the most labels kept at a stop

# A weighted sum of measures, as the weight of each thing that a tour uses up.
CRITERION = record("km minute litre co2 money early late tour")

# One stop of the tour being scheduled. `load` is on board when leaving. Service starts from
# `earliest` to `latest`, and up to `safe` being earlier gains nothing. Work done on arrival may
# reach `most_work`, and is no concern up to `safe_work`. Its labels are `first` up to `end`.
STOP = record("load busy earliest latest safe most_work safe_work", "first end anchors")

# One way to reach a stop: when service can start, the weighted `key`, the last period `paid`,
# the label it extends and the choices made since. `refuel` was done at the previous stop.
LABEL = record("time key speed wait pause resume", "paid parent road fuel refuel")


class Scheduler(NamedTuple):
    """One or more criteria, what they make worth trying, and scratch space for one thread."""

    criteria: Records  # [criterion] of CRITERION
    weights: Floats  # [criterion, measure]
    frugal: Ints  # [vehicle, fuel] the level that burns least; slower ones never pay
    waits: bool  # leaving a customer later than possible can pay
    looks_ahead: bool  # the best time to leave a stop can hinge on later stops
    paced: bool  # continuous speeds can be solved for, with no labels
    limited: bool  # some vehicle has a limit on work or fuel
    stops: Records  # [stop] of STOP
    safe_burnt: Floats  # [stop, fuel] litres burnt since filling that are no concern
    anchors: Floats  # [stop, anchor] times worth waiting for
    labels: Records  # [label] of LABEL
    usage: Floats  # [label, dimension]: each criterion, time, then work and litres if limited
    grain: Floats  # [dimension] differences that the stop being filled ignores
    legs: Records  # [leg] of LEG: the schedule found
    burnt: Floats  # [fuel]
    measures: Floats  # of the schedule found


def longest_tour(t: Tables) -> int:
    """An upper bound on the stops of a drivable tour, depot calls included, with room to spare."""
    trips = t.vehicles["max_trips"]
    most_load = (t.vehicles["capacity"] * trips).max()
    customers = np.searchsorted(np.sort(t.nodes["demand"][1:]).cumsum(), most_load + 1e-6, "right")
    return int(customers + trips.max() + 4)


def make_scheduler(t: Tables, weights: Floats, stops: int = 0) -> Scheduler:
    """Prepare to schedule tours of up to `stops` stops under weights [criterion, measure].

    One row of weights gives each tour's best schedule, and several its front of schedules.
    """
    weights = np.ascontiguousarray(np.atleast_2d(weights), float)
    criteria = _criteria(t, weights)
    stops, fuels = stops or longest_tour(t), t.fuels.shape[1]
    tanks, work = (t.fuels["tank"] < NEVER).any(), (t.vehicles["max_work"] < NEVER).any()
    dimensions = len(weights) + 1 + (1 + fuels if tanks else int(work))
    static = len(t.periods) == 2
    early = criteria["early"].any() and (t.nodes["soft_ready"] > t.nodes["ready"]).any()
    late = criteria["late"].any() and (t.nodes["soft_due"] < t.nodes["due"]).any()
    burns = any(t.fuels[rate].any() for rate in ("per_hour", "drag"))
    period_matters = (
        work
        or (burns and (tanks or any(criteria[use].any() for use in ("litre", "co2", "money"))))
        or (criteria["co2"].any() and t.emission.any())
        or (criteria["money"].any() and t.period_cost.any())
    )
    late_start = t.from_departure and t.depot_wait and criteria["minute"].any()
    one_way = len(t.km) == fuels == t.limit.size == 1
    return Scheduler(
        criteria=criteria,
        weights=weights,
        frugal=_frugal_levels(t),
        waits=bool(early or (not static and (period_matters or not t.flow))),
        looks_ahead=bool(early or late_start or (t.flow and period_matters)),
        paced=bool(t.continuous and one_way and not (early or late or late_start)),
        limited=bool(tanks or work),
        stops=np.zeros(stops, STOP),
        safe_burnt=np.zeros((stops, fuels)),
        anchors=np.empty((stops, 2 * WIDEST)),
        labels=np.empty(stops * (WIDEST + 2), LABEL),
        usage=np.empty((stops * (WIDEST + 2), dimensions)),
        grain=np.zeros(dimensions),
        legs=np.zeros(stops, LEG),
        burnt=np.zeros(fuels),
        measures=np.zeros(MEASURE_COUNT),
    )


def _criteria(t: Tables, weights: Floats) -> Records:
    w = weights.T
    money = w[COST] + w[TOTAL_COST]
    criteria = np.zeros(len(weights), CRITERION)
    criteria["km"], criteria["litre"], criteria["tour"] = w[DISTANCE], w[FUEL], w[VEHICLES]
    criteria["money"] = money
    criteria["co2"] = w[CO2] + w[TOTAL_COST] * t.co2_price
    criteria["minute"] = w[DURATION] + money * t.wage
    criteria["early"] = w[EARLINESS] + money * t.earliness_price
    criteria["late"] = w[LATENESS] + money * t.lateness_price
    return criteria


def _frugal_levels(t: Tables) -> Ints:
    if len(t.levels) == 1:
        return np.zeros(t.fuels.shape, np.int64)
    fastest_first = t.levels[::-1]
    litres = (
        t.fuels["per_hour"][..., None] / fastest_first
        + t.fuels["drag"][..., None] * fastest_first**2
    )
    return len(t.levels) - 1 - litres.argmin(axis=-1)
