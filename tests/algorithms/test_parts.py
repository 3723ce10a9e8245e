from pathlib import Path

import numpy as np
import pytest

import moevrp
from moevrp.algorithms import NSGA2, RouteCrossover, random_genomes
from moevrp.algorithms.fronts import non_dominated, thin
from moevrp.algorithms.registry import algorithm_for, describe

SETTINGS = sorted((Path(__file__).parents[2] / "algorithms").glob("*.toml"))


def test_dominated_points_repeats_and_rounding_noise_are_filtered():
    values = np.array([[1, 5], [2, 5], [1, 5], [3, 1], [3 - 1e-12, 2], [2, 3]])
    assert non_dominated(values).tolist() == [0, 3, 5]


@pytest.mark.parametrize("unit", [1e-7, 1, 1e9])
def test_what_counts_as_equal_does_not_depend_on_the_unit(unit):
    values = np.array([[1, 5], [1.001, 4], [1.001 + 1e-13, 4 - 1e-13]]) * [unit, 1]
    assert non_dominated(values).tolist() == [0, 1]


def test_thinning_keeps_the_ends_and_the_point_asked_for_and_drops_what_adds_least():
    values = np.array([[0, 10], [1, 5], [1.1, 4.9], [5, 1], [9.9, 0.99], [10, 0]])
    assert thin(values, 4).tolist() == [0, 1, 3, 5]
    assert thin(values, 3, keep=[4]).tolist() == [0, 4, 5]
    assert thin(values, 1).tolist() == [0]


@pytest.mark.parametrize("seed", range(10))
def test_route_crossover_gives_a_permutation_led_by_a_tour_of_the_second_parent(seed):
    problem, rng = moevrp.problem_for(moevrp.generate("vrptw", 30, 0)), np.random.default_rng(seed)
    first, second = (problem.encode(problem.decode(x)) for x in random_genomes(problem, 2, rng))
    child = RouteCrossover().cross(problem, first, second, rng)
    assert sorted(child[:30]) == list(range(30))
    assert problem.decode(child).tours[0].stops in [t.stops for t in problem.decode(second).tours]


@pytest.mark.parametrize("path", SETTINGS, ids=lambda path: path.stem)
def test_each_named_setting_loads_as_the_algorithm_it_is_named_for(path):
    assert path.stem.startswith(describe(algorithm_for(path))["algorithm"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("algorithm = 'nsga'", "did you mean 'nsga"),
        ("populaton = 5", "did you mean 'population'"),
        ("population = 2", "population: must be a whole number, at least 4"),
        ("steps = 'many'", "steps: "),
    ],
)
def test_a_bad_setting_is_refused_by_file_and_name(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(moevrp.InputError, match=rf"mine\.toml: .*{message}"):
        algorithm_for(tmp_path / "mine.toml")


def test_settings_are_read(tmp_path):
    (tmp_path / "mine.toml").write_text("memetic = false\npopulation = 30")
    assert algorithm_for(tmp_path / "mine.toml") == NSGA2(memetic=False, population=30)


def test_thinning_three_objectives_keeps_the_ends_and_nearly_all_the_hypervolume():
    spots = np.random.default_rng(0).dirichlet(np.ones(3), 300) ** 2
    values = np.concatenate([spots, spots + np.array([1e-9, -1e-9, 0])])  # each has a twin
    kept = thin(values, 60, keep=[7])
    assert len(kept) == 60 and {7, *values.argmin(axis=0)} <= {*kept}
    assert len({row % 300 for row in kept} - {7}) >= 57
    assert moevrp.indicators(values[kept], values).hypervolume_ratio > 0.995
