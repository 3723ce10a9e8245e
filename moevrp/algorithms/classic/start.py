"""The first string of a search."""

import math

from moevrp.algorithms.classic.walk import (
    CURRENT,
    TRIAL,
    Walk,
    append,
    copy_string,
    recall_tour,
    score_trial,
    step_to_trial,
)
from moevrp.engine.chance import below
from moevrp.engine.jit import by_reference, entry, kernel
from moevrp.engine.tables import Ints, Tables

PATIENCE = 100  # customers turned away in a row before a tour is closed


@entry
def begin_walk(tables: Tables, walk: Walk, string: Ints, queue: Ints) -> None:
    """Start from this string or, if it is empty, build one from the customers in the queue."""
    t, w = by_reference(tables), by_reference(walk)
    w.standings[TRIAL].length = 0
    for token in string:
        append(w, TRIAL, token)
    if not len(string):
        _build(t, w, queue)
    step_to_trial(t, w)  # gives idle vehicles their tokens, which the score needs
    copy_string(w, CURRENT, TRIAL)
    score_trial(t, w, math.inf)
    copy_string(w, TRIAL, CURRENT)


@kernel
def _build(t: Tables, w: Walk, queue: Ints) -> None:
    """Fill vehicles of random types in turn. Customers that fit nowhere join the last tour."""
    unused = 0
    for vehicle in range(len(w.used)):
        w.used[vehicle] = 0
        unused += t.vehicles[vehicle].count
    waiting = len(queue)
    while waiting and unused:
        vehicle = below(w.random, len(w.used))
        free = t.vehicles[vehicle].count - w.used[vehicle]
        if not free:
            continue
        append(w, TRIAL, -1 - vehicle)
        left = _fill_tour(t, w, vehicle, queue[:waiting], unused - 1 if t.use_all else 0)
        spent = 1 if left < waiting or t.use_all else free  # a type that nobody fits is dropped
        w.used[vehicle] += spent
        waiting, unused = left, unused - spent
    for customer in queue[:waiting]:
        append(w, TRIAL, customer)


@kernel
def _fill_tour(t: Tables, w: Walk, vehicle: int, queue: Ints, reserved: int) -> int:
    """Add each customer that can come next, and return how many stay at the head of the queue."""
    stops, left, misses = 0, 0, 0
    for position in range(len(queue)):
        customer, taken = queue[position], False
        if left + len(queue) - position > reserved and (misses < PATIENCE or not stops):
            for reload in range(2 if stops and t.vehicles[vehicle].max_trips > 1 else 1):
                last = stops + reload + 1
                w.stops[stops + 1], w.stops[last], w.stops[last + 1] = 0, customer, 0
                if not w.remembered[recall_tour(t, w, vehicle, last + 1)].violation:
                    stops, taken = last, True
                    break
        misses = 0 if taken else misses + 1
        if not taken:
            queue[left] = customer
            left += 1
    for k in range(stops):
        append(w, TRIAL, w.stops[k + 1])
    return left
