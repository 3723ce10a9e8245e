"""Everything that one run of ruin and recreate works with."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record
from moevrp.engine.encoding.genome import Layout
from moevrp.engine.evaluation.measures import LONGEST, MEASURE_COUNT
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.lns.moves import Moves
from moevrp.engine.lns.neighbourhood import Neighbourhood
from moevrp.engine.lns.solution import Solution, make_solution
from moevrp.engine.lns.surrogate import Surrogate, make_surrogate
from moevrp.engine.rng import Rng, seeded
from moevrp.engine.scheduling.workspace import Workspace, longest_tour, make_workspace
from moevrp.model.features import CHARGING, FLEETS, PAPERS, Support
from moevrp.model.measures import SUMS

# Insertions are refused on the limits that it knows, and a step is priced by what it changes.
# So `longest`, which is no sum, has no weight here: the caller turns that into a limit.
SUPPORT = Support("the memetic search", PAPERS | FLEETS | CHARGING, SUMS | {"longest"})
POOL_SLOTS = 1024
CACHE_BITS = 17  # the route cache has at most 2 ** this slots

# A place to insert a customer: after `position` in `route`, which then runs on `vehicle`.
# `reload` is NO_RELOAD, RELOAD_BEFORE or RELOAD_AFTER the customer.
PICK = record("price", "route position vehicle reload")

# The `cost` of the current plan, the `best` met with its `shortfall`, the cost of a typical `leg`,
# and the typical `error` of the estimate. In this step, the `caution` about driving time and the
# number of `wanted` picks, of which there are `picks`. The archive holds `found` plans. A route may
# exceed its capacity by the `allowance`, at a `fine` for each unit. A step that `ventures` opens a
# route for optional customers.
STATUS = record(
    "cost best leg error caution allowance fine", "shortfall picks wanted found ventures"
)

# A pooled route's own `cost`, and that of the best plan that it was met in.
POOLED = record("cost plan_cost", "vehicle legs")


class Scratch(NamedTuple):
    """Space for one insertion."""

    picks: Records  # of PICK, cheapest first
    stops: Ints  # of a route being tried
    gaps: Ints  # the numbers of those being considered
    detours: Floats  # the least that each would cost
    sort_keys: Floats  # [customer]


class RouteCache(NamedTuple):
    """Routes that were scheduled, by their hash."""

    keys: NDArray[np.uint64]  # [slot]; 0 if it is empty
    costs: Floats  # [slot]; infinite if the route cannot be driven
    measures: Floats  # [slot, measure]


class Trial(NamedTuple):
    """The true values of the step on trial."""

    costs: Floats  # [route] for the touched ones
    measures: Floats  # [route, measure] likewise
    totals: Floats  # [measure] of the whole plan


class Archive(NamedTuple):
    """The plans to hand back: the best, then others that nothing known dominates, then the last."""

    objectives: Ints  # [objective] positions among the measures
    by_longest: bool  # one of them is `longest`
    known: Floats  # [point, objective] the front that the caller already has
    plans: NDArray[np.int32]  # [plan, item]
    values: Floats  # [plan, objective]; the first row is scratch
    costs: Floats  # [plan]


class Pool(NamedTuple):
    """Routes of good plans, by the hash of their vehicle type and set of customers."""

    keys: NDArray[np.uint64]  # [slot]
    routes: Records  # [slot] of POOLED
    stops: NDArray[np.int32]  # [slot, position] from depot to depot
    measures: Floats  # [slot, measure]


class Setting(NamedTuple):
    """What all the runs on one problem share."""

    tables: Tables
    neighbourhood: Neighbourhood
    layout: Layout
    objectives: Ints  # [objective] positions among the measures
    halt: Ints  # stop as soon as its first item is not 0


class State(NamedTuple):
    """The instance, the weighting, the routes and the scratch space of one run."""

    tables: Tables
    neighbourhood: Neighbourhood
    layout: Layout
    halt: Ints
    moves: Moves
    focus: Ints  # the customers round which a step may ruin
    rng: Rng
    workspace: Workspace
    surrogate: Surrogate
    solution: Solution
    totals: Floats  # [measure] of the current plan
    absences: Ints  # [customer] steps that ended without it
    status: Record  # a STATUS
    scratch: Scratch
    route_cache: RouteCache
    trial: Trial
    archive: Archive
    pool: Pool


def make_state(
    setting: Setting, weights: Floats, moves: Moves, seed: int, known: Floats, plans: int
) -> State:
    """Allocate a run under weights [measure] that returns up to `plans` plans new to `known`."""
    tables, objectives, size = setting.tables, setting.objectives, len(setting.tables.nodes)
    longest = longest_tour(tables, moves.allowance)
    workspace, moves = make_workspace(tables, weights, longest), moves.typed()
    surrogate = make_surrogate(
        tables, setting.neighbourhood, workspace, objectives[: len(objectives) * (plans > 1)]
    )
    solution = make_solution(tables, longest, surrogate.exact)
    slots = len(solution.stops)
    cached = 1 if surrogate.exact else 1 << min(CACHE_BITS, (8 * moves.steps + size).bit_length())
    return State(
        tables=tables,
        neighbourhood=setting.neighbourhood,
        layout=setting.layout,
        halt=setting.halt,
        moves=moves,
        focus=tables.customers,
        rng=seeded(seed),
        workspace=workspace,
        surrogate=surrogate,
        solution=solution,
        totals=np.zeros(MEASURE_COUNT),
        absences=np.zeros(size, np.int64),
        status=blank(STATUS),
        scratch=Scratch(
            picks=np.zeros(moves.probes + 1, PICK),
            stops=np.zeros(longest + 2, np.int64),
            gaps=np.zeros(2 * size, np.int64),
            detours=np.zeros(2 * size),
            sort_keys=np.zeros(size),
        ),
        route_cache=RouteCache(
            np.zeros(cached, np.uint64), np.empty(cached), np.empty((cached, MEASURE_COUNT))
        ),
        trial=Trial(np.zeros(slots), np.zeros((slots, MEASURE_COUNT)), np.zeros(MEASURE_COUNT)),
        archive=Archive(
            objectives=objectives,
            by_longest=LONGEST in objectives,
            known=np.array(known, float, order="C"),
            plans=np.zeros((plans + moves.wanders, 3 * size), np.int32),
            values=np.zeros((plans, len(objectives))),
            costs=np.zeros(plans),
        ),
        pool=_empty_pool(POOL_SLOTS if moves.pools else 0, longest_tour(tables)),
    )


def _empty_pool(slots: int, longest: int) -> Pool:
    routes = np.zeros(slots, POOLED)
    routes["cost"] = routes["plan_cost"] = np.inf
    stops = np.zeros((slots, longest), np.int32)
    return Pool(np.zeros(slots, np.uint64), routes, stops, np.zeros((slots, MEASURE_COUNT)))
