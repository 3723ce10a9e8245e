"""Arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

InstanceArgument = Annotated[
    str, Argument(metavar="INSTANCE", help="An instance file, or the name of a bundled example.")
]
Model = Annotated[str | None, Option(help="Read the instance as this model.")]
Objectives = Annotated[
    str | None, Option(help="One to four measures, comma-separated. Default: the model's.")
]
Customers = Annotated[int | None, Option(help="Keep only the first N customers, and all stations.")]
Round = Annotated[
    str | None,
    Option("--round", help="Round distances: dimacs (down to 0.1), nearest (whole) or none."),
]
Fleet = Annotated[str | None, Option(help="TOML file with the fleet, roads and prices.")]
Distances = Annotated[
    str | None, Option(help="The km between the nodes: a matrix, a from-to list or an OSRM table.")
]
Times = Annotated[
    str | None, Option(help="Travel times between the nodes, in minutes unless the file says.")
]
TimeUnit = Annotated[
    str | None,
    Option(help="s, min or h: of --times that state no unit, and of a Solomon or VRPLIB file."),
]
Map = Annotated[
    str | None,
    Option("--map", help="An OpenStreetMap file, such as city.osm.pbf: drive along its streets."),
]
Encoding = Annotated[
    str | None, Option(help="Of text files that are not Unicode, such as gbk or shift-jis.")
]
Time = Annotated[float | None, Option(help="Seconds of search, compilation excluded.")]
Generations = Annotated[int | None, Option(help="Stop after N generations; reproducible.")]
Evaluations = Annotated[int | None, Option(help="Stop after N evaluations.")]
Seed = Annotated[int, Option(help="Random seed.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace earlier output.")]
