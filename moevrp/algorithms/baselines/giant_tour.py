"""A plan as a string of tokens, and how a search scores one and steps to it.

A token is a customer, a depot for a reload, or the start of a tour by vehicle type v, which is
-1 - v. Customers after the token of one more type, `skip_token`, are left out. The string is a
ring, so no position is special. It ends in one empty tour of each free type, and a spare reload, so
that moves can open tours and trips as well as close them.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Records, record, whole
from moevrp.engine.evaluation.measures import (
    MEASURE_COUNT,
    add_skipped,
    add_tour,
    clear_measures,
    copy_measures,
    weighted_sum,
)
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.evaluation.tours import drive_tour, rush
from moevrp.engine.jit import copy_record, inline, kernel, rule
from moevrp.engine.rng import Rng, scramble
from moevrp.engine.scheduling.scheduler import schedule_tour
from moevrp.engine.scheduling.workspace import Workspace, make_workspace
from moevrp.model.depots import DEPOT

WIDTH = 16  # labels that the scheduler keeps at a stop
MEMORY = 1 << 15  # tours whose schedules are remembered
MISSED = 1e4  # the violation of leaving out a customer who must be served
CURRENT, TRIAL, BEST = map(whole, range(3))

# A string's weighted cost, its excess over all limits, its length, and a hash of its set of tours.
STANDING = record("cost violation", "length fingerprint")
REMEMBERED = record("violation", "key")


class Walk(NamedTuple):
    """The current, trial and best strings of a search under one weighting, and scratch space."""

    strings: Ints  # [CURRENT | TRIAL | BEST, position]
    standings: Records  # [CURRENT | TRIAL | BEST] of STANDING
    measures: Floats  # [CURRENT | TRIAL | BEST, measure]
    workspace: Workspace
    stops: Ints  # the tour being scored, from depot to depot
    used: Ints  # [vehicle]
    remembered: Records  # [slot] of REMEMBERED
    remembered_measures: Floats  # [slot, measure]
    rng: Rng
    halt: Ints


def make_walk(tables: Tables, weights: Floats, rng: Rng, halt: Ints) -> Walk:
    """Prepare a search that minimises the sum of the measures under these weights."""
    size = (
        1
        + 3 * len(tables.nodes)
        + int(tables.vehicles["count"].sum() if tables.use_all else len(tables.vehicles))
    )
    standings = np.zeros(3, STANDING)
    standings["cost"] = standings["violation"] = math.inf
    return Walk(
        strings=np.zeros((3, size), np.int64),
        standings=standings,
        measures=np.zeros((3, MEASURE_COUNT)),
        workspace=make_workspace(tables, weights, 2 * len(tables.nodes)),
        stops=np.zeros(2 * len(tables.nodes), np.int64),
        used=np.zeros(len(tables.vehicles), np.int64),
        remembered=np.zeros(MEMORY, REMEMBERED),
        remembered_measures=np.zeros((MEMORY, MEASURE_COUNT)),
        rng=rng,
        halt=halt,
    )


@inline
def is_better(cost: float, violation: float, other_cost: float, other_violation: float) -> bool:
    """Fewer broken rules come first, and then the lower cost."""
    return violation < other_violation or (violation == other_violation and cost < other_cost)


@kernel
def copy_string(walk: Walk, source: int, target: int) -> None:
    """Copy one of the three strings, with its standing and measures, over another."""
    copy_record(walk.standings[source], walk.standings[target])
    for position in range(walk.standings[source].length):
        walk.strings[target, position] = walk.strings[source, position]
    copy_measures(walk.measures[source], walk.measures[target])


@inline
def is_customer(tables: Tables, token: int) -> bool:
    """Whether a token is a customer."""
    return token >= 0 and not is_depot(tables, token)


@rule
def skip_token(tables: Tables) -> int:
    """The token that starts the run of customers who are left out."""
    return -1 - len(tables.vehicles)


@kernel
def _read_tour(tables: Tables, walk: Walk, start: int) -> int:
    """Put the trial's tour that starts at this token into `walk.stops`. Count its legs."""
    length, legs, position = walk.standings[TRIAL].length, 0, start
    truck = tables.vehicles[min(-1 - walk.strings[TRIAL, start], len(tables.vehicles) - 1)]
    depot = walk.stops[0] = truck.depot
    while True:
        position = position + 1 if position + 1 < length else 0
        token = walk.strings[TRIAL, position]
        if is_customer(tables, token) or not is_depot(tables, walk.stops[legs]):
            legs += 1
            walk.stops[legs] = token if is_customer(tables, token) else depot
        if token < 0:
            walk.stops[legs] = truck.end
            return legs


