"""Breeding for the memetic algorithms: cross two plans, then improve the child in compiled code."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.base import Run
from moevrp.algorithms.effort import K, MV, Effort, plan_effort
from moevrp.algorithms.variation import RouteCrossover, random_genomes
from moevrp.algorithms.partitioning import Batch, RoutePool
from moevrp.algorithms.spreading import Spreader
from moevrp.engine.genome import CUT, NO_CUT, orders
from moevrp.engine.geometry import survey
from moevrp.engine.improve import improve
from moevrp.engine.search import Moves, make_search
from moevrp.engine.tables import (
    DISTANCE,
    EARLINESS,
    LATENESS,
    NEVER,
    TOTAL_COST,
    VEHICLES,
    Floats,
)
from moevrp.problems.problem import RoutingProblem, tiny_instance

LEAST_SHARE = 1e-4  # of each objective in a weighting, so that no end is weakly dominated
MOST_PLANS = 32  # that one child hands back


class Job(NamedTuple):
    """A child to improve."""

    genome: Floats
    weights: Floats  # [measure]
    moves: Moves
    seed: int


class Breeder:
    """Makes improved children, and offers the archive every plan that their search passes."""

    def __init__(
        self, problem: RoutingProblem, archive: Archive, run: Run, steps: int | None
    ) -> None:
        self.problem, self.archive, self.run, self.steps = problem, archive, run, steps
        self.geometry = survey(problem.tables)
        self.crossover, self.spreader = RouteCrossover(), Spreader(problem)
        self.moves = _default_moves(problem)
        self.pool = RoutePool(problem)
        self.steps_made = self.pooled_at = 0
        self.rate = 0.0
        self.typical = np.ones(TOTAL_COST + 1)
        self._spread: set[int] = set()

    def founders(self, rng: Generator, genomes: Floats | None = None) -> Floats:
        """The first population: any genomes given, and a quickly built plan for each objective."""
        problem = self.problem
        shortest = np.eye(TOTAL_COST + 1)[DISTANCE]
        first = self._improve(
            [Job(self._blank(rng), shortest, self.moves._replace(steps=0), 0)], rng
        )
        self.typical = problem.measure(first)[0][0]
        moves = self.moves._replace(steps=min(300, self.steps or 300))
        jobs = [Job(first[0], self.weights(share), moves, 0) for share in np.eye(problem.n_obj)]
        return np.concatenate([self._improve(jobs, rng), *([] if genomes is None else [genomes])])

    def effort(self) -> Effort:
        """What the next generation should do."""
        size = self.problem.instance.customers
        return plan_effort(self.run, size, self.problem.n_obj, self.rate, self.steps)

    @property
    def scale(self) -> Floats:
        """The spread of each objective over the archive, or a part of its size if that is more."""
        size = self.typical[self.problem.columns]
        spread = np.ptp(self.archive.front, axis=0) if self.archive.genomes else 0 * size
        scale = np.maximum(spread, (0.002 if spread.any() else 0.05) * size)
        return np.where(scale > 0, scale, 1.0)

    def weights(self, shares: Floats | None) -> Floats:
        """Weights [measure] that give the normalised objectives these shares; None: total cost."""
        weights = np.zeros(TOTAL_COST + 1)
        if shares is None:
            weights[TOTAL_COST] = 1 / (0.05 * self.typical[TOTAL_COST])
            shares = np.zeros(self.problem.n_obj)
        weights[self.problem.columns] += np.maximum(shares, LEAST_SHARE) / self.scale
        guides = self.typical > 0
        guides[[VEHICLES, EARLINESS, LATENESS]] = False
        if not weights[guides].any():  # nothing that is weighted tells a good order from a bad one
            weights[DISTANCE] += 0.01 / max(self.typical[DISTANCE], 1e-9)
        return weights

    def draw_shares(self, rng: Generator) -> Floats | None:
        """A random direction: often an end of the front or, where it lies on it, the total cost."""
        count, draw = self.problem.n_obj, rng.random()
        if self.seeks_total_cost and rng.random() < K["tc"]:
            return None
        if draw < min(0.4, K["end"] * count):
            return np.eye(count)[rng.integers(count)]
        return rng.dirichlet(np.ones(count))

    @property
    def seeks_total_cost(self) -> bool:
        """Whether the plan of lowest total cost is one of the front's points, and not an end."""
        names = set(self.problem.objectives)
        spanned = names >= {"cost", "co2"} or names == set(self.problem.default_objectives)
        return spanned and len(names) > 1 and self.typical[TOTAL_COST] > 0

    def choose(
        self, population: Population, weights: Floats, effort: Effort, rng: Generator
    ) -> Floats:
        """A first parent that does well under these weights: the archive's best, or a member."""
        if self.archive.genomes and (effort.deep or rng.random() < K["elite"]):
            return self.archive.genomes[(self.archive.measures @ weights).argmin()]
        entrants = rng.choice(population, 1 + self.problem.n_obj)
        return min(entrants, key=lambda one: (one.G[0], one.get("measures") @ weights)).X

    def breed(
        self,
        pairs: list[tuple[Floats, Floats]],
        weights: list[Floats],
        effort: Effort,
        rng: Generator,
    ) -> Floats:
        """Cross each pair of parents, and improve the child under its weights."""
        jobs = []
        for (genome, mate), row in zip(pairs, weights, strict=True):
            moves = self.moves._replace(steps=effort.steps, hot=effort.hot, cold=effort.cold)
            if self.problem.instance.customers <= 250:
                moves = moves._replace(pool_margin=K["margin_p"])
            mixed = self._recombine(row, effort) if not jobs else None
            if mixed is not None:
                genome, moves = mixed, moves._replace(hot=K["warm"] / 2)
            elif effort.fresh:
                genome = self._blank(rng)
            elif rng.random() < self._fleet_pressure(row):
                moves = moves._replace(drop_tours=1)
            elif not effort.deep and rng.random() < K["cross"]:
                genome = self.crossover.cross(self.problem, genome, mate, rng)
            jobs.append(Job(genome, row, moves, 0))
        return self._improve(jobs, rng)

    def _recombine(self, weights: Floats, effort: Effort) -> Floats | None:
        size = self.problem.instance.customers
        if not self.archive.genomes or self.run.progress - self.pooled_at < K["spevery"]:
            return None
        self.pooled_at = self.run.progress
        left = self.run.budget.time - self.run.seconds if self.run.budget.time else np.inf
        a = time.perf_counter()
        r = self.pool.recombine(weights, (self.archive.measures @ weights).min(), min(left, 2.0))
        if K["dbg"]: print("SP", round(a, 1), round(time.perf_counter() - a, 2), r is not None, len(self.pool._batches[0].keys), end="; ")
        return r

    def _fleet_pressure(self, weights: Floats) -> float:
        """The chance that a child tries to do with one tour fewer."""
        t = self.problem.tables
        money = weights[TOTAL_COST - 1] + weights[TOTAL_COST]
        tour = weights[VEHICLES] + money * t.vehicles["fixed_cost"].min()
        share = tour * self.typical[VEHICLES] / max(weights @ self.typical, 1e-300)
        return 0.0 if t.use_all else min(0.5, share)

    def _blank(self, rng: Generator) -> Floats:
        """A random order with no cuts, which the search takes apart and builds anew."""
        genome, cuts = random_genomes(self.problem, 1, rng)[0], self.problem.layout.offset[CUT]
        genome[cuts : cuts + self.problem.instance.customers] = NO_CUT
        return genome

    def _improve(self, jobs: list[Job], rng: Generator) -> Floats:
        """Run the jobs, each from its own seed so that the number of threads changes nothing."""
        jobs = [job._replace(seed=int(rng.integers(2**63))) for job in jobs]
        began, front, scale = time.perf_counter(), self.archive.front, self.scale
        threads = min(self.run.threads, len(jobs))
        with ThreadPoolExecutor(threads) as pool:
            done = list(pool.map(lambda job: self._work(job, front, scale), jobs))
        steps = sum(count for count, *_ in done)
        genomes, measures, violations = (
            np.concatenate([part[k] for part in done]) for k in (2, 3, 4)
        )
        self.archive.add(genomes, measures, violations)
        self._spread.update(*(part[1] for part in done))
        self.spreader.tidy()
        for part in done:
            self.pool.add(part[5])
        self.steps_made += steps
        self.run.evaluations += steps + len(genomes) - len(jobs)
        rate = steps / (threads * (time.perf_counter() - began))
        self.rate = rate if self.run.generation < 3 else (self.rate + rate) / 2
        return np.array([part[2][0] for part in done])

    def _work(self, job: Job, front: Floats, scale: Floats) -> tuple:
        problem, size = self.problem, self.problem.instance.customers
        room = 1 if problem.n_obj == 1 else min(MOST_PLANS, 1 + job.moves.steps // (5 * size))
        search = make_search(
            problem.tables, self.geometry, problem.layout, problem.columns,
            job.weights, job.moves, job.seed, self.run.halt, front, room,
        )  # fmt: skip
        genomes = np.tile(problem.layout.lower, (room, 1))
        steps, found = improve(search, job.genome, orders(job.genome, size), genomes)
        batches, spread = [genomes[:found]], []
        if problem.n_obj > 1 and not search.e.exact:
            allowed = int(job.moves.steps / (K["spread"] * size) + job.seed / 2**63)
            for genome in genomes[:found]:
                routes = problem.routes(genome)
                key = hash(frozenset((vehicle, *stops.tolist()) for vehicle, stops in routes))
                if len(spread) >= allowed or self.run.halt[0]:
                    break
                if key not in self._spread and key not in spread:
                    spread.append(key)
                    batches.append(self.spreader.spread(routes, scale, front))
        genomes = np.concatenate(batches)
        return steps, spread, genomes, *problem.measure(genomes), Batch.of(search)


@cache
def warm_up() -> None:
    """Compile or load the kernels of the memetic search."""
    problem = RoutingProblem(tiny_instance())
    problem.schedule([[1]])
    Breeder(problem, Archive(problem), Run(), 1).founders(np.random.default_rng(0))


def _default_moves(problem: RoutingProblem) -> Moves:
    t, size = problem.tables, problem.instance.customers
    rich = len(t.periods) > 2 or (t.fuels["tank"] < NEVER).any() or len(t.km) > 1
    return Moves(
        removed=min(10.0, max(2.0, size / 3)),
        blink=max(0.01, min(0.1, 0.5 / size)),
        new_route=max(0.03, min(0.2, 1 / size)),
        careful=0.1 if rich or size <= 20 else 0.0,
    )._replace(**MV)
