"""What a result holds, which is all that its trade-offs, indicators and tables need."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from moevrp.algorithms.protocol import Snapshot
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan
from moevrp.results.bounds import bound_notes
from moevrp.results.dataset import history_in


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Plans and the Dataset that describes them. `Result` adds building, saving and showing."""

    instance: Instance
    """What was solved."""
    objectives: tuple[str, ...]
    """The measures that were minimised."""
    plans: tuple[Plan, ...]
    """In order of the first objective."""
    dataset: xr.Dataset
    """All the figures, by plan and by leg."""

    @property
    def front(self) -> NDArray[np.float64]:
        """The objective values, [plan, objective]."""
        return np.column_stack([self.dataset[name].values for name in self.objectives])

    @property
    def status(self) -> str:
        """One of heuristic, exact (complete and proven), grid (each point proven), unproven."""
        return str(self.dataset.attrs["status"])

    @property
    def notes(self) -> tuple[str, ...]:
        """What the algorithm and any bound have to say about this front, in sentences."""
        return (*json.loads(self.dataset.attrs["notes"]), *bound_notes(self.dataset))

    @property
    def algorithm(self) -> str:
        """The name of the algorithm that found the front."""
        return str(self.dataset.attrs["algorithm"])

    @property
    def seed(self) -> int:
        """The run's random seed."""
        return int(self.dataset.attrs["seed"])

    @property
    def settings(self) -> dict[str, Any]:
        """The algorithm's settings, and the seconds, generations and evaluations that it used."""
        return dict(json.loads(self.dataset.attrs["settings"]))

    @property
    def history(self) -> tuple[Snapshot, ...]:
        """The front at moments of the run, earliest first."""
        return history_in(self.dataset)

    def __len__(self) -> int:
        return len(self.plans)
