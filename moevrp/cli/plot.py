"""`moevrp plot`: draw saved results, studies and sweeps."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from moevrp.cli import options
from moevrp.model.errors import InputError

_FIGURES = (
    "Comma-separated. Of a result: front, parallel, routes, timetable, profile, charge, "
    "breakdown, convergence. Of a study: boxes, convergence, front, parallel, attainment. "
    "Of a sweep: sensitivity. Default: all that apply."
)


def command(
    sources: Annotated[
        list[Path],
        Argument(
            metavar="SOURCE...",
            help="An output folder or .nc file of solve, compare or sweep. "
            "Several results are overlaid.",
        ),
    ],
    figure: Annotated[str | None, Option(help=_FIGURES)] = None,
    out: Annotated[
        Path | None,
        Option(
            help="A folder, or one .png, .svg or .pdf file, or an .html file for the report. "
            "Default: figures/ beside the first source."
        ),
    ] = None,
    suffix: Annotated[str, Option("--format", help="In a folder: png, svg or pdf.")] = "png",
    plan: Annotated[int | None, Option(help="The plan to draw. Default: the knee.")] = None,
    tour: Annotated[int | None, Option(help="Only this tour of the plan.")] = None,
    colour: Annotated[
        str | None, Option(help="Colour routes by vehicle, fuel, road or tour.")
    ] = None,
    measures: Annotated[
        str | None, Option(help="The axes, comma-separated. Default: the objectives.")
    ] = None,
    instance: Annotated[str | None, Option(help="One instance of a study.")] = None,
    indicator: Annotated[
        str | None, Option(help="What the boxes show. Default: hypervolume_ratio.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Draw figures of a result, a study or a sweep."""
    from moevrp import plots
    from moevrp.plots import gallery
    from moevrp.plots.canvas import FORMATS

    source = gallery.open_sources(sources)
    home = sources[0] if sources[0].is_dir() else sources[0].parent
    target = out or home / "figures"
    ending = "" if target.is_dir() else target.suffix.lower().lstrip(".")
    if ending.isalpha() and target.exists() and not overwrite:
        raise InputError(f"{target}: already exists. Add --overwrite to replace it.")
    if ending == "html":
        if isinstance(source, list):
            raise InputError("a report is of one result or one study")
        plots.report(source, target, folder=home)
        print(f"Wrote {target}")
        return

    names = [name.strip().lower() for name in figure.split(",")] if figure else []
    gallery.check_figures(source, names)
    usual = gallery.usual_figures(source, instance)
    if ending.isalpha():
        if len(names) > 1:
            raise InputError(f"{target}: holds one figure; give a folder for several")
        of_plan = (plan, tour, colour) != (None, None, None) and "routes" in usual
        paths = {names[0] if names else "routes" if of_plan else usual[0]: target}
    elif suffix.lower() in FORMATS:
        paths = {name: target / f"{name}.{suffix.lower()}" for name in names or usual}
    else:
        raise InputError(f"--format: choose from {', '.join(FORMATS)}, not {suffix!r}")
    gallery.draw(
        source,
        paths,
        plan=plan,
        tour=tour,
        colour=colour,
        measures=measures,
        instance=instance,
        indicator=indicator,
    )
    for path in paths.values():
        print(f"Wrote {path}")
