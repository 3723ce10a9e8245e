"""One slow cooling for a whole front.

With few steps to spend, each plan of a front cannot have a cooling of its own. But while the search
is hot, a good plan for one weighting is soon a good plan for any. So one *walker* starts alone, and
is copied to more and more weightings as it cools.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from moevrp.algorithms.memetic.exchange import best_between
from moevrp.algorithms.memetic.scalarisation import Scalariser
from moevrp.algorithms.memetic.tuning import Branching
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.measures import DISTANCE, MEASURE_COUNT


@dataclass(eq=False)
class Walker:
    """Where the cooling for one weighting has got to."""

    shares: Floats | None  # of the normalised objectives; None for the total cost
    genome: Floats
    measures: Floats


class Branches:
    """The walkers of a run."""

    def __init__(self, scalariser: Scalariser, tuning: Branching) -> None:
        self.archive, self.scalariser, self.tuning = scalariser.archive, scalariser, tuning
        self.columns = scalariser.problem.columns
        self._queue: list[Walker] = []  # the one that has waited longest first
        self._level: int | None = None

    def cooled(self, progress: float) -> float:
        """The share of the cooling that is done, once this share of the budget is used."""
        return float(np.interp(progress, *self._timetable()))

    def is_over(self, progress: float) -> bool:
        """Whether the walkers have cooled down, and the rest of the budget is for the holes."""
        return self.cooled(progress) >= 1

    def next_walkers(self, count: int, progress: float) -> list[Walker]:
        """The next walkers to take further. One comes several times if there are too few."""
        level = int(np.searchsorted(self._timetable()[1][1:-1], self.cooled(progress), "right"))
        if level != self._level:
            self._level, self._queue = level, self._branch(level)
        walkers = [self._queue[k % len(self._queue)] for k in range(count)]
        turn = count % len(self._queue)
        self._queue = self._queue[turn:] + self._queue[:turn]
        return walkers

    def advance(self, walker: Walker, ends: list[tuple[Floats, Floats]]) -> None:
        """Move a walker to the best (genome, measures) on which its children ended.

        Then every walker takes from those the groups of tours that suit it better than its own.
        """
        problem, weights = self.archive.problem, self.weights(walker)
        walker.genome, walker.measures = min(ends, key=lambda end: end[1] @ weights)
        for one, (genome, _) in product(self._queue, ends):
            if genome is not one.genome:
                mixed = best_between(problem, one.genome, genome, self.weights(one))
                measures, violations = problem.measure(mixed)
                if not violations[0] and (measures[0] - one.measures) @ self.weights(one) <= 0:
                    one.genome, one.measures = mixed, measures[0]

    def weights(self, walker: Walker) -> Floats:
        """What a walker minimises. Distance gets no tie-break, as it then needs no scheduler."""
        weights = self.scalariser.of(walker.shares)
        if walker.shares is not None and walker.shares @ (self.columns == DISTANCE) == 1:
            weights *= np.eye(MEASURE_COUNT)[DISTANCE]
        return weights

    def _timetable(self) -> tuple[Floats, Floats]:
        """The shares of the budget and of the cooling at which each level starts, then the end."""
        if len(self.columns) == 1:
            return np.arange(2.0), np.arange(2.0)
        cooled = np.array([0, *self.tuning.forks, 1])
        work = np.diff(cooled) * [len(self._shares(level)) for level in range(len(cooled) - 1)]
        return np.append(0, work.cumsum()) / work.sum() * (1 - self.tuning.filling), cooled

    def _shares(self, level: int) -> list[Floats | None]:
        """The shortest plan, or else the middle; then that and the ends; then also the cheapest."""
        count, shortest = len(self.columns), (self.columns == DISTANCE) * 1.0
        middle, ends = np.full(count, 1 / count), list(np.eye(count))
        if level == 0:
            return [shortest if shortest.any() else middle]
        cheapest = level > 1 and self.scalariser.cheapest_is_inside
        return [*ends, middle, *[None] * cheapest]

    def _branch(self, level: int) -> list[Walker]:
        """Each new walker starts as the old one, or else the archived plan, that suits it best."""
        genomes, measures = self.archive.genomes, self.archive.measures
        if self._queue:
            genomes = [one.genome for one in self._queue]
            measures = np.array([one.measures for one in self._queue])
        walkers = []
        for shares in self._shares(level):
            best = (measures @ self.scalariser.of(shares)).argmin()
            walkers.append(Walker(shares, genomes[best], measures[best]))
        return walkers
