"""What a tour has on board on each leg, in any unit."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from moevrp.model.depots import is_depot
from moevrp.model.instance import Instance
from moevrp.model.parts import Node
from moevrp.model.replay.loads import amounts
from moevrp.model.replay.trace import LegTrace
from moevrp.results.formatting import listing


class Load(NamedTuple):
    """The goods on board during one leg."""

    to_deliver: float
    picked_up: float

    @property
    def total(self) -> float:
        """Both together."""
        return self.to_deliver + self.picked_up


def other_units(instance: Instance) -> list[str]:
    """The units beside the main one in which some customer has goods, in order of first mention."""
    units = (unit for node in instance.nodes for unit in node.other_demand | node.other_pickup)
    return list(dict.fromkeys(units))


def has_pickup(node: Node) -> bool:
    """Whether anything is collected there, in any unit."""
    return bool(node.pickup or any(node.other_pickup.values()))


def goods(instance: Instance, node: Node) -> str:
    """What changes hands at a customer: "delivers 200 kg and 1.5 m3, picks up 40 kg"."""
    main = "kg" if instance.kg_per_unit == 1 else "units"
    sides = {
        "delivers": [(main, node.demand), *node.other_demand.items()],
        "picks up": [(main, node.pickup), *node.other_pickup.items()],
    }
    words = {verb: [f"{size:g} {unit}" for unit, size in sides[verb] if size] for verb in sides}
    return ", ".join(f"{verb} {listing(parts)}" for verb, parts in words.items() if parts)


def on_board(instance: Instance, legs: Sequence[LegTrace], unit: str | None) -> list[Load]:
    """The load on each leg of a tour. None stands for the main unit."""
    loads = []
    for _, trip in groupby(legs, attrgetter("trip")):
        stops = [leg.to for leg in trip]
        handled = [
            (0.0, 0.0) if is_depot(instance, k) else amounts(instance.nodes[k], unit) for k in stops
        ]
        left, collected = sum(delivered for delivered, _ in handled), 0.0
        for delivered, picked in handled:
            loads.append(Load(max(0.0, left), collected))
            left, collected = left - delivered, collected + picked
    return loads
