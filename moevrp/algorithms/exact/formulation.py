"""What the ε-constraint driver asks of a formulation, and what both formulations share."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from moevrp.algorithms.exact.precision import NOISE, OBJECTIVE_SIZE, raised, size_of
from moevrp.engine.legs import SLACK
from moevrp.engine.tables import (
    CO2,
    COST,
    DURATION,
    EARLINESS,
    LATENESS,
    TOTAL_COST,
    Floats,
    Tables,
)
from moevrp.model.errors import InputError
from moevrp.model.instance import Vehicle
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Leg, Plan

MARGIN = 10 * SLACK  # minutes by which a departure, here as in the engine, precedes the next period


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


class Formulation(Protocol):
    """A model of all feasible plans."""

    least: Floats  # [objective], from `least_sizes`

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


def objective_rates(t: Tables, objectives: Sequence[str]) -> Floats:
    """[objective, measure]: each objective as a sum of the first eight measures.

    Here COST stands only for money paid out directly: vehicles, periods, fuel, tolls and fees.
    """
    rates = np.eye(len(MEASURES), COST + 1)
    priced = [DURATION, EARLINESS, LATENESS, COST]
    rates[COST : TOTAL_COST + 1, priced] = t.wage, t.earliness_price, t.lateness_price, 1
    rates[TOTAL_COST, CO2] = t.co2_price
    return rates[[MEASURES.index(name) for name in objectives]]


def with_levels(t: Tables, levels: int) -> Tables:
    """The tables with a speed range replaced by this many evenly spaced speeds."""
    if not t.continuous:
        return t
    return t._replace(levels=np.unique(np.linspace(t.levels[0], t.levels[-1], levels)))


def quickest_minutes(t: Tables) -> tuple[Floats, Floats]:
    """Lower bounds on the drive from the depot to each node, and from each node back."""
    minutes = _minutes(t, np.minimum(t.limit.max(axis=3), t.levels[-1]), math.inf).min(axis=0)
    graph = csgraph_from_dense(minutes, null_value=math.inf)
    return shortest_path(graph, indices=0), shortest_path(graph.T, indices=0)


def horizon(t: Tables) -> float:
    """The depot's closing, or the last reason to wait plus the slowest way to serve everyone."""
    nodes, trucks = t.nodes, t.vehicles
    slowest = _minutes(t, np.minimum(t.limit.min(axis=3), t.levels[0]), 0.0).max(axis=0)
    driving = slowest.max(axis=0).sum() + slowest[:, 0].sum() * (trucks["max_trips"] > 1).any()
    stops = nodes["service"] + trucks["unload_time"].max() * nodes["demand"]
    stops += t.fuels.shape[1] * nodes["refuel_time"] + trucks["load_time"].max()
    last_wait = max(t.periods[-2], nodes["ready"].max(), nodes["soft_ready"].max())
    return float(min(nodes["due"][0], last_wait + driving + stops.sum()))


def _minutes(t: Tables, speed: Floats, absent: float) -> Floats:
    """[road, i, j]: the driving time. The speed of an arc that is absent may be anything."""
    return np.divide(60 * t.km, speed, out=np.full(t.km.shape, absent), where=np.isfinite(t.km))


def pauses_between(starts: Floats, minutes: Floats, time: float) -> list[tuple[float, float]]:
    """Leave at `time`, drive each period's minutes as early as can be, and stand still between."""
    pauses = []
    for period in np.flatnonzero(minutes):
        start = max(time, float(starts[period]))
        pauses += [(time, start)] if start > time + 1e-8 else []
        time = start + float(minutes[period])
    return pauses


def make_leg(
    vehicle: Vehicle,
    to: int,
    road: int,
    speed: float,
    fuel: int,
    refuel: Sequence[int],
    depart: float,
    start: float | None,
    pauses: Sequence[tuple[float, float]],
) -> Leg:
    """A leg from the numbers that the tables use."""
    fuels = [fuel.name for fuel in vehicle.fuels]
    return Leg(
        to=int(to),
        depart=float(depart),
        start=float(start) if to and start is not None else None,
        speed=float(speed) if speed < math.inf else None,
        road=int(road),
        fuel=fuels[fuel] if fuels else None,
        refuel=tuple(fuels[tank] for tank in refuel),
        pauses=tuple((float(stop), float(resume)) for stop, resume in pauses),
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
    for row in range(len(values)):
        if not (values[kept] <= near[row]).all(axis=1).any():
            kept = np.append(kept[~(values[row] <= near[kept]).all(axis=1)], row)
    return [points[k] for k in kept[np.lexsort(values[kept].T[::-1])]]
