"""Fitting ruin and recreate to an instance."""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import OPTIONAL, Tables
from moevrp.engine.lns.moves import Moves
from moevrp.model.features import Feature
from moevrp.problems.problem import RoutingProblem

SLOW = Feature.PARALLEL_ROADS | Feature.TANKS  # to schedule
ROUGH = SLOW | Feature.PERIODS  # to estimate


class Tours(NamedTuple):
    """What an instance's tours are like."""

    customers: float  # in each
    inner: float  # the mean leg between two customers, as a share of the mean of all legs
    packed: bool  # they are short, and pay by the period


def tours_like(problem: RoutingProblem, genome: Floats, tuning: Tuning) -> Tours:
    """Judge by one plan."""
    tables = problem.tables
    routes = [stops for _, stops in problem.routes(genome)]
    if not routes:
        return Tours(1.0, 1.0, False)
    i, j = np.concatenate([[stops[:-1], stops[1:]] for stops in routes], axis=1)
    km = np.nan_to_num(tables.km[:, i, j].min(axis=0), posinf=0)
    inner = km[~(is_depot(tables, i) | is_depot(tables, j))]
    share = min(1.0, inner.mean() / km.mean()) if inner.any() else 1.0
    customers = int(np.count_nonzero(~is_depot(tables, j))) / len(routes)
    return Tours(
        customers, share, customers <= tuning.packing.longest_tour and may_dive(tables, tuning)
    )


def may_dive(tables: Tables, tuning: Tuning) -> bool:
    """Whether an instance's tours count as packed if they turn out to be short."""
    large, optional = len(tables.customers) > tuning.recreate.tiny, tables.features & OPTIONAL
    return large and not optional and bool(tables.period_cost.any())


def first_moves(tuning: Tuning) -> Moves:
    """Moves that build one plan and make no step, for when nothing is known about the tours."""
    sections = (tuning.breeding, tuning.ruin, tuning.recreate, tuning.screening, tuning.overloads)
    values = {name: value for section in sections for name, value in section}
    least = {name: values[name][0] for name in ("removed", "string", "blink", "new_route")}
    run = {"steps": 0, "hot": tuning.breeding.founding_heat, "cold": 0.0, "narrow_reach": 1}
    values |= least | run | {"pools": False, "wanders": False, "drop_tours": 0, "allowance": 0}
    values |= {"capped": 0, "cap": np.inf}
    return Moves._make(values[name] for name in Moves._fields)


def moves_for(tables: Tables, tours: Tours, tuning: Tuning) -> Moves:
    """Moves to suit such tours. Their `cold` is the least temperature."""
    ruin, recreate, size = tuning.ruin, tuning.recreate, len(tables.customers)
    least = ruin.removed_if_slow if tables.features & SLOW else ruin.removed[0]
    removed = np.clip(ruin.removed_share * tours.customers, least, ruin.removed[1])
    moves = first_moves(tuning)._replace(
        removed=min(removed, max(2, size / 3)),
        string=np.clip(ruin.string_share * tours.customers, *ruin.string),
        split_route=ruin.split_route * (len(tables.vehicles) > 1 or tables.from_departure),
        narrow_reach=recreate.narrow_reach if size > recreate.narrow_from else 1,
        blink=np.clip(recreate.blinks / size, *recreate.blink),
        new_route=np.clip(1 / size, *recreate.new_route),
        careful=recreate.careful if tables.features & ROUGH or size <= recreate.tiny else 0.0,
        pools=size <= tuning.partitioning.most_customers and not tours.packed,
    )
    if tours.packed:
        return moves._replace(careful=1.0, **tuning.packing.model_dump(exclude={"longest_tour"}))
    return moves
