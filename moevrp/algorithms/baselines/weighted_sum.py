"""A front from a single-objective search, by running it under one weighting after another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement, takewhile

import numpy as np

from moevrp.algorithms.baselines.archive import StringArchive
from moevrp.algorithms.baselines.giant_tour import Walk, make_walk
from moevrp.algorithms.baselines.start import begin_walk
from moevrp.algorithms.checkpoint import Checkpoint
from moevrp.algorithms.protocol import Budget, Outcome, Run
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.measures import TOTAL_COST
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.rng import seeded
from moevrp.model.errors import InputError
from moevrp.model.measures import MEASURES
from moevrp.problems.problem import RoutingProblem

GENERATION = 5000  # evaluations
BLOCK = 250  # the most evaluations between two looks at the clock
UNLIMITED = Budget(generations=100)  # what a run without any limit gets
OTHERS = 1e-4  # the least weight of an objective, which breaks ties
TOTAL_COST_SHARES = 3  # of the budget, where each other weighting has one
NO_STRING = np.zeros(0, np.int64)

Advance = Callable[[float, int], int]
"""Given the share of its budget that a search has used, make up to this many evaluations and
return how many were made. 0 means that the search is over."""


@dataclass
class Start:
    """A search's walk, already at its first string, and the means to start it again."""

    tables: Tables
    walk: Walk
    rng: np.random.Generator

    def again(self, string: Ints = NO_STRING) -> None:
        """Start from a string, by default a random one. The best one so far is kept."""
        queue = self.tables.customers[self.rng.permutation(len(self.tables.customers))]
        begin_walk(self.tables, self.walk, string, queue)


class WeightedSums:
    """One run: `total_cost` first, then each objective alone, then mixtures of them."""

    def __init__(self, problem: RoutingProblem, run: Run, weightings: int) -> None:
        self.problem, self.run = problem, run
        self.archive, self.checkpoint = StringArchive(problem), Checkpoint(problem, run)
        if (given := self.checkpoint.first_genomes()) is not None:
            self.archive.add_genomes(given)
        self.rng = np.random.default_rng([run.seed, run.generation])
        self.budget = run.budget if any(vars(run.budget).values()) else UNLIMITED
        self.most = min(
            self.budget.evaluations or math.inf, GENERATION * (self.budget.generations or math.inf)
        )
        self.evaluations = run.evaluations  # which lags until the next generation is recorded
        self.notes: list[str] = []
        self.mixes: list[Floats | None] = list(_mixes(problem.n_obj, weightings))
        if problem.n_obj > 1 and _has_prices(problem.tables):
            self.mixes.insert(0, None)  # stands for total_cost
        elif problem.n_obj > 1:
            first = problem.objectives[0]
            self.notes.append(f"Nothing has a price, so {first} took the place of total_cost.")
        if not weightings:
            del self.mixes[1:]

    def search(self, begin: Callable[[Start], Advance]) -> Outcome:
        """Run the search that `begin` sets up under each weighting, for its share of the budget."""
        shares = np.array([TOTAL_COST_SHARES if mix is None else 1 for mix in self.mixes])
        for mix, end in zip(self.mixes, shares.cumsum() / shares.sum(), strict=True):
            if self.archive and (self.run.halt[0] or self._progress >= end):
                continue
            weights = self._weights(mix)
            start = self._start(weights)
            self._advance(begin(start), start.walk, end)
        if self.evaluations > self.run.evaluations or not self.run.history:
            self._record()
        self._save()
        plans = self.archive.plans()
        if not self.archive.drivable:
            return Outcome((), attempt=plans[0], notes=self.notes)
        return Outcome(plans, notes=self.notes)

    @property
    def _progress(self) -> float:
        return max(self.evaluations / self.most, self.run.seconds / (self.budget.time or math.inf))

    def _weights(self, mix: Floats | None) -> Floats:
        """Weights on the measures, with each objective scaled to its range so far."""
        columns, weights = self.problem.columns, np.zeros(len(MEASURES))
        values = self.archive.values if self.archive else np.ones((1, len(columns)))
        size = np.where(values.max(axis=0) > 0, values.max(axis=0), 1)
        if mix is None:
            weights[columns] = OTHERS**2
            weights[TOTAL_COST] = 1
        else:
            spans = np.ptp(values, axis=0)
            weights[columns] = np.maximum(mix, OTHERS) / (spans if spans.all() else size)
        return weights

    def _start(self, weights: Floats) -> Start:
        """Begin at the plan that is best under these weights: found, given or else random."""
        tables, rng = self.problem.tables, seeded(int(self.rng.integers(2**63)))
        start = Start(tables, make_walk(tables, weights, rng, self.run.halt), self.rng)
        start.again(self.archive.best_string(weights) if self.archive else NO_STRING)
        self.evaluations += 1
        return start

    def _advance(self, advance: Advance, walk: Walk, end: float) -> None:
        begin = self._progress
        block = min(BLOCK, max(10, (end - begin) * self.most / 500))
        while not self.run.halt[0] and (progress := self._progress) < end:
            to_generation = max(1, self.run.evaluations + GENERATION - self.evaluations)
            most = math.ceil(min(block, to_generation, self.most - self.evaluations))
            made = advance((progress - begin) / (end - begin), most)
            self.evaluations += made
            if self.evaluations >= self.run.evaluations + GENERATION:
                self.archive.add_best_of(walk)
                self._record()
                self._save()
            if not made:
                break
        self.archive.add_best_of(walk)

    def _record(self) -> None:
        front = self.archive.values[: None if self.archive.drivable else 0]
        self.run.record(front, self.evaluations - self.run.evaluations)

    def _save(self) -> None:
        self.checkpoint.update(lambda: [self.problem.encode(plan) for plan in self.archive.plans()])


def check_weightings(weightings: int) -> None:
    """Refuse a number of weightings that no run could use."""
    if not isinstance(weightings, int) or not 0 <= weightings <= 1000:
        raise InputError(f"weightings: must be a whole number from 0 to 1000, not {weightings}")


def compile_search(problem: RoutingProblem, begin: Callable[[Start], Advance]) -> None:
    """Make one evaluation, so that the kernels of a search are compiled or loaded."""
    tables, weights = problem.tables, np.ones(len(MEASURES))
    start = Start(
        tables, make_walk(tables, weights, seeded(0), Run().halt), np.random.default_rng(0)
    )
    start.again()
    begin(start)(0, 1)
    problem.schedule([[1]])
    problem.prepare()


def _mixes(objectives: int, most: int) -> list[Floats]:
    """Each objective alone, then the rest of the finest even grid of at most `most` points."""
    fitting = takewhile(lambda n: math.comb(n + objectives - 1, n) <= most, range(1, most))
    steps = max(fitting, default=1) if objectives > 1 else 1
    picks = combinations_with_replacement(range(objectives), steps)
    grid = [np.bincount(pick, minlength=objectives) / steps for pick in picks]
    return sorted(grid, key=lambda mix: mix.max() < 1)


def _has_prices(tables: Tables) -> bool:
    """Whether anything costs money, so that `total_cost` can tell plans apart."""
    prices: tuple[Floats, ...] = (
        tables.vehicles["fixed_cost"],
        tables.vehicles["km_cost"],
        np.nan_to_num(tables.nodes["skip_cost"], posinf=0),
        tables.fuels["price"],
        tables.period_cost,
        tables.toll,
    )
    prices += (tables.refuel_fee, tables.cost_prices, tables.social_prices)
    return any((table > 0).any() for table in prices)
