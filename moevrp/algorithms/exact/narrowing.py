"""Enumerating only the tours that a known front and its lower bounds leave room for."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import comb

from moevrp.algorithms.bounds.generation import SIZE
from moevrp.algorithms.bounds.weightings import Bounder
from moevrp.algorithms.exact.formulation import TooLargeError
from moevrp.algorithms.exact.precision import RESOLUTION, least_sizes
from moevrp.algorithms.exact.routes.enumeration import Tours, enumerate_tours
from moevrp.algorithms.exact.routes.sieving import room_under, sieve_for
from moevrp.algorithms.protocol import Bound
from moevrp.engine.arrays import Floats
from moevrp.model.plan import Plan

SHARES = (0.5, 1.0, 0.0, 0.25, 0.75)  # of the first objective in each weighting, by their ranges
TRIAL = 1e7  # bytes for a first attempt while the bounds still rise; the next gets twice that
RETRY = 0.6  # another is made once the room above the bounds has shrunk to this share
PATIENCE, STALLED = 3, 0.95  # they have stopped rising if so many rounds leave this share
HANDY = 3000  # tours; with more, tighter bounds are quicker than an integer program
CLOSE = 0.1  # a bound gets no more work once its gap is this share of that room
OUT_OF_REACH = 1e11  # ways to choose a tour's customers, past which a front is not expected to fit


def choices_of_a_tour(customers: int, plans: Sequence[Plan]) -> float:
    """In how many ways the customers of these plans' average tour could be chosen."""
    stops = [customers - plan.measures["unserved"] for plan in plans]
    return float(comb(customers, sum(stops) / max(1, sum(len(plan.tours) for plan in plans))))


def closes_the_gap(bounds: Sequence[Bound], front: Floats) -> bool:
    """Whether there is one objective, and a bound proves the known plan optimal."""
    if front.shape != (1, 1) or not bounds:
        return False
    best = front.item()
    return bool((1 - RESOLUTION / 2) * best <= max(bound.value for bound in bounds) <= best)


def is_handy(tours: Tours) -> bool:
    """Whether tighter bounds would save no time after enumeration."""
    count, objectives = tours.values.shape
    return count < HANDY or (objectives == 2 and tours.served.shape[1] == 1)


def narrowed_tours(bounder: Bounder, memory: float, on_round: Callable[[], None]) -> Tours | None:
    """Tighten the bounds until enumeration fits, or raise TooLargeError.

    None if halted, or if the bound closes the gap.
    """
    tables, halt, rates = bounder.shop.tables, bounder.shop.halt, bounder.rates
    least = least_sizes(tables, rates)
    for share in SHARES if len(rates) == 2 else (1.0,):
        bounder.add(np.array([share, 1 - share])[: len(rates)] * bounder.per_range)
    sieves, loose = partial(sieve_for, bounder, least), list(range(len(bounder.relaxations)))
    rooms, tried, trial = list[float](), np.inf, TRIAL
    while not halt[0]:
        for k in loose:
            bounder.work_on(k)
            if bounder.relaxations[k].overflowed and not rooms:  # a sieve would need more still
                on_round()
                return enumerate_tours(tables, rates, memory, halt)
        on_round()
        if closes_the_gap(bounder.bounds, bounder.front):
            break
        if not (bounder.bounds and len(room := room_under(bounder, least))):
            return enumerate_tours(tables, rates, memory, halt)
        rooms.append(float(np.minimum(room.min(axis=1), SIZE).mean()))
        wide = np.flatnonzero(bounder.gaps > CLOSE * rooms[-1]).tolist()
        loose = [k for k in wide if not bounder.relaxations[k].stuck]
        last = not loose or (len(rooms) > PATIENCE and rooms[-1] > STALLED * rooms[-1 - PATIENCE])
        if not halt[0] and (last or rooms[-1] < RETRY * tried):
            try:
                space = memory if last else min(trial, memory)
                tours = enumerate_tours(tables, rates, space, halt, sieves)
                if last or tours is None or is_handy(tours):
                    return tours
            except TooLargeError:
                if last and not halt[0]:
                    raise
            tried, trial = rooms[-1], 2 * trial
    return None
