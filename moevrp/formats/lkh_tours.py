"""LKH's solutions: one cycle through all ids, in which any id past the last is the depot again."""

import re
from itertools import groupby

from moevrp.formats.numbering import nodes_by_id
from moevrp.formats.numbers import lines_until_eof, numbers_of
from moevrp.model.depots import DEPOT, is_depot
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance

TOUR_SECTION = re.compile(r'(?im)^[ \t"]*+TOUR_SECTION\b')


def tour_routes(text: str, instance: Instance) -> list[list[int]]:
    """Cut the cycle of a file that has a TOUR_SECTION into routes of node numbers."""
    nodes, numbers = nodes_by_id(instance), numbers_of(text)
    cycle, begun = [], False
    for line in lines_until_eof(text):
        with located(line.place):
            ids = [word for word in line.words if begun and numbers.read(word) != -1]
            cycle += [nodes.get(numbers.whole(word), DEPOT) for word in ids]
        begun = begun or bool(TOUR_SECTION.match(line.text))
    first = next((k for k, node in enumerate(cycle) if is_depot(instance, node)), None)
    if first is None:
        raise InputError("TOUR_SECTION: never calls at the depot")
    runs = groupby(cycle[first:] + cycle[:first], lambda node: is_depot(instance, node))
    return [list(route) for at_depot, route in runs if not at_depot]
