"""Bounding a whole front: which weighted sums to bound, and which to work on next."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress

import numpy as np
from scipy import sparse

from moevrp.algorithms import highs
from moevrp.algorithms.bounds.coverage import MOST_CUSTOMERS, SUPPORT
from moevrp.algorithms.bounds.covers import no_covers
from moevrp.algorithms.bounds.generation import SIZE, Relaxation, Workshop
from moevrp.algorithms.bounds.master import Columns
from moevrp.algorithms.bounds.memories import nearest_memories
from moevrp.algorithms.bounds.network import HaltedError
from moevrp.algorithms.bounds.one_go import in_one_go
from moevrp.algorithms.bounds.pricing import EXACT
from moevrp.algorithms.bounds.suffixes import LABEL
from moevrp.algorithms.fronts import thin
from moevrp.algorithms.protocol import Bound
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.prices import TIE_BREAK, as_criteria, measures_in, objective_rates
from moevrp.engine.evaluation.tables import NO_NODE
from moevrp.model.errors import InputError
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay_all
from moevrp.problems.problem import RoutingProblem, tiny_instance

MOST_PLANS = 100  # of a front, that steer the work and give the first columns
MOST_WEIGHTINGS = 24
NEGLIGIBLE = 2e-4  # a gap that is not worth more work
MEMORY = 5e8  # bytes for the labels of pricing


def check_boundable(problem: RoutingProblem) -> None:
    """Refuse, by name, what no bound can be found for."""
    SUPPORT.require(problem.tables.features, measures_in(problem.tables, problem.objectives))
    if (customers := problem.instance.customers) > MOST_CUSTOMERS:
        raise InputError(f"the bound takes up to {MOST_CUSTOMERS:,} customers, not {customers:,}")


def prepare_bounds() -> None:
    """Compile the kernels, on one customer."""
    instance = tiny_instance()
    depot, customer = instance.nodes
    tiny = RoutingProblem(instance.replace(nodes=[depot, customer.replace(demand=1)]), "distance")
    bounder = Bounder(tiny, np.full((1, 1), 2.0), (), np.zeros(1, np.int64), 1e4)
    bounder.add(np.ones(1))
    relaxation = bounder.relaxations[0]
    relaxation.price(0, relaxation.duals, EXACT, 0.0)
    in_one_go(relaxation.network(0), np.zeros((2, 2)), np.array([1]))


class Bounder:
    """Bounds for a `front` [point, objective], which tighten with each call of `improve`.

    The tours of the `plans`, which must keep every rule, are the first columns.
    """

    def __init__(
        self,
        problem: RoutingProblem,
        front: Floats,
        plans: Sequence[Plan],
        halt: Ints,
        memory: float = MEMORY,
    ) -> None:
        check_boundable(problem)
        tables, self.front = problem.tables, front
        space = np.zeros(int(memory // LABEL.itemsize), LABEL)
        self.shop = Workshop(tables, nearest_memories(tables), space, halt)
        self.rates = objective_rates(tables, problem.objectives)
        self._steering = thin(front, MOST_PLANS)
        self._tours = _tours_of(problem, plans[:: 1 + len(plans) // (MOST_PLANS + 1)])
        self.weights = np.zeros((0, problem.n_obj))  # the best plan costs SIZE under each
        self.relaxations: list[Relaxation] = []

    @property
    def per_range(self) -> Floats:
        """The weights under which the front's two ends cost about the same."""
        spread = np.maximum(np.ptp(self.front, axis=0), 1e-2 * self.front.max(axis=0))
        return np.divide(1, spread, out=0 * spread, where=spread > 0)

    @property
    def values(self) -> Floats:
        """[weighting]: the bounds."""
        return np.array([relaxation.duals.bound for relaxation in self.relaxations])

    @property
    def gaps(self) -> Floats:
        """[weighting]: how far each bound lies under the best known plan."""
        return (self.front @ self.weights.T).min(axis=0) - self.values

    @property
    def bounds(self) -> list[Bound]:
        """The bounds so far. If a known plan contradicts any, there are none."""
        if (self.gaps < 0).any():
            return []
        sums = self.weights.sum(axis=1)
        return [
            Bound(tuple((weights / total).tolist()), max(0.0, float(value / total)))
            for weights, value, total in zip(self.weights, self.values, sums, strict=True)
        ]

    def add(self, weights: Floats) -> bool:
        """Take up a weighting, unless a known plan costs nothing under it."""
        if not (best := (self.front @ weights).min()) > 0:
            return False
        weights = weights * SIZE / best
        columns = self._tours._replace(costs=self._tours.costs @ weights)
        criterion = as_criteria((weights @ self.rates)[None])[0]
        covers = no_covers(self.shop.tables)
        if self.relaxations:  # they hold for any weighting, and the nearest has those that matter
            apart = np.abs(self.weights - weights) @ self.front.mean(axis=0)
            covers = self.relaxations[apart.argmin()].duals.covers
        relaxation = Relaxation(self.shop, criterion, columns.taken(columns.costs <= SIZE), covers)
        with self._turning_to(relaxation):
            relaxation.begin()
        self.weights = np.vstack([self.weights, weights])
        self.relaxations.append(relaxation)
        return True

    def better_plans(self, problem: RoutingProblem) -> list[Plan]:
        """The whole solutions that beat the front in a relaxation. They may break what it eases."""
        plans, trucks = [], problem.instance.vehicles
        for relaxation, weights in zip(self.relaxations, self.weights, strict=True):
            if (tours := relaxation.whole_solution()) is not None:
                routes = [route[route != NO_NODE].tolist() for route in tours.routes]
                names = [trucks[vehicle].name for vehicle in tours.vehicles]
                shares = np.maximum(weights / weights.sum(), TIE_BREAK).tolist()
                plans.append(
                    problem.schedule(
                        routes, names, dict(zip(problem.objectives, shares, strict=True))
                    )
                )
        return plans

    def meet(self, front: Floats) -> None:
        """Go on with a better front."""
        self.front, self._steering = front, thin(front, MOST_PLANS)
        for relaxation, weights in zip(self.relaxations, self.weights, strict=True):
            relaxation.best = float((front @ weights).min())

    def work_on(self, weighting: int) -> None:
        """Solve or tighten one relaxation."""
        with self._turning_to(self.relaxations[weighting]):
            self.relaxations[weighting].improve()

    def _turning_to(self, relaxation: Relaxation) -> AbstractContextManager[None]:
        """Free the others' networks. A halt may end the work while this one's are built."""
        for other in self.relaxations:
            if other is not relaxation:
                other.rest()
        return suppress(HaltedError)

    def improve(self) -> bool:
        """Do what is likely to narrow the widest gap. False once nothing would, or when halted."""
        if self.shop.halt[0] and self.relaxations:
            return False
        if not self.relaxations:
            return self.add(self.per_range)
        front = self.front[self._steering]
        costs = front @ self.weights.T
        gaps, stuck = 1 - self.values / costs, np.array([each.stuck for each in self.relaxations])
        for plan in np.argsort(-gaps.min(axis=1)):
            if gaps[plan].min() < NEGLIGIBLE:
                break
            # What each weighting would leave of the gap if its bound met the best plan.
            ideal = _kindest_weights(front, front[plan])
            misfit = (front @ ideal).min() - SIZE / costs[plan]
            solved = [k for k, each in enumerate(self.relaxations) if each.solved or each.stuck]
            loose = min((1 - self.values[k] / SIZE for k in solved), default=math.inf)
            fitting = misfit <= max(NEGLIGIBLE, loose / 3)
            if not fitting.any() and len(stuck) < MOST_WEIGHTINGS and self.add(ideal):
                fitting, stuck = np.append(fitting, True), np.append(stuck, False)
            if len(choices := np.flatnonzero(fitting & ~stuck)):
                gap = 1 - self.values[choices] / (self.weights[choices] @ front[plan])
                self.work_on(int(choices[gap.argmin()]))
                return True
        return False


