"""Any routing problem as a DEAP toolbox."""

import random
from collections.abc import Iterable
from typing import Any

import numpy as np
from deap import base, tools

from moevrp.algorithms.sampling import random_genomes
from moevrp.engine.arrays import Floats
from moevrp.problems.problem import RoutingProblem

PENALTY = 1e12  # above the objective values of any drivable plan
SPREAD = 1.0  # the polynomial mutation's eta: low, since most genes pick one of a few options


class Fitness(base.Fitness):
    """Minimises each of a number of objectives. It needs no class in the global `deap.creator`."""

    def __init__(self, objectives: int) -> None:
        self.weights = (-1.0,) * objectives
        super().__init__()

    def __deepcopy__(self, memo: Any) -> "Fitness":
        copy = Fitness(len(self.weights))
        copy.wvalues = self.wvalues
        return copy


class Individual(list[float]):
    """A genome, which starts with an order of the customers from 0, and its fitness."""

    def __init__(self, genome: Iterable[float], fitness: Fitness) -> None:
        super().__init__(genome)
        self.fitness = fitness

    def __deepcopy__(self, memo: Any) -> "Individual":
        return Individual(self, self.fitness.__deepcopy__(memo))


def deap_toolbox(problem: RoutingProblem) -> base.Toolbox:
    """A toolbox that `deap.algorithms` can run as it is, drawing on Python's `random`.

    It has `individual`, `population`, `evaluate`, `mate`, `mutate`, `select` (NSGA-II's) and
    `decode`, which gives an individual's plan. A plan that breaks a rule has every objective at
    1e12 × (1 + its violation), so it ranks below all others.
    """
    size, toolbox = problem.instance.customers, base.Toolbox()
    genes = slice(size, problem.layout.chosen)
    lower, upper = problem.layout.lower[genes].tolist(), problem.layout.upper[genes].tolist()
    toolbox.register("individual", _individual, problem)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("evaluate", _evaluate, problem)
    toolbox.register("mate", _mate, size)
    toolbox.register("mutate", _mutate, size, lower, upper)
    toolbox.register("select", tools.selNSGA2)
    toolbox.register("decode", problem.decode)
    return toolbox


def penalised(problem: RoutingProblem, measures: Floats, violations: Floats) -> list[list[float]]:
    """The fitness values of genomes with these measures and violations."""
    excess = violations[:, None]
    return np.where(excess > 0, PENALTY * (1 + excess), measures[:, problem.columns]).tolist()


def _individual(problem: RoutingProblem) -> Individual:
    genome = random_genomes(problem, 1, np.random.default_rng(random.getrandbits(64)))[0]
    return Individual(genome.tolist(), Fitness(problem.n_obj))


def _evaluate(problem: RoutingProblem, individual: Individual) -> tuple[float, ...]:
    return tuple(penalised(problem, *problem.measure(np.array(individual)))[0])


def _mate(size: int, first: Individual, second: Individual) -> tuple[Individual, Individual]:
    """Ordered crossover of the orders, and uniform crossover of the other genes."""
    if size > 1:
        first[:size], second[:size] = tools.cxOrdered(_order(first, size), _order(second, size))
    first[size:], second[size:] = tools.cxUniform(first[size:], second[size:], 0.5)
    return first, second


def _mutate(
    size: int, lower: list[float], upper: list[float], individual: Individual
) -> tuple[Individual]:
    """Invert a stretch of the order or shuffle a little of it, and move a few other genes."""
    order, kind = _order(individual, size), random.randrange(3)
    if size > 1 and kind == 0:
        (individual[:size],) = tools.mutInversion(order)
    elif size > 1 and kind == 1:
        (individual[:size],) = tools.mutShuffleIndexes(order, 1 / size)
    chance, genes = min(0.5, 4 / len(lower)), slice(size, size + len(lower))
    (individual[genes],) = tools.mutPolynomialBounded(
        individual[genes], SPREAD, lower, upper, chance
    )
    return (individual,)


def _order(individual: Individual, size: int) -> list[int]:
    return list(map(int, individual[:size]))
