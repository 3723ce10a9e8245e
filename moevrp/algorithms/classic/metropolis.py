"""Simulated annealing at one temperature."""

import math

from moevrp.algorithms.classic.moves import reverse, shift, swap
from moevrp.algorithms.classic.walk import CURRENT, TRIAL, Walk, score_trial, step_to_trial
from moevrp.engine.chance import below, uniform
from moevrp.engine.jit import by_reference, entry, kernel
from moevrp.engine.tables import Tables

MIRROR, MOVE_CUSTOMER, EXCHANGE, MOVE_PORTION = range(4)


@entry
def anneal(tables: Tables, walk: Walk, temperature: float, evaluations: int) -> int:
    """Try this many neighbours, or until halted, and return how many were tried.

    Once a plan keeps the rules, only neighbours that keep them too are considered.
    """
    t, w = by_reference(tables), by_reference(walk)
    current, trial = w.standings[CURRENT], w.standings[TRIAL]
    for done in range(evaluations):
        if w.halt[0]:
            return done
        _random_move(w)
        allowance = -temperature * math.log(1 - uniform(w.random))
        if not score_trial(t, w, current.violation * (1 + allowance)):
            continue
        per_customer = current.cost / (len(t.nodes) - 1)
        affordable = trial.cost <= current.cost + allowance * per_customer
        if affordable or trial.violation != current.violation:
            step_to_trial(t, w)
    return evaluations


@kernel
def _random_move(w: Walk) -> None:
    length = w.standings[CURRENT].length
    first, other = below(w.random, length), below(w.random, length - 1)
    move, last = below(w.random, 4), first
    if move == MOVE_PORTION:
        while last + 1 < length and w.strings[CURRENT, last + 1] > 0:
            last += 1
        last = first + below(w.random, min(last - first + 1, length - 1))
        other = below(w.random, length - (last - first + 1))
    if other >= first:
        other += last - first + 1
    if move == MIRROR:
        reverse(w, min(first, other), max(first, other))
    elif move == EXCHANGE:
        swap(w, first, other)
    else:
        shift(w, first, last, other)
