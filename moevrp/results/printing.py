"""A result as short tables, for the terminal, the notebook and the report."""

import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from moevrp.model.measures import MONEY
from moevrp.results import tradeoffs
from moevrp.results.bounds import at_most
from moevrp.results.electric import KG_PER_TONNE, electric_count, is_mixed
from moevrp.results.formatting import STATUS, counted, decimals, heading, noun, printable
from moevrp.results.front import Front

_WORDS = ("Note", "Proof", "Trade-off")  # the columns that are not numbers


class Listing(NamedTuple):
    """A table of plain strings, with a note to go under it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def rich(self) -> Table:
        """The table for Rich. Names in it are never read as markup."""
        table = Table(
            title=Text(printable(self.title), style="bold"),
            caption=Text(self.note, style="dim") if self.note else None,
            title_justify="left",
            caption_justify="left",
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            min_width=min(len(self.title), 78),
        )
        for column in self.header:
            name = Text(re.sub(r" (?=\(|customers|tours|gap)", "\n", column))
            table.add_column(name, justify="left" if column in _WORDS else "right", overflow="fold")
        for cells in self.rows:
            table.add_row(*map(Text, cells))
        return table

    def text(self) -> str:
        """The table as plain text."""
        text = io.StringIO()
        Console(file=text, width=110, color_system=None, force_jupyter=False).print(self.rich())
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())

    def html(self) -> str:
        """The table in HTML."""

        def row(tag: str, cells: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(row("td", cells) for cells in self.rows)
        return (
            f"<p><b>{escape(self.title)}</b></p><table><thead>{row('th', self.header)}</thead>"
            f"<tbody>{body}</tbody></table><p>{escape(self.note)}</p>"
        )


def front_listing(result: Front, rows: int = 12) -> Listing:
    """The objectives and main measures of at most `rows` plans."""
    marks = tradeoffs.landmarks(result)
    shown = _spread(len(result), rows, marks)
    extras = [tradeoffs.cost_measure(result), tradeoffs.emission_measure(result), "vehicles"]
    measures = list(dict.fromkeys(filter(None, [*result.objectives, *extras])))[:5]
    if result.dataset["unserved"].any() and "unserved" not in measures:
        measures[4:] = ["unserved"]
    columns = {"Plan": [str(k) for k in shown]}
    columns |= {heading(m): _cells(result.dataset[m].values[shown]) for m in measures}
    columns |= _electric_column(result, shown)
    if "certified_gap" in result.dataset and result.status not in ("exact", "grid"):
        gaps = result.dataset["certified_gap"].values[shown]
        columns["Certified gap"] = [at_most(gap) if gap else "0" for gap in gaps]
    elif "proof_status" in result.dataset:
        proofs = result.dataset.isel(plan=shown)
        columns["Proof"] = [
            str(status) + (f", gap {gap:.1%}" if status != "optimal" and gap < 1 else "")
            for status, gap in zip(proofs.proof_status.values, proofs.proof_gap.values, strict=True)
        ]
    if marks:
        columns["Note"] = [marks.get(k, "") for k in shown]
    status = STATUS.get(result.status, result.status)
    return _listing(
        f"{result.instance.name}: {counted(len(result), 'plan')} by {result.algorithm} ({status})",
        columns,
        f"{len(shown)} of {len(result)} plans shown." if len(shown) < len(result) else "",
    )


def abatement_listing(result: Front, rows: int = 12) -> Listing | None:
    """The marginal abatement cost in at most `rows` steps, or None if there is no trade-off."""
    curve = tradeoffs.abatement(result)
    total = curve.sizes["plan"]
    if total == 1:
        return None
    plans = curve["plan"].values.tolist()
    marked = [plans.index(k) for k in tradeoffs.landmarks(result) if k in plans]
    curve = curve.isel(plan=_spread(total, rows, marked))
    cost, emission = curve.attrs["cost"], curve.attrs["emission"]
    marginal = np.diff(curve["extra"]) / np.diff(curve["saved"])
    unit, per = curve["marginal"].units, curve["saved"].units
    places = decimals(marginal) if abs(marginal).max() < 0.01 else 3
    margins = [f"{value:,.{places}f}" for value in marginal]
    if is_mixed(result.instance) and unit == f"{MONEY}/kg":
        unit, per = f"{MONEY}/t", "tonne"
        margins = [f"{KG_PER_TONNE * value:,.0f}" for value in marginal]
    columns = {
        "Plan": [str(k) for k in curve["plan"].values],
        **{heading(m): _cells(result.dataset[m].values[curve["plan"]]) for m in (cost, emission)},
        **_electric_column(result, curve["plan"].values.tolist()),
        f"Marginal ({unit})": ["", *margins],
        "Trade-off": curve["words"].values.tolist(),
    }
    note = f"Marginal: extra {noun(cost)} per {per} saved since the row above."
    if not result.dataset["cost"].any():
        note += f" The instance has no prices, so {noun(cost)} stands in for cost."
    if total > rows:
        note += f" {rows} of {total} steps shown."
    return _listing(f"What less {noun(emission)} costs", columns, note)


def _electric_column(result: Front, plans: Sequence[int]) -> dict[str, list[str]]:
    if not is_mixed(result.instance):
        return {}
    return {"Electric tours": [electric_count(result, plan) for plan in plans]}


def _listing(title: str, columns: dict[str, list[str]], note: str) -> Listing:
    return Listing(title, list(columns), list(zip(*columns.values(), strict=True)), note)


def _spread(total: int, rows: int, keep: Iterable[int]) -> list[int]:
    """At most `rows` of `total` positions: the ends, those to keep, then each widest gap halved."""
    if total <= rows:
        return list(range(total))
    chosen = sorted({0, total - 1, *keep})
    while len(chosen) < rows:
        widest = int(np.diff(chosen).argmax())
        chosen.insert(widest + 1, (chosen[widest] + chosen[widest + 1]) // 2)
    return chosen


def _cells(values: NDArray[np.float64]) -> list[str]:
    places = decimals(values)
    return [f"{value:,.{places}f}" for value in values]
