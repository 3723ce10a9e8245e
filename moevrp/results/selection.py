"""Choosing one plan from a front."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.measures import DEFINITIONS, check_objectives
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay
from moevrp.results import exports, tradeoffs
from moevrp.results.dataset import skipped_in
from moevrp.results.electric import electric_words
from moevrp.results.formatting import (
    amount,
    clock,
    left_out,
    listing,
    lowest_of,
    noun,
    printable,
    stop_labels,
)
from moevrp.results.printing import Listing
from moevrp.results.refuelling import fuels_of, is_metered, refuelling_words
from moevrp.results.result import Result
from moevrp.results.sheet import stop_rows

NAMED_SKIPS = 30  # customers left out; past this, a choice prints only their number


@dataclass(frozen=True, repr=False)
class Choice:
    """Plan `number` of a `result`, and the `reason` for choosing it."""

    result: Result
    number: int
    reason: str

    @property
    def plan(self) -> Plan:
        """The plan itself."""
        return self.result.plans[self.number]

    @property
    def measures(self) -> dict[str, float]:
        """The plan's measures."""
        return self.plan.measures

    @property
    def skipped(self) -> dict[int, float]:
        """The cost of each customer that the plan leaves out, by node."""
        return skipped_in(self.result.dataset, self.number)

    @property
    def tradeoff(self) -> str:
        """A sentence that sets the plan against the cheapest one."""
        base = tradeoffs.cheapest(self.result)
        name = tradeoffs.superlative(tradeoffs.cost_measure(self.result))
        if len(self.result) == 1:
            return "There is no other plan to trade it against."
        if base == self.number:
            return f"It is the {name} plan on this front."
        words = tradeoffs.difference(self.result, self.number, base)
        return f"Against the {name} plan ({base}): {words}."

    def stops(self) -> pd.DataFrame:
        """Return the drivers' sheet: one row a stop, then one for each customer left out."""
        sheet = pd.DataFrame(stop_rows(self.result.instance, self.plan))
        return sheet.astype({"tour": "Int64", "stop": "Int64"}) if self.skipped else sheet

    def save(self, path: str | os.PathLike[str]) -> None:
        """Export the plan.

        Args:
            path: Its suffix sets the format: .csv (stop by stop), .sol (VRPLIB), .geojson or .json
                (plans).
        """
        exports.export(self.result, self.plan, path)

    def _heading(self) -> str:
        electric = electric_words(self.result, self.number)
        return f"Plan {self.number}: {self.reason}.\n{self.tradeoff}\n{electric}".rstrip()

    def _refuelling(self) -> list[list[str]]:
        """For each tour, a line on each stop at which it refuels, where the amounts matter."""
        instance = self.result.instance
        if not is_metered(instance):
            return [[] for _ in self.plan.tours]
        labels = stop_labels(instance)
        return [
            [
                f"{clock(leg.finish - leg.refuelling)} at {labels[leg.to]}: "
                + refuelling_words(fuels_of(instance, tour.vehicle), leg)
                for leg in tour.legs
                if leg.taken
            ]
            for tour in replay(instance, self.plan).tours
        ]

    def _tours(self, arrow: str) -> Listing:
        """The plan's tours. A plan alone knows its stops only by number."""
        labels = stop_labels(self.result.instance)
        rows = [
            (str(number), tour.vehicle, arrow.join(labels[k] for k in [tour.depot, *tour.stops]))
            for number, tour in enumerate(self.plan.tours)
        ]
        shown = {m: self.measures[m] for m in tradeoffs.relevant(self.result) if m != "unserved"}
        title = str(Plan(self.plan.tours, shown)).partition("\n")[0]
        note = f"Left out: {left_out(self.skipped, labels, NAMED_SKIPS)}." if self.skipped else ""
        return Listing(title, ("tour", "vehicle", "stops"), rows, note)

    def __repr__(self) -> str:
        tours = self._tours(" > ")
        lines = [*self._heading().splitlines(), tours.title]
        for (number, vehicle, stops), fills in zip(tours.rows, self._refuelling(), strict=True):
            lines += [f"  tour {number}, {vehicle}: {stops}", *(f"    {fill}" for fill in fills)]
        return "\n".join(map(printable, filter(None, [*lines, tours.note])))

    def _repr_html_(self) -> str:
        first, *rest = escape(self._heading()).splitlines()
        tours = self._tours(" → ")
        if any(fills := self._refuelling()):
            rows = [(*row, "; ".join(own)) for row, own in zip(tours.rows, fills, strict=True)]
            tours = tours._replace(header=(*tours.header, "refuelling"), rows=rows)
        return f"<p><b>{first}</b><br>{'<br>'.join(rest)}</p>{tours.html()}"


