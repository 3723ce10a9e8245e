"""The augmented ε-constraint method.

After Mavrotas and Florios, whose variant is known as AUGMECON2: find the lexicographic end points,
then minimise the first objective under a bound ε on each of the others. A solve also settles every
tighter ε that its answer still meets, so those are skipped.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from moevrp.algorithms.exact.formulation import Answer, Formulation, Point, best_of, minimise_scaled
from moevrp.algorithms.exact.precision import NOISE, RESOLUTION, raised, size_of
from moevrp.engine.arrays import Floats

SCOUTING_GRID = 9  # a complete front starts with this grid, so that a halted run is well spread
CONTINUOUS_GRID = 100  # stands in for a complete front that has infinitely many points
STEP = RESOLUTION - 3 * NOISE  # how far below a point the next ε lies, as a share of its size
TIE = 2e-9  # how far a lexicographic step may worsen an objective, as a share of its value


class Front(NamedTuple):
    """What a search found."""

    status: str  # "exact", "grid", "unproven", or "infeasible": there is no plan
    points: Sequence[Point] = ()
    floors: Sequence[tuple[Floats, float]] = ()  # caps, and a bound on the first objective there
    continuous: bool = False  # part of the front is a line
    doubt: str = ""  # why its claims were withdrawn

    def doubted(self, why: str = "") -> "Front":
        """The same points, with every claim withdrawn."""
        points = [point._replace(proven=False) for point in self.points]
        return Front("unproven", points, doubt=why)

    def refuted_by(self, others: Sequence[Point], least: Floats) -> bool:
        """Whether any of these plans does better than this front says is possible."""
        if self.status == "infeasible":
            return bool(others)
        proven = np.array([p.values for p in self.points if p.proven]).reshape(-1, len(least))
        for values in (other.values for other in others):
            near = raised(values, least, RESOLUTION)
            missed = self.status == "exact" and not (proven <= near).all(axis=1).any()
            beaten = (values <= proven).all(axis=1) & (near < proven).any(axis=1)
            under = any((values <= caps).all() and near[0] < floor for caps, floor in self.floors)
            if missed or beaten.any() or under:
                return True
        return False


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


class Record(Protocol):
    """Keeps the answers to subproblems from one run to the next."""

    def recall(self, weights: Floats, caps: Floats) -> Answer | None:
        """An earlier answer, if there is one."""
        ...

    def note(self, formulation: Formulation, weights: Floats, caps: Floats, answer: Answer) -> None:
        """Take note of a new one."""
        ...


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
        record: Record | None = None,
    ) -> None:
        """`on_point` is told of each new front and returns the time.

        `known` are warm starts. If any of them is proven, the end points must be among those.
        """
        self.formulation, self.on_point, self.record = formulation, on_point, record
        self._least = formulation.least
        # These are kept apart, so that a point without a proof never displaces one that has it.
        self.points = self._best_of(known)
        self.proven = self._best_of([point for point in known if point.proven])
        self._ends_known = bool(self.proven)
        self.floors: list[tuple[Floats, float]] = []
        self.continuous = False
        self._unit = np.eye(objectives)
        self._free = np.full(objectives, math.inf)
        self._augmented = self._unit[0]

    def run(self, most: int) -> Front:
        """Find at most `most` points, or all of them for 0."""
        try:
            status = self._search(most)
        except _Unproven:
            return Front("unproven", self._best_of([*self.proven, *self.points]), self.floors)
        front = Front(status, self.proven, self.floors, self.continuous)
        if front.refuted_by(self.points, self._least):
            return front._replace(points=self.points).doubted()
        points = on_grid(self.proven, most)
        status = status if len(points) == len(self.proven) else "grid"
        return front._replace(status=status, points=points)

    def _search(self, most: int) -> str:
        ends = []
        for first in range(len(self._unit)):
            if (end := self._end_point(first)) is None:
                return "infeasible"
            ends.append(end.values)
        ideal, nadir = np.min(ends, axis=0), np.max(ends, axis=0)
        if (np.array(ends) <= raised(ideal, self._least, STEP)).all(axis=1).any():
            return "exact"
        spread = np.maximum(nadir - ideal, 1e-3 * self._size(nadir))
        self._augmented = np.append(1, NOISE * self._size(ideal)[0] / spread[1:])
        if len(ends) == 2:
            return self._two_objectives(_Gap(ideal[1], self._below(nadir[1])), nadir[1], most)
        self._three_objectives(ideal, nadir, most)
        return "grid"

    def _size(self, values: Floats) -> Floats:
        return size_of(values, self._least)

    def _below(self, value: float, steps: float = 1) -> float:
        """The next value of the second objective that counts as less."""
        return value - steps * STEP * max(value, self._least[1])

    def _best_of(self, points: Sequence[Point]) -> list[Point]:
        return best_of(points, least=self._least)

    def _end_point(self, first: int) -> Point | None:
        """Minimise each objective in turn, from `first`, without worsening those before it."""
        if self._ends_known:
            return min(self.proven, key=lambda p: p.values[first])
        caps, point = self._free.copy(), None
        order = [first, *(k for k in range(len(caps)) if k != first)]
        for k in order:
            point = self._solve(self._unit[k], caps, final=k == order[-1], feasible=bool(point))
            if point is None:
                return None
            caps[k] = raised(point.values, 0, TIE)[k]
        return point

    def _two_objectives(self, whole: _Gap, top: float, most: int) -> str:
        grid = np.linspace(whole.low, top, most or SCOUTING_GRID)
        gaps = self._fill(self._on_grid([whole], grid), most)
        if self.continuous and not most:
            gaps = self._on_grid(gaps, np.linspace(whole.low, top, CONTINUOUS_GRID))
        for gap in gaps:  # the point above a closed gap is already known to be efficient
            above = [point for point in self.proven if point.values[1] > gap.high]
            if above and (point := min(above, key=lambda p: p.values[1])).values[1] < top:
                self._confirm(point)
        return "grid" if gaps else "exact"

    def _on_grid(self, gaps: list[_Gap], grid: Floats) -> list[_Gap]:
        """Settle each ε of the grid, coarse to fine, and return the gaps left between them."""
        left = []
        while gaps:
            gap = gaps.pop(0)
            inside = grid[(grid > raised(gap.low, self._least[1], STEP)) & (grid <= gap.high)]
            if len(inside):
                gaps += self._split(gap, inside[len(inside) // 2 if gap.bisect else -1])
            else:
                left.append(gap)
        return left

    def _fill(self, gaps: list[_Gap], most: int) -> list[_Gap]:
        """Look between the grid's points until the front is complete or proves too large."""
        while gaps and not self.continuous:
            gap = max(gaps, key=lambda gap: gap.high - gap.low)
            before = self.points, self.proven
            parts = self._split(gap, gap.high)
            self.continuous = any(part.high > self._below(gap.high, 1.02) for part in parts)
            if self.continuous or 0 < most < len(self.proven):
                self.points, self.proven = before
                break
            gaps = [other for other in gaps if other is not gap] + parts
        return gaps

    def _split(self, gap: _Gap, epsilon: float) -> list[_Gap]:
        """Solve for one ε, and return the parts of the gap that it leaves unsettled."""
        point = self._solve(self._augmented, np.array([math.inf, epsilon]), feasible=True)
        assert point is not None
        below = _Gap(gap.low, self._below(min(point.values[1], epsilon)))
        above = _Gap(epsilon, gap.high, bisect=below.high > below.low)
        return [part for part in (above, below) if part.high > part.low]

    def _three_objectives(self, ideal: Floats, nadir: Floats, most: int) -> None:
        """Solve a square grid, loosest first. The end points may understate the worst values."""
        side = math.isqrt(max(0, most - len(ideal)))
        steps = raised(np.linspace(nadir, ideal, side, endpoint=False), 0, TIE).T[1:]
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
        return self._solve(
            1 / self._size(point.values), raised(point.values, 0, TIE), feasible=True
        )

    def _solve(
        self, weights: Floats, caps: Floats, final: bool = True, feasible: bool = False
    ) -> Point | None:
        """Solve one subproblem from the best known point that meets its caps, and keep the answer.

        `final` says that the answer is efficient, and `feasible` that there must be one.
        """
        allowed = [point for point in self.points if (point.values <= caps).all()]
        start = min(allowed, key=lambda point: weights @ point.values, default=None)
        if not (answer := self.record and self.record.recall(weights, caps)):
            answer = minimise_scaled(self.formulation, weights, caps, start)
            if self.record:
                self.record.note(self.formulation, weights, caps, answer)
        found, proven, bound = answer
        others = weights[1:] > 0
        if weights[0]:
            floor = (bound - weights[1:][others] @ caps[1:][others]) / weights[0]
            self.floors += [(caps.copy(), floor)] if math.isfinite(floor) else []
        if found is not None:
            self._keep(found._replace(proven=proven and final))
        if not proven or (found is None and (feasible or start is not None)):
            raise _Unproven
        return found

    def _keep(self, point: Point) -> None:
        self.points = self._best_of([*self.points, point])
        timed = point._replace(seconds=self.on_point(self.points))
        self.points = [timed if other is point else other for other in self.points]
        if point.proven:
            self.proven = self._best_of([*self.proven, timed])
