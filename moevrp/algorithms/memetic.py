"""Breeding for the memetic algorithms: cross two plans, then improve the child."""

from functools import cache

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.base import Run
from moevrp.algorithms.effort import COLD, Effort, plan_effort
from moevrp.algorithms.improver import Improved, Improver, Job
from moevrp.algorithms.variation import RouteCrossover, random_genomes
from moevrp.algorithms.weighting import Weighting
from moevrp.engine.genome import CUT, NO_CUT
from moevrp.engine.search import Moves
from moevrp.engine.tables import DISTANCE, MEASURE_COUNT, NEVER, VEHICLES, Floats
from moevrp.problems.problem import RoutingProblem, tiny_instance

POPULATION = 12
FOUNDING_STEPS = 300
CROSSOVER_CHANCE = 0.7
FRESH_CHANCE = 0.1  # that a later child is built from nothing
ELITE_CHANCE = 0.15  # that the first parent is the archive's best, not a member of the population
MOST_POOLED = 250  # customers, up to which set partitioning pays
RECOMBINE_EVERY = 0.08  # of the budget, for each objective
RECOMBINE_GENERATIONS = 25  # or this many, if that comes first


class Breeder:
    """Makes improved children from parents, as much as the run's budget allows."""

    def __init__(self, archive: Archive, run: Run, steps: int | None) -> None:
        self.problem, self.archive, self.run, self.steps = archive.problem, archive, run, steps
        self.improver, self.weighting = Improver(archive, run), Weighting(archive)
        self.crossover = RouteCrossover()
        self.moves = Moves()
        self._walker: Floats | None = None  # where a slow cooling for one objective has got to
        self._recombined_at, self._broods = 0.0, 0

    def founders(self, rng: Generator, given: Floats | None = None) -> Floats:
        """The first population: a quick plan for each objective, and any genomes given."""
        shortest = np.eye(MEASURE_COUNT)[DISTANCE]
        (first,) = self._improve([Job(self._blank(rng), shortest, Moves(steps=0))], rng)
        self.weighting.typical = first.measures[0]
        self.moves = moves_for(self.problem, first.measures[0, VEHICLES])
        moves = self.moves._replace(
            steps=min(FOUNDING_STEPS, self.steps or FOUNDING_STEPS), cold=COLD
        )
        ends = map(self.weighting.of, np.eye(self.problem.n_obj))
        done = self._improve([Job(first.genomes[0], weights, moves) for weights in ends], rng)
        return np.array([*(child.genomes[0] for child in done), *(() if given is None else given)])

    def effort(self) -> Effort:
        """What the next generation should do."""
        size, tours = self.problem.instance.customers, self.weighting.typical[VEHICLES]
        return plan_effort(
            self.run, size, self.problem.n_obj, self.improver.rate, self.steps, tours
        )

    def choose(
        self, population: Population, weights: Floats, effort: Effort, rng: Generator
    ) -> Floats:
        """A first parent that does well under these weights."""
        if effort.slow and self._walker is not None:
            return self._walker
        if self.archive.genomes and (effort.slow or rng.random() < ELITE_CHANCE):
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
        wanders = effort.slow and self.problem.n_obj == 1
        hot, cold = (max(heat, self.moves.cold) for heat in (effort.hot, effort.cold))
        moves = self.moves._replace(steps=effort.steps, hot=hot, cold=cold, wanders=wanders)
        jobs = []
        for (genome, mate), row in zip(pairs, weights, strict=True):
            shrinks = rng.random() < min(0.5, self.weighting.fleet_share(row))
            shrinks &= not (effort.fresh or self.problem.tables.use_all)
            if effort.fresh or (not effort.slow and rng.random() < FRESH_CHANCE):
                genome = self._blank(rng)
            elif not (effort.slow or shrinks) and rng.random() < CROSSOVER_CHANCE:
                genome = self.crossover.cross(self.problem, genome, mate, rng)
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
        progress = (self.run.progress - self._recombined_at) * self.problem.n_obj
        due = progress >= RECOMBINE_EVERY or self._broods >= RECOMBINE_GENERATIONS
        if due:
            self._recombined_at, self._broods = self.run.progress, 0
        return due and self.moves.pools and bool(self.archive.genomes)

    def _blank(self, rng: Generator) -> Floats:
        """A random order with no cuts, which the search takes apart and builds anew."""
        genome, cuts = random_genomes(self.problem, 1, rng)[0], self.problem.layout.offset[CUT]
        genome[cuts : cuts + self.problem.instance.customers] = NO_CUT
        return genome

    def _improve(self, jobs: list[Job], rng: Generator) -> list[Improved]:
        return self.improver.improve(jobs, self.weighting.scale, rng)


def moves_for(problem: RoutingProblem, tours: float) -> Moves:
    """Moves to suit an instance whose plans have about this many tours.

    Long routes need long strings removed. Where periods, roads or tanks make the estimate rough
    and scheduling slow, steps are smaller, and some are careful. Tiny instances need more noise.
    Short tours that pay by the period are a packing problem, in which only tiny, careful steps
    succeed and the search must stay warm: `cold` is the least temperature.
    """
    t, size = problem.tables, problem.instance.customers
    rough = len(t.periods) > 2 or len(t.km) > 1 or (t.fuels["tank"] < NEVER).any()
    moves = Moves(
        removed=min(np.clip(0.6 * size / tours, 6 if rough else 10, 15), max(2, size / 3)),
        string=np.clip(0.7 * size / tours, 10, 30),
        narrow_reach=3 if size > 120 else 1,
        blink=np.clip(0.5 / size, 0.01, 0.1),
        new_route=np.clip(1 / size, 0.03, 0.2),
        careful=0.15 if rough or size <= 20 else 0.0,
        pools=size <= MOST_POOLED,
        cold=0.0,
    )
    if t.period_cost.any() and size > 20 and size / tours <= 10:
        return moves._replace(removed=2.5, string=2, neighbours=50, careful=1, probes=8, cold=0.3)
    return moves


@cache
def warm_up() -> None:
    """Compile or load the kernels of the memetic search."""
    problem = RoutingProblem(tiny_instance())
    problem.schedule([[1]])
    Breeder(Archive(problem), Run(), 1).founders(np.random.default_rng(0))
