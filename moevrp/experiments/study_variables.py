"""From the records of many runs to a Dataset. docs/studies.md lists its variables."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import moocore
import numpy as np
import xarray as xr

from moevrp._version import __version__
from moevrp.algorithms.protocol import Budget
from moevrp.experiments.execution.jobs import Record
from moevrp.model.measures import MEASURES, UNITS
from moevrp.results import indicators
from moevrp.results.indicators import END_GAP, INDICATORS, Points, lowest, percent_gap


def padded(tables: Sequence[Any], *trailing: int) -> Points:
    """Stack tables of unequal lengths, with NaN after the end of each."""
    stack = np.full((len(tables), max([1, *map(len, tables)]), *trailing), np.nan)
    for row, table in zip(stack, tables, strict=True):
        row[: len(table)] = table
    return stack


def describe_runs(records: Sequence[Record], budget: Budget) -> xr.Dataset:
    """What needs no reference front, along the dimension `run`."""
    fronts = padded([record.front for record in records], len(MEASURES))

    def each(name: str, kind: type, **attrs: str) -> tuple[Any, ...]:
        return "run", np.array([getattr(record, name) for record in records], kind), attrs

    variables = {
        "status": each("status", str),
        "message": each("message", str),
        "file": each("file", str),
        "seconds": each("seconds", float, long_name="Run time", units="s"),
        "evaluations": each("evaluations", float, long_name="Evaluations"),
        "generations": each("generations", float, long_name="Generations"),
        "points": ("run", [len(record.front) for record in records], {"long_name": "Plans"}),
        "best": (("run", "measure"), np.fmin.reduce(fronts, axis=1)),
        "front": (("run", "point", "measure"), fronts),
    }
    limits = {name: limit for name, limit in asdict(budget).items() if limit}
    return xr.Dataset(
        variables,
        coords={"measure": list(MEASURES), "unit": ("measure", list(UNITS.values()))},
        attrs={"budget": json.dumps(limits, default=float), "moevrp": __version__},
    )


class Reference:
    """The one front that all runs of an instance are measured against.

    It is a proven exact front if there is one, and else the non-dominated union of all fronts.
    Gaps are taken to the best value that any run found.
    """

    def __init__(self, records: Sequence[Record], objectives: Sequence[str]) -> None:
        self.columns = [MEASURES.index(name) for name in objectives]
        everything = np.concatenate([record.front for record in records])
        exact = [record.front for record in records if record.status == "exact"]
        self.kind = "exact" if exact else "union" if len(everything) else "none"
        self.front = exact[0] if exact else everything
        if len(self.front):
            # Rounding makes one point of two runs' plans that differ only in the order of a sum.
            values = self.front[:, self.columns].round(8)
            order = np.lexsort(values.T[::-1])
            self.front = self.front[order][moocore.is_nondominated(values[order])]
        measures = dict(zip(MEASURES, everything.T, strict=True))
        self.best = [lowest(column) for column in measures.values()]
        self.gap_measure = indicators.gap_measure(measures, objectives)

    def bound(self, extreme: Any) -> Points:
        """The ideal (`np.min`) or the nadir (`np.max`) by measure, NaN where not an objective."""
        values = np.full(len(MEASURES), np.nan)
        if len(self.front):
            values[self.columns] = extreme(self.front[:, self.columns], axis=0)
        return values

    def score(self, record: Record) -> dict[str, Any]:
        """Every indicator of a run, its `end_gap` by measure and its hypervolume `history`."""
        ends = np.full(len(MEASURES), np.nan)
        scores: dict[str, Any] = dict.fromkeys(INDICATORS, np.nan)
        scores |= {"end_gap": ends, "history": np.full(len(record.history), np.nan)}
        if record.status == "infeasible":
            scores |= {"hypervolume": 0.0, "hypervolume_ratio": 0.0, "coverage": 0.0}
        if not len(record.front):
            return scores
        target = self.front[:, self.columns]
        gaps = np.array(list(map(percent_gap, record.front.min(axis=0), self.best)))
        ends[self.columns] = gaps[self.columns]
        return {
            **indicators.score(record.front[:, self.columns], target),
            "gap": gaps[MEASURES.index(self.gap_measure)],
            "end_gap": ends,
            "history": indicators.hypervolume_ratios((s.front for s in record.history), target),
        }


def score_runs(records: Sequence[Record], references: Sequence[Reference]) -> xr.Dataset:
    """The indicators of each record against its reference, along the dimension `run`."""
    scores = [one.score(record) for record, one in zip(records, references, strict=True)]
    variables: dict[str, tuple[Any, ...]] = {
        name: ("run", [score[name] for score in scores], about.attrs)
        for name, about in INDICATORS.items()
    }
    variables["end_gap"] = (("run", "measure"), [s["end_gap"] for s in scores], END_GAP.attrs)
    ratios = padded([score["history"] for score in scores])
    steps = ("run", "step")
    variables["history_hypervolume"] = (steps, ratios, INDICATORS["hypervolume_ratio"].attrs)
    for name, attrs in (("seconds", {"units": "s"}), ("evaluations", {})):
        clocks = [[getattr(step, name) for step in record.history] for record in records]
        variables[f"history_{name}"] = (steps, padded(clocks), attrs)
    return xr.Dataset(variables)


def describe_references(references: Sequence[Reference]) -> xr.Dataset:
    """The reference fronts and their normalisations, along the dimension `instance`."""
    fronts = padded([reference.front for reference in references], len(MEASURES))
    return xr.Dataset(
        {
            "reference_kind": ("instance", [reference.kind for reference in references]),
            "reference_front": (("instance", "reference_point", "measure"), fronts),
            "ideal": (("instance", "measure"), [one.bound(np.min) for one in references]),
            "nadir": (("instance", "measure"), [one.bound(np.max) for one in references]),
        },
        coords={"gap_measure": ("instance", [one.gap_measure for one in references])},
    )


def unfold(runs: xr.Dataset, axes: dict[str, Sequence[Any]]) -> xr.Dataset:
    """Turn the dimension `run` into these labelled axes, of which the last varies fastest."""
    shape = tuple(map(len, axes.values()))
    variables = {
        name: ((*axes, *one.dims[1:]), one.values.reshape(shape + one.shape[1:]), one.attrs)
        for name, one in runs.items()
    }
    labels = {name: list(values) for name, values in axes.items()}
    return xr.Dataset(variables, {**labels, **runs.coords}, runs.attrs)
