"""Turning a direction along the front into weights on the measures."""

import numpy as np
from numpy.random import Generator

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.memetic.tuning import Scalarisation
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.measures import (
    COST,
    DISTANCE,
    EARLINESS,
    LATENESS,
    LONGEST,
    MEASURE_COUNT,
    TOTAL_COST,
    UNSERVED,
    VEHICLES,
)


class Scalariser:
    """Weights that are normalised by the archive's front, or by one `typical` plan's measures."""

    def __init__(self, archive: Archive, tuning: Scalarisation) -> None:
        self.problem, self.archive, self.tuning = archive.problem, archive, tuning
        self.typical = np.ones(MEASURE_COUNT)

    @property
    def scale(self) -> Floats:
        """The spread of each objective over the front; never 0."""
        size = self.typical[self.problem.columns]
        spread = np.ptp(self.archive.front, axis=0) if self.archive.genomes else 0 * size
        scale = np.maximum(
            spread, (self.tuning.least_spread if spread.any() else self.tuning.usual_spread) * size
        )
        return np.where(scale > 0, scale, 1.0)

    @property
    def holds_cheapest(self) -> bool:
        """Whether the front has several plans, of which one has the lowest total cost."""
        names = set(self.problem.objectives)
        holds = names >= {"cost", "co2"} or names == set(self.problem.default_objectives)
        return len(names) > 1 and holds and self.typical[TOTAL_COST] > 0

    @property
    def cheapest_is_inside(self) -> bool:
        """Whether prices weigh one objective against another, so that it may be no end."""
        tables = self.problem.tables
        within_cost = tables.cost_prices.any() and "cost" not in self.problem.objectives
        return bool(self.holds_cheapest and (within_cost or tables.social_prices.any()))

    def of(self, shares: Floats | None) -> Floats:
        """Weights [measure] that give the normalised objectives these shares; None: total cost."""
        weights = np.zeros(MEASURE_COUNT)
        if shares is None:
            weights[TOTAL_COST] = 1 / (self.tuning.usual_spread * self.typical[TOTAL_COST])
            shares = np.zeros(self.problem.n_obj)
        weights[self.problem.columns] += np.maximum(shares, self.tuning.least_share) / self.scale
        guides = self.typical > 0
        guides[[VEHICLES, EARLINESS, LATENESS, LONGEST, UNSERVED]] = False
        if not weights[guides].any():  # nothing that is weighted tells a good order from a bad one
            weights[DISTANCE] += 0.01 / max(self.typical[DISTANCE], 1e-9)
        return weights

    def draw(self, rng: Generator) -> Floats:
        """Weights for a random direction."""
        count = self.problem.n_obj
        if self.holds_cheapest and rng.random() < self.tuning.total_cost:
            return self.of(None)
        if rng.random() < min(self.tuning.most_ends, self.tuning.end * count):
            return self.of(np.eye(count)[rng.integers(count)])
        return self.of(rng.dirichlet(np.ones(count)))

    def fleet_share(self, weights: Floats) -> float:
        """The share of a typical plan's weighted cost that is paid just for using vehicles."""
        fixed = self.problem.tables.vehicles["fixed_cost"].min()
        tour = weights[VEHICLES] + (weights[COST] + weights[TOTAL_COST]) * fixed
        return float(tour * self.typical[VEHICLES] / max(weights @ self.typical, 1e-300))
