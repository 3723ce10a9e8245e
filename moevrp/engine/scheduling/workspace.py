"""What the scheduler minimises, which short cuts that allows, and the space that it works in."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record
from moevrp.engine.evaluation.legs import litres_per_km
from moevrp.engine.evaluation.measures import MEASURE_COUNT, as_weights, weighted
from moevrp.engine.evaluation.prices import as_criteria, unit_weights
from moevrp.engine.evaluation.tables import NEVER, TOUR_LIMITS, Tables
from moevrp.engine.evaluation.tours import LEG
from moevrp.model.features import FLEETS, FLEETS_MEASURES, PAPERS, PAPERS_MEASURES, Feature, Support

WIDEST = 64  # the most labels kept at a stop

# Leaving out the speeds and waits that cannot pay. Without it, all of them are tried.
PRUNING = Support("the scheduler's pruning", PAPERS | FLEETS, PAPERS_MEASURES | FLEETS_MEASURES)
# Solving for continuous speeds. Without it, they are searched on levels.
SPEED_OPTIMISATION = Support(
    "speed optimisation",
    (PAPERS | FLEETS) & ~(Feature.PARALLEL_ROADS | Feature.SEVERAL_FUELS | Feature.PERIODS),
    PAPERS_MEASURES | FLEETS_MEASURES,
)

# One stop of the tour being scheduled. `load` is on board when leaving. Service starts from
# `earliest` to `latest`, and never before it `opens`; up to `safe`, being earlier gains nothing.
# From then on the tour takes at least `rest` minutes and `rest_km`, and cannot end before `finish`.
# Work done on arrival is no concern up to `safe_work`. Its labels are `first` up to `end`.
STOP = record(
    "load busy opens earliest latest safe rest rest_km finish safe_work", "first end anchors"
)

# What a label has used of the limits on a whole tour, in the columns after those of the tanks:
# its km, its minutes without waiting, and the latest start that keeps it the same, negated.
KM, SPENT, MINUS_START = range(-3, 0)

# One way to reach a stop. Service can start at `time`. `clock` and `work` are the time and the
# work done, as far as they matter, `key` is the sum of its criteria, and `began` the best start of
# a tour that slides. Then come the choices made since the `parent` label, of which `refuel` was
# done there, and the last period `paid`.
LABEL = record("time clock work key began speed wait pause resume", "parent road fuel refuel paid")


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
    stops: Records  # [stop] of STOP
    safe_litres: Floats  # [stop, fuel] burnt since filling that are no concern
    anchors: Floats  # [stop, anchor] times worth waiting for
    labels: Records  # [label] of LABEL
    costs: Floats  # [label, criterion] so far
    usage: Floats  # [label, resource] litres burnt since filling, then any limits of the tour
    grain: Grain
    legs: Records  # [leg] of LEG: the schedule found
    burnt: Floats  # [fuel]
    measures: Floats  # of the schedule found


def longest_tour(tables: Tables, overload: float = 0.0) -> int:
    """An upper bound on the stops of a drivable tour, depot calls included, with room to spare."""
    trips, demands = tables.vehicles["max_trips"], tables.nodes["demand"][tables.customers]
    most_load = (tables.vehicles["capacity"] * trips).max() + overload
    customers = np.searchsorted(np.sort(demands).cumsum(), most_load + 1e-6, "right")
    return int(customers + trips.max() + 4)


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
    labels = stops * (WIDEST + 2)
    resources = fuels * tanks - KM * tracks
    return Workspace(
        criteria=criteria,
        weights=weights,
        frugal=_frugal_levels(tables) * (not general),
        hurries=general or tables.flow or tanks or work,
        waits=bool(general or waits),
        looks_ahead=bool(general or early or late_start or (tables.flow and period_matters))
        and not slides,
        slides=slides,
        tracks=tracks,
        solves_speeds=bool(solvable and not (early or late or late_start)),
        limited=tanks or work,
        tanks=fuels * tanks,
        stops=np.zeros(stops, STOP),
        safe_litres=np.zeros((stops, fuels)),
        anchors=np.empty((stops, 2 * WIDEST)),
        labels=np.empty(labels, LABEL),
        costs=np.empty((labels, len(weights))),
        usage=np.zeros((labels, resources)),
        grain=Grain(blank(_GRAIN), np.zeros(len(weights)), np.zeros(resources)),
        legs=np.zeros(stops, LEG),
        burnt=np.zeros(fuels),
        measures=np.zeros(MEASURE_COUNT),
    )


_GRAIN = record("clock work")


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
