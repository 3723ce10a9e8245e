"""Figures and the HTML report.

Each figure function draws on an optional matplotlib Axes and returns it; `save` writes PNG, SVG or
PDF. matplotlib is imported when the first of them is used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moevrp.plots.breakdowns import breakdown
    from moevrp.plots.canvas import save
    from moevrp.plots.fronts import front, parallel
    from moevrp.plots.profiles import profile
    from moevrp.plots.reports import report
    from moevrp.plots.route_map import routes
    from moevrp.plots.studies import attainment, boxes, convergence
    from moevrp.plots.sweeps import sensitivity
    from moevrp.plots.timetables import timetable

_MODULES = {
    "attainment": "studies",
    "boxes": "studies",
    "breakdown": "breakdowns",
    "convergence": "studies",
    "front": "fronts",
    "parallel": "fronts",
    "profile": "profiles",
    "report": "reports",
    "routes": "route_map",
    "save": "canvas",
    "sensitivity": "sweeps",
    "timetable": "timetables",
}
__all__ = [
    "attainment", "boxes", "breakdown", "convergence", "front", "parallel",
    "profile", "report", "routes", "save", "sensitivity", "timetable",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
