"""Whether a route leaves time to charge, judged in constant time for an insertion.

The test is that of a vehicle that could charge anywhere, at the best rate on offer. So it refuses
nothing that the scheduler would accept, and spares it most routes that it would not.
"""

from moevrp.engine.arrays import Record
from moevrp.engine.evaluation.stops import handling_time, is_depot
from moevrp.engine.evaluation.tables import SLACK
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.neighbourhood import least_minutes
from moevrp.engine.lns.solution import gap_number
from moevrp.engine.lns.state import State


@inline
def _reach(
    battery: Record, node: Record, time: float, filled: float, minutes: float, km: float
) -> tuple[float, float]:
    """The earliest start at a node, and the earliest at which the tank could also be full."""
    filled += minutes + battery.rate * battery.least_use * km
    time = max(time + minutes, node.ready, filled - battery.full_charge)
    return time, max(time, filled)


@kernel
def leaves_time_to_charge(state: State, slot: int) -> bool:
    """Summarise a route whose gaps are up to date, and say if it passes the test."""
    tables, solution, route = state.tables, state.solution, state.solution.routes[slot]
    stops, battery = solution.stops[slot], tables.supply.batteries[route.vehicle]
    latest = tables.vehicles[route.vehicle].closes
    filled_by = latest + battery.full_charge
    for k in range(route.legs - 1, -1, -1):
        number, node = gap_number(tables, stops[k], stops[k + 1]), tables.nodes[stops[k]]
        gap, slack = solution.gaps[number], solution.slacks[number]
        slack.latest, slack.filled_by = latest, filled_by
        filled_by -= gap.busy + gap.minutes + battery.rate * battery.least_use * gap.km
        latest = min(node.due, latest - gap.busy - gap.minutes, filled_by)
        if node.depot or latest + battery.full_charge < filled_by:
            filled_by = latest + battery.full_charge
    time = filled = 0.0
    passes = True
    for k in range(route.legs):
        number = gap_number(tables, stops[k], stops[k + 1])
        gap, slack = solution.gaps[number], solution.slacks[number]
        time = max(time + gap.busy, gap.depart) if k else gap.depart
        filled = time if is_depot(tables, stops[k]) else filled + gap.busy
        slack.depart, slack.filled = time, filled
        time, filled = _reach(battery, tables.nodes[gap.after], time, filled, gap.minutes, gap.km)
        passes &= time <= slack.latest + SLACK and filled <= slack.filled_by + SLACK
    return passes


@kernel
def can_still_charge(state: State, number: int, customer: int) -> bool:
    """Whether a route passes the test with a customer in one of its gaps."""
    tables, neighbourhood = state.tables, state.neighbourhood
    gap, slack = state.solution.gaps[number], state.solution.slacks[number]
    vehicle, node = state.solution.routes[gap.route].vehicle, tables.nodes[customer]
    battery, i, j = tables.supply.batteries[vehicle], gap.before, gap.after
    minutes, km = least_minutes(neighbourhood, i, customer), neighbourhood.km[i, customer]
    time, filled = _reach(battery, node, slack.depart, slack.filled, minutes, km)
    if time > node.due + SLACK:
        return False
    minutes = handling_time(tables.vehicles[vehicle], node) + least_minutes(
        neighbourhood, customer, j
    )
    time, filled = _reach(
        battery, tables.nodes[j], time, filled, minutes, neighbourhood.km[customer, j]
    )
    return time <= slack.latest + SLACK and filled <= slack.filled_by + SLACK
