"""Comparing the `Cost` line of a VRPLIB solution with a replay of its routes."""

import math
import re

from moevrp.model.editing import ROUNDINGS
from moevrp.model.replay.trace import Trace

_COST = re.compile(r"(?im)^[^\w\n#]*+(?:total[ _])?cost[ \t:=;,\"]*+(\d{1,15}(?:[.,]\d{1,20})?)")
SCALES = {10: "tenths", 1000: "thousandths"}  # in which PyVRP states whole costs


def stated_cost(text: str) -> str | None:
    """The cost that a solution states, as written."""
    return match[1].replace(",", ".") if (match := _COST.search(text)) else None


def compare_cost(stated: str, trace: Trace) -> tuple[bool, str | None]:
    """Whether a stated cost is right to its last decimal, and a remark unless it plainly is."""
    tolerance = 0.5001 * 10.0 ** -len(stated.partition(".")[2])

    def agrees(value: float) -> bool:
        return math.isclose(float(stated), value, rel_tol=1e-6, abs_tol=tolerance)

    measures = {name: trace.measures[name] for name in ("distance", "cost", "total_cost")}
    if any(map(agrees, measures.values())):
        return True, None
    legs = [leg for tour in trace.tours for leg in tour.legs]
    meanings = {
        f"the {name} in {part}": scale * value
        for name, value in measures.items()
        for scale, part in SCALES.items()
    }
    meanings["the driving time in seconds"] = 60 * sum(leg.driving for leg in legs)
    if meant := next((words for words, value in meanings.items() if agrees(value)), None):
        return True, f"the stated cost of {stated} is {meant}"
    remark = f"the stated cost is {stated}, but the routes are {measures['distance']:.3f} km"
    totals = {
        name: sum(math.floor(leg.km * units + offset) for leg in legs) / units
        for name, (units, offset) in ROUNDINGS.items()
    }
    if fitting := [name for name, total in totals.items() if agrees(total)]:
        closest = min(fitting, key=lambda name: abs(totals[name] - float(stated)))
        return False, f"{remark}; they agree with --round {closest}"
    priced = trace.skipped or any(tour.costs["per km"] for tour in trace.tours)
    return False, f"{remark} and cost {measures['cost']:.3f}" if priced else remark
