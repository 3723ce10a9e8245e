"""What must hold of the labels after each step of enumeration and of front merging."""

from collections import defaultdict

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


def test_merging_adds_disjoint_tours_and_keeps_no_dominated_plan(exact, case, monkeypatch):
    def checked(pool, *others, extend=merging.extend_plans):
        done = extend(pool, *others)
        labels = pool.labels[ROOT + 1 : pool.counters[SIZE]]
        before = pool.labels["served"][labels["parent"]]
        first_unserved = ~before & before + 1
        np.testing.assert_array_equal(labels["served"] & before, before)
        assert (labels["served"] & first_unserved).all()
        assert_none_is_dominated(pool)
        steps.append(done)
        return done

    monkeypatch.setattr(merging, "extend_plans", checked)
    steps, (instance, objectives, truth) = [], case("jandaghi-10")
    np.testing.assert_allclose(exact(instance, objectives)[1], truth, atol=1e-6)
    assert len(steps) > 3
