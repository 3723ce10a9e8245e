"""A plan as a string of tokens, and how a search scores one and steps to it.

A token is a customer (from 1), a reload at the depot (0), or the start of a tour by vehicle type
v (-1 - v). The string is a ring, so no position is special. It ends in one empty tour of each
free type, and a spare reload, so that moves can open tours and trips as well as close them.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.chance import State, scramble
from moevrp.engine.criteria import Scheduler, make_scheduler
from moevrp.engine.jit import copy_record, inline, kernel
from moevrp.engine.scheduler import schedule_tour
from moevrp.engine.tables import MEASURE_COUNT, Floats, Ints, Records, Tables, record
from moevrp.engine.tours import drive_tour, reset_leg

WIDTH = 16  # labels that the scheduler keeps at a stop
MEMORY = 1 << 15  # tours whose schedules are remembered
CURRENT, TRIAL, BEST = range(3)

# A string's weighted cost, its excess over all limits, its length, and a hash of its set of tours.
STANDING = record("cost violation", "length fingerprint")
REMEMBERED = record("violation", "key")


class Walk(NamedTuple):
    """The current, trial and best strings of a search under one weighting, and scratch space."""

    strings: Ints  # [CURRENT | TRIAL | BEST, position]
    standings: Records  # [CURRENT | TRIAL | BEST] of STANDING
    measures: Floats  # [CURRENT | TRIAL | BEST, measure]
    scheduler: Scheduler
    stops: Ints  # the tour being scored, from depot to depot
    used: Ints  # [vehicle]
    remembered: Records  # [slot] of REMEMBERED
    remembered_measures: Floats  # [slot, measure]
    random: State
    halt: Ints


def make_walk(t: Tables, weights: Floats, random: State, halt: Ints) -> Walk:
    """Prepare a search that minimises the sum of the nine measures under these weights."""
    size = 3 * len(t.nodes) + int(t.vehicles["count"].sum() if t.use_all else len(t.vehicles))
    standings = np.zeros(3, STANDING)
    standings["cost"] = standings["violation"] = math.inf
    return Walk(
        strings=np.zeros((3, size), np.int64),
        standings=standings,
        measures=np.zeros((3, MEASURE_COUNT)),
        scheduler=make_scheduler(t, weights, 2 * len(t.nodes)),
        stops=np.zeros(2 * len(t.nodes), np.int64),
        used=np.zeros(len(t.vehicles), np.int64),
        remembered=np.zeros(MEMORY, REMEMBERED),
        remembered_measures=np.zeros((MEMORY, MEASURE_COUNT)),
        random=random,
        halt=halt,
    )


@inline
def is_better(cost: float, violation: float, other_cost: float, other_violation: float) -> bool:
    """Fewer broken rules come first, and then the lower cost."""
    return violation < other_violation or (violation == other_violation and cost < other_cost)


@kernel
def copy_string(w: Walk, source: int, target: int) -> None:
    """Copy one of the three strings, with its standing and measures, over another."""
    copy_record(w.standings[source], w.standings[target])
    for position in range(w.standings[source].length):
        w.strings[target, position] = w.strings[source, position]
    for measure in range(MEASURE_COUNT):
        w.measures[target, measure] = w.measures[source, measure]


@kernel
def _read_tour(w: Walk, start: int) -> int:
    """Put the trial's tour that starts at this token into `w.stops`. Count its legs."""
    length, legs, position = w.standings[TRIAL].length, 0, start
    while True:
        position = position + 1 if position + 1 < length else 0
        token = w.strings[TRIAL, position]
        if token > 0 or w.stops[legs]:
            legs += 1
            w.stops[legs] = max(token, 0)
        if token < 0:
            return legs


@kernel
def recall_tour(t: Tables, w: Walk, vehicle: int, legs: int) -> int:
    """Schedule the tour in `w.stops`, unless it is remembered, and return its slot.

    A tour with no schedule is driven at top speed, to measure how far it is from having one.
    """
    key = scramble(np.uint64(vehicle + 1))
    for k in range(1, legs):
        key = scramble(key + np.uint64(w.stops[k] + 1))
    slot, s = int(np.int64(key) & (MEMORY - 1)), w.scheduler
    memory = w.remembered[slot]
    if memory.key != np.int64(key):
        memory.key, memory.violation = np.int64(key), 0.0
        if schedule_tour(t, s, vehicle, w.stops[: legs + 1], WIDTH) == math.inf:
            for k in range(legs):
                reset_leg(s.legs[k], w.stops[k + 1], t.levels[-1])
            memory.violation = drive_tour(t, vehicle, s.legs, legs, s.burnt, s.measures)
        for measure in range(MEASURE_COUNT):
            w.remembered_measures[slot, measure] = s.measures[measure]
    return slot


@kernel
def score_trial(t: Tables, w: Walk, tolerated: float) -> bool:
    """Score the trial, and keep it if it is the best yet. False once it breaks too much."""
    trial, best = w.standings[TRIAL], w.standings[BEST]
    trial.cost, trial.violation, trial.fingerprint = 0.0, 0.0, 0
    for measure in range(MEASURE_COUNT):
        w.measures[TRIAL, measure] = 0.0
    for start in range(trial.length):
        token = w.strings[TRIAL, start]
        if token >= 0:
            continue
        legs = _read_tour(w, start)
        if legs:
            slot = recall_tour(t, w, -1 - token, legs)
            trial.violation += w.remembered[slot].violation
            trial.fingerprint ^= w.remembered[slot].key
            for measure in range(MEASURE_COUNT):
                w.measures[TRIAL, measure] += w.remembered_measures[slot, measure]
        elif t.use_all:
            trial.violation += 1
        if trial.violation > tolerated:
            return False
    for measure in range(MEASURE_COUNT):
        trial.cost += w.scheduler.weights[0, measure] * w.measures[TRIAL, measure]
    if is_better(trial.cost, trial.violation, best.cost, best.violation):
        copy_string(w, TRIAL, BEST)
    return True


@inline
def append(w: Walk, string: int, token: int) -> None:
    """Add a token to the end of one of the three strings."""
    w.strings[string, w.standings[string].length] = token
    w.standings[string].length += 1


@kernel
def step_to_trial(t: Tables, w: Walk) -> None:
    """Make the scored trial the current string, with just the spare tokens that it needs."""
    copy_string(w, TRIAL, CURRENT)
    w.standings[CURRENT].length = 0
    for vehicle in range(len(w.used)):
        w.used[vehicle] = 0
    for start in range(w.standings[TRIAL].length):
        token = w.strings[TRIAL, start]
        legs = _read_tour(w, start) if token < 0 else 0
        for k in range(legs):
            append(w, CURRENT, w.stops[k] if k else token)
        if legs:
            w.used[-1 - token] += 1
    reloads = False
    for vehicle in range(len(w.used)):
        free = t.vehicles[vehicle].count - w.used[vehicle]
        for _ in range(free if t.use_all else min(free, 1)):
            append(w, CURRENT, -1 - vehicle)
        reloads |= t.vehicles[vehicle].max_trips > 1
    if reloads:
        append(w, CURRENT, 0)
