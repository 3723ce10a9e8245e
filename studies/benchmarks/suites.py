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
YARDSTICKS = ("weighted", "longer")  # run once, with a seed of their own, for all seeds of a case
AS_PUBLISHED = ("nsga2", "pyvrp-file")
FRONTS = ("R101", "R108", "RC105", "C104", "R205", "RC203")
LARGE_FRONTS = ("R1_10_7", "R1_2_4", "C1_4_4", "R2_4_4", "RC1_4_7", "RC2_6_4")


class Case(NamedTuple):
    """One instance: `source` is a file to read or a model to generate, with `options`."""

    name: str
    source: str
    options: dict[str, Any]
    objectives: str | None
    seconds: float
    solvers: tuple[str, ...]  # moevrp's algorithms, YARDSTICKS, hgs, or pyvrp-NAME of peer.py
    best: list[list[float]] | None = None  # the best known front
    fleet_first: bool = False  # `best` is the fewest vehicles, and the least distance with those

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
    for path in sorted((data / "homberger").glob("*_10_4.vrp")):
        best = [[float(path.with_suffix(".sol").read_text().split()[-1])]]
        yield Case(
            path.stem, str(path), SHORTEST, "distance", 60, ("nsga2", "pyvrp-shortest"), best
        )


def cvrp(data: Path) -> Iterator[Case]:
    """Shortest routes without windows, on the X instances."""
    for path in sorted((data / "cvrp").glob("X-*.vrp")):
        best = [[float(path.with_suffix(".sol").read_text().split()[-1])]]
        yield Case(path.stem, str(path), {"model": "vrptw"}, "distance", 30, ("nsga2", "hgs"), best)


def fronts(data: Path) -> Iterator[Case]:
    """Distance-fuel fronts against a sweep of PyVRP runs."""
    for name in FRONTS:
        yield Case(
            name, str(data / "solomon" / f"{name}.txt"), {}, None, 30, ("nsga2", "pyvrp-sweep")
        )


def large_fronts(data: Path) -> Iterator[Case]:
    """Whole fronts of 200 to 1,000 customers, against seven runs for one weighting each."""
    solvers = ("weighted", "nsga2")
    for name in LARGE_FRONTS:
        path, seconds = data / "homberger" / f"{name}.vrp", max(20, 4 * int(name.split("_")[1]))
        yield Case(name, str(path), {}, None, seconds, solvers)
    for model in ("multigraph", "bifuel", "speed-limit"):
        yield Case(model, model, {"customers": 400, "seed": 0}, None, 20, solvers)


def three_objectives(data: Path) -> Iterator[Case]:
    """Distance, fuel and duration at 200 customers, against a run ten times as long."""
    path = data / "homberger" / "R1_2_4.vrp"
    yield Case(path.stem, str(path), {}, "distance,fuel,duration", 20, ("longer", "nsga2"))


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


def dabia_100(data: Path) -> Iterator[Case]:
    """The same at 100 customers."""
    for row in _rows(data / "dabia-100" / "best_known.csv"):
        path, best = data / "dabia-100" / f"{row['instance']}.json", [[float(row["duration"])]]
        yield Case(path.stem, str(path), {}, "duration", 10, ("nsga2",), best)


def _published(folder: Path, measure: str, solvers: tuple[str, ...]) -> Iterator[Case]:
    for row in _rows(folder / "best_known.csv"):
        (path,) = folder.glob(f"{row['instance']}.vrp*")
        best = [[float(row.get("cost") or row["distance"])]]
        yield Case(path.stem, str(path), {}, measure, 30, solvers, best)


def hfvrp(data: Path) -> Iterator[Case]:
    """Mixed fleets with fixed costs and costs per km."""
    return _published(data / "hfvrp", "cost", AS_PUBLISHED)


def mdvrptw(data: Path) -> Iterator[Case]:
    """Several depots, and a limit on duration."""
    return _published(data / "mdvrptw", "distance", AS_PUBLISHED)


def sdvrptw(data: Path) -> Iterator[Case]:
    """Customers who take only some vehicles."""
    return _published(data / "sdvrptw", "distance", AS_PUBLISHED)


def pcvrptw(data: Path) -> Iterator[Case]:
    """Optional customers."""
    return _published(data / "pcvrptw", "cost", AS_PUBLISHED)


def mtvrptwr(data: Path) -> Iterator[Case]:
    """Several trips, with release times."""
    return _published(data / "mtvrptwr", "distance", AS_PUBLISHED)


