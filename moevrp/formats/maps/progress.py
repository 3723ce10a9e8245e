"""Showing how far the reading of a map has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

Show = Callable[[str, float | None], None]
"""Takes what is being done, and the share of it that is done, if that is known."""
LOG_INTERVAL = 5.0  # seconds between lines when the output is no terminal


@contextmanager
def map_progress() -> Iterator[Show]:
    """A bar on a terminal. Elsewhere a line now and then, and none for a small map."""
    console = Console(stderr=True, markup=False, highlight=False)
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task, printed = bar.add_task("reading the map", total=None), time.monotonic()

    def show(doing: str, share: float | None) -> None:
        nonlocal printed
        bar.update(task, description=doing, completed=share, total=None if share is None else 1)
        if bar.disable and time.monotonic() >= printed + LOG_INTERVAL:
            console.print(doing if share is None else f"{share:4.0%}: {doing}")
            printed = time.monotonic()

    if bar.disable:
        yield show
    else:
        with bar:
            yield show
