"""The units of a Solomon or VRPLIB file, which states none, and the tables given with it."""

import math

from moevrp.formats.benchmark_units import (
    note_degrees,
    rests_on_degrees,
    sign_of_seconds,
    with_times_scaled,
)
from moevrp.formats.own_data import sites_of, with_travel
from moevrp.formats.recognition import Content
from moevrp.formats.text import FilePath, log
from moevrp.formats.timed_roads import estimated, settled
from moevrp.formats.travel import Distances, known_time_unit, read_travel
from moevrp.formats.units import MINUTES_PER
from moevrp.model.features import FLEETS, features_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Road


def in_km_and_minutes(
    instance: Instance,
    content: Content,
    as_written: bool,
    distances: Distances | None,
    times: Distances | None,
    time_unit: str | None,
) -> Instance:
    """Convert a file's times, and join it with its tables.

    Times that look like seconds are taken so if they come with a matrix, unless the problem is
    wanted `as_written`. Once its times have a unit, the file's own matrix holds travel times.
    """
    if time_unit is None and (sign := sign_of_seconds(instance)):
        if times is not None or (content.explicit and not as_written):
            time_unit, reading = "s", "seconds (%s); if they are not, give --time-unit min"
        else:
            reading = (
                "minutes and distances as km, but the times look like seconds (%s). If so, fuel, "
                "CO2 and cost mean nothing without --time-unit s"
            )
        log.warning("note: %s: times are read as %s", instance.name, reading % sign)
    travel = read_travel(sites_of(instance), distances, times, time_unit)
    has_km = not rests_on_degrees(instance)
    if time_unit is not None:
        minutes = MINUTES_PER[known_time_unit(time_unit)]
        instance = with_times_scaled(instance, minutes)
        if content.explicit and travel.minutes is None:
            travel, has_km = travel._replace(minutes=minutes * instance.km()), False
    if travel.minutes is not None and travel.km is None and not has_km:
        road = settled(estimated(Road(), travel.minutes), instance.nodes, periods=1)
        return instance.replace(roads=[road], speed_levels=None)
    instance = with_travel(instance, travel)
    note_degrees(instance)
    return instance if travel.minutes is None else instance.replace(speed_levels=None)


def note_dressing(
    written: Instance, source: FilePath, model: str, by_default: bool, own_matrix: bool
) -> None:
    """Say what a file of one depot and one capacity loses when given another model's fleet."""
    vehicle = written.vehicles[0]
    limited = vehicle.max_work < math.inf
    if features_of(written) & FLEETS or not (by_default or limited):
        return  # with more features than that, dressing has its own note
    dropped = ["its speed of 60 km/h"]
    if vehicle.count is not None:
        dropped.append(f"its number of VEHICLES ({vehicle.count})")
    if limited:
        dropped.append(f"its DISTANCE limit ({vehicle.max_work:g})")
    timed = any(node.window[1] < math.inf for node in written.nodes)
    matrix = timed and own_matrix
    log.warning(
        "note: %s is read as %s, with that model's trucks, and without %s.%s "
        "For the problem as written, use --model vrptw",
        *(source, model, " or ".join(dropped)),
        matrix * " Its matrix is taken as km and its windows as minutes: if the matrix holds "
        "travel times, give their unit, as in --time-unit min.",
    )
