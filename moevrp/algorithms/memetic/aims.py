"""What a child sets out to do, and where a front needs one most."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from moevrp.algorithms.memetic.branching import Walker
from moevrp.algorithms.memetic.exchange import graft
from moevrp.algorithms.memetic.scalarisation import Scalariser
from moevrp.algorithms.memetic.tuning import Branching
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.measures import LONGEST


class Aim(NamedTuple):
    """What a child minimises, and what it starts from, if that is settled."""

    weights: Floats  # [measure]
    parent: Floats | None = None
    walker: Walker | None = None  # that it takes further
    seam: Ints | None = None  # the customers to work round, if not all
    capped: int = 0  # a measure that it must keep at or under
    cap: float = np.inf
    longest: float = np.inf  # a limit on each tour's duration, which it may start above


def into_a_hole(scalariser: Scalariser, tuning: Branching, rng: Generator) -> Aim:
    """Between two neighbours in the archive, the likelier the wider the hole between them."""
    archive = scalariser.archive
    if archive.problem.n_obj != 2 or len(archive.genomes) < 2 or rng.random() > tuning.holes:
        weights = scalariser.draw(rng)
        return Aim(weights, archive.best_for(weights))
    order = archive.front[:, 0].argsort()
    sides = np.abs(np.diff(archive.front[order], axis=0)) / scalariser.scale
    size = (sides**2).sum(axis=1)
    hole, side = rng.choice(len(size), p=size / size.sum()), rng.integers(2)
    ours, theirs = (archive.genomes[order[hole + k]] for k in (side, 1 - side))
    shares = sides[hole, ::-1].copy()  # under which both are equally good
    if LONGEST in archive.problem.columns:
        limit = rng.uniform(*np.sort(archive.measures[order[hole : hole + 2], LONGEST]))
        return Aim(scalariser.of(shares / shares.sum()), ours, longest=limit)
    if rng.random() < tuning.grafts:
        child, seam = graft(archive.problem, ours, theirs, tuning.cuts, rng)
        if len(seam):
            return Aim(scalariser.of(shares / shares.sum()), child, seam=seam)
    shares[1 - side] *= tuning.pull ** rng.random()
    capped = archive.problem.columns[side]
    halfway = archive.front[order[hole : hole + 2], side].mean()
    return Aim(scalariser.of(shares / shares.sum()), ours, capped=capped, cap=halfway)
