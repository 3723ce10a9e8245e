"""Enumeration that bounds have narrowed must find what the whole one does."""

from pathlib import Path

import numpy as np
import pytest

import moevrp
from moevrp.algorithms.bounds.weightings import Bounder
from moevrp.algorithms.exact import Exact, search
from moevrp.algorithms.exact.ledger import Ledger
from moevrp.algorithms.exact.narrowing import closes_the_gap, narrowed_tours
from moevrp.algorithms.exact.routes.enumeration import enumerate_tours
from moevrp.algorithms.exact.routes.merging import Merger
from moevrp.algorithms.protocol import Bound, Run
from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Road, Vehicle
from moevrp.problems.catalogue import generate
from moevrp.problems.problem import RoutingProblem


@pytest.fixture
def always(monkeypatch):
    """Narrow even the fewest tours."""
    monkeypatch.setattr(search, "FEW", 0)


@pytest.mark.parametrize(
    "name", ["jandaghi-15", "speed-limit-6", "multigraph-6", "bifuel-6", "mixed-5", "periodic-5"]
)
def test_the_reference_fronts_are_proven(exact, case, always, name):
    instance, objectives, truth = case(name)
    outcome, front = exact(instance, objectives, "enumeration", warm_up=1)
    assert outcome.status == "exact"
    np.testing.assert_allclose(front, truth, atol=1e-6)


@pytest.mark.parametrize("model", ["hetero", "speed-limit", "multigraph", "bifuel"])
def test_a_known_front_with_holes_loses_no_point_and_few_tours_are_left(exact, model):
    instance = generate(model, 9, 3)
    problem, halt = moevrp.problem_for(instance), np.zeros(1, np.int64)
    outcome, truth = exact(instance, problem.objectives)
    bounder = Bounder(problem, truth[::2] * 1.002, (), halt, 1e8)
    kept = narrowed_tours(bounder, 1e8, lambda: None)
    whole = enumerate_tours(problem.tables, bounder.rates, 1e8, halt)
    assert len(kept.values) < 0.8 * len(whole.values)
    for plan in outcome.plans:
        for tour in moevrp.replay(instance, plan).tours:
            served = sum(1 << leg.to for leg in tour.legs if leg.to)
            own = np.array([tour.measures[name] for name in problem.objectives])
            assert (kept.values[kept.served[:, 0] == served] <= own + 1e-6).all(axis=1).any()


