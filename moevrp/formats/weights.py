"""Bringing the unit in the title of `demand` together with a fleet's capacities."""

import math
from typing import Any

from moevrp.formats.customers import Sites
from moevrp.formats.text import log
from moevrp.formats.units import KG_PER
from moevrp.model.errors import quoted
from moevrp.model.parts import Node, Vehicle
from moevrp.model.presets import DESIGNS, TRUCKS, truck

PAYLOADS = {truck(preset).capacity for preset in TRUCKS}
BODIES = {(design.curb_weight, design.payload) for design in DESIGNS.values()}
LIGHTEST, HEAVIEST = 20, 100_000  # kg that a road vehicle may be built to carry


def weighed(sites: Sites, fleet: dict[str, Any]) -> dict[str, Any]:
    """The `nodes`, and any fields of the fleet that change with the unit of their demand.

    Tonnes or pounds become kg, unless the fleet's own figures are in that unit too.
    """
    unit, kg = sites.demand_unit, KG_PER.get(sites.demand_unit)
    as_written = {"nodes": sites.nodes}
    if "kg_per_unit" in fleet:
        if kg and not math.isclose(kg, fleet["kg_per_unit"], rel_tol=0.15):  # tons differ so much
            log.warning(
                "note: demand is titled %s, but the fleet's kg_per_unit of %g is used",
                quoted(unit),
                fleet["kg_per_unit"],
            )
        return as_written
    if not unit or kg == 1:
        return as_written
    if kg is None:
        log.warning(
            "note: demand is in %s, and each counts as 1 kg; set kg_per_unit in a fleet file",
            quoted(unit),
        )
        return as_written
    vehicles = fleet["vehicles"]
    if not _counts_in(kg, vehicles):
        log.warning("note: demand is converted from %s to kg, at %g kg each", unit, kg)
        return {"nodes": [_in_kg(node, kg) for node in sites.nodes]}
    log.warning(
        "note: demand is in %s of %g kg, and so the fleet's capacity and unload_time count in %s",
        *(unit, kg, unit),
    )
    scaled = [v if _is_own(v) else v.replace(capacity=v.capacity / kg) for v in vehicles]
    return as_written | {"kg_per_unit": kg, "vehicles": scaled}


def _in_kg(node: Node, kg: float) -> Node:
    return node.replace(demand=node.demand * kg, pickup=node.pickup * kg)


def _is_own(vehicle: Vehicle) -> bool:
    designed = (vehicle.curb_weight, vehicle.capacity) in BODIES
    return not designed and vehicle.capacity not in (*PAYLOADS, math.inf)


def _counts_in(kg: float, vehicles: list[Vehicle]) -> bool:
    """Whether a fleet has figures per unit of demand that make sense for a unit of this weight."""
    if own := [vehicle.capacity for vehicle in vehicles if _is_own(vehicle)]:
        return LIGHTEST <= max(own) * kg <= HEAVIEST
    return any(vehicle.unload_time for vehicle in vehicles)
