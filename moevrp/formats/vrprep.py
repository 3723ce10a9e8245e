"""VRP-REP's XML, in the electric dialect of Montoya et al.: km, hours and Wh."""

import math
from typing import Any

import numpy as np

from moevrp.formats.foreign import not_read
from moevrp.formats.xml_text import Element, parse_xml
from moevrp.model.electric import ELECTRICITY
from moevrp.model.errors import InputError, located, quoted, unknown
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Curve, Fuel, Node, Prices, Road, Vehicle

KINDS = {"0": "depot", "1": "customer", "2": "station"}
MINUTES, WH = 60, 1000  # in an hour, and in a kWh
UNROUNDED = 12  # decimals


def parse_vrprep(text: str, name: str) -> Instance:
    """Read the file as an `electric` instance whose `total_cost` is its total time in hours."""
    root = parse_xml(text)
    if root.tag == "solution":
        raise InputError("is a VRP-REP solution; give its instance first, and this as the plans")
    if root.tag != "instance":
        raise not_read("XML")
    root.only("info", "network", "fleet", "requests")
    network = root.need("network").only("nodes", "euclidean", "decimals")
    profile = root.need("fleet").only("vehicle_profile").need("vehicle_profile")
    vehicle, nodes = _vehicle(profile), _nodes(network.need("nodes"), _curves(profile))
    nodes |= _served(root.need("requests"), nodes)
    depot = nodes.pop(_depot(profile, nodes))
    day = (0, MINUTES * profile.number("max_travel_time", math.inf))
    title = info.find("name") if (info := root.find("info")) else None
    instance = Instance(
        name=(title and title.text) or name,
        model="electric",
        nodes=[depot.replace(window=day), *nodes.values()],
        vehicles=[vehicle],
        speed_levels=(profile.number("speed_factor"),),
        partial_refuel=True,
        prices=Prices(duration=1 / MINUTES),
    )
    if (decimals := network.number("decimals", UNROUNDED)) >= UNROUNDED:
        return instance
    return instance.replace(roads=[Road(km=np.round(instance.km(), int(decimals)))])


def solution_routes(text: str) -> list[tuple[str, list[str]]]:
    """The place of each route of a solution, and the ids of its nodes."""
    root = parse_xml(text)
    if root.tag != "solution":
        raise InputError(f"is XML, but {root.place} is not the <solution> of VRP-REP")
    return [
        (route.place, [n.attribute("id") for n in (route.find("sequence") or route).every("node")])
        for route in root.every("route")
    ]


def _vehicle(profile: Element) -> Vehicle:
    profile.only(
        "departure_node", "arrival_node", "capacity", "max_travel_time", "speed_factor", "custom"
    )
    if (custom := profile.find("custom")) is None:
        raise InputError(
            f"{profile.place} has no <custom> with a battery; of VRP-REP, only the electric "
            "instances of Montoya et al. are read"
        )
    custom.only("consumption_rate", "battery_capacity", "charging_functions")
    tank, per_km = (custom.number(tag) / WH for tag in ("battery_capacity", "consumption_rate"))
    count, capacity = profile.attributes.get("number"), profile.number("capacity", math.inf)
    with located(profile.place):
        battery = Fuel(name=ELECTRICITY, unit="kWh", tank=tank, per_km=per_km)
        return Vehicle(name="van", count=count, capacity=capacity, fuels=[battery])


def _curves(profile: Element) -> dict[str, Curve]:
    """The curve of each type of station."""
    curves = {}
    for function in profile.need("custom").need("charging_functions").only("function").children:
        if (kind := function.attribute("cs_type").lower()) in curves:
            raise InputError(f"{function.place} is the second for {quoted(kind)}")
        points = [
            point.only("battery_level", "charging_time")
            for point in function.only("breakpoint").children
        ]
        curve = sorted(
            (point.number("battery_level") / WH, MINUTES * point.number("charging_time"))
            for point in points
        )
        with located(function.place):
            curves[kind] = Node(refuel_curve={ELECTRICITY: curve}).refuel_curve[ELECTRICITY]
    return curves


def _nodes(listed: Element, curves: dict[str, Curve]) -> dict[str, Node]:
    """The nodes by id, in the file's order."""
    check_limit("customers", len(listed.only("node").children) - 1)
    nodes = {}
    for node in listed.children:
        key, kind = node.attribute("id"), KINDS.get(node.attribute("type"))
        if key in nodes:
            raise InputError(f"{node.place} repeats the id {quoted(key)}")
        if kind is None:
            raise InputError(f"{node.place}: type must be 0 (depot), 1 (customer) or 2 (station)")
        node.only("cx", "cy", *["custom"] * (kind == "station"))
        x, y = node.number("cx", signed=True), node.number("cy", signed=True)
        charger = _charger(node, curves) if kind == "station" else {}
        with located(node.place):
            nodes[key] = Node(name=key, kind=kind, x=x, y=y, **charger)
    return nodes


def _charger(node: Element, curves: dict[str, Curve]) -> dict[str, Any]:
    kind = node.need("custom").only("cs_type").need("cs_type")
    if (curve := curves.get(kind.text.lower())) is None:
        raise InputError(f"{kind.place}: {unknown('charging function', kind.text, curves)}")
    return {"refuel": {ELECTRICITY: 0}, "refuel_curve": {ELECTRICITY: curve}}


def _served(requests: Element, nodes: dict[str, Node]) -> dict[str, Node]:
    """The customers with their requests, of which each has one."""
    waiting = {key: node for key, node in nodes.items() if node.kind == "customer"}
    served = {}
    for request in requests.only("request").children:
        request.only("quantity", "service_time", "tw")
        if (key := request.attribute("node")) not in waiting:
            cause = "has one already" if key in served else "is no customer"
            raise InputError(f"{request.place} is for node {quoted(key)}, which {cause}")
        window = (0.0, math.inf)
        if times := request.find("tw"):
            times.only("start", "end")
            window = (MINUTES * times.number("start", 0), MINUTES * times.number("end", math.inf))
        demand, service = request.number("quantity", 0), MINUTES * request.number("service_time", 0)
        with located(request.place):
            served[key] = waiting.pop(key).replace(demand=demand, service=service, window=window)
    if waiting:
        raise InputError(f"{requests.place} has none for customer {quoted(next(iter(waiting)))}")
    return served


def _depot(profile: Element, nodes: dict[str, Node]) -> str:
    depots = [key for key, node in nodes.items() if node.kind == "depot"]
    if len(depots) != 1:
        raise InputError(f"has {len(depots)} nodes of type 0, but exactly one depot is read")
    for end in (*profile.every("departure_node"), *profile.every("arrival_node")):
        if end.text != depots[0]:
            raise InputError(
                f"{end.place} is {quoted(end.text)}, not the depot {quoted(depots[0])}"
            )
    return depots[0]
