"""A mixed-integer linear program, written a whole family of constraints at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from moevrp.algorithms.highs import Matrices
from moevrp.engine.arrays import Floats, Ints


@dataclass(frozen=True)
class Terms:
    """A vector of linear expressions: one row of `matrix` each, one column per variable."""

    matrix: Any

    @classmethod
    def zeros(cls, size: int) -> "Terms":
        """A vector of empty expressions."""
        return cls(sparse.csr_array((size, 1)))

    def __len__(self) -> int:
        return self.matrix.shape[0]

    def __getitem__(self, rows: Any) -> "Terms":
        return Terms(self.matrix[np.arange(len(self))[rows]])

    def __add__(self, other: "Terms") -> "Terms":
        width = max(self.matrix.shape[1], other.matrix.shape[1])
        return Terms(self.widened(width) + other.widened(width))

    def __sub__(self, other: "Terms") -> "Terms":
        return self + other * -1

    def __mul__(self, factors: ArrayLike) -> "Terms":
        scaled = self.matrix.copy()
        scaled.data *= np.repeat(np.broadcast_to(factors, len(self)), np.diff(scaled.indptr))
        return Terms(scaled)

    def sum(self, groups: ArrayLike = 0, size: int = 1) -> "Terms":
        """Add expression e into entry `groups[e]` of a new vector; by default, add them all."""
        where = (np.broadcast_to(groups, len(self)), np.arange(len(self)))
        adder = sparse.csr_array((np.ones(len(self)), where), shape=(size, len(self)))
        return Terms(adder @ self.matrix)

    def widened(self, width: int) -> Any:
        """The matrix with columns for variables that were added later."""
        parts = (self.matrix.data, self.matrix.indices, self.matrix.indptr)
        return sparse.csr_array(parts, shape=(len(self), width))

    def at(self, solution: Floats) -> Floats:
        """The value of each expression."""
        return self.widened(len(solution)) @ solution

    @property
    def columns(self) -> Ints:
        """The columns of a vector of plain variables."""
        return self.matrix.indices


class Program:
    """Collects named variables and constraints."""

    def __init__(self) -> None:
        self.width = 0
        self._indices: list[tuple[str, Sequence[Ints]]] = []
        self._columns: list[Floats] = []
        self._rows: list[tuple[str, Terms, Floats]] = []

    def variables(
        self,
        name: str,
        *indices: Ints,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        binary: bool = False,
    ) -> Terms:
        """Add one variable for each entry of the index arrays, or a single one."""
        size = len(indices[0]) if indices else 1
        limits = (lower, 1.0 if binary else upper, binary)
        self._indices.append((name, indices))
        self._columns.append(np.array([np.broadcast_to(x, size) for x in limits], float))
        self.width += size
        return Terms(sparse.eye_array(size, self.width, k=self.width - size, format="csr"))

    def require(
        self, name: str, terms: Terms, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> None:
        """Keep each expression between two constants."""
        limits = np.array([np.broadcast_to(x, len(terms)) for x in (lower, upper)], float)
        self._rows.append((name, terms, limits))

    def at_most(self, name: str, left: Terms, right: Terms) -> None:
        """left <= right, entry by entry."""
        self.require(name, left - right, upper=0)

    def equal(self, name: str, left: Terms, right: Terms) -> None:
        """left == right, entry by entry."""
        self.require(name, left - right, 0, 0)

    def matrices(self) -> Matrices:
        """The whole program as arrays."""
        matrix = sparse.vstack([terms.widened(self.width) for _, terms, _ in self._rows], "csc")
        matrix.eliminate_zeros()
        row_lower, row_upper = np.hstack([limits for *_, limits in self._rows])
        lower, upper, whole = np.hstack(self._columns)
        return Matrices(matrix, row_lower, row_upper, lower, upper, whole > 0)

    def names(self) -> tuple[list[str], list[str]]:
        """The names of the columns and of the rows."""
        columns = [
            "_".join((name, *map(str, index)))
            for name, indices in self._indices
            for index in (zip(*indices, strict=True) if indices else [()])
        ]
        return columns, [f"{name}_{k}" for name, terms, _ in self._rows for k in range(len(terms))]
