"""Improving a generation's children in compiled code, on as many threads as the run has."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.memetic.diving import dive
from moevrp.algorithms.memetic.exchange import plans_between
from moevrp.algorithms.memetic.front_merging import FrontMerger
from moevrp.algorithms.memetic.set_partitioning import Batch, RoutePool
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Run
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.encoding.genome import genome_of, visiting_orders
from moevrp.engine.evaluation.measures import LONGEST
from moevrp.engine.evaluation.tables import with_longest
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
    focus: Ints | None = None  # the customers round which to ruin, if not all
    dives: bool = False  # spend nearly all the steps on column generation
    longest: float = math.inf  # a limit on each tour's duration


class Improved(NamedTuple):
    """What came of a job. The first genome is the best under its weights."""

    genomes: Floats
    measures: Floats
    violations: Floats
    last: int  # the row that the search ended on, if it wandered
    steps: int
    merged: list[int]  # hashes of the sets of routes whose fronts were merged
    routes: Batch

    @property
    def end(self) -> tuple[Floats, Floats] | None:
        """The genome and measures that a wandering search ended on, if they can be driven."""
        last = self.last
        return None if self.violations[last] else (self.genomes[last], self.measures[last])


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
        job, dived = self._dived(job, seed) if job.dives else (job, 0)
        job = self._recombined(job) if job.recombine else job
        moves, spreads = job.moves, problem.n_obj > 1 and not job.moves.wanders
        plans = min(tuning.most_plans, 1 + int(moves.steps / (tuning.steps_per_plan * size)))
        state = make_state(
            self._setting(job), job.weights, moves, seed, front, plans if spreads else 1
        )
        state = state if job.focus is None else state._replace(focus=job.focus)
        genomes = np.tile(problem.layout.lower, (len(state.archive.plans), 1))
        order = visiting_orders(problem.tables, problem.layout, job.genome)
        steps, found = improve(state, job.genome, order, genomes)
        steps += dived

        batches: dict[int, Floats] = {}
        rng = np.random.default_rng(seed)
        if spreads and steps and not state.surrogate.exact:
            kept = rng.permutation(len(self.archive.genomes))[: tuning.revisited]
            plans_met = [*genomes[:found], *(self.archive.genomes[k] for k in kept)]
            affordable = rng.random() * tuning.steps_per_tour * state.solution.tally.tours < steps
            most = int(steps / (tuning.steps_per_merge * size)) + affordable
            batches = self._merge_new(plans_met, most, front, scale)
        between = self._exchange(genomes[0], job.genome, scale, rng) if spreads else []
        genomes = np.concatenate([genomes[:found], *batches.values(), *between])
        routes = self.pool.best_of(state.pool)
        return Improved(genomes, *problem.measure(genomes), found - 1, steps, [*batches], routes)

    def _setting(self, job: Job) -> Setting:
        if job.longest == math.inf:
            return self.setting
        return self.setting._replace(tables=with_longest(self.setting.tables, job.longest))

    def _dived(self, job: Job, seed: int) -> tuple[Job, int]:
        """The job that is left after diving, and the steps that this counts for."""
        problem, tuning, steps = self.problem, self.tuning.diving, job.moves.steps
        state = make_state(self._setting(job), job.weights, job.moves, seed, self.archive.front, 1)
        size = min(tuning.most_customers, int(steps / tuning.steps_per_customer))
        tries, rng = int(steps * tuning.tries_per_step), np.random.default_rng(seed)
        routes, tries = dive(state, problem.routes(job.genome), size, tries, tuning, rng)
        genome, moves = genome_of(problem.tables, problem.layout, routes), job.moves
        job = job._replace(
            genome=genome, moves=moves._replace(steps=1 + int(tuning.polish * steps))
        )
        return job, int(tries / tuning.tries_per_step)

    def _exchange(
        self, child: Floats, parent: Floats, scale: Floats, rng: Generator
    ) -> list[Floats]:
        """The plans between a child and its parent, and between it and some plans near it."""
        problem, front, tuning = self.problem, self.archive.front, self.tuning.merging
        measures, violations = problem.measure(np.array([child, parent]))
        if violations[0] or not len(front):
            return []
        scaled = (front - measures[0, problem.columns]) / scale
        spots = rng.normal(0, tuning.partner_reach, (tuning.partners, 1, problem.n_obj))
        nearest = np.unique(np.linalg.norm(scaled - spots, axis=2).argmin(axis=1))
        partners = [self.archive.genomes[k] for k in nearest] + ([] if violations[1] else [parent])
        return [plans_between(problem, child, other, front, tuning) for other in partners]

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
        costs = self.archive.measures @ job.weights
        within = self.archive.measures[:, LONGEST] <= job.longest
        to_beat = costs[within].min(initial=2 * costs.max())
        genome = self.pool.recombine(job.weights, to_beat, seconds, run.halt, job.longest)
        moves = job.moves._replace(steps=1 + job.moves.steps // 3)
        if genome is None:
            return job._replace(moves=moves)
        return job._replace(
            genome=genome, focus=None, moves=moves._replace(hot=2 * moves.cold, drop_tours=0)
        )
