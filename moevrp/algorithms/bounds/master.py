"""The linear program over the tours found so far: serve each customer once, within the fleet."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from moevrp.algorithms import highs
from moevrp.algorithms.bounds.covers import Covers
from moevrp.algorithms.bounds.cuts import Cuts
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.tables import NO_NODE, Tables

PRIMAL_SIMPLEX = 4  # in HiGHS's numbering


class Columns(NamedTuple):
    """Tours."""

    routes: Ints  # [tour, stop], padded with NO_NODE
    vehicles: Ints
    costs: Floats

    def taken(self, chosen: Any) -> "Columns":
        """Only some of them."""
        return Columns(self.routes[chosen], self.vehicles[chosen], self.costs[chosen])


def joined(parts: list[Columns]) -> Columns:
    """Several sets of columns as one."""
    width = max(part.routes.shape[1] for part in parts)
    routes = [
        np.pad(routes, [(0, 0), (0, width - routes.shape[1])], constant_values=NO_NODE)
        for routes, _, _ in parts
    ]
    _, vehicles, costs = zip(*parts, strict=True)
    return Columns(np.vstack(routes), np.concatenate(vehicles), np.concatenate(costs))


class Master:
    """Its rows are the customers, the vehicle types, the subset-row cuts and the covers, negated.

    A customer may be left out at its price in `skips`, and any row missed at the `penalty`.
    """

    def __init__(
        self,
        tables: Tables,
        cuts: Cuts,
        covers: Covers,
        columns: Columns,
        skips: Floats,
        penalty: float,
    ) -> None:
        self.tables, self.cuts, self.covers = tables, cuts, covers
        self.columns = columns.taken(slice(0))
        customers, counts = len(tables.customers), tables.vehicles.count
        self.fleet = slice(customers, customers + len(counts))
        self.cut_rows = slice(self.fleet.stop, self.fleet.stop + cuts.members.shape[1])
        self.cover_rows = slice(self.cut_rows.stop, None)
        self.upper = np.ones(self.cut_rows.stop + covers.sets.shape[1])
        self.upper[self.fleet], self.upper[self.cover_rows] = counts, -1
        self.lower = np.full(len(self.upper), -math.inf)
        self._equal = self.fleet.stop if tables.use_all else customers
        self.lower[: self._equal] = self.upper[: self._equal]
        costs = np.minimum(np.r_[skips, np.full(self._equal - customers, math.inf)], penalty)
        missed = np.eye(len(self.upper), self._equal)
        missed[self.cover_rows, :customers] -= covers.sets[tables.customers].T
        slack = np.eye(len(self.upper), customers)  # for `steady`
        matrix = sparse.csc_array(np.hstack([slack, -slack, missed]))
        most = np.r_[np.zeros(2 * customers), np.full(self._equal, math.inf)]
        zeros, self._first_tour = np.zeros(len(most)), len(most)
        model = highs.Matrices(matrix, self.lower, self.upper, zeros, most, zeros > 0)
        self._highs = highs.load(model, np.r_[np.zeros(2 * customers), costs])
        self.value, self.duals = math.inf, np.zeros(len(self.upper))
        self.shares = self.reduced = np.zeros(0)
        self.add(columns)

    def matrix(self, columns: Columns) -> Any:
        """[row, column]"""
        rows = np.full(len(self.tables.nodes) + 1, -1)
        rows[self.tables.customers] = np.arange(self.fleet.start)
        rows = np.column_stack([rows[columns.routes], self.fleet.start + columns.vehicles])
        column, place = np.nonzero(rows >= 0)
        entries = np.ones(len(column)), (rows[column, place], column)
        visits = sparse.csc_array(entries, shape=(self.fleet.stop, len(rows)))
        cuts = self.cuts.coefficients(columns.routes)
        covers = self.covers.coefficients(columns.routes, columns.vehicles)
        return sparse.vstack([visits, sparse.csc_array(np.hstack([cuts, -covers]).T)], "csc")

    def add(self, columns: Columns) -> None:
        """Take in more tours."""
        matrix, zeros = self.matrix(columns), np.zeros(len(columns.costs))
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(len(zeros), columns.costs, zeros, zeros + math.inf, *entries)
        self.columns = joined([self.columns, columns])

    def steady(self, anchor: Floats, leeway: float) -> None:
        """Draw the customers' duals towards an `anchor`, or stop that with a `leeway` of 0.

        That share of a customer may be left out or served again, at the anchor's price.
        """
        slacks = np.arange(2 * len(anchor))
        self._highs.changeColsCost(len(slacks), slacks, np.r_[anchor, -anchor])
        self._highs.changeColsBounds(len(slacks), slacks, 0.0 * slacks, 0.0 * slacks + leeway)

    def solve(self, halt: Ints) -> bool:
        """Find the `value`, the `duals`, and each column's `shares` and `reduced` cost."""
        if not highs.resolve(self._highs, halt):
            return False
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        solution, self.value = self._highs.getSolution(), self._highs.getObjectiveValue()
        self.duals = np.array(solution.row_dual)
        self.duals[self._equal :] = np.minimum(self.duals[self._equal :], 0)
        self.shares = np.array(solution.col_value)[self._first_tour :]
        self.reduced = np.array(solution.col_dual)[self._first_tour :]
        return True