@kernel
def recall_tour(tables: Tables, walk: Walk, vehicle: int, legs: int) -> int:
    """Schedule the tour in `walk.stops`, unless it is remembered, and return its slot.

    A tour with no schedule is driven at top speed, to measure how far it is from having one.
    """
    key = scramble(np.uint64(vehicle + 1))
    for k in range(1, legs):
        key = scramble(key + np.uint64(walk.stops[k] + 1))
    slot, workspace = int(np.int64(key) & (MEMORY - 1)), walk.workspace
    memory, stops, measures = walk.remembered[slot], walk.stops[: legs + 1], workspace.measures
    if memory.key != np.int64(key):
        memory.key, memory.violation = np.int64(key), 0.0
        if schedule_tour(tables, workspace, vehicle, stops, WIDTH) == math.inf:
            rushed = workspace.legs[:legs]
            rush(tables, stops, rushed)
            memory.violation = drive_tour(tables, vehicle, rushed, workspace.burnt, measures)
        copy_measures(measures, walk.remembered_measures[slot])
    return slot


@inline
def _score_skipped(tables: Tables, walk: Walk, legs: int) -> float:
    """Count the customers in `walk.stops` as left out. Returns how many of them may not be."""
    required = 0.0
    for stop in walk.stops[:legs]:
        if tables.nodes[stop].skip_cost < math.inf:
            add_skipped(walk.measures[TRIAL], tables.nodes[stop].skip_cost, 1.0)
        elif is_customer(tables, stop):
            required += 1
    return required * MISSED


@kernel
def score_trial(tables: Tables, walk: Walk, tolerated: float) -> bool:
    """Score the trial, and keep it if it is the best yet. False once it breaks too much."""
    trial, best = walk.standings[TRIAL], walk.standings[BEST]
    trial.cost, trial.violation, trial.fingerprint = 0.0, 0.0, 0
    clear_measures(walk.measures[TRIAL])
    for start in range(trial.length):
        token = walk.strings[TRIAL, start]
        if token >= 0:
            continue
        legs = _read_tour(tables, walk, start)
        if token == skip_token(tables):
            trial.violation += _score_skipped(tables, walk, legs)
        elif legs:
            slot = recall_tour(tables, walk, -1 - token, legs)
            trial.violation += walk.remembered[slot].violation
            trial.fingerprint ^= walk.remembered[slot].key
            add_tour(walk.measures[TRIAL], walk.remembered_measures[slot])
        elif tables.use_all:
            trial.violation += 1
        if trial.violation > tolerated:
            return False
    trial.cost = weighted_sum(walk.workspace.weights[0], walk.measures[TRIAL])
    if is_better(trial.cost, trial.violation, best.cost, best.violation):
        copy_string(walk, TRIAL, BEST)
    return True


@inline
def append(walk: Walk, string: int, token: int) -> None:
    """Add a token to the end of one of the three strings."""
    walk.strings[string, walk.standings[string].length] = token
    walk.standings[string].length += 1


@kernel
def step_to_trial(tables: Tables, walk: Walk) -> None:
    """Make the scored trial the current string, with just the spare tokens that it needs."""
    copy_string(walk, TRIAL, CURRENT)
    walk.standings[CURRENT].length = 0
    for vehicle in range(len(walk.used)):
        walk.used[vehicle] = 0
    for start in range(walk.standings[TRIAL].length):
        token = walk.strings[TRIAL, start]
        legs = _read_tour(tables, walk, start) if token < 0 else 0
        if token == skip_token(tables):
            append(walk, CURRENT, token)
            for stop in walk.stops[:legs]:
                if is_customer(tables, stop):
                    append(walk, CURRENT, stop)
            continue
        for k in range(legs):
            append(walk, CURRENT, walk.stops[k] if k else token)
        if legs:
            walk.used[-1 - token] += 1
    reloads = False
    for vehicle in range(len(walk.used)):
        free = tables.vehicles[vehicle].count - walk.used[vehicle]
        for _ in range(free if tables.use_all else min(free, 1)):
            append(walk, CURRENT, -1 - vehicle)
        reloads |= tables.vehicles[vehicle].max_trips > 1
    if reloads:
        append(walk, CURRENT, DEPOT)
