"""How a memetic search spends its budget: how many children, how long each, and how hot.

With many steps to spend for each customer, it breeds widely: a varied first population, then
crossover, each child cooled from warm to cold. With few, nothing beats one slow cooling, so each
generation takes over where the last one ended.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.memetic.branching import Branches
from moevrp.algorithms.memetic.moves import Tours
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Run


class Phase(Enum):
    """What the children of a generation do."""

    FOUNDING = auto()  # start from nothing
    BREEDING = auto()  # start from parents
    COOLING = auto()  # take the walkers of a slow cooling further
    FILLING = auto()  # after that, make short runs from archived plans
    DIVING = auto()  # plan tours anew by column generation


class Effort(NamedTuple):
    """One generation's work."""

    phase: Phase
    children: int
    steps: int  # for each child
    hot: float
    cold: float


class Planner:
    """Plans each generation of a run. `steps` for each child are the user's choice, if any."""

    def __init__(self, run: Run, steps: int | None, branches: Branches, tuning: Tuning) -> None:
        self.run, self.steps, self.branches, self.tuning = run, steps, branches, tuning
        problem = branches.archive.problem
        self.customers, self.objectives = problem.instance.customers, problem.n_obj
        self._dived = 0  # steps

    def next(self, tours: Tours, rate: float) -> Effort:
        """The next generation, given a thread's steps in a second.

        The rate and the number of threads only count under a time limit.
        """
        run, budget, tuning = self.run, self.run.budget, self.tuning.spending
        growth = min(self.customers, 100) * min(self.customers, 200) / 100**2
        usual = self.steps or max(tuning.least_child_steps, round(tuning.child_steps * growth))
        total = min(
            budget.time * max(rate, 1) * run.threads if budget.time else math.inf,
            budget.evaluations or math.inf,
            (budget.generations or math.inf) * tuning.brood * usual,
        )
        if total == math.inf:
            return Effort(Phase.BREEDING, tuning.brood, usual, tuning.late_hot, tuning.cold)
        lanes = run.threads if budget.time and not (budget.generations or budget.evaluations) else 1
        if tours.packed and (dive := self._dive(total, lanes)):
            return dive
        heat = min(tuning.most_heat, max(1.0, tours.customers / tuning.long_tour))
        wide = tuning.wide * max(1, self.customers / 100) * self.customers
        wide *= 2 if self.objectives == 2 else 1  # a few walkers cover a line, but not a surface
        if total / lanes < wide or (self.branches.is_over(run.progress) and self._has_a_hole()):
            return self._stage(total, lanes, usual, heat, tours.packed)

        children = lanes * (tuning.brood + 2 * (lanes > 1))
        steps = self._steps(min(usual, total / children / tuning.least_generations), usual)
        steps = self._within(total, children, steps)
        heat, cold = heat * math.sqrt(tours.inner), tuning.cold * math.sqrt(tours.inner)
        founded = (run.generation - 1) * children >= tuning.founders or run.resume
        if run.progress < tuning.founding_share and not founded:
            return Effort(Phase.FOUNDING, children, steps, heat * tuning.founder_hot, cold)
        heat *= tuning.early_hot * (tuning.late_hot / tuning.early_hot) ** run.progress
        return Effort(Phase.BREEDING, children, steps, heat, cold)

    def _has_a_hole(self) -> bool:
        front, share = np.sort(self.branches.archive.front, axis=0), self.tuning.branching.wide_hole
        if self.objectives != 2 or not len(front) or self.customers <= self.tuning.recreate.tiny:
            return False
        return bool((np.diff(front, axis=0) > share * np.ptp(front, axis=0)).any())

    def _stage(self, total: float, lanes: int, usual: int, heat: float, packed: bool) -> Effort:
        """A generation of a slow cooling, or of the filling after it."""
        run, tuning, branching = self.run, self.tuning.spending, self.tuning.branching
        children = tuning.brood if run.budget.generations else lanes
        filling = packed or self.branches.is_over(run.progress)
        stages = branching.filling_stages if filling else tuning.stages * self.objectives
        steps = self._within(total, children, self._steps(total / children / stages, usual))
        if run.budget.time and not self.steps:
            steps = max(steps, int(tuning.least_steps * self.customers))
        if filling:
            return Effort(Phase.FILLING, children, steps, branching.filling_hot, tuning.cold)
        plenty = total / lanes / self.customers / self.objectives / tuning.full_heat
        hottest = tuning.slow_hot * heat * min(1.0, max(tuning.least_heat, plenty))
        hot, cold = (
            hottest * (tuning.slow_cold / hottest) ** self.branches.cooled(progress)
            for progress in (run.progress, run.progress + children * steps / total)
        )
        return Effort(Phase.COOLING, children, steps, hot, cold)

    def _dive(self, total: float, lanes: int) -> Effort | None:
        """A generation of dives, if they have had less than their share of the budget."""
        run, tuning = self.run, self.tuning.diving
        most = tuning.steps_per_customer * min(self.customers, tuning.most_customers) * 2
        steps = int(min(most, min(tuning.longest, 1 - run.progress) * total / lanes))
        due = self._dived < tuning.share * (run.progress - tuning.after) * total
        affordable = steps >= tuning.steps_per_customer * tuning.least_customers
        if not (due and affordable and self.branches.archive.genomes):
            return None
        self._dived += lanes * steps
        return Effort(Phase.DIVING, lanes, steps, *[self.tuning.spending.cold] * 2)

    def _steps(self, planned: float, usual: int) -> float:
        """A user's steps, or generations, leave nothing to plan."""
        return usual if self.steps or self.run.budget.generations else planned

    def _within(self, total: float, children: int, steps: float) -> int:
        """Shorten the last generation, though not to nothing."""
        left = total * (1 - self.run.progress) / children
        return max(1, int(min(steps, max(steps / 10, left))))