def _kindest_weights(front: Floats, point: Floats) -> Floats:
    """The weights under which a point costs 1, and the best of the front as much as can be."""
    size = np.maximum(front.max(axis=0), 1e-300)
    rows = np.vstack([np.c_[front / size, -np.ones(len(front))], np.append(point / size, 0)])
    lower, upper = np.zeros(len(rows)), np.full(len(rows), math.inf)
    lower[-1] = upper[-1] = 1
    zeros = np.zeros(len(size) + 1)
    model = highs.Matrices(sparse.csc_array(rows), lower, upper, zeros, zeros + 1e3, zeros > 0)
    found = highs.minimise(model, np.append(zeros[1:], -1)).x
    return zeros[1:] if found is None else np.maximum(found[:-1], 0) * front.any(axis=0) / size


def _tours_of(problem: RoutingProblem, plans: Sequence[Plan]) -> Columns:
    """The distinct tours of some plans. Their costs are [tour, objective]."""
    names = [vehicle.name for vehicle in problem.instance.vehicles]
    tours = {
        tour: [driven.measures[name] for name in problem.objectives]
        for plan, trace in zip(plans, replay_all(problem.instance, plans), strict=True)
        for tour, driven in zip(plan.tours, trace.tours, strict=True)
    }
    routes = np.full((len(tours), max((len(tour.legs) for tour in tours), default=1)), NO_NODE)
    for route, tour in zip(routes, tours, strict=True):
        route[: len(tour.legs)] = tour.stops
    vehicles = np.array([names.index(tour.vehicle) for tour in tours], np.int64)
    return Columns(routes, vehicles, np.reshape(list(tours.values()), (-1, problem.n_obj)))
