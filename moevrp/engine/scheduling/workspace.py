"""What the scheduler minimises, which short cuts that allows, and the space that it works in."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record
from moevrp.engine.evaluation.legs import litres_per_km
from moevrp.engine.evaluation.measures import MEASURE_COUNT, as_weights, weighted
from moevrp.engine.evaluation.prices import as_criteria, unit_weights
from moevrp.engine.evaluation.tables import NEVER, PARTIAL, TOUR_LIMITS, Tables
from moevrp.engine.evaluation.tours import LEG
from moevrp.model.features import (
    CHARGING,
    FLEETS,
    FLEETS_MEASURES,
    PAPERS,
    PAPERS_MEASURES,
    Feature,
    Support,
)

WIDEST = 64  # the most labels kept at a stop
MOST_CALLS = 10  # stations that are tried between two stops, beside those that link them
SHARES = 4  # parts of a filling that are tried where hindsight cannot tell what a delay would cost

# Leaving out the speeds and waits that cannot pay. Without it, all of them are tried.
PRUNING = Support(
    "the scheduler's pruning", PAPERS | FLEETS | CHARGING, PAPERS_MEASURES | FLEETS_MEASURES
)
# Solving for continuous speeds. Without it, they are searched on levels.
SPEED_OPTIMISATION = Support(
    "speed optimisation",
    (PAPERS | FLEETS | CHARGING)
    & ~(Feature.PARALLEL_ROADS | Feature.SEVERAL_FUELS | Feature.PERIODS),
    PAPERS_MEASURES | FLEETS_MEASURES,
)

# One stop of the tour being scheduled. `load` is on board when leaving. Service starts from
# `earliest` to `latest`, and never before it `opens`; up to `safe`, being earlier gains nothing.
# From then on the tour takes at least `rest` minutes and `rest_km`, and cannot end before `finish`.
# Work done on arrival is no concern up to `safe_work`. A lone tank must hold a `reserve` to get any
# further, and the start plus the least time to fill it is at most `filled_by`. Its labels are
# `first` up to `end`.
STOP = record(
    "load busy opens earliest latest safe rest rest_km finish safe_work reserve filled_by",
    "first end anchors",
)

# What a label has used of the limits on a whole tour, in the columns after those of the tanks:
# its km, its minutes without waiting, and the latest start that keeps it the same, negated.
KM, SPENT, MINUS_START = range(-3, 0)

# One way to reach a stop. Service can start at `time`. `clock` and `work` are the time and the
# work done, as far as they matter, `key` is the sum of its criteria, and `began` the best start of
# a tour that slides. Then come the choices made since the `parent` label, of which `refuel` was
# done there, the last period `paid`, its `node`, and the `calls` at stations in a row up to it.
LABEL = record(
    "time clock work key began speed wait pause resume", "parent road fuel refuel paid node calls"
)

# A label's open stop, at which it could have taken up to `room` more of a `fuel`, on a `curve` from
# this `level` and at a `price`. The first `gratis` units cause no delay. The stops since then allow
# the tour to `start` that late. Its last leg began by taking an `amount` at a new open stop
# (infinite if there is none) and `closed` more at the old one. Then it `added` more in `minutes`.
CHARGE = record("room level price gratis start amount closed added minutes", "fuel curve")

# One way to `refuel` at a label's stop, in `minutes` and for `money`. An `amount` of the `fuel`
# that stays open is taken, after which it `lacks` some. If this `closes` the stop that was open,
# that gives `extra`, with an `effort` in minutes and a `delay`.
FILL = record("minutes money amount lacks extra effort delay", "refuel fuel closes")


class Hop(NamedTuple):
    """A leg from node `origin` to node `to`, which are `here` and `there` among the stops."""

    vehicle: int
    here: int
    there: int
    origin: int
    to: int
    last: bool  # it ends the tour
    width: int  # the most labels kept at its end
    tracked: bool  # labels are told apart by their km, and their time without waiting
    from_call: bool  # it leaves a station that the scheduler put in
    to_call: bool


class Grain(NamedTuple):
    """The differences between labels that the stop being filled ignores."""

    of: Record  # `clock` and `work`
    costs: Floats  # [criterion]
    usage: Floats  # [resource]


class Workspace(NamedTuple):
    """One or more criteria, what they make worth trying, and scratch space for one thread."""

    criteria: Records  # [criterion] of CRITERION
    weights: Floats  # [criterion, measure]
    frugal: Ints  # [vehicle, fuel] the level that burns least; slower ones never pay
    hurries: bool  # a faster level can pay even if the slower one arrives early enough
    waits: bool  # leaving a customer later than possible can pay
    looks_ahead: bool  # the best time to leave a stop can hinge on later stops
    slides: bool  # a later start shortens the duration and changes nothing else, so it is tracked
    tracks: bool  # labels have columns for that, or for the limits on a whole tour
    solves_speeds: bool  # continuous speeds can be solved for, with no labels
    limited: bool  # some vehicle has a limit on work or fuel
    tanks: int  # how many of the resources are tanks: none, or one for each fuel
    works: bool  # some vehicle has a limit on work
    roams: bool  # refuelling may take a detour, or a time that depends on the amount
    meters: bool  # tanks may be filled in part, so labels have `charges`
    counts_charging: bool  # its minutes count against some limit even if they cause no delay
    shares: int  # SHARES, or 0 where they are not needed
    rugged: bool  # the km alone do not tell which way to a station is best
    stops: Records  # [stop] of STOP: the route's, and last the `calls` on the leg in hand
    safe_litres: Floats  # [stop, fuel] burnt since filling that are no concern
    anchors: Floats  # [stop, anchor] times worth waiting for
    labels: Records  # [label] of LABEL
    costs: Floats  # [label, criterion] so far
    usage: Floats  # [label, resource] litres burnt since filling, then any limits of the tour
    charges: Records  # [label] of CHARGE
    fills: Records  # of FILL
    calls: Ints  # stations to try on the leg in hand
    kept: Ints  # scratch for finding them
    kept_km: Floats
    grain: Grain
    found: Record  # how many `legs` the schedule found has
    legs: Records  # [leg] of LEG: that schedule
    burnt: Floats  # [fuel]
    measures: Floats  # of the schedule found


def longest_tour(tables: Tables, overload: float = 0.0) -> int:
    """An upper bound on the stops of a drivable tour, depot calls included, with room to spare."""
    trips, demands = tables.vehicles["max_trips"], tables.nodes["demand"][tables.customers]
    most_load = (tables.vehicles["capacity"] * trips).max() + overload
    customers = np.searchsorted(np.sort(demands).cumsum(), most_load + 1e-6, "right")
    return int(customers + trips.max() + 4)


def most_legs(tables: Tables, stops: int) -> int:
    """The legs that a route of so many stops may have once it has its stations."""
    return (stops - 1) * (1 + tables.supply.in_a_row)


def make_workspace(tables: Tables, weights: Floats, stops: int = 0) -> Workspace:
    """Prepare to schedule tours of up to `stops` stops under weights [criterion, measure].

    One row of weights gives each tour's best schedule, and several its front of schedules.
    """
    weights = as_weights(weights)
    criteria, nodes = as_criteria(unit_weights(tables, weights)), tables.nodes
    criteria["duration"] += criteria["longest"]  # which are the same for one tour
    stops, fuels = stops or longest_tour(tables), tables.fuels.shape[1]
    tanks = bool((tables.fuels["tank"] < NEVER).any())
    work = bool((tables.vehicles["max_work"] < NEVER).any())
    early = criteria["earliness"].any() and (nodes["soft_ready"] > nodes["ready"]).any()
    late = criteria["lateness"].any() and (nodes["soft_due"] < nodes["due"]).any()
    late_start = tables.from_departure and tables.depot_wait and criteria["duration"].any()
    period_matters = work or _periods_differ(tables, criteria, tanks)
    waits = early or (len(tables.periods) > 2 and (period_matters or not tables.flow))
    needs = tables.features, weighted(weights)
    general = not PRUNING.covers(*needs)
    solvable = tables.continuous and tables.limit.size == 1 and SPEED_OPTIMISATION.covers(*needs)
    slides = bool(late_start and len(tables.periods) == 2 and not (early or late or general))
    tracks = slides or bool(tables.features & TOUR_LIMITS)
    roams, meters = tanks and bool(tables.features & CHARGING), bool(tables.features & PARTIAL)
    calls = (MOST_CALLS + 2 * tables.supply.in_a_row) * bool(roams and len(tables.supply.stations))
    labels = (stops + calls * (4 + stops // 4)) * (WIDEST + 2)
    shares = SHARES * bool(meters and (tables.flow or late))
    by_arc = (tables.toll, tables.climb, tables.limit, tables.emission)
    resources = fuels * tanks - KM * tracks
    return Workspace(
        criteria=criteria,
        weights=weights,
        frugal=_frugal_levels(tables) * (not general),
        hurries=general or tables.flow or tanks or work,
        waits=bool(general or waits or (meters and tables.flow)),
        looks_ahead=bool(general or early or late_start or (tables.flow and period_matters))
        and not slides,
        slides=slides,
        tracks=tracks,
        solves_speeds=bool(solvable and not (early or late or late_start))
        and not (roams and len(weights) > 1),
        limited=tanks or work,
        tanks=fuels * tanks,
        works=work,
        roams=roams,
        meters=meters and tanks,
        counts_charging=work or tracks,
        shares=shares,
        rugged=any(table.shape[1] > 1 for table in by_arc),
        stops=np.zeros(stops + calls, STOP),
        safe_litres=np.zeros((stops + calls, fuels)),
        anchors=np.empty((stops + calls, 2 * WIDEST)),
        labels=np.empty(labels, LABEL),
        costs=np.empty((labels, len(weights))),
        usage=np.zeros((labels, resources)),
        charges=np.zeros(labels * roams, CHARGE),
        fills=np.zeros((shares + 1) * (tables.supply.curves.shape[1] + 2), FILL),
        calls=np.zeros(calls, np.int64),
        kept=np.zeros(MOST_CALLS + 1, np.int64),
        kept_km=np.zeros((MOST_CALLS + 1, 2)),
        grain=Grain(blank(_GRAIN), np.zeros(len(weights)), np.zeros(resources)),
        found=blank(_FOUND),
        legs=np.zeros(most_legs(tables, stops + 1), LEG),
        burnt=np.zeros(fuels),
        measures=np.zeros(MEASURE_COUNT),
    )


_GRAIN, _FOUND = record("clock work"), record(ints="legs")


def _periods_differ(tables: Tables, criteria: Records, tanks: bool) -> bool:
    """Whether the period in which a leg is driven can change more than its arrival."""
    speed_burns = any(tables.fuels[rate].any() for rate in ("per_hour", "drag"))
    fuel_counts = tanks or any(criteria[use].any() for use in ("fuel", "energy", "co2", "money"))
    return bool(
        (speed_burns and fuel_counts)
        or (criteria["co2"].any() and tables.emission.any())
        or (criteria["money"].any() and tables.period_cost.any())
    )


def _frugal_levels(tables: Tables) -> Ints:
    if len(tables.levels) == 1:
        return np.zeros(tables.fuels.shape, np.int64)
    litres = litres_per_km(tables.fuels[..., None], tables.levels[::-1], 0.0)  # fastest first
    return len(tables.levels) - 1 - litres.argmin(axis=-1)
