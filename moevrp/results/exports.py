"""A front as CSV, and one plan as a drivers' sheet, a VRPLIB solution or GeoJSON."""

import csv
import io
import json
import math
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from moevrp.formats.atomic import atomic
from moevrp.formats.cells import safe_cell
from moevrp.formats.plans_json import write_plans
from moevrp.model.depots import DEPOT, depot_nodes, is_depot
from moevrp.model.errors import InputError
from moevrp.model.geography import Position, cut_at_antimeridian
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Leg, Plan
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import LegTrace
from moevrp.results.formatting import clock, node_name, road_name
from moevrp.results.result import Result
from moevrp.results.tradeoffs import landmarks

Row = dict[str, Any]


def write_front(result: Result, path: str | os.PathLike[str]) -> None:
    """Write one row a plan: its number, the objectives, the other measures and any proof."""
    proofs = [str(name) for name in result.dataset.data_vars if str(name).startswith("proof_")]
    columns = list(dict.fromkeys([*result.objectives, *MEASURES, *proofs]))
    marks = landmarks(result)
    rows = result.dataset[columns].to_dataframe().reset_index().to_dict("records")
    _write(path, _csv([row | {"note": marks.get(row["plan"], "")} for row in rows]))


def stop_rows(instance: Instance, plan: Plan) -> list[Row]:
    """One row a stop: how to get there, what to do there and when to leave."""
    rows = []
    for number, (tour, trace) in enumerate(
        zip(plan.tours, replay(instance, plan).tours, strict=True)
    ):
        arrivals = [None, *zip(tour.legs, trace.legs, strict=True)]
        for stop, (came, goes) in enumerate(zip(arrivals, [*trace.legs, None], strict=True)):
            place = {"tour": number, "vehicle": tour.vehicle, "stop": stop}
            rows.append(place | _stop(instance, came, goes))
    return rows


def _stop(instance: Instance, came: tuple[Leg, LegTrace] | None, goes: LegTrace | None) -> Row:
    leg, done = came or (None, None)
    at = leg.to if leg else DEPOT
    node, served = instance.nodes[at], not is_depot(instance, at)
    opens, closes = node.window
    return {
        "node": at,
        "name": node_name(instance, at),
        "arrive": done and clock(done.arrival),
        "start": clock(done.start) if done and served else None,
        "leave": goes and clock(goes.depart),
        "opens": clock(opens),
        "closes": clock(closes) if math.isfinite(closes) else None,
        "deliver": node.demand if served else None,
        "load_on_leaving": goes and round(goes.load, 6),
        "refuel": " and ".join(leg.refuel) if leg else "",
        "km_to_here": done and round(done.km, 3),
        "speed_kmh": done and round(done.speed, 1),
        "road": leg and road_name(instance, leg.road),
        "fuel": done and done.fuel,
        "litres": done and round(done.litres, 3),
        "co2_kg": done and round(done.co2, 3),
        "pauses": leg and ", ".join(f"{clock(a)} to {clock(b)}" for a, b in leg.pauses),
        "arrive_min": done and round(done.arrival, 2),
        "start_min": round(done.start, 2) if done and served else None,
        "leave_min": goes and round(goes.depart, 2),
    }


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


def _vrplib(instance: Instance, plan: Plan) -> str:
    """One route a vehicle, with the depot between trips. By convention the cost is the distance."""
    routes = [
        f"Route #{number}: {' '.join(map(str, tour.stops[:-1]))}\n"
        for number, tour in enumerate(plan.tours, 1)
    ]
    return f"{''.join(routes)}Cost {round(plan.measures['distance'], 3):.12g}\n"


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
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1) + "\n"


def _shapes(instance: Instance, plan: Plan, at: list[Position]) -> Iterator[tuple[str, Any, Row]]:
    """A line for each tour, and a point for the depot and for each customer."""
    for number, (tour, trace) in enumerate(
        zip(plan.tours, replay(instance, plan).tours, strict=True)
    ):
        facts = {"tour": number, "vehicle": tour.vehicle, **trace.measures}
        parts = cut_at_antimeridian([at[node] for node in [DEPOT, *tour.stops]])  # RFC 7946, 3.1.9
        if len(parts) == 1:
            yield "LineString", parts[0], facts
        else:
            yield "MultiLineString", parts, facts
    for depot in depot_nodes(instance):
        yield "Point", at[depot], {"node": depot, "name": node_name(instance, depot)}
    for row in stop_rows(instance, plan):
        if not is_depot(instance, row["node"]):
            yield "Point", at[row["node"]], row


_TEXTS: dict[str, Callable[[Instance, Plan], str]] = {
    ".csv": _sheet,
    ".sol": _vrplib,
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
