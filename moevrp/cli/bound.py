"""`moevrp bound`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

LOG_INTERVAL = 2.0  # least seconds between progress lines


def command(
    result: Annotated[
        Path, Argument(metavar="RESULT_DIR", help="The output folder of solve, or a result.nc.")
    ],
    time: Annotated[float, Option(help="The most seconds to spend.")] = 60,
) -> None:
    """Prove how far a front can be from the best, and add that to its table, figure and report.

    Ctrl-C keeps the bound found so far.
    """
    from rich.console import Console

    from moevrp.algorithms.supervision import deferred_signals
    from moevrp.bounding import bound
    from moevrp.plots.folder import check_writable
    from moevrp.plots.outputs import write_outputs
    from moevrp.results.bounds import at_most, bound_notes
    from moevrp.results.result import load

    next_line = 0.0

    def show(seconds: float, gap: float) -> None:
        nonlocal next_line
        if seconds >= next_line:
            print(f"{seconds:5.1f} s: the widest gap is {at_most(gap)}", file=sys.stderr)
            next_line = seconds + max(LOG_INTERVAL, seconds / 10)

    loaded = load(result)
    check_writable(result if result.is_dir() else result.parent)
    bounded = bound(loaded, time=time, progress=show)
    with deferred_signals():
        if result.is_dir():
            write_outputs(bounded, result)
        else:
            bounded.save(result)
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(bounded.table())
    for line in (*bound_notes(bounded.dataset), f"Wrote {result}."):
        console.print(line, soft_wrap=True)
