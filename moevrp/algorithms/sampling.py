"""Random genomes."""

from numpy.random import Generator

from moevrp.engine.arrays import Floats
from moevrp.engine.encoding.genome import CUT, HOME, INBOUND, PAUSE, RESUME, SKIP, WAIT, orders
from moevrp.problems.problem import RoutingProblem

# Genes that are best left at their lower bound for most customers.
_RARE = (CUT, SKIP, *(gene + shift for gene in (WAIT, PAUSE, RESUME) for shift in (INBOUND, HOME)))
_RARE_SHARE = 0.1


def random_genomes(problem: RoutingProblem, count: int, rng: Generator) -> Floats:
    """Genomes with a random order and random choices, but few cuts, skips, waits and pauses.

    They call at no station, which leaves those to the decoder.
    """
    layout, customers = problem.layout, problem.instance.customers
    genomes = rng.uniform(layout.lower, layout.upper, (count, problem.n_var))
    genomes[:, :customers] = orders(genomes, customers)
    genomes[:, layout.chosen :] = layout.lower[layout.chosen :]
    for offset in filter(None, layout.offset[list(_RARE)]):
        block = genomes[:, offset : offset + customers]
        block[rng.random(block.shape) > _RARE_SHARE] = layout.lower[offset]
    return genomes
