"""Fronts on a budget that allows only one slow cooling."""

import numpy as np
import pytest

import moevrp
from moevrp import Instance, Node
from moevrp.algorithms import MOEAD, NSGA2

VILLAGES = 100


@pytest.fixture(scope="module")
def villages():
    """Villages of two customers each, who fill one heavy truck or two light ones."""
    rng, nodes = np.random.default_rng(0), [Node(x=0, y=0)]
    for angle, radius in rng.uniform((0, 5), (2 * np.pi, 40), (VILLAGES, 2)):
        x, y = radius * np.cos(angle), radius * np.sin(angle)
        nodes += [Node(x=x + k, y=y, demand=1000) for k in (0, 1)]
    small = moevrp.Fuel(name="diesel", per_km=0.1)
    fleet = [
        moevrp.Vehicle(name="light", capacity=1000, fuels=[small]),
        moevrp.Vehicle(name="heavy", capacity=2000, fuels=[small.replace(per_km=0.3)]),
    ]
    return Instance(nodes=nodes, vehicles=fleet, speed_levels=[50])


def ends(instance):
    """All light trucks burn least. Heavy trucks to each village are about the shortest plan."""
    out = instance.km(0)[0, 1:].sum()
    return np.array([[out + VILLAGES, 0.3 * (out + VILLAGES)], [2 * out, 0.2 * out]])


@pytest.mark.parametrize("algorithm", [NSGA2, MOEAD])
def test_a_large_front_reaches_both_ends_and_has_no_hole(villages, algorithm):
    result = moevrp.solve(
        villages, objectives="distance,fuel", algorithm=algorithm(), evaluations=60_000
    )
    truth = ends(villages)
    assert (result.front.min(axis=0) <= 1.005 * truth.min(axis=0)).all()
    scaled = (result.front - truth.min(axis=0)) / np.ptp(truth, axis=0)
    assert len(result) >= 50
    assert np.diff(np.sort(scaled[:, 0])).max() < 0.05
    assert scaled.sum(axis=1).max() < 1.02  # nowhere above the line between the ends


@pytest.mark.parametrize("algorithm", [NSGA2, MOEAD])
def test_threads_change_nothing_in_a_slow_cooling(villages, algorithm):
    one, two = (
        moevrp.solve(
            villages,
            objectives="distance,fuel",
            algorithm=algorithm(steps=300),
            generations=10,
            threads=threads,
        )
        for threads in (1, 2)
    )
    assert len(one) > 10 and np.array_equal(one.front, two.front)
