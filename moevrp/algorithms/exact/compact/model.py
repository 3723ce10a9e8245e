"""The state that the blocks of a compact MILP share."""

import numpy as np

from moevrp.algorithms.exact.compact.network import Network, columns
from moevrp.algorithms.exact.program import Program, Terms
from moevrp.engine.arrays import Ints
from moevrp.engine.evaluation.measures import MEASURE_COUNT
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import Tables


class Model(Program):
    """A program under construction. Each block adds variables, constraints and measure terms."""

    x: Terms  # [way] 1 if driven
    driving: Terms  # [way] minutes in motion
    litres: Terms  # [way] burnt by the empty vehicle
    depart: Terms  # [arc] the time of leaving its tail; 0 if it is not driven
    arrive: Terms  # [arc] the time of reaching its head; 0 if it is not driven
    start: Terms  # [node] of service; 0 at the depot
    tours: Terms  # [k] how many vehicles set out
    load_litres: Terms  # [lane] burnt for the load; a lane is a way less its speed and period
    lanes: Ints  # [lane] one of its ways

    def __init__(self, tables: Tables, net: Network) -> None:
        super().__init__()
        self.tables, self.net, self.ways, self.customers = tables, net, net.ways, tables.customers
        self.measures = [Terms.zeros(1) for _ in range(MEASURE_COUNT)]  # as in `objective_rates`
        self.parts: Terms | None = None  # [way * period] the share of a way driven in a period
        none = np.zeros(0, int)
        self.links = columns(i=none, j=none, k=none)  # after customer i, k starts a trip with j
        self.link = Terms.zeros(0)
        self.stations = columns(j=none, k=none, fuel=none)  # k can fill this tank at j
        self.refuel = Terms.zeros(0)

    def count(self, measure: int, terms: Terms) -> None:
        """Add terms to one of the measures."""
        self.measures[measure] += terms.sum()

    def by_node(self, terms: Terms, nodes: Ints) -> Terms:
        """Sum terms for each node."""
        return terms.sum(nodes, len(self.tables.nodes))

    def by_customer(self, terms: Terms, nodes: Ints) -> Terms:
        """Sum terms for each customer. Those at a depot are left out."""
        return self.by_node(terms, nodes)[self.customers]

    def at_customers(self, terms: Terms) -> Terms:
        """Of terms that come in an equal run for each node, the runs of the customers."""
        nodes = np.arange(len(self.tables.nodes))
        return terms[np.repeat(~is_depot(self.tables, nodes), len(terms) // len(nodes))]

    def by_arc(self, terms: Terms) -> Terms:
        """Sum terms over the ways of each arc."""
        return terms.sum(self.net.arc, len(self.net.tail))

    def by_vehicle(self, terms: Terms, k: Ints) -> Terms:
        """Sum terms for each vehicle."""
        return terms.sum(k, len(self.net.fleet))

    def by_visit(self, terms: Terms, nodes: Ints, k: Ints) -> Terms:
        """Sum terms for each node and vehicle, at position node * vehicles + k."""
        vehicles = len(self.net.fleet)
        return terms.sum(nodes * vehicles + k, len(self.tables.nodes) * vehicles)
