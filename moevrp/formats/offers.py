"""What a row of a customers' table sells: its fuels, power, fee and surcharge."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from moevrp.formats.numbers import Numbers, is_number
from moevrp.formats.sheets import Cell, cell_text
from moevrp.formats.text import log
from moevrp.formats.units import KW_PER
from moevrp.model.electric import ELECTRICITY, amount, batteries, steady_curve
from moevrp.model.errors import InputError, quoted
from moevrp.model.parts import Node, Vehicle

_WITH_UNIT = re.compile(r"(?is)(.*?)\s*([km]?w)?")
_CURRENCY = re.compile(r"^[$£€¥₹]\s*|\s*[$£€¥₹]$")


class Offer(NamedTuple):
    """The cells that mean something only once the fleet's fuels are known."""

    place: str
    unit: str | None = None  # "kWh" for a charger, and "L" for a filling station
    power: float = 0  # kW
    fee: float = 0
    surcharge: float = 0
    fuels: Mapping[str, float] = {}  # with their fees, as under `refuel`


FIELDS = Offer._fields[2:]


def _power_parts(cell: Cell) -> tuple[Cell, str]:
    match = _WITH_UNIT.fullmatch(cell_text(cell)[:50])
    return (match[1], match[2].lower()) if match and match[2] else (cell, "")


def is_nothing(cell: Cell) -> bool:
    """Whether a cell says in a word that there is no charger, or no fee."""
    return cell_text(cell).lower() in ("", "-", "no", "none", "n/a", "free")


def is_power(cell: Cell) -> bool:
    """Whether a cell is a number, perhaps with a unit of power."""
    return is_number(_power_parts(cell)[0])


def is_money(cell: Cell) -> bool:
    """Whether a cell is a number, perhaps with a currency sign."""
    return is_number(_without_currency(cell))


def _without_currency(cell: Cell) -> Cell:
    return _CURRENCY.sub("", cell[:50]) if isinstance(cell, str) else cell


def read_power(cell: Cell, unit: str, numbers: Numbers) -> float:
    """The kW in a cell such as `50` or `50 kW`, under a title with this unit."""
    number, own_unit = _power_parts(cell)
    return KW_PER[own_unit or unit or "kw"] * _amount(number, numbers)


def read_money(cell: Cell, numbers: Numbers) -> float:
    """The money in a cell such as `0.4` or `£0.40`. An instance has one currency."""
    return _amount(_without_currency(cell), numbers)


def _amount(cell: Cell, numbers: Numbers) -> float:
    if (value := numbers.read(cell)) < 0:
        raise InputError(f"must not be negative, not {quoted(cell)}")
    return amount("the value", value)


def read_fees(text: str, numbers: Numbers) -> dict[str, float]:
    """`diesel: 3; cng` sells diesel for a fee of 3, and cng for none."""
    fees = {}
    for offer in re.split(r"[;|]|,(?!\d)", text.strip("{}")):
        fuel, _, fee = offer.replace("=", ":").partition(":")
        if is_number(fuel := fuel.strip(" '\"")):
            raise InputError(f"{quoted(text)} names no fuel; write it as in 'diesel: 3'")
        if fuel:
            fees[fuel] = numbers.read(_without_currency(fee.strip()) or 0)
    return fees


def with_offers(
    nodes: Sequence[Node], offers: Mapping[int, Offer], fleet: Sequence[Vehicle]
) -> list[Node]:
    """Have the nodes sell what their rows offer, in the fleet's own words for its fuels."""
    result = list(nodes)
    for number, offer in offers.items():
        result[number] = _selling(nodes[number], offer, fleet)
    electric = {fuel.name for fuel in batteries(fleet)}
    rows = [(result[number], offer) for number, offer in offers.items()]
    doubts = {
        "has a power, but no vehicle has a fuel whose unit is kWh": (
            offer for _, offer in rows if offer.power and not electric
        ),
        "has no power, so charging there takes no time; give its kW under 'power'": (
            offer
            for node, offer in rows
            if node.kind == "station" and electric & node.refuel.keys()
            if not (offer.power or node.refuel_time or node.service)
        ),
        "sells nothing, so its fee, surcharge or fuels are not used": (
            offer
            for node, offer in rows
            if node.kind != "station" and not (node.refuel or offer.power)
        ),
    }
    for doubt, found in doubts.items():
        if first := next(found, None):
            log.warning("note: %s %s", first.place, doubt)
    return result


def _selling(node: Node, offer: Offer, fleet: Sequence[Vehicle]) -> Node:
    station, fuels = node.kind == "station", [fuel for v in fleet for fuel in v.fuels]
    electric = [fuel.name for fuel in batteries(fleet)]
    named = node.refuel
    if station or offer.power:
        spelling = {fuel.name.casefold(): fuel.name for fuel in fuels}
        spelling |= {fuel.name: fuel.name for fuel in fuels}
        named = {
            spelling.get(name) or spelling.get(name.casefold(), name): fee
            for name, fee in {**offer.fuels, **named}.items()
        }
    charged = [name for name in named if name in electric]
    if not charged and (offer.power or (station and not named and offer.unit == "kWh")):
        charged = electric or [ELECTRICITY] * station
    sold = [*named, *charged]
    if station and not sold:
        sold = [fuel.name for fuel in fuels if offer.unit in (None, fuel.unit)]
    return node.replace(
        refuel={name: named.get(name) or offer.fee for name in sold},
        refuel_curve={name: steady_curve(offer.power) for name in charged if offer.power},
        refuel_surcharge={name: offer.surcharge for name in sold if offer.surcharge},
    )
