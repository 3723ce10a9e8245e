"""Improving a generation's children in compiled code, on as many threads as the run has."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.memetic.front_merging import FrontMerger
from moevrp.algorithms.memetic.set_partitioning import Batch, RoutePool
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Run
from moevrp.engine.arrays import Floats
from moevrp.engine.encoding.genome import visiting_orders
from moevrp.engine.lns.improve import improve
from moevrp.engine.lns.moves import Moves
from moevrp.engine.lns.neighbourhood import make_neighbourhood
from moevrp.engine.lns.state import SUPPORT, Setting, make_state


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
    merged: list[int]  # hashes of the sets of routes whose fronts were merged
    routes: Batch


class Improver:
    """Runs jobs, and offers the archive every plan that they pass."""

    def __init__(self, archive: Archive, run: Run, tuning: Tuning) -> None:
        problem, tables = archive.problem, archive.problem.tables
        SUPPORT.require(tables.features, problem.objectives)
        self.problem, self.archive, self.run, self.tuning = problem, archive, run, tuning
        neighbourhood = make_neighbourhood(tables)
        self.setting = Setting(tables, neighbourhood, problem.layout, problem.columns, run.halt)
        self.merger = FrontMerger(problem, tuning.merging)
        self.pool = RoutePool(problem, tuning.partitioning)
        self.rate = 0.0  # steps a second on one thread
        self._merged: set[int] = set()

    def improve(self, jobs: list[Job], scale: Floats, rng: Generator) -> list[Improved]:
        """Run the jobs, each from its own seed so that the number of threads changes nothing."""
        seeds = rng.integers(2**63, size=len(jobs)).tolist()
        began, threads = time.perf_counter(), min(self.run.threads, len(jobs))
        with ThreadPoolExecutor(threads) as pool:
            done = list(pool.map(partial(self._work, self.archive.front, scale), jobs, seeds))
        self.archive.add(
            *(np.concatenate(parts) for parts in zip(*(d[:3] for d in done), strict=True))
        )
        self.merger.tidy()
        for child in done:
            self._merged.update(child.merged)
            self.pool.add(child.routes)
            self.run.evaluations += child.steps + len(child.genomes) - 1
        rate = sum(child.steps for child in done) / (threads * (time.perf_counter() - began))
        self.rate = rate if self.run.generation < 3 else 0.7 * self.rate + 0.3 * rate
        return done

    def _work(self, front: Floats, scale: Floats, job: Job, seed: int) -> Improved:
        problem, size, tuning = self.problem, self.problem.instance.customers, self.tuning.merging
        genome, weights, moves, _ = self._recombined(job) if job.recombine else job
        plans = min(tuning.most_plans, 1 + int(moves.steps / (tuning.steps_per_plan * size)))
        state = make_state(
            self.setting, weights, moves, seed, front, plans if problem.n_obj > 1 else 1
        )
        genomes = np.tile(problem.layout.lower, (len(state.archive.plans), 1))
        steps, found = improve(state, genome, visiting_orders(problem.tables, genome), genomes)

        batches: dict[int, Floats] = {}
        if problem.n_obj > 1 and steps and not state.surrogate.exact:
            rng = np.random.default_rng(seed)
            kept = rng.permutation(len(self.archive.genomes))[: tuning.revisited]
            plans_met = [*genomes[:found], *(self.archive.genomes[k] for k in kept)]
            affordable = rng.random() * tuning.steps_per_tour * state.solution.tally.tours < steps
            most = int(steps / (tuning.steps_per_merge * size)) + affordable
            batches = self._merge_new(plans_met, most, front, scale)
        genomes = np.concatenate([genomes[:found], *batches.values()])
        routes = self.pool.best_of(state.pool)
        return Improved(genomes, *problem.measure(genomes), found - 1, steps, [*batches], routes)

    def _merge_new(
        self, genomes: list[Floats], most: int, front: Floats, scale: Floats
    ) -> dict[int, Floats]:
        """Merge the fronts of the first few genomes with new routes, by the routes' hash."""
        batches: dict[int, Floats] = {}
        for genome in genomes:
            if len(batches) == most or self.run.halt[0]:
                break
            routes = self.problem.routes(genome)
            key = hash(frozenset((vehicle, *stops.tolist()) for vehicle, stops in routes))
            if key not in self._merged and key not in batches:
                batches[key] = self.merger.merge(routes, scale, front, self.run.halt)
        return batches

    def _recombined(self, job: Job) -> Job:
        run, seconds = self.run, math.inf
        if run.budget.time:
            share = self.tuning.partitioning.time_share * run.budget.time
            seconds = max(0.0, min(share, run.budget.time - run.seconds))
        to_beat = (self.archive.measures @ job.weights).min()
        genome = self.pool.recombine(job.weights, to_beat, seconds, run.halt)
        moves = job.moves._replace(steps=1 + job.moves.steps // 3)
        if genome is None:
            return job._replace(moves=moves)
        return job._replace(genome=genome, moves=moves._replace(hot=2 * moves.cold, drop_tours=0))
