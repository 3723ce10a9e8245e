"""What every algorithm is given (a problem and a `Run`) and what it returns (an `Outcome`)."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from moevrp.model.errors import InputError
from moevrp.model.plan import Plan

if TYPE_CHECKING:
    from moevrp.problems.problem import RoutingProblem


def check_least(name: str, value: int | None, least: int) -> None:
    """Refuse a setting that is given, and is not a whole number of at least `least`."""
    if value is not None and not (isinstance(value, int | np.integer) and value >= least):
        raise InputError(f"{name}: must be a whole number, at least {least}, not {value!r}")


@dataclass(frozen=True)
class Budget:
    """When to stop: at the first limit reached. `time` is in seconds and excludes compilation.

    An evaluation is one candidate plan scored, be it a decoded genome or a local-search step.
    """

    time: float | None = None
    generations: int | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            if limit is not None and not 0 < limit < math.inf:
                raise InputError(f"{name}: must be a positive number, not {limit}")


class Snapshot(NamedTuple):
    """The objective values [point, objective] of the front at one moment of a run."""

    seconds: float
    generation: int
    evaluations: int
    front: NDArray[np.float64]


class Bound(NamedTuple):
    """No plan's objectives, times these weights, add up to less than the value."""

    weights: tuple[float, ...]
    value: float


def best_bounds(bounds: Iterable[Bound]) -> list[Bound]:
    """The highest of the bounds under each weighting."""
    best: dict[tuple[float, ...], float] = {}
    for weights, value in bounds:
        best[weights] = max(value, best.get(weights, value))
    return [Bound(*pair) for pair in best.items()]


@dataclass(frozen=True)
class Proof:
    """What an exact method knows about one point. `status` is "optimal" or "feasible"."""

    status: str
    bound: float
    gap: float
    seconds: float


@dataclass(frozen=True)
class Outcome:
    """The plans that an algorithm found, in any order. `solve` replays, filters and sorts them.

    `attempt` is the least infeasible plan, for when there are no others. `proofs` has one entry
    per plan, or none. `status` is "heuristic", or from an exact method "exact" (the complete
    front, proven), "grid" (each point proven) or "unproven". `notes` are sentences for the user.
    `bounds` give each plan its certified gap.
    """

    plans: Sequence[Plan]
    attempt: Plan | None = None
    proofs: Sequence[Proof] = ()
    status: str = "heuristic"
    notes: Sequence[str] = ()
    bounds: Sequence[Bound] = ()


@dataclass
class Run:
    """One run's budget, seed and bookkeeping.

    An algorithm loops `while not run.finished` and calls `run.record` after each generation.
    Compiled code polls `halt[0]`, which turns 1 at the deadline or on an interrupt.
    """

    budget: Budget = Budget()
    seed: int = 0
    threads: int = 1
    points: int = 100
    start: Sequence[Plan] = ()
    checkpoint: Path | None = None
    resume: bool = False
    on_progress: Callable[["Run"], None] | None = None
    generation: int = 0
    evaluations: int = 0
    interrupted: bool = False
    history: list[Snapshot] = field(default_factory=list)
    halt: NDArray[np.int64] = field(default_factory=lambda: np.zeros(1, np.int64))
    began: float = field(default_factory=time.perf_counter)

    def __post_init__(self) -> None:
        for name, least in (("seed", 0), ("threads", 1), ("points", 0)):
            check_least(name, getattr(self, name), least)
        if self.resume and not (self.checkpoint and self.checkpoint.is_file()):
            raise InputError(f"resume: there is no checkpoint at {self.checkpoint}")

    @property
    def seconds(self) -> float:
        """Search time so far."""
        return time.perf_counter() - self.began

    @property
    def progress(self) -> float:
        """The share of the budget used, from 0 to 1. It stays 0 if there is no limit."""
        used = (self.seconds, self.generation, self.evaluations)
        limits = (self.budget.time, self.budget.generations, self.budget.evaluations)
        shares = [part / limit for part, limit in zip(used, limits, strict=True) if limit]
        return min(1.0, max(shares, default=0.0))

    @property
    def finished(self) -> bool:
        """Whether the budget is spent or the run was interrupted."""
        return bool(self.halt[0]) or self.progress >= 1

    def interrupt(self) -> None:
        """Ask the algorithm to return what it has. Safe from a signal handler or a thread."""
        self.interrupted = True
        self.halt[0] = 1

    def record(self, front: NDArray[np.float64], evaluations: int = 0) -> None:
        """Close a generation that made `evaluations` evaluations and holds this feasible front."""
        self.generation += 1
        self.evaluations += evaluations
        snapshot = Snapshot(self.seconds, self.generation, self.evaluations, np.array(front))
        # The last entry is always the latest; earlier ones are kept at least 2% apart.
        if (
            len(self.history) > 1
            and self.history[-1].generation < 1.02 * self.history[-2].generation
        ):
            self.history.pop()
        self.history.append(snapshot)
        if self.on_progress:
            self.on_progress(self)


class Algorithm(Protocol):
    """Anything with this method can be passed to `solve` and `compare`.

    The built-in algorithms are frozen dataclasses whose fields are their settings. One that has
    kernels of its own also offers `prepare(problem)`, which compiles them before the clock starts.
    """

    def search(self, problem: "RoutingProblem", run: Run) -> Outcome:
        """Search until `run.finished`, and return the plans found."""
        ...
