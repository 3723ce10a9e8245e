"""A routing instance: its parts, checked against one another."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from moevrp.model import consistency
from moevrp.model.depots import is_depot, with_numbered_depots
from moevrp.model.features import features_of, names_of
from moevrp.model.geography import great_circle_km, map_positions
from moevrp.model.parts import InstanceFields
from moevrp.model.versions import INSTANCE_FORMAT, without_format


class Instance(InstanceFields):
    """Customers, fleet, roads and prices. Node 0 is a depot.

    `notes` holds anything of the user's own.
    """

    @classmethod
    def _expand(cls, data: Mapping[Any, Any]) -> dict[str, Any]:
        fields = super()._expand(without_format(data, INSTANCE_FORMAT))
        consistency.check_counts(fields)
        return fields

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        consistency.check_size(self)
        self.__dict__.update(vehicles=with_numbered_depots(self))
        if all(node.x is None and node.latitude is not None for node in self.nodes):
            self.__dict__.update(self._from_degrees())
        consistency.check(self)
        for number, road in enumerate(self.roads):
            if road.minutes is not None:
                consistency.check_minutes(self, number, self.km(number))
        return self

    def _from_degrees(self) -> dict[str, Any]:
        """Give map positions to the nodes, and great-circle lengths to roads that have none."""
        degrees = np.array([(node.latitude, node.longitude) for node in self.nodes])
        places = zip(self.nodes, map_positions(degrees).tolist(), strict=True)
        km = great_circle_km(degrees) if any(road.km is None for road in self.roads) else None
        return {
            "nodes": tuple(node.model_copy(update={"x": x, "y": y}) for node, (x, y) in places),
            "roads": tuple(
                r.model_copy(update={"km": km}) if r.km is None else r for r in self.roads
            ),
        }

    @property
    def customers(self) -> int:
        """The number of customers."""
        return len(self.nodes) - len(self.depots) - len(self.stations)

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the features that it uses, such as "soft windows" or "several trips"."""
        return names_of(features_of(self))

    def km(self, road: int = 0) -> NDArray[np.float64]:
        """Return a new square matrix of one road's lengths: NaN where absent, 0 on the diagonal.

        Args:
            road: Its position in `roads`.
        """
        from scipy.spatial.distance import cdist

        table = self.roads[road].km
        if table is None:
            points = np.array([(node.x, node.y) for node in self.nodes], dtype=float)
            return cdist(points, points)
        km = np.broadcast_to(table, (len(self.nodes),) * 2).copy()
        np.fill_diagonal(km, 0)
        return km

    def label(self, node: int) -> str:
        """How messages call a node: `the depot`, `station 1` or `customer 3 (Selby)`.

        Args:
            node: Its position in `nodes`.
        """
        name = self.nodes[node].name
        kind = "depot" if is_depot(self, node) else self.nodes[node].kind
        if kind == "depot" and len(self.depots) == 1:
            return "the depot"
        if not name or name == str(node):
            return f"{kind} {node}"
        return f"{kind} {node} ({name if name.isprintable() else repr(name)})"

    def to_dict(self) -> dict[str, Any]:
        """The instance in the `moevrp-instance/1` format, without defaults."""
        head = {"format": INSTANCE_FORMAT, "name": self.name, "model": self.model}
        return head | super().to_dict()

    def __repr__(self) -> str:
        sizes = {"vehicle types": self.vehicles, "roads": self.roads, "periods": self.periods}
        counts = ", ".join(f"{what}: {len(parts)}" for what, parts in sizes.items())
        return (
            f"<Instance {self.name!r}, model: {self.model}, customers: {self.customers}, {counts}>"
        )

    __str__ = __repr__
