"""The search for tours of low reduced cost, backwards from their end."""

from typing import NamedTuple

from moevrp.algorithms.bounds.cuts import Fines, fine
from moevrp.algorithms.bounds.memories import MODULUS, Memories
from moevrp.algorithms.bounds.network import Network
from moevrp.algorithms.bounds.options import TOLERANCE
from moevrp.algorithms.bounds.prefixes import Prefix, least_before
from moevrp.algorithms.bounds.suffixes import (
    BUCKETS,
    DRAFT,
    NO_LABEL,
    ROOT,
    SERVED,
    Suffixes,
    cost_at,
    offer_draft,
    take_up,
)
from moevrp.engine.arrays import Floats, Ints, Record, Records, record, unsigned, whole
from moevrp.engine.evaluation.legs import NO_PERIOD
from moevrp.engine.evaluation.tables import NEVER
from moevrp.engine.jit import by_reference, copy_record, entry, inline, kernel

FOUND = record("cost", "label")  # a whole tour: its reduced cost, and its label at the first stop


class Search(NamedTuple):
    """One run. Only tours whose reduced cost is under `limit` are sought."""

    network: Network
    memories: Memories
    fines: Fines
    prices: Floats  # [node]: the reduced cost of serving it
    arcs: Floats  # [to, origin]: what the duals add to an option
    fixed: float  # the reduced cost of using the vehicle
    by_time: Prefix
    by_load: Prefix
    limit: float
    per_minute: float  # buckets, counted back from the closing
    per_load: float  # buckets
    store: Suffixes
    found: Records  # [first stop, any] of FOUND
    halt: Ints


@entry
def label_suffixes(search_: Search) -> None:
    """Extend every label, bucket by bucket, until halted or out of space."""
    search = by_reference(search_)
    network, store, root = search.network, search.store, search.store.labels[ROOT]
    root.cost = network.wage * (network.finishes - network.opens)
    root.turn, root.latest, root.slope = network.finishes, network.closes, network.wage
    root.node, root.paid, root.parent = network.end, NO_PERIOD, NO_LABEL
    root.load = root.work = 0.0
    root.memory = root.trips = root.stops = root.alive = 0
    copy_record(root, store.labels[SERVED])
    _extend(search, ROOT)
    for bucket in range(BUCKETS):
        while store.waiting[bucket] != NO_LABEL:
            label = take_up(store, bucket)
            while label != NO_LABEL:
                if search.halt[0] or store.tally.full:
                    return
                if store.labels[label].alive:
                    _serve(search, label)
                label = whole(store.labels[label].next)


@inline
def _serve(search: Search, label: int) -> None:
    """Put the stop in front of a label, and extend each piece on which the cost rises with time."""
    network, store, fines = search.network, search.store, search.fines
    own, served = store.labels[label], store.labels[SERVED]
    stop, price = network.stops[own.node], search.prices[own.node]
    copy_record(own, served)
    served.load += stop.demand
    served.work += stop.busy if network.most_work < NEVER else 0.0
    served.trips += own.node == network.depot and network.most_trips < NEVER
    served.stops += stop.customer if network.most_stops < NEVER else 0
    for word in range(len(fines.amounts)):
        pending, members = store.pending[label, word], fines.members[own.node, word]
        price += fine(fines.amounts, word, pending & members)
        store.pending[SERVED, word] = pending ^ members
    low, high = stop.earliest - stop.busy, min(stop.due, own.latest - stop.busy)
    kinks = (own.turn - stop.busy, stop.soft_ready, stop.soft_due)
    changes = (own.slope, network.early, network.late)
    high, extended = max(low, high), False
    for _ in range(len(kinks) + 1):
        slope, start = -network.early, low
        for k in range(len(kinks)):
            if kinks[k] < high and changes[k]:
                slope, start = slope + changes[k], max(start, kinks[k])
        rises = slope > 1e-12 and start < high
        if extended and not rises:
            break
        start = start if rises else high
        served.cost = cost_at(own, start + stop.busy) + price
        served.cost += network.early * max(0.0, stop.soft_ready - start)
        served.cost += network.late * max(0.0, start - stop.soft_due)
        served.turn, served.latest, served.slope = start, high, slope if rises else 0.0
        _extend(search, label)
        if not rises:
            break
        high, extended = start, True


