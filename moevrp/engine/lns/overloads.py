"""Letting routes carry too much for a while, at a fine.

Where vehicles are nearly full, few steps keep within capacity, and good plans lie apart. The fine
rises while a route is overloaded and falls while none is, so the search keeps coming back to
drivable plans. Only those are remembered.
"""

from moevrp.engine.jit import inline
from moevrp.engine.lns.state import State

_MOST_FINE = 1e4  # times the first, which only keeps it finite


@inline
def first_fine(state: State, leg_cost: float) -> float:
    """For a unit of load; 0 if no overloads are allowed, as where a scheduler would refuse them."""
    demand = 0.0
    for customer in state.tables.customers:
        demand += max(state.tables.nodes[customer].demand, state.tables.nodes[customer].pickup)
    allowed = state.moves.allowance and state.surrogate.exact and not state.solution.multi_trip
    mean = demand / len(state.tables.customers)
    return state.moves.fine * leg_cost / mean if allowed and mean else 0.0


@inline
def adjust_fine(state: State, first: float) -> None:
    """Call this between steps, once a plan that serves every customer is known."""
    status, moves = state.status, state.moves
    if not status.fine:
        status.fine, status.allowance = first, moves.allowance
    change = moves.fine_change * (moves.drivable - (state.solution.tally.overloaded == 0))
    status.fine = min(max(status.fine * (1 + change), first * moves.least_fine), first * _MOST_FINE)
