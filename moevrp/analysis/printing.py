"""A result as a short table, for the terminal and the notebook."""

import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from moevrp.analysis import tradeoffs
from moevrp.analysis.wording import STATUS, counted, decimals, heading, noun, printable

if TYPE_CHECKING:
    from moevrp.analysis.result import Result

Columns = dict[str, list[str]]
_WORDS = ("Note", "Proof", "Trade-off")  # the columns that are not numbers


def title(result: "Result") -> str:
    """One line that says what was solved, by what, and how far the front can be trusted."""
    status = STATUS.get(result.status, result.status)
    plans = counted(len(result), "plan")
    return printable(f"{result.instance.name}: {plans} by {result.algorithm} ({status})")


def rich_table(result: "Result", rows: int = 12) -> Table:
    """The objectives and main measures of at most `rows` plans."""
    return _table(title(result), *_front(result, rows))


def abatement_table(result: "Result", rows: int = 12) -> Table | None:
    """The marginal abatement cost in at most `rows` steps, or None if there is no trade-off."""
    curve = tradeoffs.abatement(result)
    total = curve.sizes["plan"]
    if total == 1:
        return None
    curve = curve.isel(plan=_spread(total, rows, ()))
    cost, emission = curve.attrs["cost"], curve.attrs["emission"]
    marginal = np.diff(curve["extra"]) / np.diff(curve["saved"])
    columns = {
        "Plan": [str(k) for k in curve["plan"].values],
        **{heading(m): _cells(result.dataset[m].values[curve["plan"]]) for m in (cost, emission)},
        f"Marginal ({curve['marginal'].units})": ["", *(f"{value:,.3f}" for value in marginal)],
        "Trade-off": curve["words"].values.tolist(),
    }
    footer = (
        f"Marginal: extra {noun(cost)} per {curve['saved'].units} saved, against the row above."
        + (f" {rows} of {total} steps shown." if total > rows else "")
    )
    return _table(f"What less {noun(emission)} costs", columns, footer)


def as_text(table: Table) -> str:
    """A table as plain text."""
    text = io.StringIO()
    Console(file=text, width=110, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def as_html(result: "Result", rows: int = 20) -> str:
    """The table of `rich_table` in HTML."""
    columns, footer = _front(result, rows)

    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in zip(*columns.values(), strict=True))
    notes = "".join(f"<p>{escape(note)}</p>" for note in (footer, *result.notes) if note)
    return (
        f"<p><b>{escape(title(result))}</b></p>"
        f"<table><thead>{row('th', columns)}</thead><tbody>{body}</tbody></table>{notes}"
    )


def _front(result: "Result", rows: int) -> tuple[Columns, str]:
    marks = tradeoffs.landmarks(result)
    shown = _spread(len(result), rows, marks)
    extras = [tradeoffs.cost_measure(result), tradeoffs.emission_measure(result), "vehicles"]
    measures = list(dict.fromkeys(filter(None, [*result.objectives, *extras])))[:5]
    columns = {"Plan": [str(k) for k in shown]}
    columns |= {heading(m): _cells(result.dataset[m].values[shown]) for m in measures}
    if "proof_status" in result.dataset:
        proofs = result.dataset.isel(plan=shown)
        columns["Proof"] = [
            str(status) + (f", gap {gap:.1%}" if status != "optimal" and np.isfinite(gap) else "")
            for status, gap in zip(proofs.proof_status.values, proofs.proof_gap.values, strict=True)
        ]
    if marks:
        columns["Note"] = [marks.get(k, "") for k in shown]
    hidden = len(shown) < len(result)
    return columns, f"{len(shown)} of {len(result)} plans shown." if hidden else ""


def _spread(total: int, rows: int, keep: Iterable[int]) -> list[int]:
    """At most `rows` of `total` positions: the ends, those to keep, then each widest gap halved."""
    chosen = sorted({0, total - 1, *keep})
    while len(chosen) < min(rows, total):
        widest = int(np.diff(chosen).argmax())
        chosen.insert(widest + 1, (chosen[widest] + chosen[widest + 1]) // 2)
    return chosen


def _cells(values: Sequence[float] | np.ndarray) -> list[str]:
    places = decimals(values)
    return [f"{value:,.{places}f}" for value in values]


def _table(name: str, columns: Columns, footer: str) -> Table:
    table = Table(
        title=Text(name, style="bold"),
        caption=Text(footer, style="dim") if footer else None,
        title_justify="left",
        caption_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        min_width=min(len(name), 78),
    )
    for column in columns:
        side = "left" if column in _WORDS else "right"
        table.add_column(Text(column.replace(" (", "\n(")), justify=side, overflow="fold")  # type: ignore[arg-type]
    for cells in zip(*columns.values(), strict=True):
        table.add_row(*map(Text, cells))
    return table
