"""The landmarks of a front (cheapest, greenest, knee), and what a greener plan costs."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from moevrp.model.measures import DEFINITIONS, MONEY, UNITS
from moevrp.results.formatting import amount, listing, noun, percent
from moevrp.results.front import Front

_EMISSIONS = ("co2", "fuel", "energy")


def cost_measure(result: Front) -> str:
    """The measure that "cheapest" refers to.

    It is money where the instance has prices. Where it has none, the first objective that is
    neither money nor an emission stands in, or else distance.
    """
    if "total_cost" in result.objectives and "cost" not in result.objectives:
        money = "total_cost"
    else:
        money = "cost"
    return money if result.dataset[money].any() else _stand_in(result)


def _stand_in(result: Front) -> str:
    others = (m for m in result.objectives if m not in _EMISSIONS and UNITS[m] != MONEY)
    return next(others, "distance")


def emission_measure(result: Front) -> str | None:
    """CO2 or, where none is counted, fuel or else electricity. None if there is none of them."""
    return next((name for name in _EMISSIONS if result.dataset[name].any()), None)


def relevant(result: Front) -> list[str]:
    """The objectives and the other measures that say something, in their usual order."""
    data = result.dataset
    silent = {name for name in DEFINITIONS if not data[name].any()}
    if data["vehicles"].max() <= 1:
        silent.add("longest")  # it is the duration
    return [name for name in DEFINITIONS if name in result.objectives or name not in silent]


def superlative(measure: str) -> str:
    """What to call the plan with the least of a measure: "cheapest", "shortest"."""
    return DEFINITIONS[measure].superlative or f"least-{measure}"


def best(result: Front, scores: NDArray[np.float64]) -> int:
    """The number of the plan with the lowest score. Ties go to the cheaper, then the greener."""
    ties = [result.dataset[m].values for m in ("co2", cost_measure(result))]
    return int(np.lexsort(np.round([*ties, scores], 9))[0])


def cheapest(result: Front) -> int:
    """The number of the plan with the least of `cost_measure`."""
    return best(result, result.dataset[cost_measure(result)].values)


def scaled(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Scale each column to run from 0 to 1. A constant column becomes 0."""
    span = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(span > 1e-9, span, np.inf)


def knee(result: Front) -> int:
    """The number of the plan that bulges furthest towards the ideal point.

    With each objective scaled from 0 to 1 over the front, it has the lowest sum: for two, it lies
    furthest below the line between the ends. If no plan does, it is the one nearest the ideal.
    """
    points = scaled(result.front)
    sums = points.sum(axis=1)
    ends = points.argmin(axis=0)
    bulges = sums.min() < sums[ends].min() - 1e-9
    return best(result, sums if bulges else np.linalg.norm(points, axis=1))


def landmarks(result: Front) -> dict[int, str]:
    """What to call the plans that stand out, by number. Under three plans there is no knee."""
    if len(result) == 1:
        return {}
    marks = [(cheapest(result), superlative(cost_measure(result)))]
    if emission := emission_measure(result):
        marks.append((best(result, result.dataset[emission].values), "greenest"))
    for name in ("longest", "unserved"):
        if name in result.objectives and name != cost_measure(result):
            marks.append((best(result, result.dataset[name].values), superlative(name)))
    if len(result) > 2:
        marks.append((knee(result), "knee"))
    return {k: ", ".join(name for j, name in marks if j == k) for k, _ in marks}


def difference(result: Front, plan: int, base: int, measures: Sequence[str] = ()) -> str:
    """How a plan differs from another, as in "8% less CO2 for 1.5% more cost"."""
    return describe_change(
        result.plans[plan].measures, result.plans[base].measures, measures or telling(result)
    )


def telling(result: Front) -> list[str]:
    """The measures worth putting in words: the emission, the cost and the other objectives.

    One emission speaks for the rest, unless fuel can be traded for electricity. Customers left out
    are always told, since serving fewer would pass for a saving.
    """
    emission, data = emission_measure(result), result.dataset
    traded = data["fuel"].any() and data["energy"].any()
    others = [m for m in result.objectives if traded or m not in _EMISSIONS]
    return list(dict.fromkeys(filter(None, [emission, cost_measure(result), *others, "unserved"])))


def describe_change(new: dict[str, float], old: dict[str, float], measures: Sequence[str]) -> str:
    """The gains from `old` to `new` in these measures, then the losses."""
    gains: list[str] = []
    losses: list[str] = []
    for name in measures:
        change = new[name] - old[name]
        if math.isclose(new[name], old[name], rel_tol=1e-9, abs_tol=1e-6):
            continue
        if thing := DEFINITIONS[name].counts:
            count = round(abs(change))
            words = f"{count} {'fewer' if change < 0 else 'more'} {thing}{'s' * (count != 1)}"
        else:
            size = percent(change / old[name]) if old[name] > 1e-6 else amount(name, abs(change))
            what = DEFINITIONS[name].more_of or noun(name)
            words = f"{size} {'less' if change < 0 else 'more'} {what}"
        (gains if change < 0 else losses).append(words)
    return " for ".join(filter(None, [listing(gains), listing(losses)])) or "no difference"


def abatement(result: Front) -> xr.Dataset:
    """Return the marginal abatement cost along a front, from the cheapest plan to the greenest.

    Its `plan`s are those that no other beats in both cost and CO2. `saved` and `extra` are the
    CO2 and cost against the first of them, and `words` says so. `marginal` is the extra cost per
    kg saved against the plan before. Where money and CO2 do not conflict, or there are no prices,
    the first other objective takes the place of cost: the attributes `cost` and `emission` name
    the two measures.

    Args:
        result: A front, from `solve` or `load`.
    """
    emission = emission_measure(result) or "co2"
    cost = cost_measure(result)
    steps = _efficient(result, cost, emission)
    if len(steps) == 1 and len(other := _efficient(result, _stand_in(result), emission)) > 1:
        cost, steps = _stand_in(result), other
    spent, emitted = (result.dataset[name].values[steps] for name in (cost, emission))
    marginal = np.concatenate([[np.nan], np.diff(spent) / -np.diff(emitted)])
    told = list(dict.fromkeys([emission, cost, "unserved"]))
    words = [difference(result, k, steps[0], told) for k in steps[1:]]
    return xr.Dataset(
        {
            "saved": ("plan", emitted[0] - emitted, {"units": UNITS[emission]}),
            "extra": ("plan", spent - spent[0], {"units": UNITS[cost]}),
            "marginal": ("plan", marginal, {"units": f"{UNITS[cost]}/{UNITS[emission]}"}),
            "words": ("plan", [f"the {superlative(cost)} plan", *words]),
        },
        coords={"plan": steps},
        attrs={"cost": cost, "emission": emission},
    )


def _efficient(result: Front, cost: str, emission: str) -> list[int]:
    spent, emitted = (result.dataset[name].values.round(6) for name in (cost, emission))
    steps: list[int] = []
    for k in np.lexsort([emitted, spent]):
        if not steps or emitted[k] < emitted[steps[-1]]:
            steps.append(int(k))
    return steps
