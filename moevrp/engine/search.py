"""Everything that one run of ruin and recreate works with."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.chance import State, seeded
from moevrp.engine.criteria import Scheduler, make_scheduler
from moevrp.engine.estimates import Estimates, make_estimates
from moevrp.engine.genome import Layout
from moevrp.engine.geometry import Geometry
from moevrp.engine.routes import Routes, make_routes
from moevrp.engine.tables import MEASURE_COUNT, Floats, Ints, Records, Tables, record

MOST_PICKS = 16
POOL_SLOTS = 1024

# A place to insert a customer: after `position` in `route`, which then runs on `vehicle`.
# `reload` puts a depot call before (1) or after (2) the customer.
PICK = record("price", "route position vehicle reload")

# The `cost` of the current plan, the `best` met with its `shortfall`, the typical `error` of the
# estimate, and this step's `optimism` about driving time and number of `wanted` picks.
STATUS = record("cost best error optimism", "shortfall picks wanted found")


class Moves(NamedTuple):
    """How a run searches. Temperatures are in units of the plan's mean cost per leg."""

    steps: int = 1000
    hot: float = 0.3
    cold: float = 0.01
    removed: float = 10.0  # mean customers removed in a step
    string: float = 10.0  # most customers removed from one route
    split: float = 0.5  # chance that a string leaves a run of customers in place
    short_run: float = 0.1  # chance, at each customer, that this run ends
    blink: float = 0.01  # chance to overlook a place to insert
    new_route: float = 0.03  # chance that the first customer inserted opens a route
    swap_tails: float = 0.15  # chance to exchange the ends of two ruined routes
    retype: float = 0.1  # chance that a ruined route gets another vehicle type
    neighbours: int = 20  # insertion looks next to this many customers
    narrow_reach: int = 1  # times as many for a customer with a narrow window
    full_scan: float = 0.01  # chance that a step looks everywhere all the same
    probes: int = 3  # places scheduled exactly for each customer in a careful step
    careful: float = 0.0  # chance that a step is careful
    margin: float = 2.0  # typical errors by which a step's estimate may miss and be scheduled
    width: int = 8  # labels per stop
    pools: bool = False  # collect the routes of good plans
    wanders: bool = False  # hand back the last plan too, for the next run to go on from
    drop_tours: int = 0  # try to do with this many fewer tours


class Search(NamedTuple):
    """The instance, the weighting, the routes and the scratch space of one run."""

    t: Tables
    g: Geometry
    layout: Layout
    s: Scheduler
    e: Estimates
    p: Routes
    moves: Moves
    chance: State
    halt: Ints  # stop as soon as its first item is not 0
    objectives: Ints  # [objective] positions among the measures
    status: Records  # one STATUS
    picks: Records  # of PICK, cheapest first
    trial: Ints  # stops of a route being tried
    everyone: Ints  # all customers
    numbers: Ints  # gaps being considered
    detours: Floats  # the least that each would cost
    keys: Floats  # [customer] sort keys
    absences: Ints  # [customer] steps that ended without it
    left_out: Ints  # customers absent from the current plan, after their count
    known: NDArray[np.uint64]  # [slot] hash of a route that was scheduled
    prices: Floats  # [slot, column] its measures, then its cost
    fresh: Floats  # [route, column] the same for the routes touched in this step
    totals: Floats  # [2, measure] of the current plan and of the one on trial
    front: Floats  # [point, objective] what the caller already has
    plans: NDArray[np.int32]  # [plan, item] the best plan, then others not dominated, then the last
    plan_values: Floats  # [plan, column] objective values, then the cost
    pool: NDArray[np.int32]  # [slot, item] routes of good plans: vehicle, stops, then zeros
    pool_prices: Floats  # [slot, column] measures, cost, then the cost of the best such plan
    pool_keys: NDArray[np.uint64]  # [slot] hash of the route's customers


def make_search(
    t: Tables,
    g: Geometry,
    layout: Layout,
    objectives: Ints,
    weights: Floats,
    moves: Moves,
    seed: int,
    halt: Ints,
    front: Floats,
    plans: int,
) -> Search:
    """Allocate a run under weights [measure] that returns up to `plans` plans."""
    size, columns = len(t.nodes), MEASURE_COUNT + 1
    scheduler = make_scheduler(t, weights)
    estimates = make_estimates(t, g, scheduler, objectives)
    routes = make_routes(t, len(scheduler.stops))
    slots = 1 if estimates.exact else 1 << min(17, (8 * moves.steps + size).bit_length())
    pooled, defaults = POOL_SLOTS if moves.pools else 0, Moves()
    return Search(
        t=t,
        g=g,
        layout=layout,
        s=scheduler,
        e=estimates,
        p=routes,
        moves=Moves._make((type(d)(value) for d, value in zip(defaults, moves, strict=True))),
        chance=seeded(seed),
        halt=halt,
        objectives=objectives,
        status=np.zeros(1, STATUS),
        picks=np.zeros(MOST_PICKS + 1, PICK),
        trial=np.zeros(len(scheduler.stops) + 2, np.int64),
        everyone=np.arange(1, size),
        numbers=np.zeros(2 * size, np.int64),
        detours=np.zeros(2 * size),
        keys=np.zeros(size),
        absences=np.zeros(size, np.int64),
        left_out=np.zeros(size + 1, np.int64),
        known=np.zeros(slots, np.uint64),
        prices=np.empty((slots, columns)),
        fresh=np.zeros((len(routes.stops), columns)),
        totals=np.zeros((2, MEASURE_COUNT)),
        front=np.array(front, float, order="C"),
        plans=np.zeros((plans + moves.wanders, 3 * size), np.int32),
        plan_values=np.zeros((plans, len(objectives) + 1)),
        pool=np.zeros((pooled, len(scheduler.stops)), np.int32),
        pool_prices=np.full((pooled, columns + 1), np.inf),
        pool_keys=np.zeros(pooled, np.uint64),
    )