def vrpspd(data: Path) -> Iterator[Case]:
    """Pickups."""
    return _published(data / "vrpspd", "distance", ("nsga2",))


def ovrp(data: Path) -> Iterator[Case]:
    """Open tours."""
    return _published(data / "ovrp", "distance", ("nsga2",))


def _evrptw(folder: Path, recharge: str, large: bool, seconds: float) -> Iterator[Case]:
    options = {"fleet": {"partial_refuel": recharge == "partial"}}
    for row in _rows(folder / "best_known.csv"):
        name, best = row["instance"], [[float(row["vehicles"]), float(row["distance"])]]
        if row["recharge"] == recharge and name.endswith("_21") == large:
            path = str(folder / f"{name}.txt")
            yield Case(name, path, options, "vehicles,distance", seconds, ("nsga2",), best, True)


def evrptw_small(data: Path) -> Iterator[Case]:
    """Batteries that are always filled, with 5 to 15 customers."""
    return _evrptw(data / "evrptw", "full", large=False, seconds=2)


def evrptw(data: Path) -> Iterator[Case]:
    """Partial charging, with 100 customers and 21 stations."""
    return _evrptw(data / "evrptw", "partial", large=True, seconds=60)


def evrp_nl(data: Path) -> Iterator[Case]:
    """Charging that slows down as a battery fills, by total time in hours."""
    for row in _rows(data / "evrp-nl" / "best_known.csv"):
        path, best = data / "evrp-nl" / f"{row['instance']}.xml", [[float(row["with_service_h"])]]
        yield Case(path.stem, str(path), {}, "total_cost", 30, ("nsga2",), best)


def small(_: Path) -> Iterator[Case]:
    """The exact fronts of the test suite."""
    return _known(REFERENCE, 3, ("nsga2", "moead"))


def generated(_: Path) -> Iterator[Case]:
    """The default fronts of four models at 100 customers, against a run ten times as long."""
    for model in ("periodic", "speed-limit", "multigraph", "bifuel"):
        yield Case(model, model, {"customers": 100, "seed": 0}, None, 30, ("longer", "nsga2"))


def tight(_: Path) -> Iterator[Case]:
    """Exactly 10 vehicles, 95% full."""
    options = {"customers": 100, "seed": 0, "vehicles": 10, "fill": 0.95}
    yield Case("multigraph-tight", "multigraph", options, None, 30, ("nsga2",))


def huge(_: Path) -> Iterator[Case]:
    """A whole front for 5,000 customers."""
    yield Case("hetero-5000", "hetero", {"customers": 5000, "seed": 0}, None, 120, ("nsga2",))


SUITES: dict[str, Callable[[Path], Iterator[Case]]] = {
    suite.__name__.replace("_", "-"): suite
    for suite in (
        *(solomon, homberger, cvrp, fronts, large_fronts, three_objectives, prp_small, prp_large),
        *(dabia, dabia_100, small, generated, tight, huge),
        *(hfvrp, mdvrptw, sdvrptw, pcvrptw, mtvrptwr, vrpspd, ovrp),
        *(evrptw_small, evrptw, evrp_nl),
    )
}


def hypervolume_ratio(front: Any, other: Any, together: bool) -> float:
    """One front's hypervolume over another's, scaled to both or to the other alone, up to 1.1."""
    if not len(front) or not len(other):
        return np.inf if len(front) else 0.0
    front, other = (moocore.filter_dominated(np.array(points)) for points in (front, other))
    scale = np.concatenate([front, other]) if together else np.array(other)
    low, spread = scale.min(axis=0), np.where(np.ptp(scale, axis=0) > 0, np.ptp(scale, axis=0), 1)
    ours, theirs = (
        moocore.hypervolume((np.array(f) - low) / spread, ref=1.1) for f in (front, other)
    )
    return float(ours / theirs)


def widest_hole(front: Any, others: Any = None) -> float:
    """The widest gap between neighbours of a front, as a share of its first objective's range.

    Given other points, only the gaps count in which one lies that the front does not dominate.
    """
    front = moocore.filter_dominated(front)
    first, second = front[front[:, 0].argsort()].T
    widths = np.diff(first) / np.ptp(first) if len(first) > 1 else np.ones(1)
    if others is not None:
        x, y = np.array(others).T[:, :, None]
        widths = widths * ((first[:-1] < x) & (x < first[1:]) & (y < second[:-1])).any(axis=0)
    return float(widths.max())