def test_any_mix_has_the_same_front_either_way(exact, any_mix, always):
    compared = 0
    for seed in range(36):
        instance = any_mix(seed, 4)
        objectives = "total_cost" if seed % 2 else ("cost,co2", "duration,co2")[seed % 4 // 2]
        try:
            outcome, truth = exact(instance, objectives, "enumeration", memory=0.05)
        except (InputError, InfeasibleError):
            continue
        if outcome.status == "exact":
            outcome, front = exact(instance, objectives, "enumeration", warm_up=1)
            assert outcome.status == "exact", seed
            np.testing.assert_allclose(front, truth, rtol=2e-6, err_msg=str(seed))
            compared += 1
    assert compared >= 3


@pytest.mark.parametrize("warm_up", [0, 1])
def test_more_customers_than_an_integer_has_bits(exact, always, warm_up):
    """Each ray has two customers, who share a vehicle. One more is cheaper to leave out."""
    turns = np.exp(2j * np.pi * np.arange(65) / 65)
    spots = [(km * turn, km) for turn in turns for km in (100, 110)]
    nodes = [Node(x=z.real, y=z.imag, demand=1, window=(km, km + 0.01)) for z, km in spots]
    instance = Instance(
        nodes=[Node(x=0, y=0), *nodes, Node(x=500, y=0, skip_cost=3)],
        vehicles=[Vehicle(name="van", capacity=2, km_cost=1)],
        roads=[Road(speed=60)],
    )
    outcome, front = exact(instance, "cost", warm_up=warm_up)
    assert outcome.status == "exact" and front[0, 0] == pytest.approx(65 * 220 + 3)


def test_a_run_that_cannot_fit_says_so_and_still_certifies_its_front(case):
    instance = generate("hetero", 30, 1)
    result = moevrp.solve(instance, algorithm=Exact("enumeration", memory=1e-6, warm_up=1))
    assert result.status == "unproven" and "No proof fits in memory" in result.notes[0]
    assert 0 < result.dataset["certified_gap"].max() < 0.05


def test_a_front_that_is_far_out_of_reach_is_refused_at_once_unless_there_is_a_time_limit(caplog):
    instance = generate("hetero", 100, 0, capacity=400, day=2000, window_share=0)
    with pytest.raises(InputError, match=r"would need over .* labels. With --time"):
        moevrp.solve(instance, algorithm=Exact(memory=0.1))
    result = moevrp.solve(instance, algorithm="exact", time=4)
    assert result.status == "unproven" and "unlikely to fit in memory" in caplog.text


def test_a_bound_that_meets_the_best_plan_is_a_proof(exact, always, monkeypatch):
    """Forty customers along one road make 2 ** 40 tours, and so many ties that none is sieved."""
    nodes = [Node(x=x, y=0, demand=1, window=(x, x + 0.5)) for x in range(1, 41)]
    fleet = {"vehicles": [Vehicle(name="van", capacity=40)], "roads": [Road(speed=60)]}
    monkeypatch.setattr(search, "Partition", None)
    outcome, front = exact(Instance(nodes=[Node(x=0, y=0), *nodes], **fleet), "distance", warm_up=1)
    assert outcome.status == "exact" and front.tolist() == [[80]]
    assert outcome.proofs[0].status == "optimal"


@pytest.mark.parametrize(("value", "proven"), [(99.9, False), (99.99999, True), (100.01, False)])
def test_only_a_bound_just_under_the_plan_closes_the_gap(value, proven):
    assert closes_the_gap([Bound((1.0,), value)], np.array([[100.0]])) == proven
    assert not closes_the_gap([Bound((1.0, 0.0), value)], np.array([[100.0, 5.0]]))


def stopped(instance, checkpoint, after, **options):
    def watch(run):
        if run.generation >= after:
            run.interrupt()

    return moevrp.solve(
        instance, algorithm="exact", checkpoint=checkpoint, progress=watch, **options
    )


def test_a_stopped_run_has_a_certified_gap_and_resumes_without_solving_again(
    case, tmp_path, monkeypatch
):
    instance, _, truth = case("jandaghi-15")
    monkeypatch.setattr(Merger, "applies", lambda partition: False)
    solved, solve = [], search.Partition.minimise
    monkeypatch.setattr(search.Partition, "minimise", lambda *a: solved.append(1) or solve(*a))
    moevrp.solve(instance, algorithm="exact")
    whole, file = len(solved), tmp_path / "checkpoint.npz"

    first = stopped(instance, file, 12)
    gaps, proven = first.dataset["certified_gap"], first.dataset["proof_status"] == "optimal"
    assert first.status == "unproven" and proven.sum() > 3 and file.exists()
    assert (gaps[proven] == 0).all() and gaps.max() < 0.05

    solved.clear()
    second = moevrp.solve(instance, algorithm="exact", checkpoint=file, resume=True)
    assert second.status == "exact" and len(solved) <= whole - 10
    np.testing.assert_allclose(second.front, truth, atol=1e-6)


def test_a_checkpoint_is_refused_for_another_instance_or_if_damaged(case, tmp_path):
    instance, file = case("hetero-9")[0], tmp_path / "checkpoint.npz"
    stopped(instance, file, 0)
    other = instance.replace(kg_per_unit=instance.kg_per_unit * (1 + 1e-12))
    with pytest.raises(InputError, match="another instance"):
        stopped(other, file, 99, resume=True)
    with pytest.raises(InputError, match="moevrp-proof/1"):
        moevrp.solve(instance, generations=1, checkpoint=file, resume=True)
    file.write_bytes(file.read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        stopped(instance, file, 99, resume=True)


def test_a_stored_checkpoint_of_version_1_opens_whole(case):
    instance, objectives, truth = case("hetero-9")
    file = Path(__file__).parents[1] / "samples" / "proof-1.npz"
    ledger = Ledger(RoutingProblem(instance, objectives), Run(checkpoint=file, resume=True))
    shortest = ledger.recall(np.array([1.0, 0.0]), np.full(2, np.inf))
    assert shortest.proven and shortest.point.values[0] == pytest.approx(truth[0, 0])
    np.testing.assert_allclose([ledger.front()[k].values for k in (0, -1)], truth[[0, -1]])
    assert ledger.bounds and all(value <= (truth @ w).min() for w, value in ledger.bounds)
