import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from moevrp.model.streets.contraction import contracted, pruned
from moevrp.model.streets.graphs import lightest


@pytest.mark.parametrize("seed", range(20))
def test_a_smaller_graph_has_the_same_paths_between_its_stops(seed):
    rng = np.random.default_rng(seed)
    tails = rng.integers(0, 200, 600)
    heads = (tails + rng.integers(1, 200, 600)) % 200
    graph = lightest(tails, heads, rng.integers(1, 5, 600).astype(float), 200)
    stops = rng.integers(0, 200, 12)
    truth = dijkstra(graph, indices=stops)[:, stops]
    for _ in range(8):
        graph, stops = contracted(graph, stops)
        graph = pruned(graph)
    assert graph.shape[0] < 100
    assert np.array_equal(dijkstra(graph, indices=stops)[:, stops], truth)
