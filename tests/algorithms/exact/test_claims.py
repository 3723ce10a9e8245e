"""A short run of `studies/benchmarks/claims.py`."""

from collections import Counter

import numpy as np
import pytest

from moevrp.algorithms.protocol import Outcome, Proof
from moevrp.problems.problem import RoutingProblem, tiny_instance
from studies.benchmarks.claims import audit, flaws


def test_no_plan_refutes_a_claim_about_a_random_mix():
    counts = Counter()
    for seed in range(50):
        statuses, false_claims = audit(seed)
        assert false_claims == []
        counts.update(statuses.items())
    assert counts["compact or auto", "exact"] >= 25 and counts["enumeration", "exact"] >= 15
    assert min(counts[name, "infeasible"] for name in statuses if name != "bound") >= 5


def test_nor_about_one_with_a_real_fleet():
    counts = Counter()
    for seed in range(100):
        statuses, false_claims = audit(seed, fleets=True)
        assert false_claims == []
        counts.update(statuses.items())
    assert counts["enumeration", "exact"] >= 25
    assert min(counts[name, "infeasible"] for name in ("diagnosis", "enumeration")) >= 5


def test_nor_about_one_with_stations():
    counts = Counter()
    for seed in range(100):
        statuses, false_claims = audit(seed, fleets=seed % 2, stations=True)
        assert false_claims == []
        counts.update(statuses.items())
    assert counts["enumeration", "exact"] >= 15
    assert min(counts[name, "infeasible"] for name in ("diagnosis", "enumeration")) >= 5


@pytest.mark.parametrize(
    ("status", "bound", "flaw"),
    [
        ("infeasible", 0, "called infeasible"),
        ("exact", 0, "called exact"),
        ("grid", 0, "called efficient"),
        ("unproven", 2, "the bound"),
    ],
)
def test_each_kind_of_false_claim_is_noticed(status, bound, flaw):
    problem = RoutingProblem(tiny_instance(), "distance")
    outcome = Outcome([problem.schedule([[1]])], None, [Proof("feasible", bound, 0, 0)], status)
    [found] = flaws(problem, outcome, np.array([[2 - 1e-5]]))
    assert flaw in found
