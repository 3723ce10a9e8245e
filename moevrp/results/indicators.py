"""How good a front is, measured against a reference front under one normalisation.

Each objective is scaled so that the reference front's best value (its ideal) is 0 and its worst
(its nadir) is 1. Hypervolume is taken from the point 1.1 in every scaled objective.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import moocore
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from moevrp.model.errors import InputError
from moevrp.model.measures import MEASURES, check_objectives
from moevrp.model.plan import Plan
from moevrp.results.front import Front

Points: TypeAlias = NDArray[np.float64]
FrontLike: TypeAlias = Front | ArrayLike

REFERENCE_POINT = 1.1
TOLERANCE = 1e-9
"""Two values closer than this, relative to their size, differ by rounding alone."""
NORMALISATION = (
    "Each objective is scaled so that the reference front runs from 0 (ideal) to 1 (nadir), "
    f"and the reference point is {REFERENCE_POINT}."
)


class Indicator(NamedTuple):
    """How to label an indicator, and which way is better."""

    long_name: str
    units: str
    higher_is_better: bool

    @property
    def attrs(self) -> dict[str, str]:
        """The attributes of its variable in a Dataset."""
        return {"long_name": self.long_name, "units": self.units}


INDICATORS = {
    "hypervolume": Indicator("Hypervolume", "1", True),
    "hypervolume_ratio": Indicator("Hypervolume ratio", "1", True),
    "igd_plus": Indicator("IGD+", "1", False),
    "epsilon": Indicator("Additive epsilon", "1", False),
    "coverage": Indicator("Coverage", "1", True),
    "spacing": Indicator("Spacing", "1", False),
    "gap": Indicator("Gap", "%", False),
}
END_GAP = Indicator("Gap at the objective's end", "%", False)


@dataclass(frozen=True)
class Scale:
    """The normalisation that a reference front sets: `(values - ideal) / span`."""

    ideal: Points
    span: Points

    @classmethod
    def of(cls, reference: Points) -> "Scale":
        """Scale to the range of each objective in `reference` [point, objective].

        An objective without a range, as on a front of one point, is scaled by its own size, so
        that 0.01 means 1% worse. If that is zero too, it keeps its unit.
        """
        ideal, span = reference.min(axis=0), np.ptp(reference, axis=0)
        size = np.where(np.abs(ideal) > TOLERANCE, np.abs(ideal), 1.0)
        return cls(ideal, np.where(span > TOLERANCE * np.maximum(size, 1), span, size))

    def __call__(self, points: Points) -> Points:
        return (points - self.ideal) / self.span

    def hypervolume(self, points: Points) -> float:
        """The scaled volume that `points` dominate, up to the reference point."""
        if not len(points):
            return 0.0
        corner = np.full(len(self.ideal), REFERENCE_POINT)
        return float(moocore.hypervolume(self(points), ref=corner))


def indicators(
    front: FrontLike, reference: FrontLike, *, objectives: str | Iterable[str] | None = None
) -> xr.Dataset:
    """Measure a front against a reference front.

    The Dataset has `hypervolume`, `hypervolume_ratio`, `igd_plus`, `epsilon`, `coverage` and
    `spacing`, and in percent `end_gap` by objective and `gap`. The latter is in `total_cost`, or in
    the first objective where nothing has a price.

    Args:
        front: A Result, or an array with a row for each point and a column for each objective.
        reference: The front to measure against, in either form.
        objectives: The columns of an array. Of a Result, the measures to compare: by default those
            that the front was solved for.
    """
    names = _names(objectives, front, reference)
    theirs = _columns(reference, names, "reference")
    names = names or tuple(theirs)
    ours = _columns(front, names, "front")
    points, target = _stack(ours, names), _stack(theirs, names)
    if not len(target):
        raise InputError("reference: has no points")
    priced = gap_measure(theirs, names) if "total_cost" in ours else names[0]
    gap = percent_gap(lowest(ours[priced]), lowest(theirs[priced]))
    values = {**score(points, target), "gap": gap}
    dataset = xr.Dataset(
        {name: ((), values[name], about.attrs) for name, about in INDICATORS.items()},
        coords={"objective": list(names)},
        attrs={"normalisation": NORMALISATION},
    )
    ends = [percent_gap(lowest(ours[name]), lowest(theirs[name])) for name in names]
    dataset["end_gap"] = ("objective", ends, END_GAP.attrs)
    dataset["gap"].attrs["measure"] = priced
    return dataset


def score(points: Points, reference: Points) -> dict[str, float]:
    """The indicators that need objective values alone. An empty front has no distance: NaN."""
    reference = reference[moocore.is_nondominated(reference)]
    scale = Scale.of(reference)
    volume = scale.hypervolume(points)
    found = len(points) > 0
    ours, theirs = scale(points), scale(reference)
    return {
        "hypervolume": volume,
        "hypervolume_ratio": volume / scale.hypervolume(reference),
        "igd_plus": float(moocore.igd_plus(ours, theirs)) if found else math.nan,
        "epsilon": float(moocore.epsilon_additive(ours, theirs)) if found else math.nan,
        "coverage": _coverage(points, reference),
        "spacing": _spacing(ours) if found else math.nan,
    }


def hypervolume_history(result: Front, reference: FrontLike | None = None) -> xr.DataArray:
    """The hypervolume ratio at each recorded step of a run, with `seconds` and `evaluations`.

    The reference is by default the last front recorded. The result's own would not do: it is
    thinned to `points` plans, and so may have less volume than the search held.
    """
    names, steps = tuple(result.objectives), result.history
    if reference is None:
        reference = next((step.front for step in reversed(steps) if len(step.front)), result.front)
    target = _stack(_columns(reference, names, "reference"), names)
    if not len(target):
        raise InputError("reference: has no points")
    return xr.DataArray(
        hypervolume_ratios([step.front for step in steps], target),
        dims="step",
        coords={
            "seconds": ("step", [step.seconds for step in steps], {"units": "s"}),
            "evaluations": ("step", [step.evaluations for step in steps]),
        },
        name="hypervolume_ratio",
        attrs=INDICATORS["hypervolume_ratio"].attrs,
    )


def hypervolume_ratios(fronts: Iterable[Points], reference: Points) -> Points:
    """The hypervolume of each front, as a share of the reference front's."""
    scale = Scale.of(reference[moocore.is_nondominated(reference)])
    return np.array([scale.hypervolume(front) for front in fronts]) / scale.hypervolume(reference)


