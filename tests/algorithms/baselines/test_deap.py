import pickle
import random

import pytest
from deap import algorithms, tools

import moevrp


@pytest.fixture
def seeded():
    state = random.getstate()
    random.seed(0)
    yield
    random.setstate(state)


def test_deaps_own_loop_improves_on_the_toolbox_and_its_plans_replay(seeded):
    problem = moevrp.problem_for(moevrp.read("jandaghi-10"))
    toolbox, best = moevrp.deap_toolbox(problem), tools.ParetoFront()
    population = toolbox.population(20)
    first = min(toolbox.evaluate(individual) for individual in population)
    algorithms.eaMuPlusLambda(population, toolbox, 20, 20, 0.5, 0.5, 15, None, best, verbose=False)
    trace = moevrp.replay(problem.instance, toolbox.decode(best[0]))
    assert not trace.violations
    assert best[0].fitness.values == pytest.approx([trace.measures[m] for m in problem.objectives])
    assert best[0].fitness.values < first


@pytest.mark.parametrize("customers", [1, 2, 9])
def test_variation_keeps_a_permutation_and_the_bounds(customers, seeded):
    problem = moevrp.problem_for(moevrp.generate("periodic", customers))
    toolbox = moevrp.deap_toolbox(problem)
    population = toolbox.population(6)
    for _ in range(20):
        population = algorithms.varAnd(population, toolbox, 1, 1)
    for individual in population:
        assert sorted(individual[:customers]) == list(range(customers))
        assert ((problem.xl <= individual) & (individual <= problem.xu)).all()


def test_a_plan_that_breaks_a_rule_ranks_below_any_other(seeded):
    instance = moevrp.vary(moevrp.read("vrptw-25"), "vehicles.count", 1)
    toolbox = moevrp.deap_toolbox(moevrp.problem_for(instance))
    assert min(toolbox.evaluate(toolbox.individual())) > 1e12


def test_individuals_and_evaluate_can_go_to_another_process(seeded):
    toolbox = moevrp.deap_toolbox(moevrp.problem_for(moevrp.read("jandaghi-10")))
    individual = toolbox.individual()
    individual.fitness.values = toolbox.evaluate(individual)
    evaluate, copy = pickle.loads(pickle.dumps((toolbox.evaluate, individual)))
    assert evaluate(copy) == copy.fitness.values == individual.fitness.values


@pytest.mark.parametrize("name", ["deap-nsga2", "deap-spea2"])
def test_a_run_leaves_the_callers_random_stream_alone(name, seeded):
    before = random.getstate()
    moevrp.solve("jandaghi-10", algorithm=name, generations=2)
    assert random.getstate() == before


def test_nsga2_comes_within_5_percent_of_the_shortest_plan():
    result = moevrp.solve("jandaghi-10", algorithm="deap-nsga2", generations=40)
    assert result.front[0, 0] < 1.05 * 253.509
