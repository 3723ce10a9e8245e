"""Schneider, Stenger and Goeke: batteries, stations and charging time."""

import math

from moevrp.formats.fleet import DIESEL_PRICE, ELECTRICITY_PRICE
from moevrp.formats.text import log
from moevrp.model.electric import ELECTRICITY, GRID_CO2, batteries, steady_curve, with_battery
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Prices, Vehicle
from moevrp.model.presets import DESIGNS, truck
from moevrp.model.replay.driving import litres_per_km
from moevrp.problems.generator import (
    Generator,
    Random,
    bare_nodes,
    capacity_of,
    depot_km,
    parameter,
    plain_instance,
    scatter,
    shortest_road,
    with_windows,
    within_reach,
)
from moevrp.problems.problem import RoutingProblem
from moevrp.problems.stations import minutes_with_charging, station_sites, with_stations_at

TRUCK = DESIGNS["electric-truck"]
SPEED = 60  # so a km takes a minute
FIXED_COST = 60  # of a diesel truck for the day
PLUGGING_IN = 5  # minutes
GROWTH = 1.05  # of a battery that leaves a customer out of reach


class ElectricGenerator(Generator):
    """Electric trucks, in a region too large for one charge, and perhaps diesel ones too."""

    stations: int = parameter(6, "spread over the region", ge=0, le=200)
    battery: float = parameter(TRUCK.battery, "usable kWh", ge=1)
    power: float = parameter(100, "kW of each charger", ge=1)
    partial_refuel: bool = parameter(False, "whether a truck may leave before it is full")
    diesel: bool = parameter(False, "whether diesel trucks join the fleet")
    grid_co2: float = parameter(GRID_CO2, "kg per kWh", ge=0)
    electricity_price: float = parameter(ELECTRICITY_PRICE, "per kWh", ge=0)
    surcharge: float = parameter(0.35, "per kWh taken at a station", ge=0)
    premium: float = parameter(60, "what an electric truck costs more for the day", ge=0)
    side: float = parameter(160, "km along each side of the region", gt=0)
    day: float = parameter(660, "minutes for which the depot is open", gt=0)
    window: float = parameter(240, "width of a window in minutes", ge=0)

    def generate(self, customers: int, rng: Random) -> Instance:
        nodes = scatter(rng, customers, self.side, (50, 450), service=10, day=(0, self.day))
        nodes = with_windows(rng, nodes, SPEED, self.window, share=0.5)
        places = station_sites(rng, self.stations, self.side)
        nodes += [
            Node(name=f"S{k}", kind="station", x=x, y=y) for k, (x, y) in enumerate(places, 1)
        ]
        return self.dress(plain_instance(nodes, TRUCK.payload), rng)

    def extend(self, source: Instance) -> Instance:
        return source if source.stations else with_stations_at(source, self.stations)

    def dress(self, source: Instance, rng: Random) -> Instance:
        """A source whose stations sell something is a user's own, and is not made feasible."""
        capacity, electric = capacity_of(source), {f.name for f in batteries(source.vehicles)}
        nodes = zip(bare_nodes(source), source.nodes, strict=True)
        instance = Instance(
            nodes=[self._with_charger(bare, old, electric) for bare, old in nodes],
            kg_per_unit=TRUCK.payload / capacity,
            vehicles=self._fleet(capacity),
            roads=[shortest_road(source)],
            speed_levels=(SPEED,),
            duration_from="departure",
            partial_refuel=self.partial_refuel,
            prices=Prices(duration=0.4),
        )
        if any(source.nodes[station].refuel for station in source.stations):
            return instance
        if self.diesel:
            return instance.replace(nodes=within_reach(instance.nodes, *depot_km(instance)))
        return self._in_range(instance)

    def _fleet(self, capacity: float) -> list[Vehicle]:
        electric = truck(
            "electric-truck",
            price=self.electricity_price,
            battery=self.battery,
            grid_co2=self.grid_co2,
            name="electric",
            capacity=capacity,
            fixed_cost=FIXED_COST + self.premium,
        )
        diesel = truck(
            "rigid-7.5t",
            price=DIESEL_PRICE,
            name="diesel",
            capacity=capacity,
            fixed_cost=FIXED_COST,
        )
        return [electric, diesel] if self.diesel else [electric]

    def _with_charger(self, bare: Node, old: Node, electric: set[str]) -> Node:
        """A charger that the source has is kept, and a station that sells nothing gets one."""
        if bare.kind == "station" and not old.refuel:
            return bare.replace(
                refuel={ELECTRICITY: 0},
                refuel_time=PLUGGING_IN,
                refuel_curve={ELECTRICITY: steady_curve(self.power)},
                refuel_surcharge={ELECTRICITY: self.surcharge} if self.surcharge else {},
            )
        sold = next((name for name in old.refuel if name in (ELECTRICITY, *electric)), None)
        tables = {key: getattr(old, key) for key in ("refuel", "refuel_curve", "refuel_surcharge")}
        kept = {key: {ELECTRICITY: table[sold]} for key, table in tables.items() if sold in table}
        return bare.replace(refuel_time=old.refuel_time, **kept) if kept else bare

    def _in_range(self, instance: Instance) -> Instance:
        """Enlarge the battery, and close windows later, until each customer can be served alone."""
        [vehicle], battery = instance.vehicles, self.battery
        laden = litres_per_km(vehicle.fuels[0], SPEED, 0, TRUCK.curb_weight, TRUCK.payload)
        kwh_per_km = sum(laden.values())
        charging = 60 * kwh_per_km / self.power  # minutes for each km driven
        while not (
            trips := minutes_with_charging(instance, battery / kwh_per_km, charging, PLUGGING_IN)
        ):
            battery = math.ceil(GROWTH * battery)
        if battery > self.battery:
            log.warning(
                "note: a battery of %g kWh leaves a customer out of reach, so it has %g kWh",
                *(self.battery, battery),
            )
        nodes = within_reach(instance.nodes, *trips)
        return instance.replace(nodes=nodes, vehicles=[with_battery(vehicle, battery)])


class ElectricProblem(RoutingProblem):
    """A smaller fleet drives further, to its customers and to chargers."""

    model = "electric"
    default_objectives = ("vehicles", "distance")
    generator = ElectricGenerator
