"""One step of the search: ruin, recreate, and keep or undo."""

import math

from moevrp.engine.evaluation.tables import OPTIONAL
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.archive import BEST, offer_plan, store_plan
from moevrp.engine.lns.bookkeeping import keep_step, undo_step
from moevrp.engine.lns.fleet import economise, retype
from moevrp.engine.lns.recreate import recreate
from moevrp.engine.lns.route_cache import cost_step, keep_costs
from moevrp.engine.lns.route_pool import pool_routes
from moevrp.engine.lns.ruin import ruin
from moevrp.engine.lns.state import State
from moevrp.engine.rng import uniform


@kernel
def step(state: State, threshold: float) -> None:
    """Ruin, recreate, and keep the outcome if it costs less than `threshold` more.

    While the plan has a shortfall, reducing that comes first, whatever it costs. Leaving out
    customers who are easier to place is worth a few legs.
    """
    moves, rng, status, tally = state.moves, state.rng, state.status, state.solution.tally
    short, exact = shortfall(state), state.surrogate.exact
    careful = not exact and uniform(rng) < (moves.careful_when_short if short else moves.careful)
    screened = not short and (exact or uniform(rng) > moves.unscreened)
    limit = threshold + moves.margin * status.error + 1e-12 if screened else math.inf
    status.caution = _draw_caution(state, short)
    absences, mixed_fleet = _absences(state), len(state.solution.used) > 1

    ruin(state)
    if mixed_fleet and tally.touched:
        if uniform(rng) < moves.economise:
            economise(state)
        if uniform(rng) < moves.retype:
            retype(state)
    change = math.inf
    if recreate(state, careful, limit, _draw_eagerness(state)):
        if mixed_fleet and uniform(rng) > moves.retype:
            economise(state)
        relief = 1 - _absences(state) / absences if absences else -float(tally.absent)
        if shortfall(state) < short or relief > 0 or (shortfall(state) == short and not relief):
            threshold += (
                math.inf if shortfall(state) < short else relief * moves.urgency * status.leg
            )
            change = cost_step(state) if tally.change <= limit else math.inf

    if change < math.inf and not (shortfall(state) or tally.overloaded):
        if not short and not exact:
            status.error += moves.error_memory * (abs(change - tally.change) - status.error)
        if len(state.archive.costs) > 1:
            offer_plan(state, status.cost + change)
    over_cap = state.trial.totals[moves.capped] > max(moves.cap, state.totals[moves.capped])
    if change + status.fine * tally.overload < threshold and (short or not over_cap):
        accept(state, change)
    else:
        undo_step(state)
    for k in range(tally.absent):
        state.absences[state.solution.absent[k]] += 1


@kernel
def accept(state: State, change: float) -> None:
    """Keep a step that `cost_step` has valued, and remember its plan if that is the best yet."""
    status = state.status
    keep_costs(state, change)
    keep_step(state)
    short, noise = shortfall(state), 1e-12 * abs(status.cost)
    better = short == status.shortfall and status.cost < status.best - noise
    if (short < status.shortfall or better) and not state.solution.tally.overloaded:
        status.best, status.shortfall = status.cost, short
        store_plan(state, BEST)
    if state.moves.pools and not (short or state.solution.tally.overloaded) and abs(change) > noise:
        pool_routes(state)


@inline
def shortfall(state: State) -> int:
    """Customers left out, plus vehicles that must be used and are not."""
    short, used = state.solution.tally.absent, state.solution.used
    for vehicle in range(len(used) if state.tables.use_all else 0):
        short += state.tables.vehicles[vehicle].count - used[vehicle]
    return short


@inline
def _absences(state: State) -> int:
    """How hard to place the absent customers have proved."""
    total = 0
    for k in range(state.solution.tally.absent):
        total += 1 + state.absences[state.solution.absent[k]]
    return total


@inline
def _draw_eagerness(state: State) -> float:
    """Optional customers who are far out only pay together, so some steps take them at a loss."""
    eager = 1.0 if state.status.ventures else state.moves.eager
    if not state.tables.features & OPTIONAL or uniform(state.rng) > eager:
        return 1.0
    return state.moves.eagerness ** uniform(state.rng)


@inline
def _draw_caution(state: State, short: int) -> float:
    """The share of its estimated driving time that counts against a route's working time."""
    draw, moves = uniform(state.rng), state.moves
    if short:
        return draw
    return moves.least_caution + moves.caution_range * draw if draw > moves.sure_only else 0.0