@kernel
def _extend(search: Search, label: int) -> None:
    """Put each option in front of SERVED, which is this label with its stop."""
    network, memories = search.network, search.memories
    served, draft = search.store.labels[SERVED], search.store.labels[DRAFT]
    node, room, limit = served.node, network.capacity - served.load, search.limit
    for number in range(network.stops[node].first, network.stops[node].end):
        option = network.options[unsigned(number)]
        if option.arrives > served.latest + TOLERANCE:
            break
        origin = option.origin
        stop = network.stops[unsigned(origin)]
        if stop.demand > room or served.memory & memories.bits[node, unsigned(origin)]:
            continue
        turn = max(served.turn, option.arrives, option.opens + option.lag)
        cost = cost_at(served, turn) + option.cost + served.load * option.haul
        cost += search.arcs[unsigned(node), unsigned(origin)]
        if option.last != served.paid:
            cost += network.charges[option.last]
        latest = min(served.latest - option.minutes, option.closes, stop.latest)
        latest = NEVER if latest > NEVER / 2 else latest
        turn = min(turn - option.lag, latest)
        # What the label costs if wages ran only from the moment of being ready, at its best.
        least = cost - network.wage * (turn - network.opens)
        least += min(0.0, served.slope - network.wage) * (latest - turn)
        if least + least_before(search.by_time, origin, latest + TOLERANCE, room) >= limit:
            continue
        if least + least_before(search.by_load, origin, room, room) >= limit:
            continue
        draft.work = served.work + option.minutes if network.most_work < NEVER else 0.0
        if draft.work + stop.lead > network.most_work + TOLERANCE:
            continue
        draft.cost, draft.turn, draft.latest, draft.parent = cost, turn, latest, label
        if origin == network.depot:
            _close(search, option, least)
            if served.trips + 2 > network.most_trips:
                continue
        if served.stops + stop.customer <= network.most_stops:
            _keep(search, option)


@inline
def _close(search: Search, option: Record, least: float) -> None:
    """Note the whole tour that starts with the DRAFT."""
    network, store, draft = search.network, search.store, search.store.labels[DRAFT]
    depot = network.stops[network.depot]
    if not network.waits and option.opens > depot.earliest + TOLERANCE:
        return
    cost = search.fixed + (least + network.wage * depot.busy if network.postpones else draft.cost)
    store.tally.least = min(store.tally.least, cost)
    if cost < 0:
        load = store.labels[SERVED].load if network.most_trips == 1 else 0.0
        store.tally.per_load = min(store.tally.per_load, cost / load)
    second = store.labels[max(ROOT, store.labels[draft.parent].parent)].node
    found = search.found[option.to, second % search.found.shape[1]]
    if cost < found.cost:
        found.cost, found.label = cost, draft.parent


@inline
def _keep(search: Search, option: Record) -> None:
    """Complete the DRAFT, and offer it."""
    network, store, memories = search.network, search.store, search.memories
    served, draft, origin = store.labels[SERVED], store.labels[DRAFT], option.origin
    draft.node, draft.slope, draft.alive = origin, served.slope, 0
    draft.load = 0.0 if origin == network.depot else served.load
    draft.trips, draft.stops = served.trips, served.stops
    draft.paid = served.paid if option.first == NO_PERIOD else option.first
    if draft.paid > 0 and draft.latest < network.periods[draft.paid] - TOLERANCE:
        draft.paid = NO_PERIOD
    memory, bits = memories.bits[origin, served.node], served.memory
    while bits:
        lowest = bits & -bits
        memory |= memories.bits[origin, memories.owners[served.node, lowest % MODULUS]]
        bits ^= lowest
    draft.memory = memory
    for word in range(len(store.fines)):
        store.pending[DRAFT, word] = store.pending[SERVED, word] & search.fines.keeps[origin, word]
    place = (network.closes - draft.latest) * search.per_minute + draft.load * search.per_load
    offer_draft(store, int(min(max(0.0, place), BUCKETS - 1)))
