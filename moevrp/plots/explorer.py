"""The data behind the interactive part of the report, which page/*.js draws.

A *case* is an instance with one or more *series* of plans. Plans share tours, so each distinct
tour is stored once, and a plan lists positions in `tours`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from moevrp.model.measures import DEFINITIONS, MEASURES
from moevrp.model.plan import Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.plots import batteries, breakdowns, canvas, streets, timetables
from moevrp.plots.layout import layout
from moevrp.plots.pens import dash, pens
from moevrp.plots.route_map import CROWDED, NAMED_UP_TO
from moevrp.plots.subject import opening, uses_clock
from moevrp.results import tradeoffs
from moevrp.results.bounds import OPEN_REGION, gap_words, open_region
from moevrp.results.dataset import skipped_in
from moevrp.results.electric import electric_words
from moevrp.results.formatting import decimals, heading, node_names, road_name
from moevrp.results.loads import goods, has_pickup
from moevrp.results.refuelling import fuels_of, refuelling_words
from moevrp.results.result import Result

Json = dict[str, Any]
LEG_BUDGET = 30_000  # in one result's page: enough for 100 plans of 250 customers
_NEVER = 1e9  # minutes; JSON has no infinity

STYLE = {
    "colours": canvas.COLOURS,
    "bars": [[kind, *look] for kind, look in timetables.BARS.items()],
    "driving": timetables.DRIVING,
    "charge": canvas.CHARGE,
    "namedRows": timetables.NAMED_ROWS,
    "namedNodes": NAMED_UP_TO,
    "crowded": CROWDED,
    "headings": [[name, canvas.subscripted(heading(name))] for name in MEASURES],
    "counts": [name for name, measure in DEFINITIONS.items() if measure.counts],
}


def case(name: str, results: Mapping[str, Result], reference: Json | None, budget: int) -> Json:
    """Describe results for one instance, with the schedules of as many plans as `budget` holds.

    `reference` has a `label`, and `values` by measure.
    """
    first = next(iter(results.values()))
    instance, places = first.instance, layout(first.instance)
    series = [_series(label, r, budget // len(results)) for label, r in results.items()]
    region = open_region(first.dataset)
    arcs = (
        arc
        for one in series
        for tour in one["tours"]
        for arc in zip([tour["origin"], *tour["to"]], tour["to"], tour["road"], strict=False)
    )
    return {
        "name": name,
        "objectives": first.objectives,
        "reference": reference,
        "region": None if region is None else {"label": OPEN_REGION, "outline": region.tolist()},
        "decimals": {
            m: _decimals([v for r in results.values() for v in r.dataset[m].values.tolist()])
            for m in MEASURES
        },
        "series": series,
        "names": node_names(instance),
        "goods": [goods(instance, node) for node in instance.nodes],
        "pickups": [int(has_pickup(node)) for node in instance.nodes],
        "skipCosts": [node.skip_cost for node in instance.nodes],
        "depots": instance.depots,
        "stations": instance.stations,
        "levelsTitle": batteries.subject(instance) if batteries.has_levels(instance) else None,
        "points": places.points.round(6).tolist(),
        "streets": streets.page_streets(instance, arcs, places),
        "axes": places.labels,
        "aspect": places.aspect,
        "layoutNote": places.note,
        "clock": uses_clock(instance),
        "opening": opening(instance),
        "periods": instance.periods,
        "periodLabels": timetables.period_labels(instance),
        "roads": [road_name(instance, k) for k in range(len(instance.roads))],
    }


def _decimals(values: list[float]) -> int:
    """Only two plans are shown side by side, so no more than two unless all values are small."""
    return decimals(values) if max(values, default=0) < 1 else min(decimals(values), 2)


def _series(label: str, result: Result, budget: int) -> Json:
    base, marks = tradeoffs.cheapest(result), tradeoffs.landmarks(result)
    telling = tradeoffs.telling(result)
    kept, tours = _within_budget(result, [base, *marks], budget)
    style = pens(result)
    return {
        "label": label,
        "base": base,
        "baseName": tradeoffs.superlative(tradeoffs.cost_measure(result)),
        "relevant": tradeoffs.relevant(result),
        "knee": tradeoffs.knee(result),
        "plans": [
            {
                "measures": {name: round(plan.measures[name], 6) for name in MEASURES},
                "mark": marks.get(k, ""),
                "words": canvas.subscripted(tradeoffs.difference(result, k, base, telling)),
                "electric": canvas.subscripted(electric_words(result, k)),
                "gap": canvas.subscripted(_gap_sentence(result, k)),
                "tours": kept.get(k),
                "skipped": list(skipped_in(result.dataset, k)) if k in kept else None,
            }
            for k, plan in enumerate(result.plans)
        ],
        "sources": {
            total: [
                [name, np.round(values, 3).tolist()]
                for name, values in breakdowns.sources(result, measure).items()
            ]
            for measure, total in breakdowns.TOTALS.items()
        },
        "tours": list(_tours(result, tours)),
        "pens": {
            "by": style.colour_by,
            "colours": style.colour_names,
            "dashes": [[name, dash(k)] for k, name in enumerate(style.dash_names)],
            "speeds": [[round(v), float(style.width(v))] for v in style.speeds],
        },
    }


def _gap_sentence(result: Result, plan: int) -> str:
    if "certified_gap" not in result.dataset:
        return ""
    gap = float(result.dataset["certified_gap"].values[plan])
    return f"Proven: {gap_words(gap, result.objectives)}."


def _within_budget(
    result: Result, first: list[int], budget: int
) -> tuple[dict[int, list[int]], dict[Tour, tuple[int, int, int]]]:
    """Take the `first` plans, then others spread along the front while their legs fit.

    Returns each kept plan's tours by position, and each tour's position, plan and first leg.
    """
    count = len(result)
    halving = sorted(range(count), key=lambda k: f"{k:0{count.bit_length()}b}"[::-1])
    kept: dict[int, list[int]] = {}
    tours: dict[Tour, tuple[int, int, int]] = {}
    for k in dict.fromkeys([*first, 0, count - 1, *halving]):
        plan = result.plans[k]
        budget -= sum(len(tour.legs) for tour in plan.tours if tour not in tours)
        if budget < 0 and k not in first:
            break
        kept[k], leg = [], 0
        for tour in plan.tours:
            kept[k].append(tours.setdefault(tour, (len(tours), k, leg))[0])
            leg += len(tour.legs)
    return kept, tours


def _tours(result: Result, tours: dict[Tour, tuple[int, int, int]]) -> Iterator[Json]:
    style = pens(result)
    kinds = [*timetables.BARS, "driving"]
    hidden = None if timetables.has_windows(result.instance) else "time window"
    has_levels = batteries.has_levels(result.instance)
    # These tours are no plan together, but each replays as it does in its own.
    traces = replay(result.instance, Plan(tuple(tours))).tours
    for (tour, (_, plan, first)), trace in zip(tours.items(), traces, strict=True):
        legs = slice(first, first + len(tour.legs))
        marks = timetables.tour_marks(result.instance, tour, trace)
        fuels = fuels_of(result.instance, tour.vehicle)
        gauges = batteries.gauges(result.instance, trace) if has_levels else ()
        yield {
            "vehicle": tour.vehicle,
            "origin": trace.legs[0].origin,
            "to": tour.stops,
            "colour": style.colours[plan, legs].tolist(),
            "dash": style.dashes[plan, legs].tolist(),
            "width": style.width(np.array([leg.speed for leg in trace.legs])).round(1).tolist(),
            "road": [leg.road for leg in trace.legs],
            "fuel": [leg.fuel for leg in trace.legs],
            "speed": [round(leg.speed) for leg in trace.legs],
            "km": [round(leg.km, 1) for leg in trace.legs],
            "arrival": [round(leg.arrival, 1) for leg in trace.legs],
            "start": [round(leg.start, 1) for leg in trace.legs],
            "finish": round(trace.legs[-1].finish, 1),
            "refuel": {
                k: " and ".join(leg.refuel) for k, leg in enumerate(tour.legs) if leg.refuel
            },
            "refuelWords": {
                k: refuelling_words(fuels, leg) for k, leg in enumerate(trace.legs) if leg.taken
            },
            "gauges": [
                {
                    "size": gauge.size,
                    "points": np.round(gauge.points, 3).tolist(),
                    "fills": [[round(a, 1), round(b, 1), words] for a, b, words in gauge.fills],
                }
                for gauge in gauges
            ],
            "marks": [
                [kinds.index(kind), _minutes(a), _minutes(b), round(top, 2), round(bottom, 2)]
                for kind, a, b, top, bottom in marks
                if kind != hidden
            ],
        }


def _minutes(time: float) -> float:
    return round(max(-_NEVER, min(time, _NEVER)), 1)
