"""What the ε-constraint driver asks of a formulation, and what both formulations share."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from moevrp.algorithms.driving_times import slowest_minutes
from moevrp.algorithms.exact.precision import NOISE, OBJECTIVE_SIZE, raised, size_of
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.legs import Way
from moevrp.engine.evaluation.stops import handling_time, is_depot
from moevrp.engine.evaluation.tables import Tables
from moevrp.model import depots
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan

MANY = 500  # points, from which they are not compared pair by pair


class TooLargeError(InputError):
    """A formulation would not fit in memory."""


class Point(NamedTuple):
    """A solution in its formulation's own terms. `proven` means optimal under its ε bounds."""

    values: Floats
    solution: Any
    proven: bool = False
    seconds: float = 0.0


class Answer(NamedTuple):
    """The result of one subproblem. `proven` with no `point` means that it is infeasible."""

    point: Point | None
    proven: bool
    bound: float


class Timing(NamedTuple):
    """When a leg is driven."""

    depart: float
    start: float | None = None  # of service at its end; None for as soon as possible
    pauses: Sequence[tuple[float, float]] = ()


class Formulation(Protocol):
    """A model of all feasible plans."""

    least: Floats  # [objective], from `least_sizes`

    @property
    def reliable(self) -> bool:
        """Whether the proofs of HiGHS on it can be believed."""
        ...

    def minimise(self, weights: Floats, caps: Floats, start: Point | None) -> Answer:
        """Minimise a weighted sum of the objectives, with each at most its cap."""
        ...

    def plan(self, point: Point) -> Plan:
        """The plan behind a point."""
        ...


def minimise_scaled(
    formulation: Formulation,
    weights: Floats,
    caps: Floats,
    start: Point | None,
    target: float = OBJECTIVE_SIZE,
) -> Answer:
    """Minimise with the optimum scaled to about `target`, and check the answer against the caps.

    The scale is a guess at first. If the optimum shows that it was far off, solve again from there.
    """
    least = formulation.least
    guess = float(weights @ (size_of(start.values, least) if start else 100 * least))
    while True:
        scale = target / guess
        point, proven, bound = formulation.minimise(weights * scale, caps, start)
        if point is None:
            return Answer(None, proven, bound / scale)
        size = float(weights @ size_of(point.values, least))
        if not 1 / 128 < size / guess < 1e4:  # the tolerances of HiGHS did not suit it
            if proven:
                start, guess = point, size
                continue
            bound = -math.inf
        within = (point.values <= raised(caps, least)).all()
        return Answer(point, bool(proven and within), bound / scale)


def with_levels(tables: Tables, levels: int) -> Tables:
    """The tables with a speed range replaced by this many evenly spaced speeds."""
    if not tables.continuous:
        return tables
    speeds = np.linspace(tables.levels[0], tables.levels[-1], levels)
    return tables._replace(levels=np.unique(speeds))


def horizon(tables: Tables) -> float:
    """The last closing, or the last reason to wait plus the slowest way to serve everyone."""
    nodes, trucks = tables.nodes, tables.vehicles
    slowest = slowest_minutes(tables)
    reloading = slowest[:, trucks.depot].max(axis=1).sum() * (trucks.max_trips > 1).any()
    driving = slowest.max(axis=0).sum() + reloading
    handling = handling_time(trucks[:, None], nodes).max(axis=0)
    stops = np.where(is_depot(tables, np.arange(len(nodes))), 0.0, handling)
    stops += tables.fuels.shape[1] * nodes.refuel_time
    stops += trucks.load_time.max()  # a trip for each stop
    last_wait = max(
        tables.periods[-2], nodes.ready.max(), nodes.soft_ready.max(), trucks.opens.max()
    )
    return float(min(trucks.closes.max(), last_wait + driving + stops.sum()))


def pauses_between(starts: Floats, minutes: Floats, time: float) -> list[tuple[float, float]]:
    """Leave at `time`, drive each period's minutes as early as can be, and stand still between."""
    pauses = []
    for period in np.flatnonzero(minutes):
        start = max(time, float(starts[period]))
        pauses += [(time, start)] if start > time + 1e-8 else []
        time = start + float(minutes[period])
    return pauses


def make_leg(instance: Instance, way: Way, refuel: Sequence[int], timing: Timing) -> Leg:
    """A leg from the numbers that the tables use."""
    fuels = [fuel.name for fuel in instance.vehicles[way.vehicle].fuels]
    start = None if depots.is_depot(instance, way.to) else timing.start
    return Leg(
        to=int(way.to),
        depart=float(timing.depart),
        start=None if start is None else float(start),
        speed=float(way.speed) if way.speed < math.inf else None,
        road=int(way.road),
        fuel=fuels[way.fuel] if fuels else None,
        refuel=tuple(fuels[tank] for tank in refuel),
        pauses=tuple((float(stop), float(resume)) for stop, resume in timing.pauses),
    )


def best_of(
    points: Sequence[Point], tolerance: float = NOISE, least: ArrayLike = 1.0
) -> list[Point]:
    """The points that no other dominates, in order. Of equal ones, the first proven one is kept."""
    if not points:
        return []
    points = sorted(points, key=lambda point: not point.proven)
    values = np.array([point.values for point in points])
    near, kept = raised(values, least, tolerance), np.zeros(0, int)
    if len(points) > MANY and values.shape[1] == 2 and not points[0].proven:
        return [points[k] for k in _staircase(values, near)]
    for row in range(len(values)):
        if not (values[kept] <= near[row]).all(axis=1).any():
            kept = np.append(kept[~(values[row] <= near[kept]).all(axis=1)], row)
    return [points[k] for k in kept[np.lexsort(values[kept].T[::-1])]]


def _staircase(values: Floats, near: Floats) -> list[int]:
    """The rows of two objectives, in order, for which no other row is within `near`."""
    kept: list[int] = []
    (xs, ys), (near_xs, near_ys) = values.T.tolist(), near.T.tolist()
    for row in np.lexsort(values.T[::-1]).tolist():
        if not kept or ys[kept[-1]] > near_ys[row]:
            while kept and xs[row] <= near_xs[kept[-1]]:
                kept.pop()
            kept.append(row)
    return kept
