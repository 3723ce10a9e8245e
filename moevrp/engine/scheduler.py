"""The one scheduler: the best speeds, roads, fuels, refuelling and waits on a fixed route.

Labels are extended stop by stop. At most `width` are kept at each; past that, near-equal labels
are merged, which trades accuracy for time and never loses a route that only windows constrain.
"""

import math

from moevrp.engine.bounds import bound_stops
from moevrp.engine.criteria import Scheduler
from moevrp.engine.jit import inline, kernel
from moevrp.engine.labels import admit, worth_waiting_until
from moevrp.engine.legs import SLACK, drive_leg, in_period, period_of
from moevrp.engine.pacing import cheapest_speed, pace_tour
from moevrp.engine.tables import Ints, Tables
from moevrp.engine.tours import drive_tour, fuels_sold, refuelling, service_start


@kernel
def schedule_tour(t: Tables, s: Scheduler, vehicle: int, stops: Ints, width: int) -> float:
    """Find the best schedule of a route from depot to depot under the scheduler's one criterion.

    Returns its weighted cost, or infinity. `s.legs` and `s.measures` then describe it.
    """
    if s.paced:
        criterion, fuel = s.criteria[0], t.fuels[vehicle, 0]
        litre = criterion.litre + criterion.co2 * fuel.co2 + criterion.money * fuel.price
        cruise = cheapest_speed(t, vehicle, 60 * criterion.minute / max(litre, 1e-300))
        pace_tour(t, s, vehicle, stops, cruise)
        cost = cost_of_legs(t, s, vehicle, len(stops) - 1)
        if cost < math.inf or not s.limited:
            return cost
    if not label_tour(t, s, vehicle, stops, width):
        return math.inf
    unwind(s, stops, 0)
    return cost_of_legs(t, s, vehicle, len(stops) - 1)


@kernel
def cost_of_legs(t: Tables, s: Scheduler, vehicle: int, count: int) -> float:
    """Drive `s.legs`, and return their cost under the first criterion, or infinity."""
    if drive_tour(t, vehicle, s.legs, count, s.burnt, s.measures):
        return math.inf
    cost = 0.0
    for measure in range(len(s.measures)):
        cost += s.weights[0, measure] * s.measures[measure]
    return cost


@kernel
def label_tour(t: Tables, s: Scheduler, vehicle: int, stops: Ints, width: int) -> int:
    """Label a route, and return how many non-dominated schedules `unwind` can now read."""
    if not bound_stops(t, s, vehicle, stops):
        return 0
    stop, origin = s.stops[0], s.labels[0]
    stop.first, stop.end, origin.time, origin.paid = 0, 1, stop.earliest, -1
    for d in range(len(s.grain)):
        s.usage[0, d] = 0.0
    for k in range(len(stops) - 1):
        stop, after = s.stops[k], s.stops[k + 1]
        after.first = after.end = stop.end
        for d in range(len(s.grain)):
            s.grain[d] = 0.0
        for label in range(stop.first, stop.end):
            _leave(t, s, vehicle, stops, k, label, width)
        stop = after
    return stop.end - stop.first


@kernel
def unwind(s: Scheduler, stops: Ints, schedule: int) -> None:
    """Write the choices of one of the schedules that `label_tour` found into `s.legs`."""
    label, refuel = s.labels[s.stops[len(stops) - 1].first + schedule], 0
    for k in range(len(stops) - 2, -1, -1):
        leg = s.legs[k]
        leg.to, leg.speed, leg.road, leg.fuel = stops[k + 1], label.speed, label.road, label.fuel
        leg.wait, leg.pause, leg.resume, leg.refuel = label.wait, label.pause, label.resume, refuel
        refuel, label = label.refuel, s.labels[label.parent]


@inline
def _leave(
    t: Tables, s: Scheduler, vehicle: int, stops: Ints, k: int, label: int, width: int
) -> None:
    """Try each refuelling at stop k, and each time to leave it."""
    stop, tanks = s.stops[k], len(s.criteria) + 2
    wanted = 0
    for fuel in range(min(t.vehicles[vehicle].fuels, len(s.grain) - tanks)):
        if s.usage[label, tanks + fuel] > s.safe_burnt[k, fuel]:
            wanted |= fuels_sold(t, vehicle, stops[k]) & 1 << fuel
    may_wait = s.waits if k else t.depot_wait or t.flow
    anchors = stop.anchors if may_wait else 0
    until = worth_waiting_until(t, s, vehicle, stop, label) if anchors else 0.0
    for refuel in range(wanted + 1):
        if refuel & ~wanted:
            continue
        busy = stop.busy + refuelling(t, vehicle, stops[k], refuel)[0]
        ready = s.labels[label].time + busy
        for anchor in range(-1, anchors):
            depart = ready if anchor < 0 else s.anchors[k, anchor]
            if anchor < 0 or ready < depart < until + busy:
                _drive(t, s, vehicle, stops, k, label, refuel, depart, width)


