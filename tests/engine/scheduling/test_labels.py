import numpy as np
import pytest

import moevrp
from moevrp.engine.scheduling import labels
from moevrp.engine.scheduling.workspace import make_workspace


def offer_at_random(seed, width):
    """Offer labels to one stop, and after each yield all that were offered and those now kept."""
    tables = moevrp.problem_for(moevrp.read("bifuel-15")).tables
    workspace, rng = make_workspace(tables, np.eye(9)[[0, 2]], 3), np.random.default_rng(seed)
    stop, offered = workspace.stops[0], []
    for row in rng.integers(0, 6, (40, 6)).astype(float):
        label = workspace.labels[stop.end]
        label.clock, label.work, label.key, label.paid = row[0], row[1], row[2:4].sum(), -1
        label.parent = len(offered)
        workspace.costs[stop.end], workspace.usage[stop.end] = row[2:4], row[4:]
        offered.append(row)
        labels.admit(tables, workspace, 0, stop, width)
        own = workspace.labels[: stop.end]
        parts = own["clock"], own["work"], workspace.costs[: stop.end], workspace.usage[: stop.end]
        kept = np.column_stack(parts)
        assert (kept == np.array(offered)[own["parent"]]).all(), "a label was torn apart"
        yield np.array(offered), kept


@pytest.mark.parametrize("seed", range(3))
def test_with_room_exactly_the_non_dominated_labels_are_kept(interpreted, seed):
    with interpreted():
        for offered, kept in offer_at_random(seed, 64):
            distinct = np.unique(offered, axis=0)
            best = [row for row in distinct if (distinct <= row).all(axis=1).sum() == 1]
            assert sorted(kept.tolist()) == np.array(best).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_without_room_the_cheapest_label_is_never_merged_away(interpreted, seed):
    with interpreted():
        for offered, kept in offer_at_random(seed, 3):
            assert 1 <= len(kept) <= 3
            assert kept[:, 2:4].sum(axis=1).min() == offered[:, 2:4].sum(axis=1).min()
