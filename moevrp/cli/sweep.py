"""`moevrp sweep`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from moevrp.cli import options, studying
from moevrp.model.errors import InputError


def command(
    instance: options.InstanceArgument,
    parameter: Annotated[
        str,
        Option(
            help="What to vary, such as vehicles.capacity, vehicles.light.curb_weight, "
            "customers.demand, speed_levels or prices.co2."
        ),
    ],
    values: Annotated[
        str | None, Option(help="Comma-separated, such as 30,40,50 or '[25,45],[45,65]'.")
    ] = None,
    factors: Annotated[
        str | None, Option(help="Multiply the parameter instead, such as by 0.8,1,1.2.")
    ] = None,
    algorithm: Annotated[str, Option(help="A name, or a TOML file of settings.")] = "nsga2",
    out: studying.Out = Path("sweep"),
    objectives: options.Objectives = None,
    time: options.Time = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = 0,
    points: studying.Points = 100,
    model: options.Model = None,
    customers: options.Customers = None,
    rounding: options.Round = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    times: options.Times = None,
    time_unit: options.TimeUnit = None,
    map_file: options.Map = None,
    encoding: options.Encoding = None,
    workers: studying.Workers = None,
    scheduler: studying.Scheduler = None,
    overwrite: studying.Overwrite = False,
    resume: studying.Resume = False,
) -> None:
    """Solve an instance for each value of one of its parameters."""
    from moevrp.problems.loading import read

    loaded = read(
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
    with studying.watching(out) as progress:
        from moevrp.experiments.sweep import sweep
        from moevrp.experiments.tables import sweep_tables

        dataset = sweep(
            loaded,
            parameter,
            _parse("values", values),
            factors=_parse("factors", factors),
            algorithm=algorithm,
            objectives=objectives,
            seed=seed,
            points=points,
            time=time,
            generations=generations,
            evaluations=evaluations,
            progress=progress,
            workers=workers,
            scheduler=scheduler,
            out=out,
            overwrite=overwrite,
        )
    from moevrp.plots.outputs import write_sweep_figure

    studying.print_table(*sweep_tables(dataset))
    write_sweep_figure(dataset, out)
    studying.conclude(dataset, out)


def _parse(option: str, text: str | None) -> list[Any] | None:
    """Read a comma-separated list of numbers, lists in brackets, true, false, null or words."""
    if text is None:
        return None
    try:
        return list(json.loads(f"[{text}]"))
    except (ValueError, RecursionError):
        if "[" in text or "]" in text:
            raise InputError(f"{option}: write lists as [25,45],[45,65], not {text}") from None
    return [_word(word.strip()) for word in text.split(",") if word.strip()]


def _word(word: str) -> Any:
    try:
        return float(word)
    except ValueError:
        return word
