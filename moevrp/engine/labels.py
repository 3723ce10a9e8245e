"""Keeping the labels of one stop: those that no other label there makes pointless."""

import math

from moevrp.engine.criteria import Scheduler
from moevrp.engine.jit import copy_record, inline, kernel
from moevrp.engine.tables import Record, Tables


@inline
def _unpaid(t: Tables, s: Scheduler, vehicle: int, a: int, b: int) -> float:
    """The period charge that label a may still face and b has behind it."""
    paid = s.labels[b].paid
    return t.period_cost[vehicle, paid] if s.labels[a].paid < paid else 0.0


@inline
def _covers(t: Tables, s: Scheduler, vehicle: int, a: int, b: int) -> bool:
    """Whether a is as good as b in every way, give or take the grain, and has the better key."""
    if s.labels[a].key > s.labels[b].key:
        return False
    criteria = len(s.criteria)
    for d in range(criteria, len(s.grain)):
        if s.usage[a, d] > s.usage[b, d] + s.grain[d]:
            return False
    unpaid = _unpaid(t, s, vehicle, a, b)
    for d in range(criteria):
        if s.usage[a, d] + unpaid * s.criteria[d].money > s.usage[b, d] + s.grain[d]:
            return False
    return True


@inline
def _move(s: Scheduler, source: int, target: int) -> None:
    if source != target:
        copy_record(s.labels[source], s.labels[target])
        for d in range(len(s.grain)):
            s.usage[target, d] = s.usage[source, d]


@inline
def _sift(t: Tables, s: Scheduler, vehicle: int, first: int, end: int, new: int) -> int:
    """Add label `new` to those from `first` to `end`, unless covered. Return their new end."""
    for old in range(end - 1, first - 1, -1):
        if _covers(t, s, vehicle, old, new):
            return end
    for old in range(end - 1, first - 1, -1):
        if _covers(t, s, vehicle, new, old):
            end -= 1
            _move(s, end, old)
    _move(s, new, end)
    return end + 1


@kernel
def admit(t: Tables, s: Scheduler, vehicle: int, stop: Record, width: int) -> None:
    """Consider the label just written at `stop.end`, and coarsen until at most `width` remain."""
    stop.end = _sift(t, s, vehicle, stop.first, stop.end, stop.end)
    while stop.end - stop.first > width:
        _coarsen(t, s, vehicle, stop, width)


@kernel
def _coarsen(t: Tables, s: Scheduler, vehicle: int, stop: Record, width: int) -> None:
    for d in range(len(s.grain)):
        low, high = math.inf, -math.inf
        for label in range(stop.first, stop.end):
            low, high = min(low, s.usage[label, d]), max(high, s.usage[label, d])
        s.grain[d] = max(1.5 * s.grain[d], 0.5 * (high - low) / width, 1e-9)
    end = stop.first
    for label in range(stop.first, stop.end):
        end = _sift(t, s, vehicle, stop.first, end, label)
    stop.end = end


@kernel
def worth_waiting_until(t: Tables, s: Scheduler, vehicle: int, stop: Record, label: int) -> float:
    """The time from which a later label here is as good as this one in all but time."""
    until, criteria = math.inf, len(s.criteria)
    for other in range(stop.first, stop.end):
        if s.labels[label].time < s.labels[other].time < until:
            unpaid, better = _unpaid(t, s, vehicle, other, label), True
            for d in range(criteria):
                better &= s.usage[other, d] + unpaid * s.criteria[d].money <= s.usage[label, d]
            for d in range(criteria + 1, len(s.grain)):
                better &= s.usage[other, d] <= s.usage[label, d]
            if better:
                until = s.labels[other].time
    return until
