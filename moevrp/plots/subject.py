"""What the figures of one plan share: finding the plan and its tours, titles, and the time axis."""

import textwrap
from collections.abc import Sequence
from numbers import Integral

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from moevrp.model.depots import hours_of
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan
from moevrp.plots.canvas import literal, subscripted
from moevrp.results import tradeoffs
from moevrp.results.dataset import skipped_in
from moevrp.results.formatting import amount, clock, left_out, node_names, noun
from moevrp.results.result import Result
from moevrp.results.selection import Choice

PlanLike = int | Plan | Choice | None
NO_TOURS = "This plan has no tours: it leaves every customer out."


def tour_numbers(plan: Plan, tours: Sequence[int] | None) -> list[int]:
    """These tours of a plan, checked, or else all of them."""
    for tour in tours or ():
        if not isinstance(tour, Integral) or not 0 <= tour < len(plan.tours):
            has = f"its tours run from 0 to {len(plan.tours) - 1}" if plan.tours else "it has none"
            raise InputError(f"tour: {tour!r} is not in this plan; {has}")
    return list(dict.fromkeys(tours or range(len(plan.tours))))


def plan_name(result: Result, number: int) -> str:
    """A plan's number, with what makes it stand out: "plan 3 (knee)"."""
    mark = tradeoffs.landmarks(result).get(number)
    return f"plan {number}" + (f" ({mark})" if mark else "")


def plan_title(result: Result, number: int, remark: str = "") -> str:
    """A line each: which plan this is, its objective values, and any customers left out."""
    measures = result.plans[number].measures
    values = ", ".join(f"{noun(m)} {amount(m, measures[m])}" for m in result.objectives)
    lines = [f"{literal(result.instance.name)}, {plan_name(result, number)}"]
    lines += textwrap.wrap(subscripted(values) + remark, 80)
    if skipped := skipped_in(result.dataset, number):
        names = [literal(name, 16) for name in node_names(result.instance)]
        lines.append(f"left out: {left_out(skipped, names, 3)}")
    return "\n".join(lines)


def opening(instance: Instance) -> float:
    """The first minute at which any vehicle can load."""
    return min(hours_of(instance, vehicle)[0] for vehicle in instance.vehicles)


def uses_clock(instance: Instance) -> bool:
    """Whether times read as the time of day: a day that starts at 0 is counted in minutes."""
    return opening(instance) > 0


def time_axis(ax: Axes, instance: Instance, begin: float, end: float) -> None:
    """Make the x axis run over these minutes."""
    margin = max(0.02 * (end - begin), 0.5)
    ax.set_xlim(begin - margin, end + margin)
    if uses_clock(instance):
        steps = (1, 5, 10, 15, 30, 60, 120, 240, 360, 720, 1440)
        step = next((s for s in steps if (end - begin) / s <= 9), None)
        ax.xaxis.set_major_locator(MultipleLocator(step) if step else MaxNLocator(8))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: clock(minutes)))
    ax.set_xlabel("Time of day (h:min)" if uses_clock(instance) else "Time (min)")
