"""Planning some tours anew by column generation and diving.

A linear program covers their customers with shares of routes, and its duals lead a local search to
more routes. Then the route with the largest share is fixed, again and again. This packs short tours
far better than insertion does. The search is a heuristic, so the program's value is no bound.
"""

import numpy as np
from numpy.random import Generator
from scipy import sparse

from moevrp.algorithms.highs import Matrices, load
from moevrp.algorithms.memetic.tuning import Diving
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.encoding.genome import Route
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.lns.pricing import Columns, Market, as_columns, price, true_costs
from moevrp.engine.lns.state import State

PRIMAL_SIMPLEX = 4  # which goes on from the last basis when columns are added
NOISE = 1e-6


def dive(
    state: State, routes: list[Route], size: int, tries: int, tuning: Diving, rng: Generator
) -> tuple[list[Route], int]:
    """Improve the tours of about `size` neighbouring customers, trying about so many routes.

    Returns all the plan's routes, and how many were tried.
    """
    tables, costs = state.tables, true_costs(state, routes)
    customers = [stops[~is_depot(tables, stops)] for _, stops in routes]
    km = state.neighbourhood.km[rng.choice(tables.customers)]
    order = np.argsort([km[own].min() for own in customers], kind="stable")
    order = order[np.isfinite(costs[order])]
    free = order[: np.searchsorted(np.cumsum([len(customers[r]) for r in order]), size) + 1]
    if not costs[free].any():
        return routes, 0
    others = [route for r, route in enumerate(routes) if r not in free]
    master = _Master(state, [routes[r] for r in free], costs[free], others, tuning)
    for _ in range(tuning.rounds):
        master.generate()
    best, kept, duals = np.arange(len(free)), np.arange(0), master.duals
    while not state.halt[0]:
        found = master.complete(kept, master.costs[best].sum())
        best = best if found is None else found
        if master.tries >= tries:
            break
        waste = np.maximum(0, master.costs[best] - master.rows[best] @ duals)
        rank = rng.exponential(size=len(best)) * (waste + waste.mean() + NOISE)
        kept = best[
            np.argsort(rank)[: min(len(best) - 1, int(rng.uniform(*tuning.kept) * len(best)))]
        ]
    return [*(master.routes[column] for column in best), *others], master.tries


class _Master:
    """The linear program: a row for each node and each vehicle type, and a column for each route.

    Costs are in units of the first routes' cost for each customer.
    """

    def __init__(
        self, state: State, routes: list[Route], costs: Floats, others: list[Route], tuning: Diving
    ) -> None:
        tables, self.state, self.tuning, self.tries = state.tables, state, tuning, 0
        self.nodes, types = len(tables.nodes), len(tables.vehicles)
        customers = np.intersect1d(np.concatenate([stops for _, stops in routes]), tables.customers)
        self.wanted = self.open = np.isin(range(self.nodes + types), customers)  # [row]
        self.unit, self.duals = costs.sum() / len(customers), np.zeros(len(self.wanted))

        spare = tables.vehicles["count"] - np.bincount([v for v, _ in others], minlength=types)
        self.least = np.append(self.wanted[: self.nodes], spare * tables.use_all).astype(float)
        most = np.append(np.full(self.nodes, np.inf), spare)
        # First comes a slack for each row, which keeps the program feasible at a steep price.
        slacks, zeros = sparse.eye_array(len(most)), np.zeros(len(most))
        model = Matrices(slacks, self.least, most, zeros, zeros + np.inf, zeros > 0)
        self.highs = load(model, zeros + 2 * costs.max() / self.unit)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)

        self.routes: list[Route] = []
        self.costs, self.rows = np.zeros(0), np.zeros((0, len(most)), bool)  # by column
        self.fixed, self._cheapest = np.arange(0), dict[bytes, float]()
        self._add(as_columns(state, routes)._replace(costs=costs), np.inf)

    def complete(self, kept: Ints, to_beat: float) -> Ints | None:
        """Dive from these columns to a plan that costs less, if one turns up."""
        self._fix(kept)
        while self.open.any():
            for _ in range(self.tuning.rounds_in_dive):
                self.generate()
            shares = self._solve()[1]
            dearer = self.highs.getInfo().objective_function_value > to_beat + self.tuning.hope
            if self.state.halt[0] or dearer or not shares.any():
                return None
            self._fix(np.append(self.fixed, shares.argmax()))
        whole = (self.rows[self.fixed].sum(axis=0) >= self.least).all()
        return self.fixed if whole and self.costs[self.fixed].sum() < to_beat else None

    def generate(self) -> None:
        """Add what pricing finds from the routes in use, and from customers who are in none."""
        slacks, shares = self._solve()
        vehicles, tuning = self.state.tables.vehicles, self.tuning
        seeds = [self.routes[column] for column in np.flatnonzero(shares)]
        for customer in np.flatnonzero(slacks * self.open):
            vehicle = int(customer + self.tries) % len(vehicles)
            seeds.append(
                (vehicle, np.array([vehicles[vehicle].depot, customer, vehicles[vehicle].end]))
            )
        columns, duals = as_columns(self.state, seeds), self.unit * self.duals
        customers, heat = np.flatnonzero(self.open), self.unit * tuning.heat
        market = Market(duals[: self.nodes], duals[self.nodes :], customers, tuning.tries, heat)
        price(self.state, market, columns)
        self.tries += 1 + len(seeds) * tuning.tries
        self._add(columns, tuning.near_miss)

    def _solve(self) -> tuple[Floats, Floats]:
        """The slack of each row, and the share of each column that is not fixed."""
        self.highs.run()
        solution = self.highs.getSolution()
        values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        slacks, shares = np.split(values * (values > NOISE), [len(self.duals)])
        shares[self.fixed] = 0
        return slacks, shares

    def _fix(self, columns: Ints) -> None:
        """Require these columns, and forbid the others that share a customer with one."""
        self.fixed, count = columns, len(self.costs)
        self.open = self.wanted & ~self.rows[columns].any(axis=0)
        lower = np.isin(range(count), columns).astype(float)
        upper = np.where(self.rows[:, self.wanted & ~self.open].any(axis=1), lower, np.inf)
        self.highs.changeColsBounds(count, len(self.wanted) + np.arange(count), lower, upper)

    def _add(self, columns: Columns, most_reduced_cost: float) -> None:
        costs, rows = [], []
        for vehicle, legs, stops, cost in zip(*columns[:3], columns.costs / self.unit, strict=True):
            row = np.zeros(len(self.wanted), bool)
            row[stops[:legs]], row[self.nodes + vehicle] = self.wanted[stops[:legs]], True
            new = cost < self._cheapest.get(row.tobytes(), np.inf) - NOISE
            if new and cost - self.duals[row].sum() < most_reduced_cost:
                self._cheapest[row.tobytes()] = cost
                self.routes.append((int(vehicle), stops[: legs + 1].copy()))
                self.highs.addCol(cost, 0, np.inf, row.sum(), np.flatnonzero(row), 1.0 * row[row])
                costs.append(cost)
                rows.append(row)
        self.costs, self.rows = np.append(self.costs, costs), np.vstack([self.rows, *rows])
