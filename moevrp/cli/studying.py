"""What `compare` and `sweep` share: options, the progress bar, printed tables and exit status."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rich.console import Console
from typer import Exit, Option

from moevrp.model.errors import InfeasibleError

if TYPE_CHECKING:
    import xarray as xr

    from moevrp.experiments.execution.batch import Progress
    from moevrp.experiments.tables import Table

Out = Annotated[Path, Option(help="Folder for the results. Runs already saved there are reused.")]
Points = Annotated[int, Option(help="At most N plans on each front; 0 keeps all.")]
Workers = Annotated[
    int | None, Option(help="Local processes. Default: one for each core. 0: this process.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Repeat saved runs, and replace them.")]
Resume = Annotated[bool, Option("--resume", hidden=True, help="Studies always resume.")]


@contextmanager
def watching(out: Path) -> Iterator[Callable[["Progress"], None]]:
    """Yield a function that shows progress. Ctrl-C and SIGTERM end with a word on resuming."""
    from rich import progress

    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn())
    shown = console.is_terminal
    bar = progress.Progress("Runs", *columns, console=console, transient=True, disable=not shown)
    task = bar.add_task("", total=None)
    ended: list[Progress] = []

    def show(news: "Progress") -> None:
        ended.append(news)
        bar.update(task, completed=news.done, total=news.total)
        trouble = news.status in ("failed", "infeasible")
        if not news.reused and (trouble or not shown):
            state = f"{news.status}: {news.message}" if trouble else "done"
            console.print(f"[{news.done}/{news.total}] {news.label}: {state}")

    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with bar:
            yield show
    except KeyboardInterrupt:
        saved = sum(news.status != "failed" for news in ended)
        console.print(f"Interrupted. Runs saved in {out}: {saved}. Repeat the command to go on.")
        raise Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)
    if reused := sum(news.reused for news in ended):
        console.print(f"Reused {reused} of {len(ended)} runs from {out}.")


def print_table(table: "Table") -> None:
    """Print a table, with the user's names as plain text."""
    from rich import box
    from rich.table import Table as RichTable

    console = Console(markup=False, highlight=False, emoji=False)
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True, pad_edge=False)
    for name, side in zip(table.header, table.alignment, strict=True):
        shown.add_column(name, justify="right" if side == "r" else "left", overflow="fold")
    shown.columns[0].no_wrap = all(len(row[0]) < 30 for row in table.rows)
    for row in table.rows:
        shown.add_row(*row)
    console.print(table.title, style="bold")
    console.print(shown)
    console.print(f"{table.note}\n" if table.note else "", style="dim")


def conclude(study: "xr.Dataset", out: Path) -> None:
    """Say where the files are, and set the exit status if no run at all gave a front."""
    failed, total = int((study["status"] == "failed").sum()), study["status"].size
    print(f"Results are in {out}.")
    if failed:
        print(f"{failed} of {total} runs failed. Repeating the command tries them again.")
    if not study["points"].any():
        raise Exit(1) if failed else InfeasibleError("no run found a feasible plan")
