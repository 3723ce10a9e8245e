"""pymoo operators for routing genomes. `operators()` fits them to any stock algorithm."""

from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from moevrp.algorithms.memetic.exchange import transplant
from moevrp.algorithms.sampling import random_genomes
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.encoding.genome import CUT, NEW_TOUR, orders
from moevrp.problems.problem import RoutingProblem


def operators() -> dict[str, Any]:
    """Keyword arguments for a stock pymoo algorithm: `SMSEMOA(pop_size=50, **operators())`."""
    return {
        "sampling": GenomeSampling(),
        "crossover": OrderCrossover(),
        "mutation": GenomeMutation(),
        "eliminate_duplicates": False,
    }


class GenomeSampling(Sampling):
    """Random genomes."""

    def _do(
        self, problem: RoutingProblem, count: int, *, random_state: Generator, **_: Any
    ) -> Floats:
        return random_genomes(problem, count, random_state)


class OrderCrossover(Crossover):
    """Keep a slice of one parent's order and fill up in the other's. Genes follow customers."""

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=prob)

    def _do(
        self, problem: RoutingProblem, x: Floats, *, random_state: Generator, **_: Any
    ) -> Floats:
        size = problem.instance.customers
        children = []
        for first, second, ours, theirs in zip(*x, *orders(x, size), strict=True):
            begin, end = np.sort(random_state.integers(size + 1, size=2))
            kept = np.zeros(size, bool)
            kept[ours[begin:end]] = True
            rest = theirs[~kept[theirs]]
            order = np.concatenate([rest[:begin], ours[begin:end], rest[begin:]])
            children.append(_assemble(order, kept, first, second))
        return np.array([children])


class RouteCrossover(Crossover):
    """Put some neighbouring tours of the second parent into the first, as in Nagata's SREX.

    Tours of the first parent that lose most of their customers are left to be planned anew.
    """

    def __init__(self, prob: float = 0.9, most_customers: int = 100) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=prob)
        self.most_customers = most_customers

    def _do(
        self, problem: RoutingProblem, x: Floats, *, random_state: Generator, **_: Any
    ) -> Floats:
        return np.array(
            [[self.cross(problem, a, b, random_state) for a, b in zip(*x, strict=True)]]
        )

    def cross(
        self, problem: RoutingProblem, first: Floats, second: Floats, rng: Generator
    ) -> Floats:
        """Make one child."""
        size, cuts = problem.instance.customers, problem.layout.offset[CUT]
        our_tour, their_tour = (_tours(genome, size, cuts) for genome in (first, second))
        customers = problem.tables.customers
        km = problem.tables.km[:, customers[rng.integers(size)], customers]
        near = np.argsort(km.min(axis=0), kind="stable")
        reached = their_tour[near]
        tours = reached[np.sort(np.unique(reached, return_index=True)[1])]
        wanted = rng.uniform(0, min(size / 2, self.most_customers))
        count = 1 + np.searchsorted(np.bincount(their_tour)[tours].cumsum(), wanted)
        return transplant(problem, first, second, our_tour, np.isin(their_tour, tours[:count]))[0]


class GenomeMutation(Mutation):
    """Reverse a stretch of the order or move one customer, and redraw about two genes."""

    def _do(
        self, problem: RoutingProblem, x: Floats, *, random_state: Generator, **_: Any
    ) -> Floats:
        size = problem.instance.customers
        redrawn = random_state.random(x.shape) < 2 / (problem.layout.chosen - size + 2)
        mutants = np.where(redrawn, random_genomes(problem, len(x), random_state), x)
        mutants[:, :size] = orders(x, size)
        for order, kind in zip(mutants, random_state.integers(4, size=len(x)), strict=True):
            begin, end = np.sort(random_state.integers(size + 1, size=2))
            if kind == 0:
                order[begin:end] = order[begin:end][::-1]
            elif kind < 3:
                order[begin:end] = np.roll(order[begin:end], 1 if kind == 1 else -1)
        return mutants


def _assemble(order: Ints, from_first: Any, first: Floats, second: Floats) -> Floats:
    size = len(order)
    child = np.where(from_first, first.reshape(-1, size), second.reshape(-1, size))
    child[0] = order
    return child.ravel()


def _tours(genome: Floats, size: int, cuts: int) -> Ints:
    """The number of each customer's tour."""
    order = orders(genome, size)
    starts = np.rint(genome[cuts + order]) == NEW_TOUR
    starts[0] = False
    tour = np.empty(size, np.int64)
    tour[order] = starts.cumsum()
    return tour
