"""Each paper's MILP as a choice of blocks, and their assembly for any instance."""

from collections.abc import Callable

from moevrp.algorithms.exact.compact.blocks import (
    cuts,
    fleet,
    flowing_speeds,
    fuel,
    load,
    order,
    routing,
    steady_speeds,
    tanks,
    trips,
)
from moevrp.algorithms.exact.compact.model import Model
from moevrp.algorithms.exact.compact.network import Network
from moevrp.algorithms.exact.compact.timing import (
    day,
    departures,
    period_charges,
    period_cuts,
    periods,
    soft_windows,
    windows,
    working_time,
)
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.model.features import PAPERS, PAPERS_MEASURES, Support

SUPPORT = Support("the compact MILP", PAPERS, PAPERS_MEASURES)
Block = Callable[[Model], None]

# Each block may use what those before it have defined.
SEQUENCE: tuple[Block, ...] = (
    *(routing, trips, fleet, load, steady_speeds, flowing_speeds, fuel, tanks, order, cuts),
    *(departures, periods, period_cuts, windows, soft_windows, day, working_time, period_charges),
)
COMMON = {routing, fleet, load, fuel, order, cuts, departures, windows, day}

# The first three papers share their blocks, and differ in what a way of driving an arc ranges
# over: vehicle types and speed levels; speed levels and periods; roads and periods.
MODELS: dict[str, set[Block]] = {
    "hetero": COMMON | {steady_speeds},
    "speed-limit": COMMON | {steady_speeds},
    "multigraph": COMMON | {steady_speeds},
    "periodic": COMMON
    | {trips, flowing_speeds, periods, period_cuts, soft_windows, working_time, period_charges},
    "bifuel": COMMON | {steady_speeds, tanks},
}


def blocks_for(tables: Tables, model: str) -> list[Block]:
    """The blocks of a model's paper, and one for each further feature that the instance has."""
    features: dict[Block, bool] = {
        trips: (tables.vehicles.max_trips > 1).any(),
        tanks: (tables.fuels.tank < NEVER).any(),
        soft_windows: (tables.nodes.soft_ready > -NEVER).any(),
        working_time: (tables.vehicles.max_work < NEVER).any(),
        period_charges: bool(tables.period_cost.any()),
    }
    chosen = MODELS.get(model, COMMON) | {block for block, present in features.items() if present}
    # The instance's traffic has the last word.
    chosen -= {steady_speeds, flowing_speeds, periods, period_cuts}
    chosen |= {flowing_speeds, periods, period_cuts} if tables.flow else {steady_speeds}
    return [block for block in SEQUENCE if block in chosen]


def assemble(tables: Tables, net: Network, model: str) -> Model:
    """Build the MILP, without an objective."""
    program = Model(tables, net)
    for block in blocks_for(tables, model):
        block(program)
    return program
