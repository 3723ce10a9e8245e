"""Breeding for the memetic algorithms: cross two plans, then improve the child."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.memetic.budget import Effort, plan_effort
from moevrp.algorithms.memetic.improver import Improved, Improver, Job
from moevrp.algorithms.memetic.moves import first_moves, moves_for
from moevrp.algorithms.memetic.scalarisation import Scalariser
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Run
from moevrp.algorithms.sampling import random_genomes
from moevrp.engine.arrays import Floats
from moevrp.engine.encoding.genome import CUT, NO_CUT
from moevrp.engine.evaluation.measures import DISTANCE, MEASURE_COUNT, VEHICLES
from moevrp.problems.problem import RoutingProblem, tiny_instance

POPULATION = 12
Cross = Callable[[RoutingProblem, Floats, Floats, Generator], Floats]


class Breeder:
    """Makes improved children from parents, as much as the run's budget allows."""

    def __init__(
        self, archive: Archive, run: Run, cross: Cross, steps: int | None, tuning: Tuning
    ) -> None:
        self.problem, self.archive, self.run = archive.problem, archive, run
        self.cross, self.steps, self.tuning = cross, steps, tuning
        self.improver = Improver(archive, run, tuning)
        self.scalariser = Scalariser(archive, tuning.scalarisation)
        self.moves = first_moves(tuning)
        self._walker: Floats | None = None  # where a slow cooling for one objective has got to
        self._recombined_at, self._broods = 0.0, 0

    def founders(self, rng: Generator, given: Floats | None = None) -> Floats:
        """The first population: a quick plan for each objective, and any genomes given."""
        shortest, steps = np.eye(MEASURE_COUNT)[DISTANCE], self.tuning.breeding.founding_steps
        (first,) = self._improve([Job(self._blank(rng), shortest, self.moves)], rng)
        self.scalariser.typical = first.measures[0]
        self.moves = moves_for(self.problem.tables, first.measures[0, VEHICLES], self.tuning)
        moves = self.moves._replace(
            steps=min(steps, self.steps or steps), cold=self.tuning.spending.cold
        )
        ends = map(self.scalariser.of, np.eye(self.problem.n_obj))
        done = self._improve([Job(first.genomes[0], weights, moves) for weights in ends], rng)
        return np.array([*(child.genomes[0] for child in done), *(() if given is None else given)])

    def effort(self) -> Effort:
        """What the next generation should do."""
        tours, rate = self.scalariser.typical[VEHICLES], self.improver.rate
        return plan_effort(self.problem, self.run, tours, rate, self.steps, self.tuning.spending)

    def choose(
        self, population: Population, weights: Floats, effort: Effort, rng: Generator
    ) -> Floats:
        """A first parent that does well under these weights."""
        if effort.slow and self._walker is not None:
            return self._walker
        if self.archive.genomes and (effort.slow or rng.random() < self.tuning.breeding.elite):
            return self.archive.genomes[(self.archive.measures @ weights).argmin()]
        entrants = rng.choice(population, 1 + self.problem.n_obj)
        return min(entrants, key=lambda one: (one.G[0], one.get("measures") @ weights)).X

    def breed(
        self,
        pairs: list[tuple[Floats, Floats]],
        weights: list[Floats],
        effort: Effort,
        rng: Generator,
    ) -> Population:
        """Cross each pair of parents, and improve the child under its weights."""
        wanders, breeding = effort.slow and self.problem.n_obj == 1, self.tuning.breeding
        hot, cold = (max(heat, self.moves.cold) for heat in (effort.hot, effort.cold))
        moves = self.moves._replace(steps=effort.steps, hot=hot, cold=cold, wanders=wanders)
        jobs = []
        for (genome, mate), row in zip(pairs, weights, strict=True):
            shrinks = rng.random() < min(breeding.most_shrinking, self.scalariser.fleet_share(row))
            shrinks &= not (effort.fresh or self.problem.tables.use_all)
            if effort.fresh or (not effort.slow and rng.random() < breeding.fresh):
                genome = self._blank(rng)
            elif not (effort.slow or shrinks) and rng.random() < breeding.crossover:
                genome = self.cross(self.problem, genome, mate, rng)
            jobs.append(Job(genome, row, moves._replace(drop_tours=shrinks)))
        jobs[0] = jobs[0]._replace(recombine=self._time_to_recombine())
        done = self._improve(jobs, rng)
        ends = [child for child in done if wanders and not child.violations[child.last]]
        if ends:
            best = min(ends, key=lambda child: child.measures[child.last] @ weights[0])
            self._walker = best.genomes[best.last]
        return Population.new(X=np.array([child.genomes[0] for child in done]))

    def _time_to_recombine(self) -> bool:
        self._broods += 1
        tuning = self.tuning.partitioning
        progress = (self.run.progress - self._recombined_at) * self.problem.n_obj
        due = progress >= tuning.every or self._broods >= tuning.every_generations
        if due:
            self._recombined_at, self._broods = self.run.progress, 0
        return due and self.moves.pools and bool(self.archive.genomes)

    def _blank(self, rng: Generator) -> Floats:
        """A random order with no cuts, which the search takes apart and builds anew."""
        genome, cuts = random_genomes(self.problem, 1, rng)[0], self.problem.layout.offset[CUT]
        genome[cuts : cuts + self.problem.instance.customers] = NO_CUT
        return genome

    def _improve(self, jobs: list[Job], rng: Generator) -> list[Improved]:
        return self.improver.improve(jobs, self.scalariser.scale, rng)


@cache
def warm_up() -> None:
    """Compile or load the kernels of the memetic search."""
    problem, tuning = RoutingProblem(tiny_instance()), Tuning()
    problem.schedule([[1]])
    job = Job(problem.layout.lower, np.ones(MEASURE_COUNT), first_moves(tuning))
    Improver(Archive(problem), Run(), tuning).improve([job], np.ones(2), np.random.default_rng(0))
