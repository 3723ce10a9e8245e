"""Optional customers. Between steps, each is either in a route or skipped, and never absent."""

import math

from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.solution import NO_ROUTE, set_aside
from moevrp.engine.lns.state import State
from moevrp.engine.rng import uniform


@inline
def is_optional(state: State, customer: int) -> bool:
    """Whether a customer may be left out."""
    return state.surrogate.penalties[customer] < math.inf


@inline
def _book(state: State, customer: int, times: int) -> None:
    tally, penalty = state.solution.tally, times * state.surrogate.penalties[customer]
    tally.change, tally.penalty = tally.change + penalty, tally.penalty + penalty
    tally.skip_cost += times * state.tables.nodes[customer].skip_cost
    tally.unserved += times


@kernel
def skip(state: State, customer: int) -> None:
    """Leave out an optional customer who is in no route."""
    _book(state, customer, 1)


@kernel
def recall(state: State, seed: int, mean: float) -> None:
    """Make some skipped customers near this one absent, to give them a chance. Call it first."""
    solution, tally = state.solution, state.solution.tally
    wanted, chance = 1 + int(2 * mean * uniform(state.rng)), uniform(state.rng)
    chance = 1.0 if state.status.ventures else chance
    for customer in state.neighbourhood.near[seed]:
        skipped = solution.gaps[customer].route == NO_ROUTE and is_optional(state, customer)
        if skipped and (customer == seed or uniform(state.rng) < chance):
            _book(state, customer, -1)
            set_aside(solution, customer)
            solution.recalled[tally.recalled] = customer
            tally.recalled += 1
            if tally.recalled == wanted:
                return
