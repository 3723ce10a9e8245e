"""What must hold of the labels after each step of enumeration, and of the merged fronts."""

from collections import defaultdict

import moocore
import numpy as np
import pytest

from moevrp.algorithms.exact.routes import enumeration, merging
from moevrp.algorithms.exact.routes.labels import FINISHED, NODES
from moevrp.algorithms.exact.routes.pool import NO_LABEL, ROOT, SIZE, TOLERANCE
from moevrp.engine.evaluation.packing import pack
from moevrp.engine.evaluation.prices import objective_rates
from moevrp.engine.evaluation.stops import is_depot
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay
from moevrp.problems.catalogue import generate


def competing(pool):
    """The labels of the current round, by the customers served and the state."""
    groups = defaultdict(list)
    for label in pool.heads[pool.heads != NO_LABEL]:
        while label != NO_LABEL:
            groups[pool.labels[label].served, pool.labels[label].state].append(label)
            label = pool.labels[label].next
    return groups.values()


def assert_none_is_dominated(pool):
    for rivals in competing(pool):
        assert pool.labels["alive"][rivals].all()
        values = pool.values[rivals, pool.compared :]
        assert (values[:, None] <= values + TOLERANCE).all(axis=2).sum() == len(rivals)


@pytest.mark.parametrize(
    ("name", "objectives"), [("mixed-5", ("cost", "co2")), ("periodic-5", ("total_cost",))]
)
def test_each_label_adds_one_stop_to_a_living_parent(case, monkeypatch, name, objectives):
    def checked(tables, rules, pool, *others, extend=enumeration.extend_labels):
        done = extend(tables, rules, pool, *others)
        labels = pool.labels[ROOT + 1 : pool.counters[SIZE]]
        parents, depot = pool.labels[labels["parent"]], tables.vehicles[rules.vehicle].depot
        node = np.where(labels["state"] == FINISHED, depot, labels["state"] % NODES)
        added = np.where(is_depot(tables, node), 0, 1 << node)
        np.testing.assert_array_equal(labels["served"], parents["served"] + added)
        assert not (parents["served"] & added).any()
        assert parents["alive"].all() and (parents["state"] != FINISHED).all()
        if not pool.sloped:
            assert_none_is_dominated(pool)
        steps.append(done)
        return done

    monkeypatch.setattr(enumeration, "extend_labels", checked)
    steps, instance = [], case(name)[0]
    tables = pack(instance)
    rates = objective_rates(tables, objectives)
    tours = enumeration.enumerate_tours(tables, rates, 1e8, np.zeros(1, np.int64))
    assert len(steps) > 3
    for column in np.linspace(0, len(tours.served) - 1, 20).astype(int):
        measures = replay(instance, Plan((tours.tour(column, instance, tables),))).measures
        assert tours.values[column] == pytest.approx([measures[one] for one in objectives])


def test_merging_gives_the_front_of_all_ways_to_combine_tours(exact, monkeypatch):
    """By brute force. Narrow passes and few buckets and corners must not lose a point."""
    instance = generate("speed-limit", 7, 2)
    tables, halt = pack(instance), np.zeros(1, np.int64)
    tours = enumeration.enumerate_tours(
        tables, objective_rates(tables, ("duration", "co2")), 1e8, halt
    )
    fronts = {0: np.zeros((1, 2))}
    for served in range(2, 256, 2):
        own = [s for s in np.unique(tours.served) if s & served == s and s & served & -served]
        sums = [
            (fronts[served ^ s][:, None] + tours.values[tours.served[:, 0] == s]).reshape(-1, 2)
            for s in own
        ]
        fronts[served] = moocore.filter_dominated(np.vstack(sums).round(8))
    monkeypatch.setattr(merging, "WIDTHS", (1, 3, 1000))
    monkeypatch.setattr(merging, "CORNERS", (4, 9))
    front, truth = exact(instance, "duration,co2")[1], fronts[254]
    assert len(front) > 50
    for ours, theirs in ((front, truth), (truth, front)):
        assert (ours[:, None] <= theirs + 1e-6).all(axis=2).any(axis=0).all()