def measures_of(plans: Sequence[Plan]) -> Points:
    """The table [plan, measure] of all the measures, with NaN for any that a plan lacks."""
    rows = [[plan.measures.get(name, math.nan) for name in MEASURES] for plan in plans]
    return np.array(rows, dtype=float).reshape(-1, len(MEASURES))


def gap_measure(reference: Mapping[str, Points], objectives: Sequence[str]) -> str:
    """What `gap` is taken in: `total_cost` if the reference's plans cost anything."""
    return "total_cost" if lowest(reference.get("total_cost", ())) > TOLERANCE else objectives[0]


def lowest(values: ArrayLike) -> float:
    """The minimum, or NaN of nothing."""
    return float(np.min(values)) if np.size(values) else math.nan


def percent_gap(value: float, best: float) -> float:
    """How many percent `value` lies above `best`. No percentage of zero exists: that is NaN."""
    if math.isclose(value, best, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        return 0.0
    return 100 * (value - best) / abs(best) if abs(best) > TOLERANCE else math.nan


def _coverage(points: Points, reference: Points) -> float:
    """Zitzler and Thiele's C: the share of reference points that the front equals or beats."""
    limits = reference + TOLERANCE * np.maximum(np.abs(reference), 1)
    return float(np.mean([(points <= limit).all(axis=1).any() for limit in limits]))


def _spacing(points: Points) -> float:
    """Schott's spacing: the standard deviation of Manhattan distances to the nearest point."""
    from scipy.spatial import KDTree

    if len(points) < 2:
        return 0.0
    distances, _ = KDTree(points).query(points, k=2, p=1)
    return float(np.std(distances[:, 1], ddof=1))


def _names(objectives: str | Iterable[str] | None, *fronts: FrontLike) -> tuple[str, ...]:
    if objectives is not None:
        return check_objectives(objectives)
    return next((tuple(front.objectives) for front in fronts if hasattr(front, "objectives")), ())


def _columns(front: FrontLike, names: Sequence[str], role: str) -> dict[str, Points]:
    """Every measure that is known of a front, by name. Unnamed columns are f1, f2, ..."""
    if hasattr(front, "plans"):
        columns = zip(MEASURES, measures_of(front.plans).T, strict=True)
        known = {name: column for name, column in columns if not np.isnan(column).any()}
        if lacking := [name for name in names if name not in known]:
            raise InputError(f"{role}: its plans do not state {lacking[0]}")
        return known
    try:
        points = np.asarray(front, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{role}: must be a Result or a table of numbers ({error})") from error
    if not points.size and names:
        points = points.reshape(0, len(names))
    if points.ndim != 2 or (names and points.shape[1] != len(names)) or not points.shape[1]:
        wanted = len(names) or "objectives"
        raise InputError(f"{role}: must have the shape (points, {wanted}), not {points.shape}")
    if not np.isfinite(points).all():
        raise InputError(f"{role}: holds NaN or infinite values")
    labels = names or [f"f{column + 1}" for column in range(points.shape[1])]
    return dict(zip(labels, points.T, strict=True))


def _stack(columns: Mapping[str, Points], names: Sequence[str]) -> Points:
    return np.column_stack([columns[name] for name in names])
