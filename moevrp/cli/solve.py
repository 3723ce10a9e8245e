"""`moevrp solve`"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from typer import Option

from moevrp.cli import options

if TYPE_CHECKING:
    from moevrp.algorithms.protocol import Run
    from moevrp.results.result import Result

LOG_INTERVAL = 2.0  # seconds between progress lines when the output is no terminal


def command(
    instance: options.InstanceArgument,
    out: Annotated[
        Path | None,
        Option(help="Output folder. Default: a new one under out/.", show_default=False),
    ] = None,
    model: options.Model = None,
    objectives: options.Objectives = None,
    algorithm: Annotated[
        str | None,
        Option(
            help="nsga2 (default), moead, exact, annealing, tabu, deap-nsga2, deap-spea2, nsga3, "
            "sms-emoa, nsga2-plain or moead-plain."
        ),
    ] = None,
    config: Annotated[Path | None, Option(help="TOML file of algorithm settings.")] = None,
    time: options.Time = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = 0,
    threads: Annotated[int | None, Option(help="Default: all cores.")] = None,
    points: Annotated[int, Option(help="Most plans on the front; 0 keeps all.")] = 100,
    customers: options.Customers = None,
    rounding: options.Round = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    times: options.Times = None,
    time_unit: options.TimeUnit = None,
    map_file: options.Map = None,
    encoding: options.Encoding = None,
    start: Annotated[Path | None, Option(help="Routes or plans to start from.")] = None,
    reference: Annotated[Path | None, Option(help="A saved result to measure against.")] = None,
    resume: Annotated[
        bool, Option("--resume", help="Continue from the checkpoint in --out.")
    ] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Find the trade-off for an instance, and write its plans, table, figure and report.

    With no limit, it takes up to 10 to 300 seconds, by size. Ctrl-C keeps what was found.
    """
    from moevrp.algorithms.registry import DEFAULT, from_config
    from moevrp.algorithms.supervision import deferred_signals
    from moevrp.cli.overview import overview
    from moevrp.plots.folder import CHECKPOINT, claim_folder
    from moevrp.plots.outputs import write_outputs
    from moevrp.problems.checking import read_start
    from moevrp.problems.loading import read
    from moevrp.solver import solve

    data = read(
        instance,
        model=model,
        customers=customers,
        round=rounding,
        fleet=fleet,
        distances=distances,
        times=times,
        time_unit=time_unit,
        map=map_file,
        encoding=encoding,
    )
    console = Console(markup=False, highlight=False, emoji=False)
    understood = overview(data).encode(console.encoding, "replace").decode(console.encoding)
    console.print(understood, soft_wrap=True)
    with claim_folder(out, Path(instance).stem, overwrite=overwrite, resume=resume) as folder:
        with _progress() as progress:
            result = solve(
                data,
                objectives=objectives,
                algorithm=from_config(config, algorithm) if config else algorithm or DEFAULT,
                time=time,
                generations=generations,
                evaluations=evaluations,
                seed=seed,
                threads=threads,
                points=points,
                start=read_start(data, start, encoding=encoding) if start else (),
                reference=reference,
                checkpoint=folder / CHECKPOINT,
                resume=resume,
                progress=progress,
            )
        with deferred_signals():
            write_outputs(result, folder)
        if not _was_cut_short(result):
            (folder / CHECKPOINT).unlink(missing_ok=True)

    console.print(result.table())
    for note in result.notes:
        console.print(note)
    if reference:
        for name in result.dataset.attrs["indicators"].split(","):
            score = result.dataset[name]
            values = ", ".join(f"{value:.4g}" for value in score.values.ravel())
            console.print(
                f"{score.attrs['long_name']}: {values}{'%' * (score.attrs.get('units') == '%')}"
            )
    console.print(
        f"Wrote {folder}. Open {folder / 'report.html'} to see the plans.", soft_wrap=True
    )
    if (folder / CHECKPOINT).exists():
        console.print(f"To go on, repeat the command with --out {folder} --resume.", soft_wrap=True)


def _was_cut_short(result: "Result") -> bool:
    """A search is meant to use up its time, but a proof that does so is unfinished."""
    settings = result.settings
    late = settings["seconds"] >= (settings["budget"]["time"] or math.inf)
    return settings["interrupted"] or (late and result.status == "unproven")


@contextmanager
def _progress() -> Iterator[Callable[["Run"], None]]:
    """Show a bar on a terminal, and a line now and then elsewhere."""
    console = Console(stderr=True, highlight=False)
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    bar = Progress(*columns, console=console, transient=True)
    next_line = 0.0

    def show(run: "Run") -> None:
        nonlocal next_line
        plans = len(run.history[-1].front) if run.history else 0
        text = f"generation {run.generation}, {run.evaluations:,} evaluations, {plans} on the front"
        if console.is_terminal:
            if not bar.tasks:
                bar.add_task(text, total=1 if any(vars(run.budget).values()) else None)
                bar.start()
            bar.update(bar.task_ids[0], completed=run.progress, description=text)
        elif run.seconds >= next_line:
            console.print(f"{run.seconds:5.1f} s: {text if run.generation else 'searching'}")
            next_line = run.seconds + max(LOG_INTERVAL, run.seconds / 10)

    try:
        yield show
    finally:
        if bar.tasks:
            bar.stop()
