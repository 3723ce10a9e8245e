from functools import reduce

import numpy as np
import pytest

import moevrp
from moevrp import Instance, Node, Prices, Road
from moevrp.engine.lns import bookkeeping, fitting, insertion, recreate, segments
from moevrp.engine.lns.segments import Segment


def steady(seed, **fields):
    """One speed and no periods, so that the estimate has nothing to guess."""
    rng = np.random.default_rng(seed)
    nodes = [Node(x=0, y=0)]
    for x, y in rng.uniform(-20, 20, (6, 2)):
        window = (rng.uniform(0, 200), None)
        nodes.append(Node(x=x, y=y, demand=rng.uniform(0, 400), service=5, window=window))
    truck = moevrp.truck("light", price=1.4, fixed_cost=30, max_trips=2, load_time=10)
    prices = Prices(duration=0.3, co2=0.1)
    return Instance(nodes=nodes, vehicles=[truck], prices=prices, speed_levels=[50], **fields)


def hilly(seed):
    rng = np.random.default_rng(seed)
    return [Road(slope=rng.uniform(-3, 3, (7, 7)), toll=rng.uniform(0, 2, (7, 7)))]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("measure", ["distance", "fuel", "duration", "total_cost"])
def test_with_one_speed_each_estimate_is_the_true_cost(new_state, interpreted, measure, seed):
    instance = steady(seed, **({"roads": hilly(seed)} if seed % 2 else {}))
    state, problem = new_state(instance, measure, blink=0, probes=30)
    state.status.wanted, state.solution.tally.max_tours = 30, 1
    route, rng = state.solution.routes[0], np.random.default_rng(seed)
    with interpreted():
        fitting.fit_surrogate(state)
        bookkeeping.open_yard(state)
        for customer in state.tables.customers:
            state.status.picks, before = 0, route.estimate
            insertion.scan_yard(state, customer, insertion.ANY_TYPE, np.inf)
            insertion.scan(state, customer, state.tables.customers, np.inf, np.inf)
            picks = state.scratch.picks[: state.status.picks]
            assert (np.diff(picks["price"]) >= 0).all()
            pick = picks[rng.integers(len(picks))]
            recreate.insert(state, customer, pick)
            assert route.estimate - before == pytest.approx(pick.price)
    plan = problem.schedule([state.solution.stops[0, 1 : route.legs]], weights={measure: 1})
    assert route.estimate == pytest.approx(plan.measures[measure])


@pytest.mark.parametrize("seed", range(20))
def test_joined_segments_time_a_run_of_stops_as_driving_it_does(interpreted, seed):
    rng = np.random.default_rng(seed)
    opens, travel = np.sort(rng.uniform(0, 200, 5)), 25.0
    stops = [Segment(10.0, ready, ready + rng.uniform(0, 40), 0.0) for ready in opens]
    with interpreted():
        whole = reduce(lambda head, stop: segments.join(head, travel, stop), stops)
        backward = reduce(lambda tail, stop: segments.join(stop, travel, tail), stops[::-1])
    time, late = whole.earliest, 0.0
    for stop in stops:
        late += max(0.0, time - stop.latest)
        time = min(max(time, stop.earliest), stop.latest) + stop.duration + travel
    assert whole.warp == pytest.approx(late)
    assert whole.duration == pytest.approx(time - travel - whole.earliest + late)
    assert backward == pytest.approx(whole)