@inline
def _drive(
    t: Tables,
    s: Scheduler,
    vehicle: int,
    stops: Ints,
    k: int,
    label: int,
    refuel: int,
    depart: float,
    width: int,
) -> None:
    """Try each road, fuel and speed, and each pause over whole periods, for one departure."""
    i, j, after = stops[k], stops[k + 1], s.stops[k + 1]
    period = period_of(t, depart)
    for road in range(len(t.km)):
        if t.km[road, i, j] == math.inf:
            continue
        for fuel in range(t.vehicles[vehicle].fuels):
            for level in range(s.frugal[vehicle, fuel], len(t.levels)):
                speed, pause, resume, arrival = t.levels[level], math.inf, period + 1, 0.0
                while True:
                    new = s.labels[after.end]
                    new.parent, new.refuel, new.road, new.fuel = label, refuel, road, fuel
                    new.speed, new.pause, new.resume = speed, pause, t.periods[resume]
                    arrival, fits = _extend(t, s, vehicle, stops, k, depart)
                    if fits:
                        admit(t, s, vehicle, after, width)
                    pause, resume = t.periods[period + 1], resume + 1
                    crosses = t.flow and s.waits and arrival > pause + SLACK
                    if not crosses or t.periods[resume] >= after.latest:
                        break
                capped = not t.flow and speed >= in_period(t.limit, road, i, j, period)
                if capped or not (t.flow or s.limited or arrival > after.safe):
                    break


@inline
def _extend(
    t: Tables, s: Scheduler, vehicle: int, stops: Ints, k: int, depart: float
) -> tuple[float, bool]:
    """Complete the label whose choices are written at the next stop's end.

    Returns its arrival, and whether it keeps within every limit.
    """
    i, j, stop, after = stops[k], stops[k + 1], s.stops[k], s.stops[k + 1]
    new = s.labels[after.end]
    old = s.labels[new.parent]
    arrival, driving, litres, co2, money, paid = drive_leg(
        t, vehicle, i, j, new.road, new.fuel, new.speed, stop.load,
        depart, new.pause, new.resume, old.paid,
    )  # fmt: skip
    if arrival > after.latest + SLACK:
        return arrival, False
    minutes, fees = refuelling(t, vehicle, i, new.refuel)
    busy, last = stop.busy + minutes, k + 2 == len(stops)
    new.time = max(arrival, t.nodes[j].ready)
    new.paid = paid if not last and new.time < t.periods[paid + 1] - SLACK else -1
    new.wait = depart if depart > old.time + busy else -math.inf
    head_start = depart - busy if k == 0 and t.from_departure and t.depot_wait else 0.0
    if k == 0 and new.wait > -math.inf and not t.depot_wait:
        if new.pause < math.inf:
            return arrival, False
        new.pause, new.resume = old.time + busy, depart  # leave on time, and stop at the gate

    early = max(0.0, t.nodes[i].soft_ready - service_start(t.nodes[i], old.time, depart - busy))
    late = max(0.0, new.time - t.nodes[j].soft_due)
    clock, criteria = max(new.time, after.safe), len(s.criteria)
    before, usage = s.usage[new.parent], s.usage[after.end]
    new.key = 0.0
    for d in range(criteria):
        w = s.criteria[d]
        cost = w.km * t.km[new.road, i, j] + w.litre * litres + w.co2 * co2 + w.money * money
        cost += before[d]
        cost += w.money * fees + w.early * early + w.late * late - w.minute * head_start
        new.key += cost + w.minute * clock
        usage[d] = cost + w.minute * clock if last else cost
    usage[criteria] = 0.0 if last else clock
    if not s.limited:
        return arrival, True

    work = before[criteria + 1] + busy + driving
    usage[criteria + 1] = max(work, after.safe_work)
    fits = work <= after.most_work + 5 * SLACK
    for fuel in range(len(usage) - criteria - 2):
        burnt = 0.0 if i == 0 or new.refuel >> fuel & 1 else before[criteria + 2 + fuel]
        if fuel == new.fuel:
            burnt += litres
            fits &= burnt <= t.fuels[vehicle, fuel].tank + 5 * SLACK
        matters = j and fuel < t.vehicles[vehicle].fuels
        usage[criteria + 2 + fuel] = max(burnt, s.safe_burnt[k + 1, fuel]) if matters else 0.0
    return arrival, fits
