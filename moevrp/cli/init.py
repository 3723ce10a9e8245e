"""`moevrp init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument


def command(
    folder: Annotated[
        Path, Argument(metavar="[DIR]", help="The folder to write to. No file is replaced.")
    ] = Path(),
) -> None:
    """Write a small table of customers and a commented fleet file to start from."""
    from moevrp.formats.starter import init

    customers, fleet = init(folder)
    solve = ("moevrp", "solve", customers, "--fleet", fleet, "--out", folder / "run")
    print(f"Wrote {customers} and {fleet}. Put in your own figures, or solve them as they are:")
    print(f"  {shlex.join(map(str, solve))}")
