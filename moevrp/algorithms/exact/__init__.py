"""The exact method: ε-constraint on HiGHS, over enumerated routes or a compact MILP."""

from moevrp.algorithms.exact.algorithm import Exact
from moevrp.algorithms.exact.export import export_milp

__all__ = ["Exact", "export_milp"]
