"""NSGA-II and SPEA2 on DEAP's own selection and variation, with no local search."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np
from deap import algorithms, tools

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.baselines.deap_toolbox import Fitness, Individual, deap_toolbox, penalised
from moevrp.algorithms.checkpoint import Checkpoint
from moevrp.algorithms.protocol import Outcome, Run, check_least
from moevrp.engine.arrays import Floats
from moevrp.model.errors import InputError
from moevrp.problems.problem import RoutingProblem

Population = list[Individual]

_GLOBAL_RANDOM = threading.Lock()


@contextmanager
def _drawing_from(stream: random.Random) -> Iterator[None]:
    """DEAP draws from the global `random`. Lend it a run's stream, then put the caller's back."""
    with _GLOBAL_RANDOM:
        callers = random.getstate()
        random.setstate(stream.getstate())
        try:
            yield
        finally:
            stream.setstate(random.getstate())
            random.setstate(callers)


@dataclass(frozen=True)
class _DeapAlgorithm:
    population: int = 100
    crossover: float = 0.7
    mutation: float = 0.8

    def __post_init__(self) -> None:
        check_least("population", self.population, 4)
        for name in ("crossover", "mutation"):
            if not 0 <= (chance := getattr(self, name)) <= 1:
                raise InputError(f"{name}: must be a chance from 0 to 1, not {chance}")

    def _survivors(self, candidates: Population) -> Population:
        raise NotImplementedError

    def _parents(self, population: Population) -> Population:
        raise NotImplementedError

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Evolve until the run is finished, and return the best plans met on the way."""
        toolbox, archive = deap_toolbox(problem), Archive(problem, run.points)
        checkpoint = Checkpoint(problem, run)
        given, stream = checkpoint.first_genomes(), random.Random(f"{run.seed} {run.generation}")
        population: Population = []
        children = [] if given is None else [Individual(x, Fitness(problem.n_obj)) for x in given]
        with _drawing_from(stream):
            children += toolbox.population(self.population - len(children))
        while True:
            if run.budget.evaluations:
                del children[max(1, run.budget.evaluations - run.evaluations) :]
            _evaluate(problem, children, archive)
            run.record(archive.front, len(children))
            checkpoint.update(partial(_genomes, children, archive))
            if run.finished:
                return archive.outcome()
            with _drawing_from(stream):
                population = self._survivors(population + children)
                parents = self._parents(population)
                children = algorithms.varAnd(parents, toolbox, self.crossover, self.mutation)


@dataclass(frozen=True)
class DeapNSGA2(_DeapAlgorithm):
    """NSGA-II (Deb et al.). `crossover` is the chance per pair, and `mutation` per child."""

    def _survivors(self, candidates: Population) -> Population:
        return tools.selNSGA2(candidates, self.population)

    def _parents(self, population: Population) -> Population:
        return tools.selTournamentDCD(population, len(population) // 4 * 4)


@dataclass(frozen=True)
class DeapSPEA2(_DeapAlgorithm):
    """SPEA2 (Zitzler, Laumanns and Thiele), with parents drawn evenly from its elite.

    `crossover` is the chance per pair, and `mutation` per child.
    """

    def _survivors(self, candidates: Population) -> Population:
        return tools.selSPEA2(candidates, self.population)

    def _parents(self, population: Population) -> Population:
        return tools.selRandom(population, len(population))


def _genomes(children: Population, archive: Archive) -> list[Floats]:
    return [*archive.genomes, *np.array(children)]


def _evaluate(problem: RoutingProblem, children: Population, archive: Archive) -> None:
    """Decode all the children at once, set their fitness and offer them to the archive."""
    genomes = np.array(children)
    measures, violations = problem.measure(genomes)
    archive.add(genomes, measures, violations)
    for child, values in zip(children, penalised(problem, measures, violations), strict=True):
        child.fitness.values = values
