"""Saving a run now and then as a NumPy .npz of plain arrays, and taking it up again."""

import hashlib
import json
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from moevrp.algorithms.protocol import Run, Snapshot
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.tables import PARTIAL
from moevrp.formats.atomic import atomic
from moevrp.model.errors import InputError, located
from moevrp.model.features import CHARGING, FLEETS
from moevrp.model.versions import check_format
from moevrp.problems.problem import RoutingProblem

FORMAT = "moevrp-checkpoint/1"
INTERVAL = 2.0  # least seconds between checkpoints
MOST_SHARE = 0.02  # of a run's time spent saving them


class Checkpoint:
    """The file `run.checkpoint`: a run's genomes, history and the budget that it has used."""

    def __init__(self, problem: RoutingProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self._due = time.perf_counter() + INTERVAL
        self._identity = _fingerprint(problem) if run.checkpoint else ""

    def first_genomes(self) -> Floats | None:
        """The genomes of `run.start`. On resuming, add those saved and set the run's clock."""
        genomes = [self.problem.encode(plan) for plan in self.run.start]
        if self.run.resume and self.run.checkpoint:
            genomes += list(self._restore(self.run.checkpoint))
        return np.array(genomes) if genomes else None

    def update(self, genomes: Callable[[], Sequence[Floats]]) -> None:
        """Save the run if it is time, or if it was interrupted. Call it after `run.record`."""
        run, began = self.run, time.perf_counter()
        if not run.checkpoint or (began < self._due and not run.interrupted):
            return
        with atomic(run.checkpoint) as temporary, temporary.open("wb") as file:
            np.savez(
                file,
                header=json.dumps({"format": FORMAT, "problem": self._identity}),
                genomes=np.array(genomes()).reshape(-1, self.problem.n_var),
                history=np.array([(*moment[:3], len(moment.front)) for moment in run.history]),
                fronts=np.concatenate([moment.front for moment in run.history]),
            )
        self._due = began + max(INTERVAL, (time.perf_counter() - began) / MOST_SHARE)

    def _restore(self, path: Path) -> Floats:
        run = self.run
        with reading(path) as (header, saved):
            check_header(header, FORMAT, self._identity)
            genomes, history = saved["genomes"].reshape(-1, self.problem.n_var), saved["history"]
            fronts = np.split(saved["fronts"], history[:-1, 3].astype(int).cumsum())
            run.history[:] = [
                Snapshot(seconds, int(generation), int(evaluations), front)
                for (seconds, generation, evaluations, _), front in zip(
                    history.tolist(), fronts, strict=True
                )
            ]
        seconds, run.generation, run.evaluations, _ = run.history[-1]
        run.began = time.perf_counter() - seconds
        return genomes


@contextmanager
def reading(path: Path) -> Iterator[tuple[dict[str, Any], Any]]:
    """Yield a checkpoint's header and its arrays. Whatever damage raises becomes an InputError."""
    damage = OSError, EOFError, LookupError, TypeError, ValueError, zipfile.BadZipFile, zlib.error
    with located(path):
        try:
            with np.load(path, allow_pickle=False) as saved:
                yield json.loads(saved["header"].item()), saved
        except InputError:
            raise
        except damage:
            raise InputError("damaged, or not a checkpoint from moevrp") from None


def check_header(header: dict[str, Any], expected: str, fingerprint: str) -> None:
    """Refuse a checkpoint of another format than that `expected`, or for another problem."""
    check_format(header["format"], expected)
    if header["problem"] != fingerprint:
        raise InputError("was saved for another instance or other objectives")


def _fingerprint(problem: RoutingProblem) -> str:
    """A hash of the objectives and of the numbers that decide what a genome means.

    Stored checkpoints hold it, so these numbers and their order are part of the format.
    """
    tables, prices = problem.tables, problem.instance.prices
    nodes = ["demand", "service", "ready", "due", "soft_ready", "soft_due", "refuel_time"]
    vehicles = ["capacity", "tonnes", "fixed_cost", "max_work", "load_time", "unload_time"]
    vehicles += ["co2_factor", "count", "max_trips", "fuels"]
    fuels = ["tank", "price", "co2", "per_km", "per_hour", "per_tonne_km", "drag"]
    grade = np.maximum(0, np.sqrt(1 - tables.climb**2) + tables.climb / 0.01)
    parts: tuple[Any, ...] = (
        *(
            tables.nodes[nodes],
            tables.vehicles[vehicles],
            tables.fuels[fuels],
            tables.refuel_fee,
            tables.period_cost,
        ),
        *(
            tables.periods,
            tables.levels,
            tables.km,
            tables.toll,
            grade,
            tables.limit,
            tables.emission,
            tables.tonnes_per_unit,
        ),
        *(prices.duration, prices.earliness, prices.lateness, prices.co2),
        *(tables.flow, tables.continuous, tables.depot_wait, tables.from_departure, tables.use_all),
    )
    if tables.features & FLEETS:
        limits = ["km_cost", "max_duration", "max_distance", "opens", "closes", "depot", "end"]
        parts += (tables.nodes[["release", "skip_cost", "depot"]], tables.vehicles[limits])
        parts += (tables.allowed, tables.demands, tables.pickups, tables.capacities)
        parts += (tables.standing, tables.fuels["electric"])
    if tables.features & CHARGING:
        supply = tables.supply
        parts += (supply.stations, supply.in_a_row, supply.curve, supply.curves, supply.surcharge)
        parts += (tables.features & PARTIAL,)
    digest = hashlib.sha256(",".join(problem.objectives).encode())
    for part in parts:
        values = np.ascontiguousarray(part)
        if values.dtype.names:
            values = np.array(values.tolist())
        # The low bits of computed distances and grades differ between maths libraries.
        digest.update(values.astype("<f4").tobytes())
    return digest.hexdigest()
