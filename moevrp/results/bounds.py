"""Lower bounds in a result's Dataset, and what they certify about its plans."""

import json
import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from moevrp.algorithms.bounds.coverage import relaxed_features
from moevrp.algorithms.protocol import Bound, best_bounds
from moevrp.model.instance import Instance
from moevrp.results.formatting import listing, noun

Points = NDArray[np.float64]
OPEN_REGION = "better plans may lie here"


def certified_gaps(front: Points, bounds: Sequence[Bound]) -> Points:
    """[plan]: no plan is better than it by more than this share in every objective at once."""
    gaps = np.where(front.any(axis=1), 1.0, 0.0)
    for weights, value in bounds:
        costs = front @ weights
        reached = np.divide(value, costs, out=np.zeros(len(costs)), where=costs > 0)
        gaps = np.minimum(gaps, np.maximum(0, 1 - reached))
    return gaps


def with_bounds(dataset: xr.Dataset, instance: Instance, bounds: Sequence[Bound]) -> xr.Dataset:
    """Add these bounds to any that a Dataset has, and give each plan its `certified_gap`."""
    best = best_bounds([*bounds_in(dataset), *bounds])
    gaps = certified_gaps(_front(dataset), best)
    if "proof_gap" in dataset:
        gaps = np.minimum(gaps, dataset["proof_gap"].values)
    meaning = "no plan is better by more than this share in every objective at once"
    dataset = dataset.drop_dims("weighting", errors="ignore").assign(
        bound_weight=(
            ("weighting", "objective"),
            np.reshape([bound.weights for bound in best], (len(best), dataset.sizes["objective"])),
        ),
        bound_value=("weighting", np.array([bound.value for bound in best], float)),
        certified_gap=("plan", gaps, {"long_name": meaning}),
    )
    return dataset.assign_attrs(bound_relaxes=json.dumps(relaxed_features(instance)))


def bounds_in(dataset: xr.Dataset) -> list[Bound]:
    """Return the bounds that `with_bounds` was given."""
    if "bound_value" not in dataset:
        return []
    weights, values = (
        dataset["bound_weight"].values.tolist(),
        dataset["bound_value"].values.tolist(),
    )
    return [Bound(tuple(row), value) for row, value in zip(weights, values, strict=True)]


def at_most(gap: float) -> str:
    """A gap in percent, rounded up so that it stays true."""
    places = 2 if gap < 0.01 else 1
    return f"{math.ceil(gap * 10 ** (places + 2) - 1e-9) / 10**places:.{places}f}%"


def gap_words(gap: float, objectives: Sequence[str]) -> str:
    """What a gap says: "no plan is more than 1.2% better in both cost and CO2"."""
    names = {1: "", 2: "both "}.get(len(objectives), "all of ") + listing([*map(noun, objectives)])
    return f"no plan is {f'more than {at_most(gap)} ' if gap else ''}better in {names}"


def bound_notes(dataset: xr.Dataset) -> list[str]:
    """The widest gap in a sentence, and what the bound relaxed in another."""
    if "certified_gap" not in dataset:
        return []
    gaps, objectives = dataset["certified_gap"].values, dataset["objective"].values.tolist()
    if gaps.min() == 1:
        return ["No bound above 0 was found. Give it more time."]
    which = "any plan of this front" if len(gaps) > 1 else "this plan"
    notes = [f"Take {which}: {gap_words(gaps.max(), objectives)}."]
    if gaps.any() and (relaxed := json.loads(dataset.attrs["bound_relaxes"])):
        notes.append(f"The bound relaxes {listing(relaxed)}. It holds, but that widens the gap.")
    return notes


def open_region(dataset: xr.Dataset) -> Points | None:
    """[corner, 2]: the outline of where better plans may still lie, near a front of two."""
    if dataset.sizes["objective"] != 2 or dataset.attrs["status"] == "exact":
        return None
    if not (bounds := bounds_in(dataset)):
        return None
    front = _front(dataset)
    span = np.maximum(np.ptp(front, axis=0), 0.03 * front.max(axis=0))
    nearest = (front * (1 - dataset["certified_gap"].values[:, None])).min(axis=0)
    low = np.maximum(np.maximum(nearest - 0.05 * span, front.min(axis=0) - span), 0)
    high = front.max(axis=0) + 0.05 * span
    xs, ys = np.r_[front[:, 0], high[0]], np.r_[high[1], front[:, 1]]
    stairs = np.column_stack([np.repeat(xs, 2)[:-1], np.repeat(ys, 2)[1:]])
    outline = np.vstack([low, (low[0], high[1]), (xs[0], ys[0]), stairs, (high[0], low[1])])
    for weights, value in bounds:
        outline = _clipped(outline, outline @ weights - value)
    return outline if len(outline) else None


def _clipped(outline: Points, heights: Points) -> Points:
    """The part of a polygon on which a linear function, with these heights, is not negative."""
    corners = []
    for k in range(len(outline)):
        before, here = heights[k - 1], heights[k]
        if (before < 0) != (here < 0):
            corners.append(outline[k] + (outline[k - 1] - outline[k]) * here / (here - before))
        if here >= 0:
            corners.append(outline[k])
    return np.reshape(corners, (-1, 2))


def _front(dataset: xr.Dataset) -> Points:
    return np.column_stack([dataset[name].values for name in dataset["objective"].values.tolist()])
