"""Breeding for the memetic algorithms: cross two plans, then improve the child."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.memetic.aims import Aim, into_a_hole
from moevrp.algorithms.memetic.balancing import least_longest, with_limit, without_longest
from moevrp.algorithms.memetic.branching import Branches
from moevrp.algorithms.memetic.budget import Effort, Phase, Planner
from moevrp.algorithms.memetic.improver import Improved, Improver, Job
from moevrp.algorithms.memetic.moves import Tours, first_moves, moves_for, tours_like
from moevrp.algorithms.memetic.scalarisation import Scalariser
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Run
from moevrp.algorithms.sampling import random_genomes
from moevrp.engine.arrays import Floats
from moevrp.engine.encoding.genome import CUT, SKIP
from moevrp.engine.evaluation.measures import DISTANCE, MEASURE_COUNT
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
        self.moves, self.tours = first_moves(tuning), Tours(1.0, 1.0, False)
        self.branches = Branches(self.scalariser, tuning.branching)
        self.planner = Planner(run, steps, self.branches, tuning)
        self._floor = least_longest(self.problem.tables, self.improver.setting.neighbourhood)
        self._recombined_at, self._broods, self._dives = 0.0, 0, 0

    def founders(self, rng: Generator, given: Floats | None = None) -> Floats:
        """The first population: a quick plan for each objective, and any genomes given."""
        shortest, steps = np.eye(MEASURE_COUNT)[DISTANCE], self.tuning.breeding.founding_steps
        (first,) = self._improve([Job(self._blank(rng), shortest, self.moves)], rng)
        self.scalariser.typical = first.measures[0]
        self.tours = tours_like(self.problem, first.genomes[0], self.tuning)
        self.moves = moves_for(self.problem.tables, self.tours, self.tuning)
        moves = self.moves._replace(
            steps=min(steps, self.steps or steps), cold=self.tuning.spending.cold
        )
        ends = map(self.scalariser.of, np.eye(self.problem.n_obj))
        jobs = [Job(first.genomes[0], without_longest(w, self.scalariser), moves) for w in ends]
        if "longest" in self.problem.objectives:
            end = self.problem.objectives.index("longest")
            jobs.append(jobs[end]._replace(longest=self._floor))
        done = self._improve(jobs, rng)
        return np.array([*(child.genomes[0] for child in done), *(() if given is None else given)])

    def effort(self) -> Effort:
        """What the next generation should do."""
        return self.planner.next(self.tours, self.improver.rate)

    def aims(self, effort: Effort, rng: Generator) -> list[Aim]:
        """What each child of the next generation sets out to do."""
        if effort.phase is Phase.COOLING and self.archive.genomes:
            walkers = self.branches.next_walkers(effort.children, self.run.progress)
            aims = [Aim(self.branches.weights(one), one.genome, one) for one in walkers]
        else:
            aims = [self._aim(effort.phase, rng) for _ in range(effort.children)]
        return [
            with_limit(aim, self.scalariser, self._floor, self.tuning.balancing, rng)
            for aim in aims
        ]

    def _aim(self, phase: Phase, rng: Generator) -> Aim:
        scalariser = self.scalariser
        if phase is Phase.DIVING:
            self._dives += 1
            cheapest = self._dives == 1 or rng.random() < self.tuning.diving.cheapest
            shares = rng.dirichlet(np.ones(self.problem.n_obj))
            weights = scalariser.of(None if cheapest and scalariser.holds_cheapest else shares)
            return Aim(weights, self.archive.best_for(weights))
        if phase is Phase.FILLING and self.archive.genomes and not self.tours.packed:
            return into_a_hole(scalariser, self.tuning.branching, rng)
        return Aim(scalariser.draw(rng))

    def choose(self, population: Population, aim: Aim, rng: Generator) -> Floats:
        """A first parent that does well under a child's weights."""
        weights = aim.weights
        if aim.parent is not None:
            return aim.parent
        if self.archive.genomes and rng.random() < self.tuning.breeding.elite:
            return self.archive.best_for(weights)
        entrants = rng.choice(population, 1 + self.problem.n_obj)
        return min(entrants, key=lambda one: (one.G[0], one.get("measures") @ weights)).X

    def breed(
        self,
        pairs: list[tuple[Floats, Floats]],
        aims: list[Aim],
        effort: Effort,
        rng: Generator,
    ) -> Population:
        """Cross each pair of parents, and improve the child under its weights."""
        jobs = [self._job(*pair, aim, effort, rng) for pair, aim in zip(pairs, aims, strict=True)]
        jobs[0] = jobs[0]._replace(recombine=self._time_to_recombine())
        done = self._improve(jobs, rng)
        ends = defaultdict(list)
        for aim, child in zip(aims, done, strict=True):
            if aim.walker and child.end:
                ends[aim.walker].append(child.end)
        for walker in ends:
            self.branches.advance(walker, ends[walker])
        return Population.new(X=np.array([child.genomes[0] for child in done]))

    def _job(self, genome: Floats, mate: Floats, aim: Aim, effort: Effort, rng: Generator) -> Job:
        breeding, overloads, phase = self.tuning.breeding, self.tuning.overloads, effort.phase
        tables, bred = self.problem.tables, phase is Phase.BREEDING
        hot = effort.hot if aim.seam is None else max(effort.hot, self.tuning.branching.seam_hot)
        shrinks = rng.random() < min(
            breeding.most_shrinking, self.scalariser.fleet_share(aim.weights)
        )
        shrinks &= not (phase in (Phase.FOUNDING, Phase.DIVING) or tables.use_all)
        if phase is Phase.FOUNDING or (bred and rng.random() < breeding.fresh):
            genome = self._blank(rng)
        elif bred and not shrinks and rng.random() < breeding.crossover:
            genome = self.cross(self.problem, genome, mate, rng)
        may_overload = (bred or phase is Phase.FOUNDING) and rng.random() < overloads.chance
        quick = self.problem.n_obj > 1 and np.count_nonzero(aim.weights) == 1
        moves = self.moves._replace(
            steps=int(effort.steps * (self.tuning.branching.quick if quick else 1)),
            hot=max(hot, self.moves.cold),
            cold=max(effort.cold, self.moves.cold),
            drop_tours=shrinks,
            capped=aim.capped,
            cap=aim.cap,
            wanders=bool(aim.walker),
            pools=self.moves.pools and not quick,  # whose routes lack the other measures
            allowance=may_overload * overloads.most_overload * tables.vehicles["capacity"].min(),
        )
        weights, dives = without_longest(aim.weights, self.scalariser), phase is Phase.DIVING
        return Job(genome, weights, moves, focus=aim.seam, dives=dives, longest=aim.longest)

    def _time_to_recombine(self) -> bool:
        self._broods += 1
        tuning = self.tuning.partitioning
        progress = (self.run.progress - self._recombined_at) * self.problem.n_obj
        due = progress >= tuning.every or self._broods >= tuning.every_generations
        if due:
            self._recombined_at, self._broods = self.run.progress, 0
        return due and self.moves.pools and bool(self.archive.genomes)

    def _blank(self, rng: Generator) -> Floats:
        """A random order with no cuts or skips, which the search takes apart and builds anew."""
        genome = random_genomes(self.problem, 1, rng)[0]
        for offset in filter(None, self.problem.layout.offset[[CUT, SKIP]]):
            genome[offset : offset + self.problem.instance.customers] = 0
        return genome

    def _improve(self, jobs: list[Job], rng: Generator) -> list[Improved]:
        return self.improver.improve(jobs, self.scalariser.scale, rng)


@cache
def warm_up(dives: bool) -> None:
    """Compile or load the kernels of the memetic search, and of its dives if there may be any."""
    problem, tuning = RoutingProblem(tiny_instance()), Tuning()
    problem.schedule([[1]])
    job = Job(problem.layout.lower, np.ones(MEASURE_COUNT), first_moves(tuning), dives=dives)
    Improver(Archive(problem), Run(), tuning).improve([job], np.ones(2), np.random.default_rng(0))
