"""`moevrp compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from moevrp.cli import options, studying


def command(
    instances: Annotated[
        list[str], Argument(metavar="INSTANCE...", help="Instance files or bundled examples.")
    ],
    algorithms: Annotated[
        str, Option(help="Names or TOML files of settings, comma-separated.")
    ] = "nsga2,moead",
    seeds: Annotated[int, Option(help="Runs of each algorithm on each instance.")] = 5,
    time: options.Time = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    out: studying.Out = Path("study"),
    model: options.Model = None,
    objectives: options.Objectives = None,
    customers: options.Customers = None,
    rounding: options.Round = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    times: options.Times = None,
    time_unit: options.TimeUnit = None,
    map_file: options.Map = None,
    encoding: options.Encoding = None,
    points: studying.Points = 100,
    reference: Annotated[
        list[Path] | None,
        Option(help="A saved result, such as an exact front, to measure against. Repeatable."),
    ] = None,
    bound: Annotated[
        float | None,
        Option(help="Seconds of lower bounding for each instance, to certify each run's gap."),
    ] = None,
    workers: studying.Workers = None,
    scheduler: studying.Scheduler = None,
    overwrite: studying.Overwrite = False,
    resume: studying.Resume = False,
) -> None:
    """Run algorithms over instances and seeds, and write indicators, tables and a report."""
    from moevrp.problems.loading import read

    reading = {"model": model, "round": rounding, "fleet": fleet, "encoding": encoding}
    reading |= {"distances": distances, "times": times, "time_unit": time_unit, "map": map_file}
    loaded = [read(name, customers=customers, **reading) for name in instances]
    with studying.watching(out) as progress:
        from moevrp.experiments.comparison import compare
        from moevrp.experiments.tables import CERTIFIED_GAP, study_tables

        study = compare(
            loaded,
            algorithms,
            seeds=seeds,
            time=time,
            generations=generations,
            evaluations=evaluations,
            objectives=objectives,
            points=points,
            references=reference or (),
            out=out,
            overwrite=overwrite,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            bound=bound,
        )
    from moevrp.plots.outputs import write_study_report

    for table in study_tables(study):
        if table.title in ("Hypervolume ratio", "Gap (%)", CERTIFIED_GAP, "Friedman ranks"):
            studying.print_table(table)
    write_study_report(study, out)
    studying.conclude(study, out)
