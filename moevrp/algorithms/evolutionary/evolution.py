"""What the pymoo algorithms share: an archive, a breeder, and running within a `Run`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.termination import NoTermination

from moevrp.algorithms.archive import Archive
from moevrp.algorithms.checkpoint import Checkpoint
from moevrp.algorithms.evolutionary.operators import RouteCrossover
from moevrp.algorithms.memetic.moves import may_dive
from moevrp.algorithms.memetic.offspring import Breeder, warm_up
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Outcome, Run, check_least
from moevrp.algorithms.sampling import random_genomes
from moevrp.engine.arrays import Floats
from moevrp.model.errors import located
from moevrp.problems.problem import RoutingProblem


class Archiving:
    """A mix-in for pymoo genetic algorithms on a `RoutingProblem`.

    It keeps every non-dominated plan in `best`, which is also the optimum that `minimize` returns.
    With `memetic` it provides `breeder`, and starts from constructed plans, not random ones.
    """

    problem: RoutingProblem
    random_state: np.random.Generator
    pop: Population
    pop_size: int
    memetic = False
    steps: int | None = None
    tuning = Tuning()
    routing_run: Run | None = None
    first_genomes: Floats | None = None

    def _setup(self, problem: RoutingProblem, **kwargs: Any) -> None:
        run = self.routing_run or Run()
        self.best = Archive(problem, run.points)
        if self.memetic:
            self.breeder = Breeder(self.best, run, RouteCrossover().cross, self.steps, self.tuning)

    def _initialize_infill(self) -> Population:
        given = self.first_genomes
        if given is not None:
            self.best.add(given)
        if self.memetic:
            genomes = self.breeder.founders(self.random_state, given)
        else:
            genomes = random_genomes(self.problem, self.pop_size, self.random_state)
            genomes = genomes if given is None else np.concatenate([given, genomes[len(given) :]])
        return Population.new(X=genomes)

    def _set_optimum(self, **kwargs: Any) -> None:
        new = self.off  # type: ignore[attr-defined]
        if not self.memetic and new is not None and len(new):
            self.best.add(new.get("X"), new.get("measures"), new.get("G")[:, 0])
        self.opt = self.pop[[self.pop.get("CV").argmin()]]

    def result(self) -> Any:
        """pymoo's result, with the archive as its optimum."""
        if self.best.genomes:
            front = self.best.front
            self.opt = Population.new(X=np.array(self.best.genomes), F=front, G=0 * front[:, :1])
        return super().result()  # type: ignore[misc]


def evolve(algorithm: Any, problem: RoutingProblem, run: Run) -> Outcome:
    """Run an `Archiving` pymoo algorithm until the run is finished, with checkpoints."""
    checkpoint = Checkpoint(problem, run)
    algorithm.routing_run, algorithm.first_genomes = run, checkpoint.first_genomes()
    algorithm.setup(problem, termination=NoTermination(), seed=[run.seed, run.generation])
    while True:
        counted = algorithm.evaluator.n_eval
        algorithm.next()
        run.record(algorithm.best.front, algorithm.evaluator.n_eval - counted)
        checkpoint.update(lambda: [*algorithm.pop.get("X"), *algorithm.best.genomes])
        if run.finished:
            return algorithm.best.outcome()


@dataclass(frozen=True)
class Evolution:
    """Settings of the evolutionary algorithms.

    `population` defaults to a dozen or so when memetic and to 100 when plain. `steps` of ruin and
    recreate per child default to what suits the instance's size and the budget. `tuning` is a
    `Tuning`, or a dict of its sections, and only counts when memetic.
    """

    memetic: bool = True
    population: int | None = None
    steps: int | None = None
    tuning: Tuning = field(default_factory=Tuning)

    def __post_init__(self) -> None:
        check_least("population", self.population, 4)
        check_least("steps", self.steps, 1)
        with located("tuning"):
            object.__setattr__(self, "tuning", Tuning.from_dict(self.tuning))

    def prepare(self, problem: RoutingProblem) -> None:
        """Compile or load the kernels."""
        problem.prepare()
        if self.memetic:
            warm_up(may_dive(problem.tables, self.tuning))
