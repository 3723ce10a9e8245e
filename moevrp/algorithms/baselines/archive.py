"""The best strings of a run, and the plans that they stand for."""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.baselines.giant_tour import BEST, Walk, skip_token
from moevrp.algorithms.fronts import non_dominated
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.tables import OPTIONAL
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Plan
from moevrp.problems.problem import RoutingProblem


class _Entry(NamedTuple):
    string: Ints
    measures: Floats
    violation: float
    source: Plan | Floats  # the plan as it was given, or the weights to schedule the string by


class StringArchive:
    """Non-dominated drivable strings or, until there is one, those that break least."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self._names = [vehicle.name for vehicle in problem.instance.vehicles]
        self._entries: list[_Entry] = []

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def drivable(self) -> bool:
        """Whether the strings keep every rule."""
        return not self._entries[0].violation

    @property
    def values(self) -> Floats:
        """The objective values [string, objective]."""
        return np.array([entry.measures[self.problem.columns] for entry in self._entries])

    def add_best_of(self, walk: Walk) -> None:
        """Offer the best string of a walk."""
        best, weights = walk.standings[BEST], walk.workspace.weights[0]
        string = walk.strings[BEST, : best["length"]].copy()
        self._add(_Entry(string, walk.measures[BEST].copy(), best["violation"], weights))

    def add_genomes(self, genomes: Floats) -> None:
        """Offer those of these genomes that can be driven."""
        for genome, measures, violation in zip(
            genomes, *self.problem.measure(genomes), strict=True
        ):
            if not violation:
                self._add(_Entry(self._string(genome), measures, 0.0, self.problem.decode(genome)))

    def best_string(self, weights: Floats) -> Ints:
        """The string whose measures are lowest under these weights."""
        return min(self._entries, key=lambda entry: entry.measures @ weights).string

    def plans(self) -> list[Plan]:
        """Each string as a scheduled plan."""
        return [
            entry.source
            if isinstance(entry.source, Plan)
            else self._plan(entry.string, entry.source)
            for entry in self._entries
        ]

    def _add(self, new: _Entry) -> None:
        least = min(entry.violation for entry in (*self._entries, new))
        self._entries = [entry for entry in (*self._entries, new) if entry.violation == least]
        self._entries = [self._entries[k] for k in non_dominated(self.values)]

    def _string(self, genome: Floats) -> Ints:
        tables, routes = self.problem.tables, self.problem.routes(genome)
        tokens = [token for vehicle, stops in routes for token in (-1 - vehicle, *stops[1:-1])]
        if tables.features & OPTIONAL:
            tokens += [skip_token(tables), *np.setdiff1d(tables.customers, tokens)]
        return np.array(tokens, np.int64)

    def _plan(self, string: Ints, weights: Floats) -> Plan:
        string = np.roll(string, -np.argmax(string < 0))
        tours = np.split(string, np.flatnonzero(string < 0)[1:])
        tours = [tour for tour in tours if tour[0] != skip_token(self.problem.tables)]
        return self.problem.schedule(
            [tour[1:].tolist() for tour in tours],
            [self._names[-1 - tour[0]] for tour in tours],
            dict(zip(MEASURES, weights.tolist(), strict=True)),
        )
