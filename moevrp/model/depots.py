"""Which nodes are depots. Nothing else may take a node's number for its kind."""

from collections.abc import Sized

from moevrp.model.parts import InstanceFields, Node

DEPOT = 0
"""The node that vehicles start from, reload at and return to. Its window is the working day."""


def depot_nodes(instance: InstanceFields) -> tuple[int, ...]:
    """The numbers of the depots."""
    return (DEPOT,)


def is_depot(instance: InstanceFields, node: int) -> bool:
    """Whether the node with this number is a depot."""
    return node in depot_nodes(instance)


def customer_nodes(instance: InstanceFields) -> list[int]:
    """The numbers of the nodes to be served, rising."""
    depots = depot_nodes(instance)
    return [node for node in range(len(instance.nodes)) if node not in depots]


def customers_of(instance: InstanceFields) -> list[Node]:
    """The nodes to be served, in the order of their numbers."""
    return [instance.nodes[node] for node in customer_nodes(instance)]


def customers_among(nodes: Sized) -> list[int]:
    """`customer_nodes` for a reader or a generator, whose nodes are not an instance yet."""
    return [node for node in range(len(nodes)) if node != DEPOT]


def working_day(instance: InstanceFields) -> tuple[float, float]:
    """The minutes at which the depot opens and closes."""
    return instance.nodes[DEPOT].window
