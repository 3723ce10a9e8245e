"""Time limits, on a clock that the test moves."""

import time

import pytest

import moevrp
from moevrp.algorithms import Run
from moevrp.algorithms.registry import ALGORITHMS


@pytest.mark.parametrize("algorithm", sorted(set(ALGORITHMS) - {"exact"}))
def test_a_heuristic_stops_in_the_generation_in_which_its_time_runs_out(monkeypatch, algorithm):
    monkeypatch.setattr(Run, "seconds", property(lambda run: 1.0 * run.generation))
    result = moevrp.solve("jandaghi-15", algorithm=algorithm, time=3, generations=50)
    assert result.settings["generations"] in (3, 4)  # a sweep closes with one for its last plans
    assert result.settings["seconds"] >= 3


def test_one_endless_child_is_stopped_inside_compiled_code(monkeypatch):
    def seconds(run):
        if run.generation and not began:
            began.append(time.monotonic())
        return 1e9 if began and time.monotonic() > began[0] + 0.2 else 0.0

    began, endless = [], moevrp.algorithms.NSGA2(steps=10**10)
    monkeypatch.setattr(Run, "seconds", property(seconds))
    result = moevrp.solve("jandaghi-15", algorithm=endless, time=1e9)
    assert result.settings["generations"] <= 2
    assert result.plans


def test_the_exact_method_stops_with_what_it_has_and_claims_no_proof(monkeypatch):
    monkeypatch.setattr(Run, "seconds", property(lambda run: 60.0 * (run.generation > 0)))
    exact = moevrp.algorithms.Exact(formulation="compact")  # which would take hours
    result = moevrp.solve("jandaghi-15", algorithm=exact, time=30)
    assert result.status == "unproven"
    assert result.plans