def pick(
    result: Result,
    *,
    caps: Mapping[str, float] | None = None,
    minimise: str | None = None,
    carbon_price: float | None = None,
    weights: Mapping[str, float] | Sequence[float] | None = None,
    plan: int | None = None,
) -> Choice:
    """Choose a plan: the knee, unless a rule says otherwise.

    Args:
        result: A front, from `solve` or `load`.
        caps: upper limits by measure, such as `{"co2": 300}`. Alone they give the cheapest plan
            within them; with another rule they narrow its choice.
        minimise: the measure to have least of.
        carbon_price: money per kg of CO2, in place of the instance's own. It gives the lowest
            `cost + carbon_price * co2`.
        weights: by measure, or one per objective. Each measure is first scaled from 0 to 1 over
            the front, so weights have no units.
        plan: a plan's number.

    Raises InfeasibleError if no plan of the front is within the caps.
    """
    rules = {"minimise": minimise, "carbon price": carbon_price, "weights": weights, "plan": plan}
    given = [name for name, rule in rules.items() if rule is not None]
    if len(given) > 1:
        raise InputError(f"{listing(given)}: give only one of these; caps go with any")
    if not given and not caps:
        few = {1: "the only plan", 2: "a front of two plans has no knee"}
        return Choice(result, tradeoffs.knee(result), few.get(len(result), "the knee of the front"))

    limits = _by_measure("caps", caps or {})
    allowed = _within(result, limits)
    if plan is not None:
        number = plan_number(result, plan)
        if not allowed[number]:
            raise InfeasibleError(f"plan {number} does not have {_limits(limits)}")
        return Choice(result, number, "chosen by number")
    if carbon_price is not None:
        scores, reason = _at_price(result, _non_negative("carbon price", carbon_price))
    elif weights is not None:
        scores, reason = _weighted(result, weights)
    else:
        measure = _measure("minimise", minimise) if minimise else tradeoffs.cost_measure(result)
        scores = result.dataset[measure].values
        reason = f"the {lowest_of(measure) if minimise else tradeoffs.superlative(measure)}"
    if limits:
        reason += f"{',' if given else ''} with {_limits(limits)}"
    if carbon_price is not None and not result.dataset["cost"].any():
        reason += " (the instance has no other prices, so carbon is its only cost)"
    return Choice(result, tradeoffs.best(result, np.where(allowed, scores, np.inf)), reason)


def plan_number(result: Result, plan: int | Plan | Choice | None) -> int:
    """The number of a plan of `result`, given as itself, a number or a Choice. None is the knee."""
    if plan is None:
        return tradeoffs.knee(result)
    if isinstance(plan, Choice | Plan):
        wanted = plan.plan if isinstance(plan, Choice) else plan
        tours = [one.tours for one in result.plans]  # a plan from a file may lack some measures
        if wanted.tours not in tours:
            raise InputError("plan: it is not one of this result's plans")
        return tours.index(wanted.tours)
    if not isinstance(plan, Integral) or not -len(result) <= plan < len(result):
        raise InputError(f"plan: {plan!r} is not a plan; they run from 0 to {len(result) - 1}")
    return int(plan) % len(result)


def _within(result: Result, limits: Mapping[str, float]) -> NDArray[np.bool_]:
    allowed = np.ones(len(result), dtype=bool)
    for name, limit in limits.items():
        allowed &= result.dataset[name].values <= limit + 1e-9
    if not allowed.any():
        lowest = [
            f"the {lowest_of(name)} is {amount(name, float(result.dataset[name].min()))}"
            for name in limits
        ]
        raise InfeasibleError(f"no plan on this front has {_limits(limits)}; {listing(lowest)}")
    return allowed


def _limits(limits: Mapping[str, float]) -> str:
    return listing(
        [
            f"{noun(name)} at most {limit:.10g} {DEFINITIONS[name].suffix}".strip()
            for name, limit in limits.items()
        ]
    )


def _at_price(result: Result, price: float) -> tuple[NDArray[np.float64], str]:
    scores = result.dataset["cost"].values + price * result.dataset["co2"].values
    return scores, f"the best at a carbon price of {price:g} per kg"


def _weighted(
    result: Result, weights: Mapping[str, float] | Sequence[float]
) -> tuple[NDArray[np.float64], str]:
    if not isinstance(weights, Mapping):
        if len(weights) != len(result.objectives):
            raise InputError(f"weights: give one for each of {listing(result.objectives)}")
        weights = dict(zip(result.objectives, weights, strict=True))
    shares = _by_measure("weights", weights)
    if not any(shares.values()):
        raise InputError("weights: at least one must be above 0")
    values = tradeoffs.scaled(np.column_stack([result.dataset[name] for name in shares]))
    words = listing([f"{share:g} on {noun(name)}" for name, share in shares.items()])
    return values @ list(shares.values()) / sum(shares.values()), f"the best for weights {words}"


def _by_measure(field: str, values: Mapping[str, float]) -> dict[str, float]:
    return {_measure(field, m): _non_negative(f"{field}: {m}", v) for m, v in values.items()}


def _measure(field: str, name: str) -> str:
    try:
        return check_objectives([name])[0]
    except InputError as error:
        raise InputError(str(error).replace("objectives", field, 1)) from None


def _non_negative(field: str, value: float) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{field}: must be a number of 0 or more, not {value!r}")
    return float(value)
