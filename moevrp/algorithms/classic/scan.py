"""Tabu search: try every pair of positions, then make the best move that is not tabu."""

import math

from moevrp.algorithms.classic.moves import reverse, swap
from moevrp.algorithms.classic.walk import (
    CURRENT,
    TRIAL,
    Walk,
    is_better,
    score_trial,
    step_to_trial,
)
from moevrp.engine.chance import below
from moevrp.engine.jit import by_reference, entry, inline, kernel
from moevrp.engine.tables import Ints, Record, Records, Tables, record

# How far a search has come: the iterations made, the pair of positions tried last, and the best
# move of this iteration, if `chosen_last` is not 0.
SCAN = record("cost violation", "iteration first last chosen_first chosen_last chosen_reverse")


@entry
def scan_pairs(
    tables: Tables, walk: Walk, scans: Records, tabu: Ints, iterations: int, evaluations: int
) -> int:
    """Go on for this many evaluations, up to the last iteration or a halt. Return how many it made.

    `tabu[age]` holds the pair of tokens moved in each of the latest iterations.
    """
    t, w, scan = by_reference(tables), by_reference(walk), scans[0]
    done = 0
    while done < evaluations and scan.iteration < iterations and not w.halt[0]:
        scan.last += 1
        if scan.last == w.standings[CURRENT].length:
            scan.first, scan.last = scan.first + 1, scan.first + 2
        if scan.last >= w.standings[CURRENT].length:
            _close_iteration(t, w, scan, tabu)
        elif not _is_tabu(tabu, _pair(w, scan.first, scan.last)):
            _try_pair(t, w, scan)
            done += 1
    return done


@inline
def _pair(w: Walk, first: int, last: int) -> int:
    """One number for the two tokens at these positions, in either order. Never 0."""
    a, b = w.strings[CURRENT, first], w.strings[CURRENT, last]
    return (max(a, b) << 32) + 2 * min(a, b) + 1


@inline
def _is_tabu(tabu: Ints, pair: int) -> bool:
    found = False
    for age in range(len(tabu)):
        found |= tabu[age] == pair
    return found


@inline
def _make_move(w: Walk, first: int, last: int, reversing: int) -> None:
    if reversing:
        reverse(w, first, last)
    else:
        swap(w, first, last)


@kernel
def _try_pair(t: Tables, w: Walk, scan: Record) -> None:
    """Swap or reverse, at random, and note the move if it gives the best other plan so far."""
    current, trial, reversing = w.standings[CURRENT], w.standings[TRIAL], below(w.random, 2)
    if not scan.chosen_last:
        scan.cost, scan.violation = math.inf, math.inf if current.violation else 0.0
    _make_move(w, scan.first, scan.last, reversing)
    if not score_trial(t, w, scan.violation) or trial.fingerprint == current.fingerprint:
        return
    if is_better(trial.cost, trial.violation, scan.cost, scan.violation):
        scan.cost, scan.violation = trial.cost, trial.violation
        scan.chosen_first, scan.chosen_last, scan.chosen_reverse = scan.first, scan.last, reversing


@kernel
def _close_iteration(t: Tables, w: Walk, scan: Record, tabu: Ints) -> None:
    age = scan.iteration % len(tabu)
    tabu[age] = 0
    if scan.chosen_last:
        tabu[age] = _pair(w, scan.chosen_first, scan.chosen_last)
        _make_move(w, scan.chosen_first, scan.chosen_last, scan.chosen_reverse)
        score_trial(t, w, math.inf)
        step_to_trial(t, w)
    scan.iteration += 1
    scan.first = scan.last = scan.chosen_last = 0
