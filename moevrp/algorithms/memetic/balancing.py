"""The objective `longest`, which is no sum over tours, as a limit on each of them.

A child's weight on it says where along the front it aims. That becomes a limit, under which it
minimises the rest, as in the ε-constraint method.
"""

import numpy as np
from numpy.random import Generator

from moevrp.algorithms.memetic.aims import Aim
from moevrp.algorithms.memetic.scalarisation import Scalariser
from moevrp.algorithms.memetic.tuning import Balancing
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.measures import DURATION, LONGEST
from moevrp.engine.evaluation.stops import handling_time
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.lns.neighbourhood import Neighbourhood

JUST_UNDER = 1 - 1e-6
AT_AN_END = 0.01  # of the weights: under this share, an objective only breaks ties


def least_longest(tables: Tables, neighbourhood: Neighbourhood) -> float:
    """About the least that `longest` can be: the quickest tour to the most awkward customer."""
    nodes, trucks = tables.nodes[tables.customers], tables.vehicles[:, None]
    there, back = (
        neighbourhood.quick_minutes * neighbourhood.quick[arcs]
        for arcs in ((trucks.depot, tables.customers), (tables.customers, trucks.end))
    )
    began = np.maximum(trucks.opens, nodes.release)
    start = began + trucks.load_time + there
    if not (tables.from_departure and tables.depot_wait):
        start = np.maximum(start, nodes.ready)
    finish = start + handling_time(trucks, nodes) + back
    minutes = finish - (began if tables.from_departure else trucks.opens)
    quickest = minutes.min(axis=0, where=tables.allowed[:, tables.customers], initial=np.inf)
    return float(quickest.max(where=np.isinf(nodes.skip_cost), initial=0.0))


def with_limit(
    aim: Aim, scalariser: Scalariser, floor: float, tuning: Balancing, rng: Generator
) -> Aim:
    """Give an aim the limit that its weights stand for, and perhaps a parent that is near it."""
    archive, columns = scalariser.archive, scalariser.problem.columns
    if not (aim.weights[LONGEST] and archive.genomes) or aim.longest < np.inf:
        return aim
    shares, known = aim.weights[columns] * scalariser.scale, archive.measures[:, LONGEST]
    share = shares @ (columns == LONGEST) / max(shares.sum(), 0.5)
    if share < AT_AN_END:
        return aim
    limit = known.min() + np.ptp(known) * (1 - share) ** tuning.skew
    if share > 1 - AT_AN_END and rng.random() < tuning.presses:
        room = limit - (floor if floor * JUST_UNDER <= limit else tuning.past_floor * limit)
        limit -= room * min(1.0, tuning.cut[0] * (tuning.cut[1] / tuning.cut[0]) ** rng.random())
    elif not aim.walker and known.min() < limit and rng.random() < tuning.undercuts:
        limit = JUST_UNDER * known[known >= min(limit, known.max())].min()
    if aim.parent is None and rng.random() < tuning.from_the_front:
        aim = aim._replace(parent=archive.genomes[np.abs(known - limit).argmin()])
    return aim._replace(longest=float(limit))


def without_longest(weights: Floats, scalariser: Scalariser) -> Floats:
    """The weights for a search under such a limit. Of two equal tours, the quicker wins."""
    if not weights[LONGEST]:
        return weights
    rest, typical = weights.copy(), scalariser.typical
    rest[LONGEST] = 0
    minute = (rest @ typical or 1) / (typical[DURATION] or 1)
    rest[DURATION] += scalariser.tuning.least_share * minute
    return rest
