"""`moevrp convert`."""

from typing import Annotated

from typer import Option

from moevrp.cli import options


def command(
    instance: options.InstanceArgument,
    out: Annotated[str, Option(help="The JSON file to write.")],
    model: options.Model = None,
    customers: options.Customers = None,
    rounding: options.Round = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    times: options.Times = None,
    time_unit: options.TimeUnit = None,
    map_file: options.Map = None,
    encoding: options.Encoding = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write any instance as resolved JSON, to inspect or edit."""
    from moevrp.cli.overview import size
    from moevrp.problems.loading import convert

    written = convert(
        instance,
        out,
        overwrite=overwrite,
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
    fleet_names = ", ".join(vehicle.name for vehicle in written.vehicles)
    print(f"Wrote {out}: model {written.model}, {size(written)}, fleet {fleet_names}")
