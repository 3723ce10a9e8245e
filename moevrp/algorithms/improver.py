"""Improving a generation's children in compiled code, on as many threads as the run has."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.base import Run
from moevrp.algorithms.partitioning import Batch, RoutePool
from moevrp.algorithms.spreading import Spreader
from moevrp.engine.genome import orders
from moevrp.engine.geometry import survey
from moevrp.engine.improve import improve
from moevrp.engine.search import Moves, make_search
from moevrp.engine.tables import Floats

MOST_PLANS = 32  # that one child hands back
STEPS_PER_PLAN = 5  # for each customer, that earn a child one more plan to hand back
STEPS_PER_SPREAD = 40  # for each customer, that earn one of them its whole front of schedules
STEPS_PER_TOUR = 100  # that take as long as spreading one tour; the first spread must be worth it
REVISITED = 3  # members of the archive that a child spreads if no one has
RECOMBINING_SHARE = 0.03  # of a time limit, for one set partitioning


class Job(NamedTuple):
    """A child to improve. If `recombine` is set, a better plan from the route pool replaces it."""

    genome: Floats
    weights: Floats  # [measure]
    moves: Moves
    recombine: bool = False


class Improved(NamedTuple):
    """What came of a job. The first genome is the best under its weights."""

    genomes: Floats
    measures: Floats
    violations: Floats
    last: int  # the row that the search ended on, if it wandered
    steps: int
    spread: list[int]  # hashes of the sets of routes that were spread
    routes: Batch


class Improver:
    """Runs jobs, and offers the archive every plan that they pass."""

    def __init__(self, archive: Archive, run: Run) -> None:
        self.problem, self.archive, self.run = archive.problem, archive, run
        self.geometry = survey(self.problem.tables)
        self.spreader, self.pool = Spreader(self.problem), RoutePool(self.problem)
        self.rate = 0.0  # steps a second on one thread
        self._spread: set[int] = set()

    def improve(self, jobs: list[Job], scale: Floats, rng: Generator) -> list[Improved]:
        """Run the jobs, each from its own seed so that the number of threads changes nothing."""
        seeds = rng.integers(2**63, size=len(jobs)).tolist()
        began, threads = time.perf_counter(), min(self.run.threads, len(jobs))
        with ThreadPoolExecutor(threads) as pool:
            done = list(pool.map(partial(self._work, self.archive.front, scale), jobs, seeds))
        self.archive.add(
            *(np.concatenate(parts) for parts in zip(*(d[:3] for d in done), strict=True))
        )
        self.spreader.tidy()
        for child in done:
            self._spread.update(child.spread)
            self.pool.add(child.routes)
            self.run.evaluations += child.steps + len(child.genomes) - 1
        rate = sum(child.steps for child in done) / (threads * (time.perf_counter() - began))
        self.rate = rate if self.run.generation < 3 else 0.7 * self.rate + 0.3 * rate
        return done

    def _work(self, front: Floats, scale: Floats, job: Job, seed: int) -> Improved:
        problem, size = self.problem, self.problem.instance.customers
        genome, weights, moves, _ = self._recombined(job) if job.recombine else job
        plans = min(MOST_PLANS, 1 + moves.steps // (STEPS_PER_PLAN * size))
        search = make_search(
            problem.tables, self.geometry, problem.layout, problem.columns,
            weights, moves, seed, self.run.halt, front, plans if problem.n_obj > 1 else 1,
        )  # fmt: skip
        genomes = np.tile(problem.layout.lower, (len(search.plans), 1))
        steps, found = improve(search, genome, orders(genome, size), genomes)

        batches: dict[int, Floats] = {}
        if problem.n_obj > 1 and steps and not search.e.exact:
            rng = np.random.default_rng(seed)
            kept = rng.permutation(len(self.archive.genomes))[:REVISITED]
            plans_met = [*genomes[:found], *(self.archive.genomes[k] for k in kept)]
            affordable = rng.random() * STEPS_PER_TOUR * search.p.tally[0]["tours"] < steps
            most = steps // (STEPS_PER_SPREAD * size) + affordable
            batches = self._spread_new(plans_met, most, front, scale)
        genomes, spread = np.concatenate([genomes[:found], *batches.values()]), list(batches)
        return Improved(
            genomes, *problem.measure(genomes), found - 1, steps, spread, Batch.of(search)
        )

    def _spread_new(
        self, genomes: list[Floats], most: int, front: Floats, scale: Floats
    ) -> dict[int, Floats]:
        """Spread the first few genomes whose routes have not been, by the hash of those routes."""
        batches: dict[int, Floats] = {}
        for genome in genomes:
            if len(batches) == most or self.run.halt[0]:
                break
            routes = self.problem.routes(genome)
            key = hash(frozenset((vehicle, *stops.tolist()) for vehicle, stops in routes))
            if key not in self._spread and key not in batches:
                batches[key] = self.spreader.spread(routes, scale, front, self.run.halt)
        return batches

    def _recombined(self, job: Job) -> Job:
        run, seconds = self.run, math.inf
        if run.budget.time:
            seconds = max(
                0.0, min(RECOMBINING_SHARE * run.budget.time, run.budget.time - run.seconds)
            )
        to_beat = (self.archive.measures @ job.weights).min()
        genome = self.pool.recombine(job.weights, to_beat, seconds, run.halt)
        moves = job.moves._replace(steps=1 + job.moves.steps // 3)
        if genome is None:
            return job._replace(moves=moves)
        return job._replace(genome=genome, moves=moves._replace(hot=2 * moves.cold, drop_tours=0))
