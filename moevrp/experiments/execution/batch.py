"""Doing many runs: each is saved as it finishes, and none that is already saved is repeated."""

import os
import re
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import closing, suppress
from copy import deepcopy
from dataclasses import astuple, dataclass
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from moevrp.algorithms.protocol import Budget
from moevrp.experiments.execution.fingerprint import Fingerprint
from moevrp.experiments.execution.jobs import Job, Record, failure
from moevrp.experiments.execution.run_store import RunStore
from moevrp.experiments.execution.workers import (
    Cluster,
    LocalProcesses,
    Pending,
    ThisProcess,
    Workers,
    pack,
)
from moevrp.model.errors import InputError
from moevrp.problems.catalogue import problem_for
from moevrp.solver import DEFAULT_SECONDS, prepare


class Progress(NamedTuple):
    """Run `label` has ended with this status, or was `reused`; `done` of `total` are in."""

    done: int
    total: int
    label: str
    status: str
    message: str
    reused: bool


def budget_for(time: float | None, generations: int | None, evaluations: int | None) -> Budget:
    """The budget of each run: ten seconds, unless some limit is given."""
    budget = Budget(time, generations, evaluations)
    return Budget(DEFAULT_SECONDS) if budget == Budget() else budget


def whole_number(name: str, value: object, least: int = 0) -> int:
    """Return an argument as an int, or refuse it by name."""
    if not isinstance(value, Integral) or not least <= int(value) < 2**63:
        raise InputError(f"{name}: must be a whole number from {least} up, not {value!r}")
    return int(value)


@dataclass(frozen=True)
class Batch:
    """Where runs are done and saved. `compare` documents the fields."""

    out: str | os.PathLike[str] | None = None
    overwrite: bool = False
    workers: int | None = None
    scheduler: str | None = None
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole_number("workers", self.workers)
            if self.scheduler:
                raise InputError("workers: a scheduler has its own; give one or the other")

    def run(self, jobs: Sequence[Job], summary: str) -> list[Record]:
        """Return a record of each job. `summary` names the file that the caller will then write."""
        store = None if self.out is None else RunStore(Path(self.out), summary, self.overwrite)
        names = _names(jobs)
        unique = dict(zip(names, jobs, strict=True))
        records: dict[str, Record] = {}

        def enter(name: str, record: Record, reused: bool) -> None:
            records[name] = record
            if self.progress:
                news = (unique[name].label, record.status, record.message, reused)
                self.progress(Progress(len(records), len(unique), *news))

        def finish(name: str, record: Record, contents: bytes | None) -> None:
            if name not in records:
                enter(name, store.save(name, record, contents) if store else record, False)

        for name in unique:
            if store and not self.overwrite and (record := store.load(name)):
                enter(name, record, True)
        if missing := {name: job for name, job in unique.items() if name not in records}:
            with closing(self._start(list(missing.values()))) as workers:
                _drain(workers, missing, store is not None, finish)
        return [records[name] for name in names]

    def _start(self, jobs: Sequence[Job]) -> Workers:
        if self.workers == 0:
            return ThisProcess()
        for job in {id(job.algorithm): job for job in jobs}.values():
            pack(job)  # refuses, before any run, an algorithm that cannot be sent
        if self.scheduler:
            return Cluster(self.scheduler)
        # Compile here once, so that the workers find the kernels in the cache.
        for job in {(id(job.algorithm), job.instance.model): job for job in jobs}.values():
            with suppress(Exception):  # the run itself will meet the error, and record it
                prepare(problem_for(job.instance, job.objectives), deepcopy(job.algorithm))
        return LocalProcesses(self.workers)


def _drain(
    workers: Workers,
    jobs: dict[str, Job],
    keep: bool,
    finish: Callable[[str, Record, bytes | None], None],
) -> None:
    """Keep the workers busy until every job is finished. Ctrl-C still saves those that are."""
    waiting = deque(jobs.items())
    running: dict[Pending, str] = {}

    def collect() -> None:
        for future in [future for future in running if future.done()]:
            finish(running[future], *_outcome(future))
            del running[future]

    try:
        while waiting or running:
            for _ in range(min(len(waiting), workers.capacity() - len(running))):
                name, job = waiting.popleft()
                running[workers.submit(job, keep)] = name
            wait(running, timeout=1, return_when=FIRST_COMPLETED)
            collect()
    except KeyboardInterrupt:
        running = {one: name for one, name in running.items() if _succeeded(one)}
        collect()
        raise


def _succeeded(future: Pending) -> bool:
    return (
        future.done()
        and not future.cancelled()
        and future.exception() is None
        and (future.result()[0].status != "failed")
    )


def _outcome(future: Pending) -> tuple[Record, bytes | None]:
    try:
        return future.result()
    except BrokenExecutor:
        return Record("failed", "the worker process died: a crash, or too little memory"), None
    except Exception as error:
        return failure(error.with_traceback(None)), None


def _names(jobs: Sequence[Job]) -> list[str]:
    """File names that are equal exactly when two jobs are the same run."""
    parts = {id(part): part for job in jobs for part in (job.instance, job.algorithm)}
    digests = {key: Fingerprint(_content(part)).digest for key, part in parts.items()}
    names = []
    for job in jobs:
        limits = [limit and float(limit) for limit in astuple(job.budget)]
        inputs = (digests[id(job.instance)], digests[id(job.algorithm)], job.solver)
        digest = Fingerprint((inputs, job.objectives, limits, job.seed, job.points)).digest
        stem = re.sub(r"[^A-Za-z0-9]+", "-", job.instance.name)[:40].strip("-") or "instance"
        names.append(f"{stem}-seed{job.seed}-{digest[:20]}")
    return names


def _content(part: object) -> object:
    """An instance by its values alone, however it was made."""
    if isinstance(part, BaseModel):
        return {name: _content(value) for name, value in part}
    return [_content(one) for one in part] if isinstance(part, tuple) else part
