"""The first string of a search."""

import math

from moevrp.algorithms.baselines.giant_tour import (
    CURRENT,
    TRIAL,
    Walk,
    append,
    copy_string,
    recall_tour,
    score_trial,
    skip_token,
    step_to_trial,
)
from moevrp.engine.arrays import Ints
from moevrp.engine.evaluation.tables import OPTIONAL, Tables
from moevrp.engine.jit import by_reference, entry, kernel
from moevrp.engine.rng import below

PATIENCE = 100  # customers turned away in a row before a tour is closed


@entry
def begin_walk(tables_: Tables, walk_: Walk, string: Ints, queue: Ints) -> None:
    """Start from this string or, if it is empty, build one from the customers in the queue."""
    tables, walk = by_reference(tables_), by_reference(walk_)
    walk.standings[TRIAL].length = 0
    for token in string:
        append(walk, TRIAL, token)
    if not len(string):
        _build(tables, walk, queue)
    step_to_trial(tables, walk)  # gives idle vehicles their tokens, which the score needs
    copy_string(walk, CURRENT, TRIAL)
    score_trial(tables, walk, math.inf)
    copy_string(walk, TRIAL, CURRENT)


@kernel
def _build(tables: Tables, walk: Walk, queue: Ints) -> None:
    """Fill vehicles of random types in turn. The rest are left out, or join the last tour."""
    unused = 0
    for vehicle in range(len(walk.used)):
        walk.used[vehicle] = 0
        unused += tables.vehicles[vehicle].count
    waiting = len(queue)
    while waiting and unused:
        vehicle = below(walk.rng, len(walk.used))
        free = tables.vehicles[vehicle].count - walk.used[vehicle]
        if not free:
            continue
        append(walk, TRIAL, -1 - vehicle)
        left = _fill_tour(
            tables, walk, vehicle, queue[:waiting], unused - 1 if tables.use_all else 0
        )
        spent = (
            1 if left < waiting or tables.use_all else free
        )  # a type that nobody fits is dropped
        walk.used[vehicle] += spent
        waiting, unused = left, unused - spent
    for optional in range(2 if tables.features & OPTIONAL else 1):
        if optional:
            append(walk, TRIAL, skip_token(tables))
        for customer in queue[:waiting]:
            if (tables.nodes[customer].skip_cost < math.inf) == optional:
                append(walk, TRIAL, customer)


@kernel
def _fill_tour(tables: Tables, walk: Walk, vehicle: int, queue: Ints, reserved: int) -> int:
    """Add each customer that can come next, and return how many stay at the head of the queue."""
    stops, left, misses, truck = 0, 0, 0, tables.vehicles[vehicle]
    walk.stops[0] = truck.depot
    for position in range(len(queue)):
        customer, taken = queue[position], False
        if left + len(queue) - position > reserved and (misses < PATIENCE or not stops):
            for reload in range(2 if stops and truck.max_trips > 1 else 1):
                last = stops + reload + 1
                walk.stops[stops + 1] = truck.depot
                walk.stops[last], walk.stops[last + 1] = customer, truck.end
                if not walk.remembered[recall_tour(tables, walk, vehicle, last + 1)].violation:
                    stops, taken = last, True
                    break
        misses = 0 if taken else misses + 1
        if not taken:
            queue[left] = customer
            left += 1
    for k in range(stops):
        append(walk, TRIAL, walk.stops[k + 1])
    return left
