"""One run of a study: what it is given (`Job`), and what the study keeps of it (`Record`)."""

import math
import tempfile
import threading
import traceback
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from moevrp.algorithms.protocol import Algorithm, Budget, Run, Snapshot
from moevrp.experiments.execution.fingerprint import solver_digest
from moevrp.model.errors import InfeasibleError
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.results.indicators import Points, measures_of
from moevrp.results.result import Result
from moevrp.solver import solve

INTERRUPTED = "interrupted by a signal"

# Runs that shared a process would slow each other, and DEAP draws from a global generator.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class Job:
    """Everything that decides the result of a run, and a `label` to show to the user."""

    label: str
    instance: Instance
    objectives: tuple[str, ...]
    algorithm: Algorithm
    budget: Budget
    seed: int
    points: int
    solver: str = field(default_factory=solver_digest)


@dataclass(frozen=True)
class Record:
    """A run without its plans. `front` is [point, measure], over all the measures.

    `status` is the result's, or "infeasible" or "failed" with a `message` that says why.
    `file` is where the whole result is, relative to the study's folder.
    """

    status: str
    message: str = ""
    front: Points = field(default_factory=lambda: np.zeros((0, len(MEASURES))))
    history: Sequence[Snapshot] = ()
    seconds: float = math.nan
    evaluations: float = math.nan
    generations: float = math.nan
    file: str = ""

    @classmethod
    def of(cls, result: Result) -> "Record":
        """Return what a study needs of a result."""
        settings = result.settings
        used = {name: settings[name] for name in ("seconds", "evaluations", "generations")}
        notes = " ".join(result.notes)
        return cls(result.status, notes, measures_of(result.plans), result.history, **used)


def execute(job: Job, keep: bool) -> tuple[Record, bytes | None]:
    """Do one run on one thread. If `keep`, also return the contents of its result file.

    The file travels as bytes because a worker may share no folder with the caller.
    """
    if job.solver != solver_digest():
        return Record("failed", "the worker has another version of moevrp than the caller"), None
    with _ONE_AT_A_TIME:
        result = _attempt(job)
        if isinstance(result, Record):
            return result, None
        return Record.of(result), _contents(result) if keep else None


def failure(error: BaseException) -> Record:
    """The record of a run that raised `error`, with the line that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return Record("failed", f"{type(error).__name__}: {error}{place}")


def _attempt(job: Job) -> Result | Record:
    """Return the result of a run that used its whole budget, or else a record of why not."""
    seen: dict[str, Run] = {}
    outcome: Result | Record
    try:
        outcome = solve(
            job.instance,
            objectives=job.objectives,
            algorithm=job.algorithm,
            **asdict(job.budget),
            seed=job.seed,
            threads=1,
            points=job.points,
            progress=lambda run: seen.update(run=run),
        )
    except InfeasibleError as error:
        run = seen.get("run", Run())
        used = {"evaluations": run.evaluations, "generations": run.generation}
        outcome = Record("infeasible", str(error), seconds=run.seconds, **used)  # type: ignore[arg-type]
    except (Exception, SystemExit) as error:
        outcome = failure(error)
    return Record("failed", INTERRUPTED) if seen and seen["run"].interrupted else outcome


def _contents(result: Result) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        result.save(file := Path(folder, "result.nc"))
        return file.read_bytes()
