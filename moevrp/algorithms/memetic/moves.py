"""Fitting ruin and recreate to an instance."""

import numpy as np

from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.lns.moves import Moves
from moevrp.model.features import Feature

ROUGH = Feature.PERIODS | Feature.PARALLEL_ROADS | Feature.TANKS


def first_moves(tuning: Tuning) -> Moves:
    """Moves that build one plan and make no step, for when nothing is known about the tours."""
    sections = (tuning.breeding, tuning.ruin, tuning.recreate, tuning.screening)
    values = {name: value for section in sections for name, value in section}
    least = {name: values[name][0] for name in ("removed", "string", "blink", "new_route")}
    run = {"steps": 0, "hot": tuning.breeding.founding_heat, "cold": 0.0, "narrow_reach": 1}
    values |= least | run | {"pools": False, "wanders": False, "drop_tours": 0}
    return Moves._make(values[name] for name in Moves._fields)


def moves_for(tables: Tables, tours: float, tuning: Tuning) -> Moves:
    """Moves to suit plans with about this many tours. Their `cold` is the least temperature."""
    ruin, recreate, packing = tuning.ruin, tuning.recreate, tuning.packing
    size, rough = len(tables.customers), tables.features & ROUGH
    least, most = ruin.removed_if_rough if rough else ruin.removed[0], ruin.removed[1]
    moves = first_moves(tuning)._replace(
        removed=min(np.clip(ruin.removed_share * size / tours, least, most), max(2, size / 3)),
        string=np.clip(ruin.string_share * size / tours, *ruin.string),
        narrow_reach=recreate.narrow_reach if size > recreate.narrow_from else 1,
        blink=np.clip(recreate.blinks / size, *recreate.blink),
        new_route=np.clip(1 / size, *recreate.new_route),
        careful=recreate.careful if rough or size <= recreate.tiny else 0.0,
        pools=size <= tuning.partitioning.most_customers,
    )
    if tables.period_cost.any() and size > recreate.tiny and size / tours <= packing.longest_tour:
        return moves._replace(careful=1.0, **packing.model_dump(exclude={"longest_tour"}))
    return moves
