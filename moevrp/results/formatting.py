"""Names, units and numbers as people read them, for tables, figures and the report."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from moevrp.model.instance import Instance
from moevrp.model.measures import DEFINITIONS, UNITS

STATUS = {
    "heuristic": "heuristic",
    "exact": "the complete front, proven",
    "grid": "each point proven, on a grid",
    "unproven": "not proven",
}
_NOUNS = {"co2": "CO2", "longest": "time on the longest tour", "unserved": "unserved customers"}
_HEADINGS = {"longest": "longest tour"}


def noun(measure: str) -> str:
    """A measure's name inside a sentence."""
    return _NOUNS.get(measure, measure.replace("_", " "))


def lowest_of(measure: str) -> str:
    """The best value of a measure, inside a sentence: "lowest cost"."""
    return f"lowest {'number of ' * bool(DEFINITIONS[measure].counts)}{noun(measure)}"


def unit(measure: str) -> str:
    """A measure's unit. A count has none."""
    return "" if DEFINITIONS[measure].counts else UNITS[measure]


def heading(measure: str) -> str:
    """A measure's name and unit, for a column or an axis: "Total cost (currency)"."""
    name = _HEADINGS.get(measure) or noun(measure)
    return name[0].upper() + name[1:] + (f" ({unit(measure)})" if unit(measure) else "")


def decimals(values: Iterable[float]) -> int:
    """How many decimals a column needs to show three to five figures and tell its values apart."""
    finite = [value for value in values if math.isfinite(value)]
    largest = max(map(abs, finite), default=0)
    zeros = max(0, -math.floor(math.log10(largest)) - 2) if largest > 1e-9 else 0  # past 0.0
    distinct = {round(value, 6 + zeros) for value in finite}
    if all(value == round(value) for value in distinct):
        return 0
    most = 4 + zeros
    least = min(max(4 - math.floor(math.log10(largest)), 0), 2) if largest >= 1 else most
    apart = (d for d in range(least, most) if len({round(v, d) for v in distinct}) == len(distinct))
    return next(apart, most)


def amount(measure: str, value: float) -> str:
    """A value with its unit: "365.86 km". Money is a bare number."""
    return f"{value:,.{decimals([value])}f} {DEFINITIONS[measure].suffix}".strip()


def percent(share: float) -> str:
    """The size of a share, to two figures: "8%", "1.5%", "0.03%"."""
    size = abs(100 * share)
    if size < 0.01:
        return "under 0.01%"
    return f"{size:,.0f}%" if size >= 10 else f"{size:.2g}%"


def listing(parts: Sequence[str]) -> str:
    """Join parts as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def counted(count: int, thing: str) -> str:
    """A count and its noun: "1 plan", "12 plans"."""
    return f"{count:,} {thing}{'s' * (count != 1)}"


def clock(minutes: float) -> str:
    """Minutes from midnight as hours and minutes. Hours run on past 24."""
    hours, rest = divmod(round(abs(minutes)), 60)
    return f"{'-' if minutes < -0.5 else ''}{hours:02}:{rest:02}"


def hours(window: tuple[float, float]) -> str:
    """A window or a shift: "08:00 to 17:00", or "from 08:00" if it has no end."""
    opens, closes = window
    return f"{clock(opens)} to {clock(closes)}" if closes < math.inf else f"from {clock(opens)}"


def printable(name: str) -> str:
    """A name from a user's file, with a space for each control character."""
    return "".join(c if c.isprintable() else " " for c in name)


def node_names(instance: Instance) -> list[str]:
    """Each node's name, or else its number. Other kinds say so: "depot", "depot 3", "station 4"."""
    depots = instance.depots
    unnamed = {k: f"depot {k}" if len(depots) > 1 else "depot" for k in depots}
    unnamed |= {k: f"station {k}" for k in instance.stations}
    return [node.name or unnamed.get(k, str(k)) for k, node in enumerate(instance.nodes)]


def stop_labels(instance: Instance) -> list[str]:
    """What to call each node in a route: its name, its number, or both where a name is shared."""
    names = [node.name for node in instance.nodes]
    for k in instance.stations:
        names[k] = names[k] or f"station {k}"
    uses = Counter(names)
    return [
        (name if uses[name] == 1 else f"{name} ({k})") if name else str(k)
        for k, name in enumerate(names)
    ]


def left_out(skipped: Mapping[int, float], names: Sequence[str], most: int) -> str:
    """Who is left out, if there are at most `most`, or else how many; and what that costs."""
    who = listing([names[node] for node in skipped])
    if len(skipped) > most:
        who = counted(len(skipped), "customer")
    return f"{who}, at a cost of {amount('cost', sum(skipped.values()))}"


def road_name(instance: Instance, road: int) -> str:
    """A road's name, or else its number."""
    return instance.roads[road].name or f"road {road}"
