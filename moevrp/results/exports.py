"""A front as CSV, and one plan as a drivers' sheet, a VRPLIB solution or GeoJSON."""

import csv
import io
import json
import os
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from moevrp.formats.atomic import atomic
from moevrp.formats.cells import safe_cell
from moevrp.formats.plans_json import write_plans
from moevrp.formats.solutions import solution_text
from moevrp.model.depots import is_customer, is_depot
from moevrp.model.errors import InputError
from moevrp.model.features import PAPERS_MEASURES
from moevrp.model.geography import Position, cut_at_antimeridian
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import TourTrace
from moevrp.model.streets.courses import street_courses
from moevrp.results.formatting import node_names
from moevrp.results.refuelling import fuels_of
from moevrp.results.result import Result
from moevrp.results.sheet import Row, fuel_column, stop_rows
from moevrp.results.tradeoffs import landmarks

_OF_PLANS_ONLY = ("longest", "unserved")


def write_front(result: Result, path: str | os.PathLike[str]) -> None:
    """Write one row a plan: its number, the objectives, the other measures, any proof and gap.

    Spreadsheets count on the places of the columns, so the later measures follow the note.
    """
    proofs = [str(name) for name in result.dataset.data_vars if str(name).startswith("proof_")]
    first = [name for name in MEASURES if name in PAPERS_MEASURES]
    columns = list(dict.fromkeys([*result.objectives, *first, *proofs, "note", *MEASURES]))
    columns += ["certified_gap"] * ("certified_gap" in result.dataset)
    marks = landmarks(result)
    table = result.dataset.assign(note=("plan", [marks.get(k, "") for k in range(len(result))]))
    _write(path, _csv(table[columns].to_dataframe().reset_index().to_dict("records")))


def _sheet(instance: Instance, plan: Plan) -> str:
    return _csv(stop_rows(instance, plan))


def _csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(safe_cell(cell) if isinstance(cell, str) else cell for cell in row.values())
    # Without a byte-order mark, spreadsheets misread names that are not ASCII.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _geojson(instance: Instance, plan: Plan) -> str:
    positions = []
    for number, node in enumerate(instance.nodes):
        if node.latitude is None or node.longitude is None:
            raise InputError(
                f"GeoJSON needs a latitude and a longitude for every node; node {number} of "
                f"{instance.name} has none. Export .csv or .sol instead."
            )
        positions.append((node.longitude, node.latitude))
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": facts}
        for kind, at, facts in _shapes(instance, plan, positions)
    ]
    credit = {"attribution": instance.streets.credit} if instance.streets else {}
    return (
        json.dumps({"type": "FeatureCollection", **credit, "features": features}, indent=1) + "\n"
    )


def _shapes(instance: Instance, plan: Plan, at: list[Position]) -> Iterator[tuple[str, Any, Row]]:
    """A line for each tour, and a point for each node, whether it is visited or not."""
    names, tours = node_names(instance), replay(instance, plan).tours
    lines = _lines(instance, tours, at)
    for number, (trace, line) in enumerate(zip(tours, lines, strict=True)):
        nodes = [trace.legs[0].origin, *(leg.to for leg in trace.legs)]
        facts = {"tour": number, "vehicle": trace.vehicle}
        facts |= {m: value for m, value in trace.measures.items() if m not in _OF_PLANS_ONLY}
        facts |= {"from": names[nodes[0]], "to": names[nodes[-1]]}
        facts |= {"open": not is_depot(instance, nodes[-1])}
        parts = cut_at_antimeridian(line)  # RFC 7946, 3.1.9
        if len(parts) == 1:
            yield "LineString", parts[0], facts
        else:
            yield "MultiLineString", parts, facts
    for depot in instance.depots:
        yield "Point", at[depot], {"node": depot, "name": names[depot], "kind": "depot"}
    for row in stop_rows(instance, plan):
        if is_customer(instance, row["node"]):
            yield "Point", at[row["node"]], row
    for station, use in _station_use(instance, tours).items():
        facts = {"node": station, "name": names[station], "kind": "station"}
        yield "Point", at[station], facts | use


def _lines(
    instance: Instance, tours: Sequence[TourTrace], at: list[Position]
) -> Iterator[list[Position]]:
    """Each tour's positions: from stop to stop, along the streets if there is a map."""
    arcs = [[(leg.origin, leg.to, leg.road) for leg in tour.legs] for tour in tours]
    courses = street_courses(instance, chain.from_iterable(arcs))
    for legs in arcs:
        line = [at[legs[0][0]]]
        for arc in legs:
            line += map(tuple, courses[arc][1:].tolist()) if arc in courses else [at[arc[1]]]
        yield line


def _station_use(instance: Instance, tours: Sequence[TourTrace]) -> dict[int, Row]:
    """What each station sells, and the sums over all calls there."""
    fuels = [fuel for vehicle in instance.vehicles for fuel in vehicle.fuels]
    use: dict[int, Row] = {}
    for station in instance.stations:
        sold = instance.nodes[station].refuel
        use[station] = {"sells": list(sold), "calls": 0, "tours": [], "refuel_minutes": 0.0}
        use[station] |= {fuel_column("taken", fuel): 0.0 for fuel in fuels if fuel.name in sold}
    for number, tour in enumerate(tours):
        own = fuels_of(instance, tour.vehicle)
        for leg in (leg for leg in tour.legs if leg.to in use):
            row = use[leg.to]
            row["calls"] += 1
            row["tours"] = sorted({*row["tours"], number})
            row["refuel_minutes"] = round(row["refuel_minutes"] + leg.refuelling, 2)
            for name, units in leg.taken.items():
                column = fuel_column("taken", own[name])
                row[column] = round(row[column] + units, 3)
    return use


_TEXTS: dict[str, Callable[[Instance, Plan], str]] = {
    ".csv": _sheet,
    ".sol": solution_text,
    ".geojson": _geojson,
}


def export(result: Result, plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write one plan in the format that the suffix of `path` names."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_plans(path, result.objectives, [plan])
    elif suffix in _TEXTS:
        _write(path, _TEXTS[suffix](result.instance, plan))
    else:
        raise InputError(
            f"{path}: end the name with .csv (stop by stop), .sol (VRPLIB), .geojson or .json"
        )


def _write(path: str | os.PathLike[str], text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="")
