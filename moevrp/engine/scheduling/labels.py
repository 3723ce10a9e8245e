"""Keeping the labels of one stop: those that no other label there makes pointless."""

import math

from moevrp.engine.arrays import Floats, Record
from moevrp.engine.evaluation.charging import NO_FUEL
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import copy_record, inline, kernel
from moevrp.engine.scheduling.charges import flexible_fuel, keeps_up
from moevrp.engine.scheduling.workspace import Workspace


@inline
def refine(workspace: Workspace) -> None:
    """Let every difference between labels count again."""
    grain = workspace.grain
    grain.of.clock = grain.of.work = 0.0
    for criterion in range(len(grain.costs)):
        grain.costs[criterion] = 0.0
    for resource in range(len(grain.usage)):
        grain.usage[resource] = 0.0


@inline
def _unpaid(tables: Tables, vehicle: int, a: Record, b: Record) -> float:
    """The period charge that label a may still face and b has behind it."""
    return tables.period_cost[vehicle, b.paid] if a.paid < b.paid else 0.0


@inline
def _covers(tables: Tables, workspace: Workspace, vehicle: int, a: int, b: int) -> bool:
    """Whether a is as good as b in every way, give or take the grain, and has the better key."""
    ours, theirs, grain = workspace.labels[a], workspace.labels[b], workspace.grain
    if ours.key > theirs.key or ours.clock > theirs.clock + grain.of.clock:
        return False
    if ours.work > theirs.work + grain.of.work:
        return False
    usage, costs = workspace.usage, workspace.costs
    flexible = flexible_fuel(workspace, a, b) if workspace.meters else NO_FUEL
    for resource in range(usage.shape[1]):
        if usage[a, resource] > usage[b, resource] + grain.usage[resource] and resource != flexible:
            return False
    unpaid = _unpaid(tables, vehicle, ours, theirs)
    for criterion in range(costs.shape[1]):
        cost = costs[a, criterion] + unpaid * workspace.criteria[criterion].money
        if cost > costs[b, criterion] + grain.costs[criterion]:
            return False
    return flexible == NO_FUEL or keeps_up(tables, workspace, a, b, flexible)


@inline
def _move(workspace: Workspace, source: int, target: int) -> None:
    if source != target:
        copy_record(workspace.labels[source], workspace.labels[target])
        for criterion in range(workspace.costs.shape[1]):
            workspace.costs[target, criterion] = workspace.costs[source, criterion]
        for resource in range(workspace.usage.shape[1]):
            workspace.usage[target, resource] = workspace.usage[source, resource]
        if workspace.meters:
            copy_record(workspace.charges[source], workspace.charges[target])


@inline
def _sift(
    tables: Tables, workspace: Workspace, vehicle: int, first: int, end: int, new: int
) -> int:
    """Add label `new` to those from `first` to `end`, unless covered. Return their new end."""
    for old in range(end - 1, first - 1, -1):
        if _covers(tables, workspace, vehicle, old, new):
            return end
    for old in range(end - 1, first - 1, -1):
        if _covers(tables, workspace, vehicle, new, old):
            end -= 1
            _move(workspace, end, old)
    _move(workspace, new, end)
    return end + 1


@kernel
def admit(tables: Tables, workspace: Workspace, vehicle: int, stop: Record, width: int) -> None:
    """Consider the label just written at `stop.end`, and coarsen until at most `width` remain."""
    stop.end = _sift(tables, workspace, vehicle, stop.first, stop.end, stop.end)
    while stop.end - stop.first > width:
        _coarsen(tables, workspace, vehicle, stop, width)


@inline
def _coarser(grain: float, values: Floats, stop: Record, width: int) -> float:
    low, high = math.inf, -math.inf
    for label in range(stop.first, stop.end):
        low, high = min(low, values[label]), max(high, values[label])
    return max(1.5 * grain, 0.5 * (high - low) / width, 1e-9)


@kernel
def _coarsen(tables: Tables, workspace: Workspace, vehicle: int, stop: Record, width: int) -> None:
    grain, costs, usage = workspace.grain, workspace.costs, workspace.usage
    grain.of.clock = _coarser(grain.of.clock, workspace.labels["clock"], stop, width)
    grain.of.work = _coarser(grain.of.work, workspace.labels["work"], stop, width)
    for criterion in range(len(grain.costs)):
        grain.costs[criterion] = _coarser(grain.costs[criterion], costs[:, criterion], stop, width)
    for resource in range(len(grain.usage)):
        grain.usage[resource] = _coarser(grain.usage[resource], usage[:, resource], stop, width)
    end = stop.first
    for label in range(stop.first, stop.end):
        end = _sift(tables, workspace, vehicle, stop.first, end, label)
    stop.end = end


@kernel
def worth_waiting_until(
    tables: Tables, workspace: Workspace, vehicle: int, stop: Record, label: int
) -> float:
    """The time from which a later label here is as good as this one in all but time."""
    until, ours, costs = math.inf, workspace.labels[label], workspace.costs
    if workspace.meters and workspace.charges[label].room:
        return until  # as its wait is a time to charge in
    for other in range(stop.first, stop.end):
        theirs = workspace.labels[other]
        if ours.time < theirs.time < until:
            unpaid, better = _unpaid(tables, vehicle, theirs, ours), theirs.work <= ours.work
            for criterion in range(costs.shape[1]):
                cost = costs[other, criterion] + unpaid * workspace.criteria[criterion].money
                better &= cost <= costs[label, criterion]
            for resource in range(workspace.usage.shape[1]):
                better &= workspace.usage[other, resource] <= workspace.usage[label, resource]
            if better:
                until = theirs.time
    return until
