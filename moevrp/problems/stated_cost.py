"""Comparing the `Cost` line of a VRPLIB solution with a replay of its routes."""

import math
import re

from moevrp.model.editing import ROUNDINGS
from moevrp.model.replay.trace import Trace

_COST = re.compile(r"(?im)^[^\w\n#]*+(?:total[ _])?cost[ \t:=;,\"]*+(\d{1,15}(?:[.,]\d{1,20})?)")


def stated_cost(text: str) -> str | None:
    """The cost that a solution states, as written."""
    return match[1].replace(",", ".") if (match := _COST.search(text)) else None


def cost_remark(stated: str, trace: Trace) -> str | None:
    """Say how a stated cost differs from the replay, unless it is right to its last decimal."""
    tolerance = 0.5001 * 10.0 ** -len(stated.partition(".")[2])

    def agrees(value: float) -> bool:
        return math.isclose(float(stated), value, rel_tol=1e-6, abs_tol=tolerance)

    if any(agrees(trace.measures[name]) for name in ("distance", "cost", "total_cost")):
        return None
    remark = f"the stated cost is {stated}, but the routes are {trace.measures['distance']:.3f} km"
    legs = [leg.km for tour in trace.tours for leg in tour.legs]
    totals = {
        name: sum(math.floor(km * units + offset) for km in legs) / units
        for name, (units, offset) in ROUNDINGS.items()
    }
    if fitting := [name for name, total in totals.items() if agrees(total)]:
        closest = min(fitting, key=lambda name: abs(totals[name] - float(stated)))
        return f"{remark}; they agree with --round {closest}"
    return remark
