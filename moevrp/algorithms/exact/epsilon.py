"""The augmented ε-constraint method.

After Mavrotas and Florios, whose variant is known as AUGMECON2: find the lexicographic end points,
then minimise the first objective under a bound ε on each of the others. A solve also settles every
tighter ε that its answer still meets, so those are skipped.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import RESOLUTION, Formulation, Point, best_of
from moevrp.engine.tables import Floats

SCOUTING_GRID = 9  # a complete front starts with this grid, so that a halted run is well spread
CONTINUOUS_GRID = 100  # stands in for a complete front that has infinitely many points
OBJECTIVE_SIZE = 1e4  # weighted sums are scaled to about this, well clear of solver tolerances
TIE = 2e-9  # how far a lexicographic step may worsen an objective, as a share of its size


class Front(NamedTuple):
    """What a search found. An "exact" front without points proves that there is no plan."""

    status: str  # "exact", "grid" or "unproven"
    points: Sequence[Point] = ()
    floors: Sequence[tuple[Floats, float]] = ()  # caps, and a bound on the first objective there
    continuous: bool = False  # part of the front is a line


def on_grid(points: Sequence[Point], most: int) -> list[Point]:
    """Of non-dominated points in order, those that a grid of `most` values of ε would find.

    Where several ε share an answer, the widest gaps are filled. 0 keeps all.
    """
    if not 0 < most < len(points):
        return list(points)
    last = np.array([point.values[-1] for point in points])
    order = np.argsort(last)
    grid = np.linspace(last.max(), last.min(), most)
    chosen = set(order[np.searchsorted(last[order], grid, "right") - 1].tolist())
    distance = np.abs(last[:, None] - last[list(chosen)]).min(axis=1)
    while len(chosen) < most and distance.any():
        chosen.add(farthest := int(distance.argmax()))
        distance = np.minimum(distance, np.abs(last - last[farthest]))
    return [points[k] for k in sorted(chosen)]


class _Unproven(Exception):
    """A subproblem ended without a proof, so the search cannot go on."""


@dataclass
class _Gap:
    """Values of the second objective, above `low` and up to `high`, that may still hide points."""

    low: float
    high: float
    bisect: bool = True


class EpsilonConstraint:
    """Finds the front of a formulation."""

    def __init__(
        self,
        formulation: Formulation,
        objectives: int,
        on_point: Callable[[Sequence[Point]], float],
        known: Sequence[Point] = (),
    ) -> None:
        """`on_point` is told of each new front and returns the time.

        `known` are warm starts. If any of them is proven, the end points must be among those.
        """
        self.formulation, self.on_point = formulation, on_point
        self.points = best_of(known)
        self._ends_known = any(point.proven for point in known)
        self.floors: list[tuple[Floats, float]] = []
        self.continuous = False
        self._unit = np.eye(objectives)
        self._free = np.full(objectives, math.inf)
        self._size = np.max([np.ones(objectives), *(point.values for point in known)], axis=0)
        self._augmented = self._unit[0]

    def run(self, most: int) -> Front:
        """Find at most `most` points, or all of them for 0."""
        try:
            status = self._search(most)
        except _Unproven:
            return Front("unproven", self.points, self.floors)
        proven = [point for point in self.points if point.proven]
        points = on_grid(proven, most)
        status = status if len(points) == len(proven) else "grid"
        return Front(status, points, self.floors, self.continuous)

    def _search(self, most: int) -> str:
        ends = []
        for first in range(len(self._unit)):
            if (end := self._end_point(first)) is None:
                return "exact"
            ends.append(end.values)
        ideal, nadir = np.min(ends, axis=0), np.max(ends, axis=0)
        if (np.array(ends) <= ideal + self._step).all(axis=1).any():
            return "exact"
        spread = np.maximum(nadir - ideal, 1e-3 * self._size)
        self._augmented = np.append(1, RESOLUTION * self._size[0] / spread[1:])
        if len(ends) == 2:
            return self._two_objectives(_Gap(ideal[1], nadir[1] - self._step[1]), nadir[1], most)
        self._three_objectives(ideal, nadir, most)
        return "grid"

    @property
    def _step(self) -> Floats:
        return RESOLUTION * self._size

    def _end_point(self, first: int) -> Point | None:
        """Minimise each objective in turn, from `first`, without worsening those before it."""
        if self._ends_known:
            return min((p for p in self.points if p.proven), key=lambda p: p.values[first])
        caps, point = self._free.copy(), None
        order = [first, *(k for k in range(len(caps)) if k != first)]
        for k in order:
            point = self._solve(self._unit[k], caps, final=k == order[-1], feasible=bool(point))
            if point is None:
                return None
            caps[k] = point.values[k] + TIE * self._size[k]
        return point

    def _two_objectives(self, whole: _Gap, top: float, most: int) -> str:
        grid = np.linspace(whole.low, top, most or SCOUTING_GRID)
        gaps = self._fill(self._on_grid([whole], grid), most)
        if self.continuous and not most:
            gaps = self._on_grid(gaps, np.linspace(whole.low, top, CONTINUOUS_GRID))
        for gap in gaps:  # the point above a closed gap is already known to be efficient
            above = [p for p in self.points if p.proven and p.values[1] > gap.high]
            if above and (point := min(above, key=lambda p: p.values[1])).values[1] < top:
                self._confirm(point)
        return "grid" if gaps else "exact"

    def _on_grid(self, gaps: list[_Gap], grid: Floats) -> list[_Gap]:
        """Settle each ε of the grid, coarse to fine, and return the gaps left between them."""
        left = []
        while gaps:
            gap = gaps.pop(0)
            inside = grid[(grid > gap.low + self._step[1]) & (grid <= gap.high)]
            if len(inside):
                gaps += self._split(gap, inside[len(inside) // 2 if gap.bisect else -1])
            else:
                left.append(gap)
        return left

    def _fill(self, gaps: list[_Gap], most: int) -> list[_Gap]:
        """Look between the grid's points until the front is complete or proves too large."""
        while gaps and not self.continuous:
            gap = max(gaps, key=lambda gap: gap.high - gap.low)
            before = list(self.points)
            parts = self._split(gap, gap.high)
            self.continuous = any(part.high > gap.high - 1.02 * self._step[1] for part in parts)
            if self.continuous or 0 < most < sum(point.proven for point in self.points):
                self.points = before
                break
            gaps = [other for other in gaps if other is not gap] + parts
        return gaps

    def _split(self, gap: _Gap, epsilon: float) -> list[_Gap]:
        """Solve for one ε, and return the parts of the gap that it leaves unsettled."""
        point = self._solve(self._augmented, np.array([math.inf, epsilon]), feasible=True)
        assert point is not None
        below = _Gap(gap.low, min(point.values[1], epsilon) - self._step[1])
        above = _Gap(epsilon, gap.high, bisect=below.high > below.low)
        return [part for part in (above, below) if part.high > part.low]

    def _three_objectives(self, ideal: Floats, nadir: Floats, most: int) -> None:
        """Solve a square grid, loosest first. The end points may understate the worst values."""
        side = math.isqrt(max(0, most - len(ideal)))
        steps = np.linspace(nadir, ideal, side, endpoint=False).T[1:] + TIE * self._size[1:, None]
        steps[:, :1] = math.inf
        settled: list[tuple[Floats, Floats]] = []
        for bounds in itertools.product(*steps):
            caps = np.array([math.inf, *bounds])
            if not any((low <= caps).all() and (caps <= high).all() for low, high in settled):
                point = self._solve(self._unit[0], caps, final=False)
                point = point and self._confirm(point)
                settled.append((-self._free if point is None else point.values, caps))

    def _confirm(self, point: Point) -> Point | None:
        """Prove that a point is efficient, or replace it by one that is and dominates it."""
        return self._solve(1 / self._size, point.values + TIE * self._size, feasible=True)

    def _solve(
        self, weights: Floats, caps: Floats, final: bool = True, feasible: bool = False
    ) -> Point | None:
        """Solve one subproblem from the best known point that meets its caps, and keep the answer.

        `final` says that the answer is efficient, and `feasible` that there must be one.
        """
        scale = OBJECTIVE_SIZE / (weights @ self._size) if self.points else 1.0
        allowed = [point for point in self.points if (point.values <= caps).all()]
        start = min(allowed, key=lambda point: weights @ point.values, default=None)
        found, proven, bound = self.formulation.minimise(weights * scale, caps, start)
        others = weights[1:] > 0
        if weights[0]:
            floor = (bound / scale - weights[1:][others] @ caps[1:][others]) / weights[0]
            self.floors += [(caps.copy(), floor)] if math.isfinite(floor) else []
        if found is not None:
            self._keep(found._replace(proven=proven and final))
        if not proven or (found is None and (feasible or start is not None)):
            raise _Unproven
        return found

    def _keep(self, point: Point) -> None:
        self._size = np.maximum(self._size, np.abs(point.values))
        self.points = best_of([*self.points, point])
        seconds = self.on_point(self.points)
        self.points = [p._replace(seconds=seconds) if p is point else p for p in self.points]
