"""Summary tables of a study or a sweep, and writing tables as Markdown, CSV and LaTeX."""

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import xarray as xr

from moevrp.experiments.statistics import ALPHA, summarise
from moevrp.formats.atomic import atomic
from moevrp.formats.cells import safe_cell
from moevrp.model.measures import UNITS
from moevrp.results.indicators import INDICATORS

if TYPE_CHECKING:
    import pandas as pd

MISSING = "n/a"
TESTED = ("hypervolume_ratio", "igd_plus", "gap")
CERTIFIED_GAP = "Widest certified gap (%)"
_LATEX = {mark: "\\" + mark for mark in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


@dataclass(frozen=True)
class Table:
    """A titled table of plain text, with a note to print under it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    @classmethod
    def from_frame(cls, title: str, frame: "pd.DataFrame", note: str = "") -> "Table":
        """Make a table of a DataFrame. Its index comes first, unless it only counts the rows."""
        if any(frame.index.names) or frame.index.dtype.kind != "i":
            frame = frame.reset_index()
        header = [
            " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
            for name in frame.columns
        ]
        rows = [[_cell(value) for value in row] for row in frame.itertuples(index=False)]
        return cls(title, header, rows, note)

    def markdown(self) -> str:
        """The table as Markdown, under a heading."""
        header, *rows = [list(map(_markdown, row)) for row in (self.header, *self.rows)]
        rule = ["---:" if side == "r" else "---" for side in self.alignment]
        lines = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
        note = f"\n{_markdown(self.note)}\n" if self.note else ""
        return f"## {_markdown(self.title)}\n\n{lines}{note}"

    def latex(self) -> str:
        """The table as a LaTeX float, which needs no package."""
        header, *rows = [" & ".join(map(_latex, row)) + r" \\" for row in (self.header, *self.rows)]
        caption = _latex(f"{self.title}. {self.note}".strip())
        lines = [
            *(r"\begin{table}", r"\centering", rf"\caption{{{caption}}}"),
            rf"\begin{{tabular}}{{{self.alignment}}}",
            *(r"\hline", header, r"\hline", *rows, r"\hline"),
            *(r"\end{tabular}", r"\end{table}"),
        ]
        return "\n".join(lines) + "\n"

    @property
    def alignment(self) -> str:
        """A letter for each column: "r" if it holds numbers, and "l" otherwise."""
        numeric = re.compile(rf"([-+\d.e() /]|{MISSING})+")
        return "".join(
            "r" if k and all(numeric.fullmatch(row[k]) for row in self.rows) else "l"
            for k in range(len(self.header))
        )


def write_tables(tables: Sequence[Table], stem: str | os.PathLike[str]) -> None:
    """Write `stem`.md, .tex and .csv. Several tables share a CSV file as one cell to a line."""
    texts = {
        "md": "\n".join(table.markdown() for table in tables),
        "tex": "\n".join(table.latex() for table in tables),
        "csv": _csv([tables[0].header, *tables[0].rows] if len(tables) == 1 else _cells(tables)),
    }
    for suffix, text in texts.items():
        with atomic(f"{os.fspath(stem)}.{suffix}") as temporary:
            temporary.write_text(text, encoding="utf-8", newline="")


def study_tables(study: xr.Dataset) -> list[Table]:
    """Medians with their spread, Friedman ranks, pairwise tests, and the runs without a front."""
    summaries = {_title(name): summarise(study, name) for name in TESTED}
    tables = [_medians(title, summary, study) for title, summary in summaries.items()]
    if "certified_gap" in study:
        tables.append(_medians(CERTIFIED_GAP, summarise(study, "certified_gap"), study))
    tables.append(_medians("Run time (s)", summarise(study, "seconds"), study))
    tables.append(_ranks(summaries))
    tables += [_pairs(title, one) for title, one in summaries.items() if one["p_holm"].count()]
    return tables + _without_front(study)


def sweep_tables(sweep: xr.Dataset) -> list[Table]:
    """One row for each value: the best of each objective, and of the total cost if priced."""
    parameter = sweep.attrs["parameter"]
    names = sweep.attrs["objectives"].split(",")
    if "total_cost" not in names and (sweep["best"].sel(measure="total_cost") > 0).any():
        names.append("total_cost")
    first = f"{parameter} (factor)" if sweep.attrs["mode"] == "factor" else parameter
    header = [first, "status", "plans", *(f"lowest {name} ({UNITS[name]})" for name in names)]
    columns = [sweep[name].values for name in (parameter, "status", "points")]
    rows = zip(*columns, *sweep["best"].sel(measure=names).values.T, strict=True)
    title = f"{sweep.attrs['instance']}: sweep of {parameter}"
    return [Table(title, header, [list(map(_cell, row)) for row in rows])]


def _title(indicator: str) -> str:
    name, units, _ = INDICATORS[indicator]
    return name if units == "1" else f"{name} ({units})"


def _medians(title: str, summary: xr.Dataset, study: xr.Dataset) -> Table:
    indicator, seeds = summary.attrs["indicator"], study.sizes["seed"]
    decimals = 2 if indicator in ("gap", "seconds") else 4

    def cell(median: float, spread: float, runs: int) -> str:
        text = f"{median:.{decimals}f} ({spread:.{decimals}f})"
        return MISSING if not runs else text if runs == seeds else f"{text} {runs}/{seeds}"

    spread = (summary["q3"] - summary["q1"]).values
    parts = zip(summary["median"].values, spread, summary["runs"].values, strict=True)
    rows = [
        [str(label), *map(cell, *part)]
        for label, part in zip(summary["instance"].values, parts, strict=True)
    ]
    note = f"Median (interquartile range) of {seeds} seed{'s' * (seeds > 1)}."
    if indicator in INDICATORS:
        note += f" {'Higher' if INDICATORS[indicator].higher_is_better else 'Lower'} is better."
    if indicator == "gap":
        measures = " or ".join(dict.fromkeys(study["gap_measure"].values.tolist()))
        note += f" The gap is to the lowest {measures} found."
    if (summary["runs"] < seeds).any():
        note += f" k/{seeds}: only k runs have a value; {MISSING}: none has."
    return Table(title, ["instance", *map(str, summary["algorithm"].values)], rows, note)


def _ranks(summaries: dict[str, xr.Dataset]) -> Table:
    first = next(iter(summaries.values()))
    rows = [
        [title, *(_cell(rank, ".2f") for rank in one["mean_rank"].values), _p(one["friedman_p"])]
        for title, one in summaries.items()
    ]
    note = "Mean rank over instances and seeds; 1 is best, and a run without a value ranks last. "
    header = ["indicator", *map(str, first["algorithm"].values), "Friedman p"]
    return Table("Friedman ranks", header, rows, (note + first.attrs["note"]).strip())


def _pairs(title: str, summary: xr.Dataset) -> Table:
    labels = list(map(str, summary["algorithm"].values))
    wins, p = summary["wins"].values, summary["p_holm"].values
    rows = []
    for a, b in combinations(range(len(labels)), 2):
        test = [_p(p[a, b]), "yes" if p[a, b] < ALPHA else "no"]
        rows.append([f"{labels[a]} vs {labels[b]}", str(wins[a, b]), str(wins[b, a]), *test])
    note = (
        "Runs that the first algorithm won and lost, and the two-sided Wilcoxon signed-rank p with "
        f"Holm's correction, significant below {ALPHA}. {summary.attrs['note']}"
    )
    header = ["pair", "won", "lost", "p", "significant"]
    return Table(f"Pairwise tests: {title}", header, rows, note.strip())


def _without_front(study: xr.Dataset) -> list[Table]:
    runs = study[["status", "message"]].to_dataframe(["instance", "algorithm", "seed"])
    rows = [
        [f"{instance}, {algorithm}, seed {seed}", status, message]
        for (instance, algorithm, seed), status, message in runs[["status", "message"]].itertuples()
        if status in ("infeasible", "failed")
    ]
    return [Table("Runs without a front", ["run", "status", "reason"], rows)] if rows else []


def _p(value: Any) -> str:
    return _cell(float(value), ".3g")


def _cell(value: Any, style: str = ".6g") -> str:
    if isinstance(value, float):
        return MISSING if math.isnan(value) else format(value, style)
    return MISSING if value is None else str(value)


def _cells(tables: Sequence[Table]) -> Iterable[Sequence[str]]:
    """Tidy rows, with a median and its spread in columns of their own."""
    yield ["table", "row", "column", "value", "spread", "note"]
    for table in tables:
        for label, *cells in table.rows:
            for column, cell in zip(table.header[1:], cells, strict=True):
                split = re.fullmatch(r"(-?[\d.]+) \(([\d.]+)\)(?: (\d+)/(\d+))?", cell)
                value, spread, runs, seeds = split.groups() if split else (cell, "", "", "")
                note = f"{runs} of {seeds} runs" if runs else ""
                yield [table.title, label, column, value, spread, note]
        if table.note:
            yield [table.title, "", "", "", "", table.note]


def _csv(rows: Iterable[Sequence[str]]) -> str:
    number = re.compile(r"-[\d.]+(e[-+]?\d+)?")
    text = io.StringIO()
    csv.writer(text).writerows(
        [cell if number.fullmatch(cell) else safe_cell(cell) for cell in row] for row in rows
    )
    return text.getvalue()


def _markdown(text: str) -> str:
    """Escape what Markdown or HTML would act on. An underscore inside a word is harmless."""
    marks = r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(marks, lambda mark: "\\" + mark[0], " ".join(text.split()))


def _latex(text: str) -> str:
    return "".join(_LATEX.get(mark, mark) for mark in " ".join(text.split()))
