"""The benchmark suites of the search: which runs each makes, and what they are compared with."""

import csv
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import moocore
import numpy as np

import moevrp

REFERENCE = Path(__file__).parents[2] / "tests" / "reference"
SHORTEST = {"model": "vrptw", "round": "dimacs"}
FRONTS = ("R101", "R108", "RC105", "C104", "R205", "RC203")


class Case(NamedTuple):
    """One instance: `source` is a file to read or a model to generate, with `options`."""

    name: str
    source: str
    options: dict[str, Any]
    objectives: str | None
    seconds: float
    solvers: tuple[str, ...]  # algorithms of moevrp, or functions of peer.py as pyvrp-NAME
    best: list[list[float]] | None = None  # the best known front

    def instance(self) -> moevrp.Instance:
        """Read or generate the instance."""
        if Path(self.source).is_file():
            return moevrp.read(self.source, **self.options)
        return moevrp.generate(self.source, **self.options)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def _known(folder: Path, seconds: float, solvers: tuple[str, ...]) -> Iterator[Case]:
    for path in sorted(folder.glob("*.front.json")):
        objectives, plans = moevrp.read_plans(path)
        name = path.name.removesuffix(".front.json")
        front = [[plan.measures[measure] for measure in objectives] for plan in plans]
        yield Case(
            name, str(folder / f"{name}.json"), {}, ",".join(objectives), seconds, solvers, front
        )


def solomon(data: Path) -> Iterator[Case]:
    """Shortest routes on Solomon's 56 instances."""
    for row in _rows(data / "solomon" / "best_known.csv"):
        if row["customers"] == "100":
            path, best = data / "solomon" / f"{row['instance']}.txt", [[float(row["distance"])]]
            yield Case(
                path.stem, str(path), SHORTEST, "distance", 10, ("nsga2", "pyvrp-shortest"), best
            )


def homberger(data: Path) -> Iterator[Case]:
    """Shortest routes at 1,000 customers."""
    for path in sorted((data / "homberger").glob("*.vrp")):
        best = [[float(path.with_suffix(".sol").read_text().split()[-1])]]
        yield Case(
            path.stem, str(path), SHORTEST, "distance", 60, ("nsga2", "pyvrp-shortest"), best
        )


def fronts(data: Path) -> Iterator[Case]:
    """Distance-fuel fronts against a sweep of PyVRP runs."""
    for name in FRONTS:
        yield Case(
            name, str(data / "solomon" / f"{name}.txt"), {}, None, 30, ("nsga2", "pyvrp-sweep")
        )


def prp_small(data: Path) -> Iterator[Case]:
    """The optima of the pollution-routing instances with 10 customers."""
    for row in _rows(data / "prplib" / "optima.csv"):
        path = data / "prplib" / f"{row['instance']}.txt"
        yield Case(
            path.stem, str(path), {}, "total_cost", 1, ("nsga2",), [[float(row["total_cost"])]]
        )


def prp_large(data: Path) -> Iterator[Case]:
    """Pollution routing against PyVRP's routes with optimal speeds."""
    for name in ("UK100_01", "UK100_02", "UK200_01"):
        path = data / "prplib" / f"{name}.txt"
        yield Case(name, str(path), {}, "total_cost", 20, ("nsga2", "pyvrp-cheapest"))


def dabia(data: Path) -> Iterator[Case]:
    """Time-dependent traffic, by duration."""
    return _known(data / "dabia", 10, ("nsga2",))


def small(_: Path) -> Iterator[Case]:
    """The exact fronts of the test suite."""
    return _known(REFERENCE, 3, ("nsga2", "moead"))


def generated(_: Path, seconds: float = 30) -> Iterator[Case]:
    """The default fronts of four models at 100 customers, judged by their lowest total cost."""
    for model in ("speed-limit", "multigraph", "periodic", "bifuel"):
        yield Case(model, model, {"customers": 100, "seed": 0}, None, seconds, ("nsga2",))


def generated_long(data: Path) -> Iterator[Case]:
    """The same, ten times as long."""
    return generated(data, 300)


def tight(_: Path) -> Iterator[Case]:
    """Exactly 10 vehicles, 95% full."""
    options = {"customers": 100, "seed": 0, "vehicles": 10, "fill": 0.95}
    yield Case("multigraph-tight", "multigraph", options, None, 30, ("nsga2",))


def huge(_: Path) -> Iterator[Case]:
    """A front for 5,000 customers, and smaller sizes to show the time per step."""
    for size in (100, 1000, 5000):
        yield Case(f"hetero-{size}", "hetero", {"customers": size, "seed": 0}, None, 10, ("nsga2",))


SUITES: dict[str, Callable[[Path], Iterator[Case]]] = {
    suite.__name__.replace("_", "-"): suite
    for suite in (
        *(solomon, homberger, fronts, prp_small, prp_large, dabia),
        *(small, generated, generated_long, tight, huge),
    )
}


def hypervolume_ratio(front: Any, other: Any, together: bool) -> float:
    """One front's hypervolume over another's, scaled to both or to the other alone, up to 1.1."""
    if not len(front) or not len(other):
        return np.inf if len(front) else 0.0
    front, other = (moocore.filter_dominated(points) for points in (front, other))
    scale = np.concatenate([front, other]) if together else np.array(other)
    low, spread = scale.min(axis=0), np.where(np.ptp(scale, axis=0) > 0, np.ptp(scale, axis=0), 1)
    ours, theirs = (
        moocore.hypervolume((np.array(f) - low) / spread, ref=1.1) for f in (front, other)
    )
    return float(ours / theirs)
